"""What is to be fitted: the points, the model, and the range of each of its numbers."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from lorentz.fit._limits import Limits
from lorentz.fit._model import Model, Parameters
from lorentz.fit._readout import ANY, Range, Readout
from lorentz.fit._sweep import Sweep

#: The parameters of a line with no relaxation or shift, which are all that a table has.
IDEAL = ("resonance", "width", "alpha")
POSITIVE: Range = (0, math.inf)


@dataclass(frozen=True, eq=False)
class Problem:
    """`bounds` has a range for some of the result's numbers. Equal ends hold a number.

    A descent moves the `free` parameters, which at first are all that are not held.
    """

    sweep: Sweep
    model: Model
    bounds: dict[str, Range]
    free: tuple[str, ...] = ()

    @classmethod
    def of(cls, sweep: Sweep, model: Model, bounds: dict[str, Range]) -> Self:
        offset, contrast = bounds.get("offset", ANY), bounds.get("contrast", ANY)
        readout = Readout(sweep.readout.signal, offset, contrast)
        problem = cls(replace(sweep, readout=readout), model, bounds)
        # The search finds the centre and a map's drive, so its limits hold these two.
        searched = ("resonance", "gain")
        free = [
            parameter
            for parameter in Parameters._fields
            if (name := problem.name(parameter)) in searched or name not in problem.held
        ]
        return replace(problem, free=tuple(free))

    @cached_property
    def held(self) -> dict[str, float]:
        """The value of each held number, by its name in the result."""
        return {name: least for name, (least, most) in self.bounds.items() if least == most}

    @property
    def fitted(self) -> tuple[str, ...]:
        """The names of the numbers that have an error."""
        names = *map(self.name, Parameters._fields), "offset", "contrast"
        return tuple(name for name in names if name not in self.held)

    @property
    def everything(self) -> tuple[str, ...]:
        """The same, with a line's linewidth."""
        return self.fitted if self.sweep.is_map else (*self.fitted, "linewidth")

    @property
    def is_ideal(self) -> bool:
        """Whether there is no relaxation or shift, either held or free."""
        ideal = {"t1": math.inf, "t2": math.inf, "stark": 0}
        return ideal.items() <= self.held.items() and math.isinf(self.model.anharmonicity)

    @property
    def is_cut(self) -> bool:
        return self.model.pulse.window < math.inf

    @cached_property
    def limits(self) -> Limits:
        """The bounds in terms of the parameters."""

        def rates(name: str) -> Range:
            least, most = self.bounds.get(name, POSITIVE)
            return 1 / most, 1 / least if least else math.inf

        per_alpha, decoherence = self.per_alpha(width=1), rates("t2")
        drive = np.divide(self.bounds.get(self.name("alpha"), POSITIVE), per_alpha).tolist()
        ranges = {
            "resonance": np.subtract(self.bounds.get("resonance", ANY), self.sweep.middle).tolist(),
            "width": self.bounds.get("width", POSITIVE),
            "alpha": POSITIVE if self.sweep.is_map else drive,
            "decay": rates("t1"),
            "pure_dephasing": POSITIVE,
            "stark": self.bounds.get("stark", ANY),
        }
        lower, upper = (Parameters(**{k: v[end] for k, v in ranges.items()}) for end in (0, 1))
        limits = Limits(lower, upper, drive if self.sweep.is_map else POSITIVE, decoherence)
        # T2 is at most 2 T1. An infinite T2 stands for whatever T1 gives.
        return limits.within("decay", 0, 2 * decoherence[1] or math.inf)

    def name(self, parameter: str) -> str:
        """Return the result's name for the number that a parameter sets."""
        drive = "gain" if self.sweep.is_map else "area"
        return {"alpha": drive, "decay": "t1", "pure_dephasing": "t2"}.get(parameter, parameter)

    def per_alpha(self, width: float) -> float:
        """Return the area of a line, or the gain of a map, at an alpha of 1."""
        if self.sweep.is_map:
            return 1 / (2 * math.pi * width * self.sweep.strongest)
        return abs(float(self.model.pulse.area(1)))

    def with_only(self, names: tuple[str, ...]) -> Self:
        """Return the problem in which no parameter moves but those named."""
        return replace(self, free=tuple(name for name in self.free if name in names))

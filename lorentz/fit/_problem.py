"""What is to be fitted: the points, the model, and which of its numbers are free."""

import math
from dataclasses import dataclass

from lorentz.fit._model import Model, Parameters
from lorentz.fit._sweep import Sweep

#: The parameters of a line with no relaxation or shift, which is all that a table holds.
IDEAL = ("resonance", "width", "alpha")


@dataclass(frozen=True, eq=False)
class Problem:
    """`held` has the value of each parameter that is not `free`."""

    sweep: Sweep
    model: Model
    held: Parameters
    free: tuple[str, ...]

    @property
    def is_ideal(self) -> bool:
        """Whether there is no relaxation or shift, either held or free."""
        return self.model.is_ideal(self.held) and set(self.free) <= set(IDEAL)

    @property
    def is_cut(self) -> bool:
        return self.model.pulse.window < math.inf

    @property
    def fitted(self) -> tuple[str, ...]:
        """The numbers that have an error, by their names in the result."""
        return (*map(self.name, self.free), "offset", "contrast")

    def name(self, parameter: str) -> str:
        """Return the result's name for the number that a parameter sets."""
        drive = "gain" if self.sweep.is_map else "area"
        return {"alpha": drive, "decay": "t1", "pure_dephasing": "t2"}.get(parameter, parameter)

    def per_alpha(self, width: float) -> float:
        """Return the area of a line, or the gain of a map, at an alpha of 1."""
        if self.sweep.is_map:
            return 1 / (2 * math.pi * width * self.sweep.strongest)
        return abs(float(self.model.pulse.area(1)))

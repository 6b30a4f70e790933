"""The range of each parameter: what is physically possible, within what the user allows."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from lorentz._checks import Real
from lorentz.fit._model import Parameters, places
from lorentz.fit._readout import Range

_WIDTH, _ALPHA, _DECAY, _PURE = places(("width", "alpha", "decay", "pure_dephasing"))


@dataclass(frozen=True)
class Limits:
    """Fixed limits, and two that move: a gain ties alpha to T, and a T2 ties the two rates."""

    lower: Parameters
    upper: Parameters
    rabi: Range = (0, math.inf)  # alpha / T
    decoherence: Range = (0, math.inf)  # 1 / T2

    def within(self, name: str, least: float, most: float) -> Self:
        """Return these limits, with those of one parameter no wider than `least` to `most`."""
        lower, upper = getattr(self.lower, name), getattr(self.upper, name)
        return replace(
            self,
            lower=self.lower._replace(**{name: max(lower, min(least, upper))}),
            upper=self.upper._replace(**{name: min(upper, max(most, lower))}),
        )

    def at(self, rows: Real) -> tuple[Real, Real]:
        """Return the least and the greatest value of each element of a stack of parameters."""
        both = np.empty((2, *rows.shape))
        both[0], both[1] = self.lower, self.upper
        for limit, rabi, decoherence in zip(both, self.rabi, self.decoherence, strict=True):
            alpha = rabi * rows[..., _WIDTH]
            limit[..., _ALPHA] = np.clip(alpha, self.lower.alpha, self.upper.alpha)
            limit[..., _PURE] = np.maximum(decoherence - rows[..., _DECAY] / 2, 0)
        return both[0], both[1]

    def clip(self, rows: Real) -> Real:
        rows = np.clip(rows, self.lower, self.upper)
        return np.clip(rows, *self.at(rows))

    def carry(self, old: Real, new: Real, stay: np.ndarray) -> Real:
        """Return `new`, with what was on a limit in `old` kept on it wherever `stay` is set."""
        (lower, upper), (new_lower, new_upper) = self.at(old), self.at(new)
        new = np.where(stay & (old <= lower), new_lower, new)
        return np.where(stay & (old >= upper), new_upper, new)

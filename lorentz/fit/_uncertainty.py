"""The errors of a fit. Where the area is poorly known they follow chi-squared, not its curvature.

A weak pulse gives nearly the same line as a weaker one with more contrast. So chi-squared has a
long, curved valley that ends at what a readout can give, and the curvature at one point of it
says little. Its profile in the area is followed to both sides instead.
"""

import math
from dataclasses import dataclass

import numpy as np

from lorentz.fit import _covariance
from lorentz.fit._covariance import Covariance
from lorentz.fit._descent import Minimum, descend
from lorentz.fit._limits import Limits
from lorentz.fit._model import Parameters
from lorentz.fit._noise import Noise
from lorentz.fit._problem import Problem

#: In standard deviations: what fits this much worse than the best is ruled out.
RULED_OUT = 3.5
_MOST_STEPS = 12  # along the profile, to each side


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """`ends` are the fits with the least and the greatest area, if its profile was followed."""

    noise: Noise
    covariance: Covariance
    ends: tuple[Minimum, ...] = ()
    is_closed: tuple[bool, ...] = ()  # whether the data rule out what lies beyond each end

    def error(self, **gradient: float) -> float:
        """Return the standard error of a weighted sum: ``error(offset=1, contrast=1)``."""
        return _covariance.error(self.covariance, **gradient)

    @property
    def is_area_only_bounded(self) -> bool:
        """Whether the line's shape fails to tell the area from the contrast."""
        if not self.ends:
            return False
        own = abs(self.noise.minimum.contrast)
        contrasts = [own, *(abs(end.contrast) for end in self.ends)]
        at_one_area = _covariance.error(self.noise.covariance_at_one_area, contrast=1)
        are_entangled = self.noise.error(contrast=1) > max(own / 10, 2 * at_one_area)
        return are_entangled or max(contrasts) > 2 * min(contrasts) + 2 * RULED_OUT * at_one_area


def estimate(problem: Problem, noise: Noise, limits: Limits) -> Uncertainty:
    best, error = noise.minimum, noise.error(alpha=1)
    is_sharp = (
        error <= (best.parameters.alpha if problem.sweep.is_map else problem.model.alpha_pi) / 40
    )
    if is_sharp or problem.name("alpha") in problem.held:
        return Uncertainty(noise, noise.covariance)
    (low, low_closed), (high, high_closed) = (_end(problem, noise, limits, s) for s in (-1, 1))
    middle, below, above = (_values(minimum) for minimum in (best, low, high))
    spread = {}
    for name, value in middle.items():
        farthest = max(abs(below[name] - value), abs(above[name] - value))
        spread[name] = math.copysign(farthest / RULED_OUT, above[name] - below[name])
    covariance = {
        a: {b: entry + spread[a] * spread[b] for b, entry in row.items()}
        for a, row in noise.covariance_at_one_area.items()
    }
    return Uncertainty(noise, covariance, (low, high), (low_closed, high_closed))


def _end(problem: Problem, noise: Noise, limits: Limits, side: int) -> tuple[Minimum, bool]:
    """Walk to one side until the fit is ruled out. Return that fit, and whether it was reached."""
    others = problem.with_only(tuple(name for name in problem.free if name != "alpha"))
    step = min(2 * noise.error(alpha=1), problem.model.alpha_pi / 6)

    def fit_at(start: Parameters) -> tuple[Minimum, float]:
        (minimum,) = descend(problem.model.shapes, others, np.array([start]), limits, steps=4)
        return minimum, math.sqrt(max(noise.rise(minimum.residual), 0))

    inside, deviations = noise.minimum, 0.0
    for _ in range(_MOST_STEPS):
        p = inside.parameters
        start = p._replace(alpha=max(p.alpha + side * step, p.alpha / 1.5))
        trial, more = fit_at(start)
        if more > RULED_OUT:
            share = (RULED_OUT - deviations) / (more - deviations)
            between = np.add(p, share * np.subtract(trial.parameters, p))
            return fit_at(Parameters(*between))[0], True
        inside, deviations = trial, more
        if trial.parameters.alpha != start.alpha:  # it has met a limit
            break
    return inside, False


def _values(minimum: Minimum) -> dict[str, float]:
    return minimum.parameters._asdict() | {"contrast": minimum.contrast, "offset": minimum.offset}

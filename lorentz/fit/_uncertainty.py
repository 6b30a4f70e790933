"""The errors of a fit. Where the area or T is loose they follow chi-squared, not its curvature.

A weak pulse gives nearly the same line as a weaker one with more contrast. So chi-squared has a
long, curved valley that ends at what a readout can give, and the curvature at one point of it
says little. Its profile in the area is followed to both sides instead. So is that in T, which the
ripple of a cut pulse can give a narrow dip inside a wide valley.
"""

import math
from dataclasses import dataclass, replace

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
_TOO_FAR = 2 * RULED_OUT
_MOST_STEPS = 12  # along a profile, to each side
_SHARP, _LOST = 1 / 40, 1  # the relative errors between which a profile is worth following


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """`ends` are the fits with the least and the greatest area, if its profile was followed."""

    noise: Noise
    covariance: Covariance
    ends: tuple[Minimum, ...] = ()
    is_closed: tuple[bool, ...] = ()  # whether the data rule out what lies beyond each end
    width_ends: tuple[Minimum, ...] = ()  # the same as `ends`, for T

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
    p, errors = noise.minimum.parameters, Uncertainty(noise, noise.covariance)
    scale = p.alpha if problem.sweep.is_map else problem.model.alpha_pi
    if noise.error(alpha=1) > scale * _SHARP and problem.name("alpha") not in problem.held:
        errors = _along_area(problem, noise, limits)
    # Errors that are stated far too large need no widening.
    if _SHARP < noise.error(width=1) / p.width < _LOST and noise.overstatement == 1:
        errors = _widened_along_width(problem, errors, limits)
    return errors


def _along_area(problem: Problem, noise: Noise, limits: Limits) -> Uncertainty:
    step = min(2 * noise.error(alpha=1), problem.model.alpha_pi / 6)
    (low, low_closed), (high, high_closed) = (
        _walk(problem, noise, limits, "alpha", side * step) for side in (-1, 1)
    )
    below, above = _values(low[-1]), _values(high[-1])
    spread = {
        name: math.copysign(error, above[name] - below[name])
        for name, error in _covering(noise.minimum, low + high).items()
    }
    covariance = {
        a: {b: entry + spread[a] * spread[b] for b, entry in row.items()}
        for a, row in noise.covariance_at_one_area.items()
    }
    return Uncertainty(noise, covariance, (low[-1], high[-1]), (low_closed, high_closed))


def _widened_along_width(problem: Problem, errors: Uncertainty, limits: Limits) -> Uncertainty:
    """Stretch each error, if need be, to cover the profile in T. The correlations stay."""
    noise, step = errors.noise, 2 * errors.noise.error(width=1)
    low, high = (_walk(problem, noise, limits, "width", side * step)[0] for side in (-1, 1))
    stretch = {}
    for name, needed in _covering(noise.minimum, low + high).items():
        error = errors.error(**{name: 1})
        stretch[name] = needed / error if 0 < error < needed else 1
    covariance = {
        a: {b: entry * stretch[a] * stretch[b] for b, entry in row.items()}
        for a, row in errors.covariance.items()
    }
    return replace(errors, covariance=covariance, width_ends=(low[-1], high[-1]))


def _covering(best: Minimum, others: list[Minimum]) -> dict[str, float]:
    """The errors of which `RULED_OUT` reach from the best fit to all of the others."""
    values = [_values(other) for other in others]
    return {
        name: max(abs(other[name] - value) for other in values) / RULED_OUT
        for name, value in _values(best).items()
    }


def _walk(
    problem: Problem, noise: Noise, limits: Limits, name: str, step: float
) -> tuple[list[Minimum], bool]:
    """Step in one parameter until the fit is ruled out. Return the fits, and whether it was."""
    others = problem.with_only(tuple(other for other in problem.free if other != name))

    def fit_at(start: Parameters) -> tuple[Minimum, float]:
        (minimum,) = descend(problem.model.shapes, others, np.array([start]), limits, steps=4)
        return minimum, math.sqrt(max(noise.rise(minimum.residual), 0))

    path, deviations = [noise.minimum], 0.0
    for _ in range(_MOST_STEPS):
        p = path[-1].parameters
        wanted = max(getattr(p, name) + step, getattr(p, name) / 1.5)
        trial, more = fit_at(p._replace(**{name: wanted}))
        if more > _TOO_FAR:  # an interpolation over so long a step would mislead
            step /= 2
        elif more > RULED_OUT:
            share = (RULED_OUT - deviations) / (more - deviations)
            between = np.add(p, share * np.subtract(trial.parameters, p))
            return [*path, fit_at(Parameters(*between))[0]], True
        else:
            path, deviations = [*path, trial], more
            if getattr(trial.parameters, name) != wanted:  # it has met a limit
                break
    return path, more > RULED_OUT


def _values(minimum: Minimum) -> dict[str, float]:
    return minimum.parameters._asdict() | {"contrast": minimum.contrast, "offset": minimum.offset}

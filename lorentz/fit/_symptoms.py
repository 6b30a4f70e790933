"""The signs that residuals are not noise. Each check describes its sign, or returns ""."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import special

from lorentz._checks import Real
from lorentz.fit._noise import Noise

#: The chance that one test takes noise for a fault. There are a dozen, and together they may
#: disturb no more than one good fit in a hundred.
FALSE_ALARM = 5e-4


def symptom(noise: Noise, residual: Real, extra: int) -> str:
    """Describe the plainest sign in what a fit with `extra` more numbers leaves."""
    residuals = _Residuals(noise, residual, extra)
    checks = _above_the_errors, _in_runs, _above_the_repeats, _above_far_noise
    return next((sign for check in checks if (sign := check(residuals))), "")


@dataclass(frozen=True, eq=False)
class _Residuals:
    noise: Noise
    weighted: Real
    extra: int

    @property
    def dof(self) -> int:
        return self.noise.dof - self.extra

    @cached_property
    def scaled(self) -> Real:
        """Each in units of its estimated noise."""
        return self.weighted / np.sqrt(self.noise.variance_from(self.weighted, self.extra))

    @cached_property
    def moves(self) -> NDArray[np.bool_]:
        """Whether each point is followed by a new one, and not by a repeat."""
        sweep = self.noise.sweep
        return (np.diff(sweep.frequency) != 0) | (np.diff(sweep.amplitude) != 0)

    @cached_property
    def pooled(self) -> Real:
        """One for each point and its repeats, which are sorted by value and so seem to run."""
        point = np.append(0, np.cumsum(self.moves))
        return np.bincount(point, self.scaled) / np.sqrt(np.bincount(point))


def _above_the_errors(r: _Residuals) -> str:
    if not r.noise.sweep.has_errors:
        return ""
    ratio = float(r.weighted @ r.weighted) / r.dof
    is_large = ratio > 1.2 and special.chdtrc(r.dof, ratio * r.dof) < FALSE_ALARM
    return f"they are {math.sqrt(ratio):.1f} times the stated errors" if is_large else ""


def _in_runs(r: _Residuals) -> str:
    neighbours = r.pooled[1:] * r.pooled[:-1]
    are_correlated = neighbours.sum() > 3.2 * np.linalg.norm(neighbours)
    return "neighbouring points miss the curve on the same side" if are_correlated else ""


def _above_the_repeats(r: _Residuals) -> str:
    within = r.scaled.size - r.pooled.size
    between = r.dof - within
    if within < 8 or between <= 0:
        return ""
    scatter = float(r.scaled @ r.scaled - r.pooled @ r.pooled) / within
    ratio = float(r.pooled @ r.pooled) / between / max(scatter, 1e-9)
    are_copies = ratio >= 1e6
    is_large = ratio > 2 and special.fdtrc(between, within, ratio) < FALSE_ALARM
    text = f"they are {math.sqrt(ratio):.1f} times the scatter of repeated points"
    return text if is_large and not are_copies else ""


def _above_far_noise(r: _Residuals) -> str:
    """The fitted line may be one fringe of many. Far out, the steps between points show noise."""
    distance = np.abs(r.noise.sweep.frequency - r.noise.minimum.parameters.resonance)
    is_far = np.minimum(distance[1:], distance[:-1]) > np.median(distance)
    steps = np.diff(r.scaled)[r.moves & is_far]
    if steps.size < 8 or not steps.any() or r.noise.sweep.has_errors:
        return ""
    ratio = float(np.mean(r.scaled**2) / np.mean(steps**2 / 2))
    is_large = ratio > 4 and special.fdtrc(r.dof, 2 / 3 * steps.size, ratio / 2) < FALSE_ALARM
    return f"they are {math.sqrt(ratio):.0f} times the noise far from the line" if is_large else ""

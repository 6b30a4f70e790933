"""Measured points as a fit sees them, and the part of the fit that is linear."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from lorentz._checks import Real
from lorentz.spectrum import ExcitationMap, Spectrum


@dataclass(frozen=True, eq=False)
class Sweep:
    """A line or a map. Points that share a `group` are neighbours, and share a baseline."""

    frequency: Real  # from `middle`, so that a large carrier costs no digits
    amplitude: Real  # the largest is 1
    signal: Real
    weight: Real  # one over the error, if `has_errors`; else only the ratios count
    group: NDArray[np.intp]
    shots: Real | None
    middle: float
    strongest: float  # the largest amplitude, in the data's unit
    span: float  # half the range of the frequencies
    spacing: float  # their finest usual step
    has_errors: bool
    is_probability: bool

    @classmethod
    def of(cls, data: Spectrum | ExcitationMap, drift: bool = False) -> Self:
        amplitude = data.amplitude if isinstance(data, ExcitationMap) else np.ones(data.signal.size)
        frequencies = np.unique(data.frequency)
        middle = float(frequencies[0] + frequencies[-1]) / 2
        weight = np.ones_like(amplitude)
        if data.shots is not None and data.is_probability:
            weight = 2 * np.sqrt(data.shots)  # until a fitted curve gives better: see `binomial`
        elif data.error is not None:
            weight = 1 / data.error
        elif data.shots is not None:
            weight = np.sqrt(data.shots)
        shots = data.shots if data.is_probability else None
        return cls(
            frequency=data.frequency - middle,
            amplitude=amplitude / np.abs(amplitude).max(),
            signal=data.signal,
            weight=weight,
            group=np.unique(amplitude * drift, return_inverse=True)[1],
            shots=shots,
            middle=middle,
            strongest=float(np.abs(amplitude).max()),
            span=float(np.ptp(frequencies)) / 2,
            spacing=float(np.quantile(np.diff(frequencies), 0.1)),
            has_errors=shots is not None or data.error is not None,
            is_probability=bool(data.is_probability),
        )

    @property
    def size(self) -> int:
        return self.signal.size

    @property
    def groups(self) -> int:
        return int(self.group[-1]) + 1

    @property
    def is_map(self) -> bool:
        return bool(np.ptp(self.amplitude))

    def binomial(self, curve: Real) -> Self:
        """Weigh shots by the fitted curve. The measured values would favour points that ran low."""
        assert self.shots is not None
        p = (np.clip(curve, 0, 1) * self.shots + 1) / (self.shots + 2)
        return replace(self, weight=np.sqrt(self.shots / (p * (1 - p))))

    def sample(self, size: int) -> Self:
        """Return at most `size` points for a search, with all of those that stand out most."""
        if self.size <= size:
            return self
        deviation = np.abs(self.centre(self.signal))
        chance = deviation**2 + np.mean(deviation**2)
        draw = np.random.default_rng(0).exponential(size=self.size)
        keep = np.sort(np.argsort(draw / chance)[:size])
        return replace(
            self,
            frequency=self.frequency[keep],
            amplitude=self.amplitude[keep],
            signal=self.signal[keep],
            weight=self.weight[keep],
            group=np.unique(self.group[keep], return_inverse=True)[1],
            shots=None,
        )

    def means(self, values: Real) -> Real:
        """Return the weighted mean of each group, along the last axis."""
        if self.groups == 1:
            return (values @ self._shares)[..., None]
        return np.add.reduceat(values * self._shares, self._starts, axis=-1)

    def centre(self, values: Real) -> Real:
        """Return `values` less the baselines that fit them best, times the weights."""
        means = self.means(values)
        return (values - (means if self.groups == 1 else means[..., self.group])) * self.weight

    def solve(self, shapes: Real) -> tuple[Real, Real]:
        """Return the best contrast for each of `shapes`, and the sum of squares that it leaves."""
        centred = self.centre(shapes)
        overlap = centred @ self.centred
        contrast = overlap / (np.einsum("...i,...i", centred, centred) + 1e-300)
        return contrast, self.total - contrast * overlap

    @cached_property
    def centred(self) -> Real:
        return self.centre(self.signal)

    @cached_property
    def total(self) -> float:
        """The sum of squares with no line at all."""
        return float(self.centred @ self.centred)

    @cached_property
    def _starts(self) -> NDArray[np.intp]:
        return np.flatnonzero(np.diff(self.group, prepend=-1))

    @cached_property
    def _shares(self) -> Real:
        return self.weight**2 / np.add.reduceat(self.weight**2, self._starts)[self.group]

"""Measured points as a fit sees them, and the part of the fit that is linear."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from lorentz._checks import Real
from lorentz.fit._readout import ANY, Range, Readout
from lorentz.spectrum import ExcitationMap, Spectrum


class Linear(NamedTuple):
    """The best fit of each of some shapes. `lift` is what a bound adds to the offset."""

    contrast: Real
    lift: Real
    chi_squared: Real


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
    readout: Readout
    may_not_be_hertz: bool

    @classmethod
    def of(cls, data: Spectrum | ExcitationMap, drift: bool = False) -> Self:
        amplitude = data.amplitude if isinstance(data, ExcitationMap) else np.ones(data.signal.size)
        frequencies = np.unique(data.frequency)
        middle = float(frequencies[0] + frequencies[-1]) / 2
        weight = np.ones_like(amplitude)
        if data.shots is not None and data.is_probability:
            weight = 2 * np.sqrt(data.shots)  # until a fitted curve gives better: see `reweighed`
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
            readout=Readout(_possible_signals(data)),
            may_not_be_hertz=data.unit is None and np.abs(frequencies).max() < 1e3,
        )

    @property
    def size(self) -> int:
        return self.signal.size

    @property
    def groups(self) -> int:
        return int(self.group[-1]) + 1

    @cached_property
    def is_map(self) -> bool:
        return bool(np.ptp(self.amplitude))

    @property
    def is_grid(self) -> bool:
        """Whether a map has most pairs of its frequencies and its amplitudes."""
        pairs = np.unique(self.frequency).size * np.unique(self.amplitude).size
        return self.is_map and pairs <= 2 * self.size

    @property
    def is_counted(self) -> bool:
        """Whether the errors come from counting, and so follow from the signal."""
        return self.shots is not None or self._counting_law is not None

    def reweighed(self, curve: Real) -> Self:
        """Weigh counted points by the curve. Their own values would favour those that ran low."""
        if self.shots is not None:
            p = (np.clip(curve, 0, 1) * self.shots + 1) / (self.shots + 2)
            return replace(self, weight=np.sqrt(self.shots / (p * (1 - p))))
        assert self._counting_law is not None
        one_count, bend = self._counting_law
        floor = min(one_count**2, self.weight.max() ** -2)
        return replace(self, weight=np.maximum(one_count * curve + bend * curve**2, floor) ** -0.5)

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

    def solve(self, shapes: Real) -> Linear:
        """Return the best contrast and offset that the readout allows, for each of `shapes`."""
        # The sums of `centre(shapes)`, without forming it: a search does little else.
        means, whole = self.means(shapes), np.square(shapes) @ self.weight**2
        norm = np.maximum(whole - means**2 @ self._group_weights, 1e-13 * whole + 1e-300)
        overlap = shapes @ (self.centred * self.weight)
        best = overlap / norm
        if self.readout == Readout():
            return Linear(best, np.zeros_like(best), self.total - best * overlap)
        mean, lever = means.mean(axis=-1), self._per_lift @ self._per_lift
        contrast, offset = self.readout.nearest(best, self._mean - best * mean, mean, norm / lever)
        lift = offset - (self._mean - contrast * mean)
        chi_squared = self.total - contrast * (2 * overlap - contrast * norm) + lever * lift**2
        return Linear(contrast, lift, chi_squared)

    def residual(self, shapes: Real) -> tuple[Real, Real]:
        """Return the contrast that `solve` finds, and the weighted residuals."""
        contrast, lift, _ = self.solve(shapes)
        fitted = contrast[..., None] * self.centre(shapes) + lift[..., None] * self._per_lift
        return contrast, self.centred - fitted

    @cached_property
    def centred(self) -> Real:
        return self.centre(self.signal)

    @cached_property
    def total(self) -> float:
        """The sum of squares with no line at all."""
        return float(self.centred @ self.centred)

    @cached_property
    def _mean(self) -> float:
        return float(self.means(self.signal).mean())

    @cached_property
    def _per_lift(self) -> Real:
        """The cheapest way to raise the mean baseline by 1, times the weights."""
        looseness = 1 / self._group_weights
        return self.weight * looseness[self.group] / looseness.mean()

    @cached_property
    def _counting_law(self) -> Real | None:
        """The a and b of stated variances that are ``a y + b y**2``, as for photons or shots."""
        usable = (self.signal > 0) & ((self.signal < 1) | (not self.is_probability))
        if not (self.has_errors and usable.sum() >= 6 and np.ptp(self.weight)):
            return None
        terms = (self.signal ** [[1], [2]] * self.weight**2).T[usable]
        norms = np.linalg.norm(terms, axis=0)
        law = np.linalg.lstsq(terms / norms, np.ones(len(terms)))[0] / norms
        return law if law[0] > 0 and np.abs(terms @ law - 1).max() < 0.03 else None

    @cached_property
    def _starts(self) -> NDArray[np.intp]:
        return np.flatnonzero(np.diff(self.group, prepend=-1))

    @cached_property
    def _group_weights(self) -> Real:
        return np.add.reduceat(self.weight**2, self._starts)

    @cached_property
    def _shares(self) -> Real:
        return self.weight**2 / self._group_weights[self.group]


def _possible_signals(data: Spectrum | ExcitationMap) -> Range:
    """A probability lies within 0 to 1, and a real signal that is never negative counts."""
    least, most = float(data.signal.min()), float(data.signal.max())
    if data.is_probability:  # unless a readout correction has taken the data themselves outside
        return 0 if least >= 0 else least - 0.05, 1 if most <= 1 else most + 0.05
    return (0, math.inf) if least >= 0 and data.iq is None else ANY

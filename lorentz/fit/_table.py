"""The ideal line of a pulse, tabulated once so that a search can try millions of guesses."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from lorentz._checks import Real
from lorentz.fit._model import Model, columns
from lorentz.fit.doubts import FitError
from lorentz.pulses import Sampled

_FAINT = 1e-3  # of the line's height: what the table need not show
_RATIO = 0.05  # between neighbouring detunings
_PHASE = 0.5  # the most that delta times the window changes between them, where there is ripple
_MOST_PHASE = 600.0  # where following the ripple ends regardless
_FINE = 3  # look-ups for each tabulated interval


@dataclass(frozen=True, eq=False)
class Table:
    """P at evenly spaced `alpha` (from 0, unless there is one) and at rising `delta`."""

    alpha: Real
    delta: Real
    values: Real
    ripple: float  # the detuning up to which the edges of the pulse make ripple

    def shapes(self, rows: Real, frequency: Real, amplitude: Real) -> Real:
        """Return the shape for each row of a stack of parameters, from a cubic spline."""
        p = columns(rows)
        column = self._column(p.delta(frequency))
        if self.alpha.size == 1:
            return _spline(self._coefficients[0], [column])
        row = np.broadcast_to(self._row(p.alpha * amplitude), column.shape)
        return _spline(self._coefficients, [row, column])

    def nearest(self, delta: Real) -> NDArray[np.intp]:
        """Return the places of `delta`, for `look_up`."""
        return (_FINE * self._column(delta) + 0.5).astype(np.intp)

    def look_up(self, alpha: Real, places: NDArray[np.intp]) -> Real:
        """Return rough values of P, several times faster than `shapes`."""
        row = (_FINE * self._row(alpha) + 0.5).astype(np.intp)
        return self._fine.take(row * self._fine.shape[1] + places, mode="clip")

    @cached_property
    def edges(self) -> Real:
        """For each alpha that excites a line, the farthest detuning at half its height."""
        lines = self.values[self.values.max(axis=1) > _FAINT * self.values.max()]
        high = lines >= lines.max(axis=1, keepdims=True) / 2
        return np.maximum((high * np.abs(self.delta)).max(axis=1), np.diff(self.delta).min())

    def _row(self, alpha: Real) -> Real:
        return np.abs(alpha) / self.alpha[1] if self.alpha.size > 1 else np.zeros(1)

    def _column(self, delta: Real) -> Real:
        return np.interp(delta, self.delta, np.arange(self.delta.size))

    @cached_property
    def _coefficients(self) -> Real:
        return ndimage.spline_filter(self.values, mode="mirror")

    @cached_property
    def _fine(self) -> Real:
        """The spline at `_FINE` places in each interval, along each axis."""
        offsets = np.abs(np.arange(-2 * _FINE, 2 * _FINE + 1)) / _FINE
        cubic = ((2 - offsets) ** 3 - 4 * np.maximum(1 - offsets, 0) ** 3) / 6  # the B-spline
        fine = self._coefficients
        for _ in range(2):
            if len(fine) > 1:
                spread = np.zeros((_FINE * (len(fine) - 1) + 1, fine.shape[1]))
                spread[::_FINE] = fine
                fine = ndimage.correlate1d(spread, cubic, axis=0, mode="mirror")
            fine = fine.T
        return np.ascontiguousarray(fine)


@lru_cache(maxsize=8)
def tabulate(model: Model, alpha: float, every: bool, reach: float, width: float) -> Table:
    """Return the table for `alpha`, or for `every` one up to it, with `delta` up to `reach`.

    The `width` matters only to a model with an anharmonicity.
    """
    step = model.alpha_pi / 4
    # The spline's end condition is wrong at the top, so a few rows are added to keep it away.
    alphas: Real = step * np.arange(math.ceil(alpha / step) + 5.0) if every else np.array([alpha])
    probes = np.unique(alphas[np.linspace(0, alphas.size - 1, 12).astype(int)])
    near, far, ripple = _extent(model, probes, reach, width)
    delta = [0.0]
    while delta[-1] < far:
        rippled = _PHASE / model.pulse.window * (1 + (delta[-1] / ripple) ** 6) if ripple else far
        delta.append(delta[-1] + min(_RATIO * math.hypot(delta[-1], near / _RATIO), rippled))
    both = np.concatenate([np.negative(delta[:0:-1]), delta])
    values = model.undamped(alphas[:, None], delta if model.is_even else both, width)
    if model.is_even:
        values = np.hstack([values[:, :0:-1], values])
    if values.max() < 1e-9:
        area = alpha / model.alpha_pi
        raise FitError(f"An area of {area:g}π excites no line with {model.pulse}.", kind="no_line")
    return Table(alphas, both, values, ripple)


def _extent(model: Model, alphas: Real, reach: float, width: float) -> tuple[float, float, float]:
    """Return the finest step in delta that matters, where the line ends, and where ripple does."""
    pulse, start = model.pulse, min(model.alpha_pi, reach)
    signs = np.array([[1]] if model.is_even else [[1], [-1]])

    def probe(delta: Real) -> Real:
        return model.undamped(alphas[:, None, None], signs * delta, width)

    centre, near = probe(np.zeros(1)), start
    for _ in range(8):
        delta = near * 0.5 ** np.arange(1, 9)
        change = np.abs(probe(delta) - centre).max(axis=(0, 1))
        near = delta[max(np.flatnonzero(change > 0.01), default=0) :][:2][-1]
        if change[-2:].max() <= 0.01:
            break
    near = min(near, start / 30)

    # A jump at each end of the pulse adds about alpha * jump / delta to the amplitude.
    if isinstance(pulse, Sampled):
        jump = float(np.abs(np.diff(pulse.values, prepend=0, append=0)).max())
    else:
        jump = float(pulse(pulse.window)) if pulse.window < math.inf else 0.0
    far, ripple, height = near, 0.0, centre.max()
    while far < reach:
        delta = far * 2 ** (np.arange(1, 13) / 6)
        tallest = probe(delta).max(axis=1)
        far, height = delta[-1], max(height, tallest.max())
        edge = np.minimum(alphas[:, None] * jump / delta, 1)
        rippled = (edge * (2 * np.sqrt(tallest) + edge)).max(axis=0) > _FAINT * height + 1e-9
        ripple = max([ripple, *delta[rippled]])
        if far > 4 * start and tallest[:, 6:].max() < _FAINT * height / 3 + 1e-12:
            break
    return near, min(far, reach), min(ripple, _MOST_PHASE / pulse.window)


def _spline(coefficients: Real, places: list[Real]) -> Real:
    return ndimage.map_coordinates(coefficients, places, mode="mirror", prefilter=False)

"""Pulse envelopes f(tau), which are 0 where abs(tau) > window.

The named shapes are even, and 1 at the peak. `Sampled` is any waveform.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import integrate, special

from lorentz import _checks
from lorentz._checks import Real
from lorentz._solver.envelope import FARTHEST, Even, Held, view

# An area that even the largest alpha cannot raise above the solver's rounding error.
_NEGLIGIBLE = 1e-17
_POWERS = (0.01, 100.0)


class Pulse(ABC):
    """What all envelopes share. A pulse is immutable, hashable and can be pickled.

    Its `area` is Eq. (53b), which for the infinite Lorentzian is Eq. (44).

    Attributes
    ----------
    window : float
        The envelope is 0 where ``abs(tau)`` exceeds this time, in units of T. It may be infinite.

    Examples
    --------
    >>> import math
    >>> import lorentz
    >>> pulse = lorentz.Lorentzian().cut(0.01)
    >>> print(f"window {pulse.window:.2f}, and alpha {pulse.alpha(math.pi):.3f} for a pi pulse")
    window 9.95, and alpha 1.068 for a pi pulse
    """

    window: float

    def __post_init__(self) -> None:
        window = _checks.positive("window", self.window, infinite=True)
        if FARTHEST < window < math.inf:
            raise ValueError(f"window must be at most {FARTHEST:g}, or inf, got {window!r}")
        object.__setattr__(self, "window", window)

    def __call__(self, tau: ArrayLike) -> Real:
        """Return the envelope f.

        Parameters
        ----------
        tau : array_like
            The time in units of T, from the pulse's centre: any finite number.

        Returns
        -------
        float or ndarray
            The Rabi frequency at that time, over `alpha`.
        """
        tau = np.abs(_checks.real("tau", tau))
        return np.where(tau <= self.window, self._shape(np.minimum(tau, FARTHEST)), 0.0)[()]

    def area(self, alpha: ArrayLike) -> Real:
        """Return the pulse area, Eq. (53b): `alpha` times the integral of the envelope.

        Parameters
        ----------
        alpha : array_like
            The peak Rabi frequency, angular, times T: any finite number.

        Returns
        -------
        float or ndarray
            The area in radians.
        """
        return _checks.real("alpha", alpha) * self._integral

    def alpha(self, area: ArrayLike) -> Real:
        """Return the `alpha` that gives a pulse area.

        Parameters
        ----------
        area : array_like
            The area in radians: any finite number.

        Returns
        -------
        float or ndarray
            The peak Rabi frequency, angular, times T.
        """
        return _checks.real("area", area) / self._integral

    def cut(self, fraction: float) -> Self:
        """Return this shape, cut where it falls to a fraction of its peak.

        Parameters
        ----------
        fraction : float
            Between 0 and 1, so 0.01 for 1%.

        Returns
        -------
        Pulse
            The same shape with a new window, which replaces any that the pulse had.

        Raises
        ------
        ValueError
            If `fraction` is out of range, or the pulse is a `Sampled` one.
        """
        fraction = _checks.positive("fraction", fraction)
        if fraction >= 1:
            raise ValueError(f"fraction must be below 1 (0.01 is 1% of the peak), got {fraction}")
        with np.errstate(over="ignore"):
            window = float(self._time_at(np.float64(fraction)))
        if window > FARTHEST:
            raise ValueError(
                f"fraction must be reached before tau = {FARTHEST:g}, got {fraction!r}"
            )
        return replace(self, window=window)  # type: ignore[type-var]

    @cached_property
    def _integral(self) -> float:
        if self.window == math.inf:
            return 2 * float(self._tail(np.zeros(())))

        def integrand(s: float) -> float:  # tau = sinh(s) shortens algebraic tails
            return float(self._shape(np.sinh(s))) * math.cosh(s)

        end = math.asinh(self._end)
        return 2 * integrate.quad(integrand, 0, end, epsabs=0, epsrel=1e-13, limit=200)[0]

    @property
    def _end(self) -> float:
        """The window, or the time after which the area is lost in rounding if that is sooner."""
        return min(self.window, self._reach(_NEGLIGIBLE))

    @abstractmethod
    def _shape(self, tau: Real) -> Real:
        """The uncut envelope."""

    @abstractmethod
    def _time_at(self, fraction: np.float64) -> np.float64:
        """The inverse of `_shape`."""

    # A smooth shape defines the rest too. `Even` says what each is.

    def _tail(self, tau: Real) -> Real:
        raise NotImplementedError

    def _reach(self, area: float) -> float:
        raise NotImplementedError

    def _rate(self, tau: Real) -> Real:
        raise NotImplementedError

    def _series(self, tau: Real, step: Real, terms: int) -> Real:
        raise NotImplementedError

    def _view(self) -> Even | Held:
        return self._even(tail_power=None)

    def _even(self, tail_power: float | None) -> Even:
        return Even(
            name=repr(self),
            window=self.window,
            end=self._end,
            integral=self._integral,
            tail_power=tail_power,
            shape=self._shape,
            rate=self._rate,
            series=self._series,
            tail=self._tail,
            reach=self._reach,
        )


@dataclass(frozen=True)
class _Powered(Pulse):
    power: float = 1.0
    window: float = math.inf

    def __post_init__(self) -> None:
        super().__post_init__()
        power = _checks.positive("power", self.power)
        if not _POWERS[0] <= power <= _POWERS[1]:
            raise ValueError(f"power must be from {_POWERS[0]} to {_POWERS[1]:g}, got {power!r}")
        object.__setattr__(self, "power", power)


@dataclass(frozen=True)
class Lorentzian(_Powered):
    """The envelope ``(1 + tau**2) ** -power``. The default is the paper's pulse, Eq. (3a).

    Parameters
    ----------
    power : float, optional
        From 0.01 to 100. Up to 1/2 the area diverges, so the pulse must be cut before it is used,
        as in ``Lorentzian(0.5).cut(0.01)``.
    window : float, optional
        The time at which the pulse is cut on either side, in units of T: positive, and at most
        1e100 or infinite.

    Raises
    ------
    ValueError
        If a number is out of range.

    Examples
    --------
    >>> import lorentz
    >>> lorentz.Lorentzian(power=2, window=3)([0, 1, 4])
    array([1.  , 0.25, 0.  ])
    """

    def _view(self) -> Even | Held:
        return self._even(tail_power=self.power if self.window == math.inf else None)

    def _shape(self, tau: Real) -> Real:
        return (1 + tau * tau) ** -self.power

    def _time_at(self, fraction: np.float64) -> np.float64:
        return np.sqrt(np.expm1(-np.log(fraction) / self.power))

    def _tail(self, tau: Real) -> Real:
        if self.power <= 0.5:
            raise ValueError(
                f"power must exceed 1/2 for an uncut Lorentzian, got {self.power!r}: its area "
                f"diverges. Give a window, or cut it, as in Lorentzian({self.power:g}).cut(0.01)."
            )
        return _sech_tail(2 * self.power - 1, 1 / (1 + tau * tau))  # tau = sinh(s)

    def _reach(self, area: float) -> float:
        decay = 2 * self.power - 1
        if decay <= 0 or -math.log(area * decay) > decay * math.log(FARTHEST):
            return math.inf
        return (area * decay) ** (-1 / decay)

    def _rate(self, tau: Real) -> Real:
        return math.sqrt(max(self.power, 1)) / np.sqrt(1 + tau * tau)

    def _series(self, tau: Real, step: Real, terms: int) -> Real:
        # From (1 + tau**2) f' = -2 power tau f.
        linear, square = 2 * tau * step / (1 + tau * tau), step * step / (1 + tau * tau)
        f = np.zeros((terms, *tau.shape))
        f[0] = self._shape(tau)
        for k in range(1, terms):
            f[k] = (1 - k - self.power) / k * linear * f[k - 1]
            if k > 1:
                f[k] += (2 - k - 2 * self.power) / k * square * f[k - 2]
        return f


@dataclass(frozen=True)
class Sech(_Powered):
    """The envelope ``cosh(tau) ** -power``. Power 1 is the pulse of Rosen and Zener.

    Parameters
    ----------
    power : float, optional
        From 0.01 to 100.
    window : float, optional
        The time at which the pulse is cut on either side, in units of T: positive, and at most
        1e100 or infinite.

    Raises
    ------
    ValueError
        If a number is out of range.

    Examples
    --------
    Its width does not depend on the area.

    >>> import lorentz
    >>> lorentz.half_width([1, 7], lorentz.Sech()).round(4)
    array([0.5611, 0.5611])
    """

    def _shape(self, tau: Real) -> Real:
        return np.exp(-self.power * (np.logaddexp(tau, -tau) - math.log(2)))

    def _time_at(self, fraction: np.float64) -> np.float64:
        return np.arccosh(fraction ** (-1 / self.power))

    def _tail(self, tau: Real) -> Real:
        return _sech_tail(self.power, np.cosh(tau) ** -2)

    def _reach(self, area: float) -> float:
        return math.log(2) - math.log(area * self.power) / self.power

    def _rate(self, tau: Real) -> Real:
        return math.sqrt(max(self.power, 1)) / np.hypot(tau, math.pi / 2) + self.power / 8

    def _series(self, tau: Real, step: Real, terms: int) -> Real:
        # From f' = -power t f and t' = 1 - t**2, where t = tanh(tau).
        f, t = np.zeros((2, terms, *tau.shape))
        f[0], t[0] = self._shape(tau), np.tanh(tau)
        for k in range(1, terms):
            earlier = t[k - 1 :: -1]
            f[k] = -self.power * step / k * np.einsum("k...,k...->...", f[:k], earlier)
            t[k] = step / k * ((k == 1) - np.einsum("k...,k...->...", t[:k], earlier))
        return f


@dataclass(frozen=True)
class Gaussian(Pulse):
    """The envelope ``exp(-tau**2)``.

    Parameters
    ----------
    window : float, optional
        The time at which the pulse is cut on either side, in units of T: positive, and at most
        1e100 or infinite.

    Raises
    ------
    ValueError
        If a number is out of range.

    Examples
    --------
    >>> import lorentz
    >>> print(f"{lorentz.Gaussian().area(1) ** 2:.6f}")
    3.141593
    """

    window: float = math.inf

    def _shape(self, tau: Real) -> Real:
        return np.exp(-tau * tau)

    def _time_at(self, fraction: np.float64) -> np.float64:
        return np.sqrt(-np.log(fraction))

    def _tail(self, tau: Real) -> Real:
        return math.sqrt(math.pi) / 2 * special.erfc(tau)

    def _reach(self, area: float) -> float:
        return math.sqrt(-math.log(area))

    def _rate(self, tau: Real) -> Real:
        return np.full_like(tau, 0.7)

    def _series(self, tau: Real, step: Real, terms: int) -> Real:
        # From f' = -2 tau f.
        f = np.zeros((terms, *tau.shape))
        f[0] = self._shape(tau)
        for k in range(1, terms):
            f[k] = -2 * step / k * (tau * f[k - 1] + (step * f[k - 2] if k > 1 else 0))
        return f


@dataclass(frozen=True)
class Rectangular(Pulse):
    """A constant field from ``-window`` to ``window``: the pulse of Rabi.

    Parameters
    ----------
    window : float, optional
        Half the duration, in units of T: positive, and at most 1e100.

    Raises
    ------
    ValueError
        If a number is out of range.

    Examples
    --------
    >>> import math
    >>> import lorentz
    >>> print(f"{lorentz.probability(math.pi, 1, lorentz.Rectangular(0.5)):.4f}")
    0.9025
    """

    window: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "window", _checks.positive("window", self.window))
        super().__post_init__()

    def _shape(self, tau: Real) -> Real:
        return np.ones_like(tau)

    def _time_at(self, fraction: np.float64) -> np.float64:
        return np.float64(self.window)

    def _reach(self, area: float) -> float:
        return math.inf

    def _rate(self, tau: Real) -> Real:
        return np.full_like(tau, 0.1 / self.window)

    def _series(self, tau: Real, step: Real, terms: int) -> Real:
        f = np.zeros((terms, *tau.shape))
        f[0] = 1
        return f


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Sampled(Pulse):
    """A waveform as a generator plays it: `values` held for equal times from -window to window.

    The Hamiltonian is ``[[-delta, alpha conj(f)], [alpha f, delta]] / 2``. Each sample is solved
    in closed form. For up to 100,000 samples the error is below 1e-11, as long as the state
    rotates by less than 50,000 radians.

    `area` is alpha times the integral, in which negative values cancel positive ones. For complex
    values it is the modulus of that, which is the angle of rotation on resonance only if their
    phase is constant.

    Parameters
    ----------
    values : array_like
        A row of samples of f, up to 1e100 in magnitude. They are used as given, with no
        normalisation, and may be lopsided, negative or complex. With complex values the line need
        not be even in delta.
    window : float, optional
        Half the duration, in units of T: positive, and at most 1e100. For samples that last a time
        dt each, it is ``len(values) * dt / (2 * T)``.

    Raises
    ------
    ValueError
        If `values` is not one row of finite numbers, or `window` is out of range.
    TypeError
        If `values` is a function.

    Examples
    --------
    >>> import math
    >>> import lorentz
    >>> pulse = lorentz.Sampled([0.5, 1, 0.5], window=1.5)
    >>> lorentz.probability(pulse.alpha(math.pi), [0, 1], pulse).round(4)
    array([1.    , 0.4892])
    """

    values: NDArray
    window: float

    def __init__(self, values: ArrayLike, window: float = 1.0) -> None:
        if callable(values):
            raise TypeError(
                "values must be an array of samples, got a function. Evaluate it first, at the "
                "middle of each sample's time."
            )
        array = _checks.complex_("values", values)
        if array.ndim != 1 or not array.size:
            raise ValueError(
                f"values must be a row of one or more samples, got shape {array.shape}. "
                "Give two quadratures as I + 1j * Q."
            )
        array = np.array(array if array.imag.any() else array.real)
        _checks.require("values", array, np.abs(array) <= 1e100, "at most 1e+100 in magnitude")
        self.__setstate__({"values": array, "window": _checks.positive("window", window)})
        self.__post_init__()

    def __setstate__(self, state: dict[str, Any]) -> None:
        state["values"].flags.writeable = False  # a pickle or a copy forgets this
        vars(self).update(state)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sampled):
            return NotImplemented
        return self.window == other.window and np.array_equal(self.values, other.values)

    def __hash__(self) -> int:
        return hash(((self.values + 0).tobytes(), self.window))  # adding 0 turns -0.0 into 0.0

    def __repr__(self) -> str:
        values = self.values.tolist() if self.values.size <= 6 else f"<{self.values.size} values>"
        return f"Sampled({values}, window={self.window!r})"

    def __call__(self, tau: ArrayLike) -> NDArray:
        """Return the value that is held at a time.

        Parameters
        ----------
        tau : array_like
            The time in units of T, from the pulse's centre: any finite number.

        Returns
        -------
        float, complex or ndarray
            The sample, or 0 outside the window.
        """
        tau = _checks.real("tau", tau)
        return np.where(np.abs(tau) <= self.window, self._shape(tau), 0.0)[()]

    def alpha(self, area: ArrayLike) -> Real:
        """Return the `alpha` that gives a pulse area.

        Parameters
        ----------
        area : array_like
            The area in radians: any finite number.

        Returns
        -------
        float or ndarray
            The Rabi frequency of a sample of 1, angular, times T.

        Raises
        ------
        ValueError
            If the values sum to 0.
        """
        if not self._integral:
            raise ValueError(
                f"area cannot set alpha for {self}: its values sum to 0, so every alpha gives an "
                "area of 0. Give alpha itself."
            )
        return super().alpha(area)

    @cached_property
    def _integral(self) -> float:
        mean = self.values.mean()
        if abs(mean) < 1e-14 * np.abs(self.values).mean():  # only rounding is left
            return 0.0
        return 2 * self.window * float(abs(mean) if np.iscomplexobj(mean) else mean)

    def _shape(self, tau: Real) -> NDArray:
        return self.values[np.searchsorted(self._edges()[1:-1], tau, side="right")]

    def _time_at(self, fraction: np.float64) -> np.float64:
        raise ValueError(
            f"{self} cannot be cut at a fraction, since its values are used as given. Slice them, "
            "and shorten the window to match."
        )

    def _edges(self) -> Real:
        size = self.values.size
        return self.window * (np.arange(-size, size + 1, 2) / size)

    def _view(self) -> Held:
        # A run of equal samples is one piece.
        bounds = np.array([0, *(np.flatnonzero(np.diff(self.values)) + 1), self.values.size])
        return Held(
            name=repr(self),
            window=self.window,
            integral=self._integral,
            absolute_integral=2 * self.window * float(np.abs(self.values).mean()),
            values=self.values[bounds[:-1]],
            edges=self._edges()[bounds],
            durations=np.diff(bounds) * (2 * self.window / self.values.size),
        )


@view.register
def _view_of(pulse: Pulse) -> Even | Held:
    # The solver's tables are kept by view. A user's subclass gets a new one each time, since it
    # may be unhashable, or equal to a pulse of another shape. Samples are too large to keep.
    kept = type(pulse) in (Lorentzian, Sech, Gaussian, Rectangular)
    return _kept_view(pulse) if kept else pulse._view()


@lru_cache(maxsize=32)
def _kept_view(pulse: Pulse) -> Even | Held:
    return pulse._view()


def _sech_tail(power: float, sech_squared: Real) -> Real:
    """The integral of sech(s)**power to infinity, from where sech(s)**2 has the given value."""
    return special.beta(power / 2, 0.5) * special.betainc(power / 2, 0.5, sech_squared) / 2

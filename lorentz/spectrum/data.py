"""Measured lines and maps, as checked and sorted arrays."""

import copy
import warnings
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lorentz import _checks
from lorentz._checks import Complex, Real
from lorentz.spectrum import _names

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: How far outside 0 to 1 a readout correction and its noise may take a probability.
MARGIN = 0.25


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A measured line: a signal against the drive's frequency, sorted by frequency.

    ``data[mask]`` keeps some of the points, with their errors and shots. Make the mask from the
    fields, as in ``data[data.frequency > 5e9]``, since they are sorted.

    Parameters
    ----------
    frequency : array_like
        The drive's frequency, or its offset from any reference, in Hz. Repeats are kept.
    probability : array_like
        Any finite signal: a probability, volts, counts or fluorescence. A complex signal I + iQ
        is projected on its main axis.
    error : array_like, optional
        The standard error of each point, in the signal's unit. A zero, as ``sqrt(p (1 - p) / n)``
        gives where no shot was excited, counts as the least of the others.
    shots : array_like, optional
        The number of shots in each point, above 0.
    is_probability : bool, optional
        By default, true of a real signal that lies about within 0 to 1.
    unit : str, optional
        The unit in which `frequency` is given: Hz, kHz, MHz, GHz or THz. It is kept in Hz.

    Attributes
    ----------
    iq : ndarray or None
        A complex signal, whole.

    Raises
    ------
    ValueError
        If a value is not finite, an error is negative, or the lengths differ.

    Warns
    -----
    UserWarning
        If no unit is given and the frequencies look like MHz or GHz, or if every error is zero.

    Examples
    --------
    >>> from lorentz.spectrum import Spectrum
    >>> data = Spectrum([5010, 4990, 5000], [0.2, 0.1, 0.9], shots=500, unit="MHz")
    >>> data[data.frequency < 5.005e9].signal
    array([0.1, 0.9])
    """

    frequency: Real
    probability: Real
    error: Real | None = None
    shots: Real | None = field(default=None, kw_only=True)
    is_probability: bool | None = field(default=None, kw_only=True)
    unit: str | None = field(default=None, kw_only=True, repr=False)
    iq: Complex | None = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        frequency = _checks.real("frequency", self.frequency)
        signal = _signal("probability", self.probability)
        if frequency.ndim != 1 or frequency.shape != signal.shape:
            raise ValueError(
                "frequency and probability must be flat arrays of one length, got shapes "
                f"{frequency.shape} and {signal.shape}"
            )
        _settle(self, "probability", signal, frequency=frequency)

    @property
    def signal(self) -> Real:
        """Another name for `probability`."""
        return self.probability

    def __getitem__(self, mask: ArrayLike | slice) -> Self:
        return _select(self, mask)

    def plot(self) -> "Figure":
        """Draw the points, with their error bars. This needs matplotlib.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure.
        """
        from lorentz.spectrum import _plot

        return _plot.line(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A pickle without this entry is from a release whose spectra held probabilities alone.
        self.__dict__.update({"is_probability": True} | state)


@dataclass(frozen=True, eq=False)
class ExcitationMap:
    """A measured map: a signal against the drive's frequency and amplitude.

    The three broadcast together, and are kept flat, sorted by amplitude and then by frequency.
    ``data[mask]`` keeps some of the points, as in `Spectrum`.

    Parameters
    ----------
    frequency : array_like
        The drive's frequency, or its offset from any reference, in Hz.
    amplitude : array_like
        The drive's amplitude, in any unit to which the Rabi frequency is proportional. If
        `signal` has one row for each amplitude, pass ``amplitude[:, None]``.
    signal : array_like
        Any finite signal, real or complex.
    error, shots, is_probability, unit : optional
        As in `Spectrum`.

    Attributes
    ----------
    iq : ndarray or None
        A complex signal, whole.

    Raises
    ------
    ValueError
        As for `Spectrum`, or if the shapes do not tell which axis of `signal` is which.

    Warns
    -----
    UserWarning
        As for `Spectrum`.

    Examples
    --------
    >>> import numpy as np
    >>> from lorentz.spectrum import ExcitationMap
    >>> volts, rows = np.array([0.5, 1.0]), [[0.1, 0.5, 0.1], [0.3, 0.9, 0.3]]
    >>> data = ExcitationMap([-1e6, 0, 1e6], volts[:, None], rows)
    >>> data[data.amplitude == 1].signal
    array([0.3, 0.9, 0.3])
    """

    frequency: Real
    amplitude: Real
    signal: Real
    error: Real | None = None
    shots: Real | None = field(default=None, kw_only=True)
    is_probability: bool | None = field(default=None, kw_only=True)
    unit: str | None = field(default=None, kw_only=True, repr=False)
    iq: Complex | None = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        axes = {
            "frequency": _checks.real("frequency", self.frequency),
            "amplitude": _checks.real("amplitude", self.amplitude),
        }
        signal = _signal("signal", self.signal)
        _check_axes(**axes, signal=signal)
        shape, (frequency, amplitude, flat) = _checks.flatten(**axes, signal=signal)
        _settle(
            self,
            "signal",
            flat.reshape(shape),
            frequency=frequency.reshape(shape),
            amplitude=amplitude.reshape(shape),
        )

    def __getitem__(self, mask: ArrayLike | slice) -> Self:
        return _select(self, mask)

    def plot(self) -> "Figure":
        """Draw the signal in colour. This needs matplotlib.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure.
        """
        from lorentz.spectrum import _plot

        return _plot.excitation_map(self)


_Data = TypeVar("_Data", bound=Spectrum | ExcitationMap)


def _select(data: _Data, mask: ArrayLike | slice) -> _Data:
    """A copy with some of the points. I and Q keep the projection that all of them gave."""
    size = data.signal.size
    expected = f"mask must have True or False for each of the {size} points, or their positions"
    try:
        kept = np.arange(size)[mask if isinstance(mask, slice) else np.asarray(mask)]
    except IndexError as error:
        raise IndexError(f"{expected}, but {error}") from None
    if kept.ndim != 1:
        raise TypeError(f"{expected} in a flat array, got {mask!r}")
    if not kept.size:
        raise ValueError(
            "mask must keep at least one point, got none. The frequencies are in Hz, from "
            f"{data.frequency.min():g} to {data.frequency.max():g}."
        )
    part = copy.copy(data)
    for name, value in vars(data).items():
        if isinstance(value, np.ndarray):
            vars(part)[name] = value[np.sort(kept)]
    return part


def _check_axes(frequency: Real, amplitude: Real, signal: NDArray) -> None:
    """Refuse the two axes of a grid if both lie the same way: they would pair off."""
    is_grid = min(frequency.size, amplitude.size) > 1 and (
        sorted(signal.shape) == sorted([frequency.size, amplitude.size])
    )
    is_crossed = (frequency.shape[-1:] == (1,)) != (amplitude.shape[-1:] == (1,))
    # A list of points, with a row of `signal` for each repeat, comes back to its frequencies.
    is_list = frequency.shape == amplitude.shape and all(
        np.unique(axis).size < axis.size for axis in (frequency, amplitude)
    )
    if is_grid and not is_crossed and not is_list:
        raise ValueError(
            "frequency and amplitude must say which axis of signal is which, got shapes frequency "
            f"{frequency.shape}, amplitude {amplitude.shape}, signal {signal.shape}. With one row "
            "for each amplitude, pass (frequency, amplitude[:, None], signal); with one for each "
            "frequency, pass (frequency[:, None], amplitude, signal)."
        )


def _signal(name: str, value: ArrayLike) -> NDArray:
    signal = _checks.complex_(name, value)
    return signal if signal.imag.any() else signal.real


def _settle(data: Spectrum | ExcitationMap, name: str, signal: NDArray, **axes: Real) -> None:
    """Check the optional fields of `data`, and store every field flat and in order."""
    arrays: dict[str, NDArray] = {**axes, name: signal}
    arrays["frequency"] = _in_hertz(axes["frequency"], data.unit)
    object.__setattr__(data, "unit", data.unit and "Hz")
    if np.iscomplexobj(signal):
        arrays |= {"iq": signal, name: _project(signal)}
    if data.shots is not None:
        arrays["shots"] = shots = _per_point("shots", data.shots, signal.shape)
        _checks.require("shots", shots, shots > 0, "positive")
    if data.error is not None:
        error = _per_point("error", data.error, signal.shape)
        if error.any():
            # sqrt(p (1 - p) / n) is zero wherever no shot was excited, and no point is that sure.
            arrays["error"] = np.maximum(error, error[error > 0].min())
        else:
            warnings.warn("error is not used, since it is zero at every point.", stacklevel=4)
            object.__setattr__(data, "error", None)
    order = np.lexsort([arrays[key].ravel() for key in (name, *axes)])
    for key, array in arrays.items():
        object.__setattr__(data, key, array.ravel()[order])
    if data.is_probability is None:
        within = np.isrealobj(signal) and np.all(np.abs(signal - 0.5) <= 0.5 + MARGIN)
        object.__setattr__(data, "is_probability", bool(within))


def _in_hertz(frequency: Real, unit: str | None) -> Real:
    if unit is not None:
        return frequency * 10.0 ** _names.unit_exponent(unit)
    low, high = frequency.min(initial=np.inf), frequency.max(initial=0)
    # A sweep round a transition spans little of its size, and few transitions lie below 100 kHz.
    if 0.8 * high < low < high < 1e5:
        warnings.warn(
            f"frequency is taken in Hz, but runs from {low:g} to {high:g}, which looks like MHz or "
            "GHz. Give its unit, as in unit='MHz', or unit='Hz' if that is right.",
            stacklevel=5,
        )
    return frequency


def _per_point(name: str, value: ArrayLike, shape: tuple[int, ...]) -> Real:
    array = _checks.real(name, value, least=0)
    try:
        return np.broadcast_to(array, shape)
    except ValueError:
        raise ValueError(
            f"{name} must be one number, or one a point with shape {shape}, got shape {array.shape}"
        ) from None


def _project(iq: Complex) -> Real:
    """The component along which the points spread most, signed so that a lone line is a peak."""
    spread = iq - iq.mean()
    spread /= np.abs(spread).max() or 1
    # Squaring doubles each angle, so that the two ends of the axis add instead of cancelling.
    turn = np.exp(-0.5j * np.angle(np.sum(spread**2)))
    return np.copysign(1, np.sum((turn * spread).real ** 3)) * (turn * iq).real

"""What a fit returns. A result can be called to draw it, and prints as a report."""

import math
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from lorentz import _checks, _qubit
from lorentz._checks import Real
from lorentz.fit import _covariance
from lorentz.fit._covariance import Covariance
from lorentz.fit._model import Model, Parameters
from lorentz.fit._units import measured
from lorentz.fit.doubts import Doubt
from lorentz.pulses import Pulse
from lorentz.spectrum import ExcitationMap, Spectrum

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Line:
    """A fitted line, ``offset + contrast * P``. Call it with frequencies in Hz to evaluate it.

    Print it for a report. What an earlier release did not store is None.

    Attributes
    ----------
    resonance, anharmonicity : float
        In Hz.
    width, t1, t2 : float
        The pulse's time scale T and the qubit's lifetimes, in seconds.
    area : float
        In radians.
    stark : float
        In 1/Hz.
    offset, contrast, rms : float
        In the signal's unit. `rms` is the root mean square of the residuals.
    resonance_error, width_error, area_error, offset_error, contrast_error : float
        One standard error, or 0 for a held number. They are widened where a few points leave the
        noise unsure, and where chi-squared is far from a parabola in the area.
    t1_error, t2_error, stark_error : float
        The same.
    pulse : Pulse
        The envelope that was given.
    doubts : tuple of Doubt
        One for each `FitWarning` that the fit gave.
    covariance : dict
        ``covariance["area"]["width"]``, for any two numbers that have an error, in their units.
    reduced_chi_squared : float or None
        Chi-squared for each degree of freedom, if the data gave errors, or the shots of a
        probability.
    at_bound : tuple of str
        The names of the numbers that ended on a bound, whether yours or a physical one.

    Examples
    --------
    >>> import numpy as np
    >>> import lorentz
    >>> from lorentz import fit, spectrum
    >>> pulse, detuning = lorentz.Rectangular(), np.linspace(-30e6, 30e6, 41)
    >>> p = lorentz.probability(pulse.alpha(np.pi), 2 * np.pi * detuning * 25e-9, pulse)
    >>> line = fit.line(spectrum.Spectrum(5e9 + detuning, 0.05 + 0.9 * p, error=0.01), pulse)
    >>> print(f"{line.linewidth / 1e6:.1f} MHz wide, and {line(5e9):.2f} at the top")
    16.0 MHz wide, and 0.95 at the top
    >>> line.covariance["area"]["width"]  # the area was held
    0.0
    """

    resonance: float
    width: float
    area: float
    offset: float
    contrast: float
    rms: float
    resonance_error: float
    width_error: float
    area_error: float
    offset_error: float
    contrast_error: float
    pulse: Pulse
    t1: float = math.inf
    t2: float = math.inf
    stark: float = 0.0
    t1_error: float = 0.0
    t2_error: float = 0.0
    stark_error: float = 0.0
    doubts: tuple[Doubt, ...] = ()
    covariance: Covariance | None = field(default=None, repr=False, compare=False, kw_only=True)
    reduced_chi_squared: float | None = field(default=None, kw_only=True)
    at_bound: tuple[str, ...] | None = field(default=None, kw_only=True)
    anharmonicity: float = field(default=math.inf, kw_only=True)
    _covariance: Covariance | tuple[()] = field(default=(), repr=False, compare=False)
    _half_width_error: float | None = field(default=None, repr=False, compare=False, kw_only=True)

    def __setstate__(self, state: dict[str, Any]) -> None:
        _restore(self, state)

    def __call__(self, frequency: ArrayLike) -> Real:
        """Evaluate the fit.

        Parameters
        ----------
        frequency : array_like
            The drive's, in Hz.

        Returns
        -------
        ndarray
            The signal.
        """
        shape = _model(self).shape(self._parameters, _checks.real("frequency", frequency))
        return self.offset + self.contrast * shape

    def plot(self, data: Spectrum) -> "Figure":
        """Draw the data, the fit and the residuals.

        Parameters
        ----------
        data : Spectrum
            The points that were fitted, or others to compare with the fit.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from lorentz.spectrum import _plot  # here, since it imports matplotlib

        return _plot.fitted_line(self, data)

    @cached_property
    def half_width(self) -> float:
        """The half-width of the line in Hz, as `lorentz.half_width` defines it.

        For a lopsided line it is half the full width at half the height of its top.
        """
        return _model(self).half_width(self._parameters)

    @cached_property
    def half_width_error(self) -> float:
        """One standard error of `half_width`, in Hz."""
        if self._half_width_error is not None:  # the fit followed the area's profile
            return self._half_width_error
        covariance = self._covariance or {
            "width": {"width": self.width_error**2},
            "alpha": {"alpha": float(self.pulse.alpha(self.area_error)) ** 2},
        }
        return _model(self).half_width_error(self._parameters, covariance)

    @property
    def linewidth(self) -> float:
        """The full width at half maximum in Hz: twice `half_width`."""
        return 2 * self.half_width

    @property
    def linewidth_error(self) -> float:
        """One standard error of `linewidth`, in Hz."""
        return 2 * self.half_width_error

    @property
    def _parameters(self) -> Parameters:
        return _parameters(self, abs(float(self.pulse.alpha(self.area))))

    def __str__(self) -> str:
        try:
            linewidth = measured(self.linewidth, self.linewidth_error, "Hz")
            linewidth += " (FWHM)" if self.linewidth_error else " (FWHM, fixed by what is held)"
        except ValueError:
            linewidth = "none: the line has no central peak"
        return _report(self, {"linewidth": linewidth, "area": _row(self, "area", "π", np.pi)})

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


@dataclass(frozen=True)
class Map:
    """A fitted map. Call it with frequencies in Hz and amplitudes, which broadcast.

    Attributes
    ----------
    gain, gain_error : float
        The peak Rabi frequency in Hz for an amplitude of 1, and its standard error.
    amplitudes, baselines : tuple of float
        Each amplitude that was measured, and the offset there. `offset` is the mean of these,
        which differ only with ``drift=True``.
    resonance, width, t1, t2, stark, anharmonicity, offset, contrast, rms, pulse
        As in `Line`.
    resonance_error, width_error, t1_error, t2_error, stark_error, offset_error, contrast_error
        As in `Line`.
    doubts, covariance, reduced_chi_squared, at_bound
        As in `Line`.

    Examples
    --------
    >>> import numpy as np
    >>> import lorentz
    >>> from lorentz import fit, spectrum
    >>> pulse, phase = lorentz.Rectangular(), 2 * np.pi * 25e-9
    >>> detuning, volts = np.linspace(-30e6, 30e6, 21), np.linspace(0.1, 1, 6)[:, None]
    >>> p = lorentz.probability(phase * 20e6 * volts, phase * detuning, pulse)
    >>> data = spectrum.ExcitationMap(5e9 + detuning, volts, p)
    >>> result = fit.excitation_map(data, pulse, width=25e-9)
    >>> print(f"{result.area(0.5) / np.pi:.2f} pi, {result.linewidth(0.5) / 1e6:.1f} MHz wide")
    1.00 pi, 16.0 MHz wide
    """

    resonance: float
    gain: float
    width: float
    t1: float
    t2: float
    stark: float
    offset: float
    contrast: float
    rms: float
    resonance_error: float
    gain_error: float
    width_error: float
    t1_error: float
    t2_error: float
    stark_error: float
    offset_error: float
    contrast_error: float
    pulse: Pulse
    amplitudes: tuple[float, ...] = field(repr=False)
    baselines: tuple[float, ...] = field(repr=False)
    doubts: tuple[Doubt, ...] = ()
    covariance: Covariance | None = field(default=None, repr=False, compare=False, kw_only=True)
    reduced_chi_squared: float | None = field(default=None, kw_only=True)
    at_bound: tuple[str, ...] | None = field(default=None, kw_only=True)
    anharmonicity: float = field(default=math.inf, kw_only=True)

    def __setstate__(self, state: dict[str, Any]) -> None:
        _restore(self, state)

    def __call__(self, frequency: ArrayLike, amplitude: ArrayLike) -> Real:
        """Evaluate the fit.

        Parameters
        ----------
        frequency : array_like
            The drive's, in Hz.
        amplitude : array_like
            In the unit of the data's. It broadcasts with `frequency`.

        Returns
        -------
        ndarray
            The signal.
        """
        shape, (frequency, amplitude) = _checks.flatten(
            frequency=_checks.real("frequency", frequency),
            amplitude=_checks.real("amplitude", amplitude),
        )
        excited = _model(self).shape(self._parameters(1), frequency, amplitude)
        baseline = np.interp(amplitude, self.amplitudes, self.baselines)
        return (baseline + self.contrast * excited).reshape(shape)[()]

    def plot(self, data: ExcitationMap) -> "Figure":
        """Draw the data, the fit and the residuals.

        Parameters
        ----------
        data : ExcitationMap
            The points that were fitted, or others to compare with the fit.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from lorentz.spectrum import _plot  # here, since it imports matplotlib

        return _plot.fitted_map(self, data)

    def area(self, amplitude: ArrayLike) -> Real:
        """Return the pulse area at an amplitude.

        Parameters
        ----------
        amplitude : array_like
            In the unit of the data's.

        Returns
        -------
        ndarray
            In radians.
        """
        return self.pulse.area(_checks.real("amplitude", amplitude) * self._parameters(1).alpha)

    def linewidth(self, amplitude: ArrayLike) -> Real:
        """Return the predicted full width at half maximum. An even area has none.

        Parameters
        ----------
        amplitude : array_like
            In the unit of the data's.

        Returns
        -------
        ndarray
            In Hz.
        """
        amplitude, model = _checks.real("amplitude", amplitude), _model(self)
        widths = [2 * model.half_width(self._parameters(a)) for a in amplitude.flat]
        return np.reshape(widths, amplitude.shape)[()]

    def _parameters(self, amplitude: float) -> Parameters:
        return _parameters(self, 2 * np.pi * self.gain * self.width * amplitude)

    def __str__(self) -> str:
        rows = {"gain": _row(self, "gain", "Hz") + " for an amplitude of 1"}
        if area := abs(float(self.area(1))):
            pi = np.pi / area
            rows["π pulse"] = f"an amplitude of {measured(pi, pi * self.gain_error / self.gain)}"
        return _report(self, rows)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


def _restore(result: Line | Map, state: dict[str, Any]) -> None:
    """Unpickle a result. Earlier releases stored plain text, and a covariance by position."""
    doubts = (d if isinstance(d, Doubt) else Doubt(d) for d in state.get("doubts", ()))
    result.__dict__.update(state, doubts=tuple(doubts))
    if isinstance(matrix := state.get("_covariance"), tuple) and matrix:
        result.__dict__["_covariance"] = _covariance.named(Parameters._fields, np.array(matrix))


def _model(result: Line | Map) -> Model:
    return Model(result.pulse, result.anharmonicity, _qubit.FINE)


def _parameters(result: Line | Map, alpha: float) -> Parameters:
    decay = 1 / result.t1
    pure_dephasing = max(1 / result.t2 - decay / 2, 0)
    return Parameters(result.resonance, result.width, alpha, decay, pure_dephasing, result.stark)


def _row(result: Line | Map, name: str, unit: str = "", scale: float = 1) -> str:
    value, error = getattr(result, name) / scale, getattr(result, f"{name}_error") / scale
    if math.isinf(value):
        return "too long to tell"
    note = " (on a bound)" if name in (result.at_bound or ()) else "" if error else " (held)"
    return measured(value, error, unit) + note


def _report(result: Line | Map, own: dict[str, str]) -> str:
    def rows() -> Iterator[tuple[str, str]]:
        yield "resonance", _row(result, "resonance", "Hz")
        yield from own.items()
        yield "T", _row(result, "width", "s")
        if result.t1 < math.inf or result.t1_error:
            yield "T₁", _row(result, "t1", "s")
        if result.t2 < math.inf or result.t2_error:
            yield "T₂", _row(result, "t2", "s")
        if result.stark or result.stark_error:
            yield "Stark", _row(result, "stark", "/Hz")
        if math.isfinite(result.anharmonicity):
            yield "anharm.", measured(result.anharmonicity, 0, "Hz") + " (held)"
        yield "offset", _row(result, "offset")
        yield "contrast", _row(result, "contrast")
        yield "rms", f"{result.rms:.3g}"
        if result.reduced_chi_squared is not None:
            yield "reduced χ²", f"{result.reduced_chi_squared:.3g}"
        for doubt in result.doubts:
            yield "doubt", textwrap.fill(doubt, 64).replace("\n", "\n" + " " * 11)

    return "\n".join(f"{name:11}{text}" for name, text in rows())

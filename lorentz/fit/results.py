"""What a fit returns. A result can be called to draw it, and prints as a report."""

import math
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from lorentz import _checks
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

    `resonance` is in Hz. `width`, the pulse's time scale T, is in seconds, and so are `t1` and
    `t2`. `area` is in radians and `stark` in 1/Hz. `rms` is the root mean square of the residuals.
    Each ``*_error`` is one standard error; that of a held number is 0. `doubts` has the text of
    each warning that the fit gave. Print the line for a report.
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
    _covariance: Covariance | tuple[()] = field(default=(), repr=False, compare=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        _restore(self, state)

    def __call__(self, frequency: ArrayLike) -> Real:
        shape = Model(self.pulse).shape(self._parameters, _checks.real("frequency", frequency))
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
        return Model(self.pulse).half_width(self._parameters)

    @cached_property
    def half_width_error(self) -> float:
        """One standard error of `half_width`, in Hz."""
        p, model = self._parameters, Model(self.pulse)
        covariance = self._covariance or {
            "width": {"width": self.width_error**2},
            "alpha": {"alpha": float(self.pulse.alpha(self.area_error)) ** 2},
        }
        gradient = {}
        for name, value in p._asdict().items():
            if name != "resonance" and (error := _covariance.error(covariance, **{name: 1})):
                step = max(error / 100, 1e-5 * abs(value))
                nudged = p._replace(**{name: value + step})
                gradient[name] = (model.half_width(nudged) - self.half_width) / step
        return _covariance.error(covariance, **gradient)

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
        area = _row(self.area / np.pi, self.area_error / np.pi, "π")
        return _report(self, {"linewidth": linewidth, "area": area})

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


@dataclass(frozen=True)
class Map:
    """A fitted map. Call it with frequencies in Hz and amplitudes, which broadcast.

    `gain` is the peak Rabi frequency in Hz for an amplitude of 1. With ``drift=True``, `baselines`
    has the offset at each of the `amplitudes`, and `offset` is their mean. The rest is as in
    `Line`.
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

    def __setstate__(self, state: dict[str, Any]) -> None:
        _restore(self, state)

    def __call__(self, frequency: ArrayLike, amplitude: ArrayLike) -> Real:
        shape, (frequency, amplitude) = _checks.flatten(
            frequency=_checks.real("frequency", frequency),
            amplitude=_checks.real("amplitude", amplitude),
        )
        excited = Model(self.pulse).shape(self._parameters(1), frequency, amplitude)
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
        """Return the pulse area in radians at an amplitude."""
        return self.pulse.area(_checks.real("amplitude", amplitude) * self._parameters(1).alpha)

    def linewidth(self, amplitude: ArrayLike) -> Real:
        """Return the predicted full width at half maximum in Hz. An even area has none."""
        amplitude, model = _checks.real("amplitude", amplitude), Model(self.pulse)
        widths = [2 * model.half_width(self._parameters(a)) for a in amplitude.flat]
        return np.reshape(widths, amplitude.shape)[()]

    def _parameters(self, amplitude: float) -> Parameters:
        return _parameters(self, 2 * np.pi * self.gain * self.width * amplitude)

    def __str__(self) -> str:
        rows = {"gain": measured(self.gain, self.gain_error, "Hz") + " for an amplitude of 1"}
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


def _parameters(result: Line | Map, alpha: float) -> Parameters:
    decay = 1 / result.t1
    pure_dephasing = max(1 / result.t2 - decay / 2, 0)
    return Parameters(result.resonance, result.width, alpha, decay, pure_dephasing, result.stark)


def _row(value: float, error: float, unit: str) -> str:
    if math.isinf(value):
        return "too long to tell"
    return measured(value, error, unit) + ("" if error else " (held)")


def _report(result: Line | Map, own: dict[str, str]) -> str:
    def rows() -> Iterator[tuple[str, str]]:
        yield "resonance", measured(result.resonance, result.resonance_error, "Hz")
        yield from own.items()
        yield "T", _row(result.width, result.width_error, "s")
        for name, time, error in (
            ("T₁", result.t1, result.t1_error),
            ("T₂", result.t2, result.t2_error),
        ):
            if time < math.inf or error:
                yield name, _row(time, error, "s")
        if result.stark or result.stark_error:
            yield "Stark", _row(result.stark, result.stark_error, "/Hz")
        yield "offset", measured(result.offset, result.offset_error)
        yield "contrast", measured(result.contrast, result.contrast_error)
        yield "rms", f"{result.rms:.3g}"
        if result.reduced_chi_squared is not None:
            yield "reduced χ²", f"{result.reduced_chi_squared:.3g}"
        for doubt in result.doubts:
            yield "doubt", textwrap.fill(doubt, 64).replace("\n", "\n" + " " * 11)

    return "\n".join(f"{name:11}{text}" for name, text in rows())

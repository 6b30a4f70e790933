"""Fit a measured line, or a whole map, with the exact shape of a given pulse.

Everything is in SI units. No starting guess is needed, and `None` means "fit this too".
"""

import math
import warnings
from typing import Any

import numpy as np

from lorentz import _checks
from lorentz._solver.envelope import view
from lorentz.fit._model import FitError, Model, Parameters
from lorentz.fit._progress import Progress, reporter
from lorentz.fit._solution import Solution, solve
from lorentz.fit._sweep import Sweep
from lorentz.fit.results import Line, Map
from lorentz.lineshape import half_width as half_width  # these two have always been importable here
from lorentz.lineshape import probability as probability
from lorentz.pulses import Pulse
from lorentz.spectrum import ExcitationMap, Spectrum

__all__ = ["FitError", "Line", "Map", "Progress", "excitation_map", "line"]

_MAX_POINTS = 20_000
_MAX_MAP_POINTS = 250_000
# The phase delta * window at the end of a sweep, past which T cannot be in seconds.
_MAX_PHASE = 1e5


def line(
    spectrum: Spectrum,
    pulse: Pulse,
    *,
    area: float | None = math.pi,
    width: float | None = None,
    t1: float | None = math.inf,
    t2: float | None = math.inf,
    stark: float | None = 0,
    progress: Progress = True,
) -> Line:
    """Fit ``offset + contrast * P(alpha, 2 pi (resonance - frequency) T)`` by least squares.

    `area` is in radians. `width`, which is the pulse's time scale T, `t1` and `t2` are in seconds.
    The drive moves the resonance by ``stark * (Rabi frequency in Hz)**2``, in Hz. Each of the five
    is held at a number, or fitted if it is `None`; the last three need a cut pulse. If you know T,
    give it with ``area=None``. A free area is searched up to 48 pi, or to 10 pi if T is free too.

    The spectrum's errors or shots weigh its points, and are scaled up if the scatter is larger.
    Without them the noise is found from the residuals, and may vary as shot noise does.

    Raises `FitError` if no line stands out of the noise, or if the data do not determine it. Warns
    if the residuals are not noise, and says what would explain them. Also warns if a probability
    has an impossible offset or contrast, or if several values fit about as well; of several areas
    with a free T, the least is returned. Lines of different odd areas look alike, so a wrong
    `area` can give a good fit with a wrong T.

    A fit that lasts prints its progress, unless `progress` is False or a function to tell instead.
    """
    if not isinstance(spectrum, Spectrum):
        raise TypeError(
            "spectrum must come from spectrum.read(path) or Spectrum(frequency, probability), "
            f"got {type(spectrum).__name__}"
            + ". Fit a map with fit.excitation_map"
            * isinstance(spectrum, ExcitationMap)
        )
    model, held, free = _choices(pulse, width, t1, t2, stark)
    if not pulse.area(1):
        raise ValueError(
            f"pulse must have an area for one line to be fitted, got {pulse}, whose values sum to "
            "0. Measure it at several amplitudes, and use fit.excitation_map."
        )
    if area is None:
        free += ("alpha",)
    else:
        area, given = _checks.positive("area", area), area
        held = held._replace(alpha=abs(float(pulse.alpha(area))))
        if area.is_integer():
            warnings.warn(
                f"area is in radians, so {given} is {area / np.pi:.2f}π. "
                f"Did you mean {given} * np.pi?",
                stacklevel=2,
            )
    _check_size("spectrum", spectrum, max(8, len(free) + 5), _MAX_POINTS)
    sweep = Sweep.of(spectrum)
    _check_width(sweep, model, width)
    with reporter(progress) as report:
        solution = solve(sweep, model, held, free, (10,) if width is None else (12, 48), report)
    return Line(
        area=abs(float(pulse.area(solution.parameters.alpha))) if area is None else area,
        area_error=abs(float(pulse.area(solution.errors.alpha))),
        _covariance=tuple(map(tuple, solution.covariance.tolist())),
        **_announce(solution, t1, t2),
    )


def excitation_map(
    data: ExcitationMap,
    pulse: Pulse,
    *,
    width: float | None,
    t1: float | None = math.inf,
    t2: float | None = math.inf,
    stark: float | None = 0,
    drift: bool = False,
    progress: Progress = True,
) -> Map:
    """Fit a map of the signal against frequency and amplitude, all with one model.

    The peak Rabi frequency is ``gain * amplitude``, and the amplitude may be in any linear unit.
    The largest may give an area of up to 150 pi, or 48 pi if `width` is `None`. With `drift`, each
    amplitude has its own baseline. The rest is as in `line`.
    """
    if not isinstance(data, ExcitationMap):
        raise TypeError(
            "data must come from spectrum.read_map(path) or ExcitationMap(frequency, amplitude, "
            f"signal), got {type(data).__name__}"
        )
    model, held, free = _choices(pulse, width, t1, t2, stark)
    if not isinstance(drift, bool | np.bool_):
        raise TypeError(f"drift must be True or False, got {drift!r}")
    _check_size("data", data, 8, _MAX_MAP_POINTS)
    amplitudes, counts = np.unique(data.amplitude, return_counts=True)
    if np.unique(np.abs(amplitudes[amplitudes != 0])).size < 2:
        raise ValueError(
            f"data must have at least two amplitudes besides 0, got {amplitudes.tolist()}. "
            "Fit one amplitude with fit.line."
        )
    if drift and counts.mean() < 4:
        raise ValueError(
            "drift needs at least 4 points for each amplitude on average, got "
            f"{data.signal.size:,} points at {amplitudes.size:,} amplitudes"
        )
    sweep = Sweep.of(data, drift)
    _check_width(sweep, model, width)
    turns = (20, 48) if width is None else (20, 60, 153)
    with reporter(progress) as report:
        solution = solve(sweep, model, held, (*free, "alpha"), turns, report)
    p = solution.parameters
    gain = float(p.alpha / (2 * np.pi * p.width * np.abs(amplitudes).max()))
    slopes = gain * np.array(Parameters(0, width=-1 / p.width, alpha=1 / p.alpha))
    return Map(
        gain=gain,
        gain_error=math.sqrt(slopes @ solution.covariance @ slopes),
        amplitudes=tuple(amplitudes.tolist()),
        baselines=tuple(np.broadcast_to(solution.baselines, amplitudes.shape).tolist()),
        **_announce(solution, t1, t2),
    )


def _choices(
    pulse: Pulse, width: float | None, t1: float | None, t2: float | None, stark: float | None
) -> tuple[Model, Parameters, tuple[str, ...]]:
    """Check the arguments. Return the model, the held values and the names of the free ones."""
    view(pulse)
    choices = {"width": width, "decay": t1, "pure_dephasing": t2, "stark": stark}
    free = ("resonance", *(name for name, value in choices.items() if value is None))
    width = math.nan if width is None else _checks.positive("width", width)
    t1, t2 = (
        math.inf if time is None else _checks.positive(name, time, infinite=True)
        for name, time in (("t1", t1), ("t2", t2))
    )
    shift = _checks.number("stark", 0 if stark is None else stark)
    if 2 * t1 < t2 < math.inf:
        raise ValueError(f"t2 must be at most 2 * t1 = {2 * t1:g} s, got {t2:g}")
    model = Model(pulse, t2 if t2 < math.inf else None)
    held = Parameters(0.0, width, math.nan, decay=1 / t1, stark=float(shift))
    if pulse.window == math.inf and not model.stays_ideal(held, free):
        raise ValueError(
            f"pulse must be cut for t1, t2 or stark to be used, got {pulse}. Use "
            "pulse.cut(0.01) to stop at 1% of the peak, or give a window."
        )
    return model, held, free


def _check_size(name: str, data: Spectrum | ExcitationMap, least: int, most: int) -> None:
    distinct = np.unique(data.frequency).size
    if distinct < least or data.signal.size > most:
        raise ValueError(
            f"{name} must have at least {least} frequencies and at most {most:,} points, got "
            f"{distinct} frequencies and {data.signal.size:,} points"
        )


def _check_width(sweep: Sweep, model: Model, width: float | None) -> None:
    if width is None:
        return
    delta = 2 * np.pi * width * sweep.span / model.alpha_pi
    if not 1 / _MAX_PHASE**2 < delta < _MAX_PHASE:
        raise ValueError(
            f"width must be T in seconds, such as 40e-9, and suit a sweep of "
            f"{2 * sweep.span:.3g} Hz, got {width!r}"
        )


def _announce(solution: Solution, t1: float | None, t2: float | None) -> dict[str, Any]:
    """Give each doubt as a warning, and return the fields that a line and a map share."""
    for doubt in solution.doubts:
        warnings.warn(doubt, stacklevel=3)
    noise, p, errors = solution.noise, solution.parameters, solution.errors
    contrast_error, offset_error = np.sqrt(np.diag(noise.covariance)[-2:]).tolist()
    fields = {
        "resonance": noise.sweep.middle + p.resonance,
        "resonance_error": errors.resonance,
        "width": p.width,
        "width_error": errors.width,
        "stark": p.stark,
        "stark_error": errors.stark,
        "offset": float(solution.baselines.mean()),
        "offset_error": offset_error,
        "contrast": noise.minimum.contrast,
        "contrast_error": contrast_error,
        "rms": float(np.sqrt(np.mean((noise.sweep.signal - noise.curve) ** 2))),
        "pulse": solution.model.pulse,
        "doubts": solution.doubts,
    }
    for name, given in ("t1", t1), ("t2", t2):
        if given is not None:
            time, error = float(given), 0.0
        else:
            rate, rate_error = solution.rates[name]
            time, error = (1 / rate, rate_error / rate**2) if rate else (math.inf, math.inf)
        fields |= {name: time, f"{name}_error": error}
    return fields

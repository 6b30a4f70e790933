"""Fit a measured line, or a whole map, with the exact shape of a given pulse.

Everything is in SI units. No starting guess is needed, and `None` means "fit this too".
"""

import math
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from lorentz import _checks
from lorentz._solver.envelope import view
from lorentz.fit._diagnosis import diagnose
from lorentz.fit._model import Model, Parameters
from lorentz.fit._noise import Noise
from lorentz.fit._problem import Problem
from lorentz.fit._progress import Progress, reporter
from lorentz.fit._refine import refine
from lorentz.fit._report import report
from lorentz.fit._search import search
from lorentz.fit._sweep import Sweep
from lorentz.fit.doubts import Doubt, FitError, FitWarning
from lorentz.fit.results import Line, Map
from lorentz.lineshape import half_width as half_width  # these two have always been importable here
from lorentz.lineshape import probability as probability
from lorentz.pulses import Pulse
from lorentz.spectrum import ExcitationMap, Spectrum

__all__ = ["Doubt", "FitError", "FitWarning", "Line", "Map", "Progress", "excitation_map", "line"]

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
        hint = ". Fit a map with fit.excitation_map" if isinstance(spectrum, ExcitationMap) else ""
        raise TypeError(
            "spectrum must come from spectrum.read(path) or Spectrum(frequency, probability), "
            f"got {type(spectrum).__name__}{hint}"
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
        area = _checks.positive("area", area)
        held = held._replace(alpha=abs(float(pulse.alpha(area))))
        if area.is_integer():
            warnings.warn(
                f"area is in radians, so {area:g} is {area / np.pi:.2f}π. "
                f"Did you mean {area:g} * np.pi?",
                stacklevel=2,
            )
    _check_size("spectrum", spectrum, max(8, len(free) + 5), _MAX_POINTS)
    problem = Problem(Sweep.of(spectrum), model, held, free)
    given = {"area": area, "t1": t1, "t2": t2}
    return Line(**_fit(problem, progress) | _as_given(given))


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
    problem = Problem(Sweep.of(data, drift), model, held, (*free, "alpha"))
    fields = _fit(problem, progress) | _as_given({"t1": t1, "t2": t2})
    fields["baselines"] = tuple(np.broadcast_to(fields["baselines"], amplitudes.shape).tolist())
    return Map(amplitudes=tuple(amplitudes.tolist()), **fields)


def _fit(problem: Problem, progress: Progress) -> dict[str, Any]:
    """The whole course of a fit. Return the fields of its result."""
    _check_suits(problem)
    with reporter(progress) as tell:
        found = search(problem, tell)
        fit = refine(problem, found, tell)
        problem = replace(problem, sweep=fit.sweep)
        noise = Noise(fit.sweep, fit.best)
        tell("reading the residuals")
        doubts = diagnose(problem, found, fit, noise)
    for doubt in doubts:
        warnings.warn(doubt, FitWarning, stacklevel=3)
    return report(problem, noise) | {"doubts": doubts}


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
    return model, held, free


def _check_size(name: str, data: Spectrum | ExcitationMap, least: int, most: int) -> None:
    distinct = np.unique(data.frequency).size
    if distinct < least or data.signal.size > most:
        raise ValueError(
            f"{name} must have at least {least} frequencies and at most {most:,} points, got "
            f"{distinct} frequencies and {data.signal.size:,} points"
        )


def _check_suits(problem: Problem) -> None:
    """Check that the pulse suits the model, and a held T the sweep."""
    sweep, model, width = problem.sweep, problem.model, problem.held.width
    if not (problem.is_cut or problem.is_ideal):
        raise ValueError(
            f"pulse must be cut for t1, t2 or stark to be used, got {model.pulse}. Use "
            "pulse.cut(0.01) to stop at 1% of the peak, or give a window."
        )
    delta = 2 * np.pi * width * sweep.span / model.alpha_pi
    if "width" not in problem.free and not 1 / _MAX_PHASE**2 < delta < _MAX_PHASE:
        raise FitError(
            f"A T of {width:g} s does not suit a sweep of {2 * sweep.span:.3g} Hz.",
            "width must be T in seconds, such as 40e-9.",
            kind="units",
        )


def _as_given(numbers: dict[str, float | None]) -> dict[str, Any]:
    """The held numbers, which a trip through the parameters would round."""
    return {name: float(value) for name, value in numbers.items() if value is not None}

"""Fit a measured line, or a whole map, with the exact shape of a given pulse.

Everything is in SI units. No starting guess is needed, and `None` means "fit this too".
"""

import math
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from lorentz.fit._arguments import Bounds, check_size, pose
from lorentz.fit._diagnosis import diagnose
from lorentz.fit._noise import Noise
from lorentz.fit._problem import Problem
from lorentz.fit._progress import Progress, reporter
from lorentz.fit._refine import refine
from lorentz.fit._report import report
from lorentz.fit._search import search
from lorentz.fit._sweep import Sweep
from lorentz.fit._uncertainty import estimate
from lorentz.fit.doubts import Doubt, FitError, FitWarning
from lorentz.fit.results import Line, Map
from lorentz.lineshape import half_width as half_width  # these two have always been importable here
from lorentz.lineshape import probability as probability
from lorentz.pulses import Pulse
from lorentz.spectrum import ExcitationMap, Spectrum

__all__ = ["Doubt", "FitError", "FitWarning", "Line", "Map", "Progress", "excitation_map", "line"]

_MAX_POINTS = 20_000
_MAX_MAP_POINTS = 250_000


def line(
    spectrum: Spectrum,
    pulse: Pulse,
    *,
    area: float | None = math.pi,
    width: float | None = None,
    t1: float | None = math.inf,
    t2: float | None = math.inf,
    stark: float | None = 0,
    anharmonicity: float = math.inf,
    bounds: Bounds | None = None,
    progress: Progress = True,
) -> Line:
    """Fit ``offset + contrast * P(alpha, 2 pi (resonance - frequency) T)`` by least squares.

    Each of `area`, `width`, `t1`, `t2` and `stark` is held at a number, or fitted if it is None.
    If you know T, give it with ``area=None``: lines of different odd areas look alike, so a wrong
    `area` can give a good fit with a wrong T. Of areas that fit alike, a small one is preferred.

    The offset, and the offset plus the contrast, stay within 0 to 1 for a probability, and stay
    positive for any other real signal that is never negative.

    Parameters
    ----------
    spectrum : Spectrum
        At least 8 frequencies, and at most 20,000 points. Its errors or shots weigh the points,
        and are scaled up if the scatter is larger. Without them the noise is found from the
        residuals, and may vary as shot noise does.
    pulse : Pulse
        The envelope. It must be cut for `t1`, `t2`, `stark` or `anharmonicity` to be used.
    area : float or None
        In radians, and positive. It is searched up to 48 pi, or to 10 pi if T is free too.
    width : float or None
        The pulse's time scale T, in seconds.
    t1, t2 : float or None
        In seconds. T2 is at most 2 T1; ``inf`` means no dephasing beyond that from T1.
    stark : float or None
        In 1/Hz. The drive moves the resonance by ``stark * (Rabi frequency in Hz)**2``.
    anharmonicity : float
        ``f12 - f01`` in Hz, so negative for a transmon. It is held, and brings its own shift, to
        which `stark` adds.
    bounds : dict, optional
        A ``(least, greatest)`` for any fitted number, by its name in the result and in the
        result's units. Equal ends hold it there. An end may be infinite.
    progress : bool or function
        Whether a fit that lasts shows its progress in a terminal or a notebook, or a function to
        tell instead.

    Returns
    -------
    Line

    Raises
    ------
    FitError
        If no line stands out of the noise, or if the data do not determine it.
    ValueError
        If an argument is out of range, or `bounds` has an unknown name or ends in the wrong order.

    Warns
    -----
    FitWarning
        For each `Doubt`: if the residuals are not noise, other values fit about as well, a number
        is only bounded, and the like.

    Examples
    --------
    >>> import numpy as np
    >>> import lorentz
    >>> from lorentz import fit, spectrum
    >>> pulse, detuning = lorentz.Rectangular(), np.linspace(-30e6, 30e6, 41)
    >>> p = lorentz.probability(pulse.alpha(np.pi), 2 * np.pi * detuning * 25e-9, pulse)
    >>> data = spectrum.Spectrum(5e9 + detuning, 0.05 + 0.9 * p)
    >>> line = fit.line(data, pulse, bounds={"width": (10e-9, 50e-9)})
    >>> print(f"{line.resonance / 1e9:.4f} GHz, T = {line.width * 1e9:.1f} ns")
    5.0000 GHz, T = 25.0 ns
    """
    if not isinstance(spectrum, Spectrum):
        hint = ". Fit a map with fit.excitation_map" if isinstance(spectrum, ExcitationMap) else ""
        raise TypeError(
            "spectrum must come from spectrum.read(path) or Spectrum(frequency, probability), "
            f"got {type(spectrum).__name__}{hint}"
        )
    check_size("spectrum", spectrum, 8, _MAX_POINTS)
    choices = {"area": area, "width": width, "t1": t1, "t2": t2, "stark": stark}
    problem = pose(Sweep.of(spectrum), pulse, choices, anharmonicity, bounds)
    check_size("spectrum", spectrum, len(problem.fitted) + 3, _MAX_POINTS)
    if area is not None and float(area).is_integer():
        warnings.warn(
            f"area is in radians, so {area:g} is {area / np.pi:.2f}π. "
            f"Did you mean {area:g} * np.pi?",
            stacklevel=2,
        )
    return Line(**_fit(problem, progress))


def excitation_map(
    data: ExcitationMap,
    pulse: Pulse,
    *,
    width: float | None,
    t1: float | None = math.inf,
    t2: float | None = math.inf,
    stark: float | None = 0,
    drift: bool = False,
    anharmonicity: float = math.inf,
    bounds: Bounds | None = None,
    progress: Progress = True,
) -> Map:
    """Fit a map of the signal against frequency and amplitude, all with one model.

    The peak Rabi frequency is ``gain * amplitude``, and the amplitude may be in any linear unit.
    The largest may give an area of up to 150 pi, or 48 pi if `width` is None.

    Parameters
    ----------
    data : ExcitationMap
        At least 8 frequencies and two amplitudes besides 0, and at most 250,000 points.
    pulse, width, t1, t2, stark, anharmonicity, progress
        As in `line`.
    drift : bool
        Whether each amplitude has its own baseline.
    bounds : dict, optional
        As in `line`, with ``"gain"`` in place of ``"area"``.

    Returns
    -------
    Map

    Raises
    ------
    FitError, ValueError
        As in `line`.

    Warns
    -----
    FitWarning
        For each `Doubt`.

    Examples
    --------
    >>> import numpy as np
    >>> import lorentz
    >>> from lorentz import fit, spectrum
    >>> pulse, phase = lorentz.Rectangular(), 2 * np.pi * 25e-9
    >>> detuning, volts = np.linspace(-30e6, 30e6, 21), np.linspace(0.1, 1, 6)[:, None]
    >>> p = lorentz.probability(phase * 20e6 * volts, phase * detuning, pulse)
    >>> data = spectrum.ExcitationMap(5e9 + detuning, volts, p)
    >>> print(f"{fit.excitation_map(data, pulse, width=25e-9).gain / 1e6:.2f} MHz/V")
    20.00 MHz/V
    """
    if not isinstance(data, ExcitationMap):
        raise TypeError(
            "data must come from spectrum.read_map(path) or ExcitationMap(frequency, amplitude, "
            f"signal), got {type(data).__name__}"
        )
    if not isinstance(drift, bool | np.bool_):
        raise TypeError(f"drift must be True or False, got {drift!r}")
    check_size("data", data, 8, _MAX_MAP_POINTS)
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
    choices = {"width": width, "t1": t1, "t2": t2, "stark": stark}
    fields = _fit(pose(Sweep.of(data, drift), pulse, choices, anharmonicity, bounds), progress)
    fields["baselines"] = tuple(np.broadcast_to(fields["baselines"], amplitudes.shape).tolist())
    return Map(amplitudes=tuple(amplitudes.tolist()), **fields)


def _fit(problem: Problem, progress: Progress) -> dict[str, Any]:
    """The whole course of a fit. Return the fields of its result."""
    with reporter(progress) as tell:
        found = search(problem, tell)
        fit = refine(problem, found, tell)
        problem = replace(problem, sweep=fit.sweep)
        tell("estimating the errors")
        errors = estimate(problem, Noise(fit.sweep, fit.best), found.limits)
        tell("reading the residuals")
        doubts = diagnose(problem, found, fit, errors)
    for doubt in doubts:
        warnings.warn(doubt, FitWarning, stacklevel=3)
    return report(problem, errors) | {"doubts": doubts}

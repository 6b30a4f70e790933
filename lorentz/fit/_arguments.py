"""Check what a fit is given, and state it as a `Problem`."""

import math
import numbers
from collections.abc import Mapping

import numpy as np

from lorentz import _checks
from lorentz._solver.envelope import view
from lorentz.fit._model import Model
from lorentz.fit._problem import Problem
from lorentz.fit._readout import Range
from lorentz.fit._sweep import Sweep
from lorentz.fit._units import hertz
from lorentz.fit.doubts import FitError
from lorentz.pulses import Pulse
from lorentz.spectrum import ExcitationMap, Spectrum

Bounds = Mapping[str, tuple[float, float]]

# The phase delta * window at the end of a sweep, past which T cannot be in seconds.
_MAX_PHASE = 1e5
_MAX_AREA = 500  # in units of pi: the farthest that bounds may send the search
_SIGNED = ("resonance", "stark", "offset", "contrast")
_LIFETIMES = ("t1", "t2")


def pose(
    sweep: Sweep,
    pulse: Pulse,
    choices: dict[str, float | None],
    anharmonicity: float,
    bounds: Bounds | None,
) -> Problem:
    """`choices` has the value of each number that is held, or None for one that is fitted."""
    view(pulse)
    model = Model(pulse, _anharmonicity(anharmonicity, sweep))
    ranges = _ranges(bounds, "gain" if sweep.is_map else "area")
    for name, value in choices.items():
        if value is not None:
            ranges[name] = (_held(name, value, ranges.get(name)),) * 2
    problem = Problem.of(sweep, model, ranges)
    _check_pulse(problem)
    _check_width(problem)
    _check_reachable(problem)
    return problem


def check_size(name: str, data: Spectrum | ExcitationMap, least: int, most: int) -> None:
    distinct = np.unique(data.frequency).size
    if distinct < least or data.signal.size > most:
        raise ValueError(
            f"{name} must have at least {least} frequencies and at most {most:,} points, got "
            f"{distinct} frequencies and {data.signal.size:,} points"
        )


def _anharmonicity(value: float, sweep: Sweep) -> float:
    if isinstance(value, float) and math.isinf(value):
        return math.inf
    value = float(_checks.number("anharmonicity", value))
    if abs(value) < sweep.spacing:
        raise FitError(
            f"An anharmonicity of {hertz(value)} is less than a step of the sweep.",
            "anharmonicity must be in Hz, such as -200e6, or inf for no third level.",
            kind="units",
        )
    return value


def _ranges(bounds: Bounds | None, drive: str) -> dict[str, Range]:
    if bounds is None:
        return {}
    if not isinstance(bounds, Mapping):
        raise TypeError(f"bounds must be a dict such as {{'contrast': (0, 1)}}, got {bounds!r}")
    names = ["resonance", drive, "width", "t1", "t2", "stark", "offset", "contrast"]
    for name in bounds:
        if name not in names:
            raise ValueError(f"bounds must name some of {', '.join(names)}, got {name!r}")
    return {name: _range(name, ends) for name, ends in bounds.items()}


def _range(name: str, ends: tuple[float, float]) -> Range:
    def refusal(expected: str) -> str:
        return f"bounds[{name!r}] must {expected}, got {ends!r}"

    pair = list(ends) if isinstance(ends, tuple | list) or np.ndim(ends) == 1 else []
    if len(pair) != 2 or not all(isinstance(end, numbers.Real) for end in pair):
        raise TypeError(refusal("be two numbers, (least, greatest), with inf for an open end"))
    least, most = map(float, pair)
    if not least <= most:
        raise ValueError(refusal("be (least, greatest), in that order"))
    if math.isinf(least) and least == most and name not in _LIFETIMES:
        raise ValueError(refusal("include a finite value"))
    if name == "contrast" and least == most == 0:
        raise ValueError(refusal("include a value other than 0"))
    if name in _SIGNED:
        return least, most
    if most <= 0:
        raise ValueError(refusal("include a positive value"))
    return max(least, 0), most


def _held(name: str, value: float, bounds: Range | None) -> float:
    if name in _SIGNED:
        value = float(_checks.number(name, value))
    else:
        value = _checks.positive(name, value, infinite=name in _LIFETIMES)
    if bounds and not bounds[0] <= value <= bounds[1]:
        raise ValueError(
            f"{name} must be within its bounds, {bounds}, or None to be fitted, got {value:g}"
        )
    return value


def _check_pulse(problem: Problem) -> None:
    if not (problem.is_cut or problem.is_ideal):
        raise ValueError(
            "pulse must be cut for t1, t2, stark or anharmonicity to be used, got "
            f"{problem.model.pulse}. Use pulse.cut(0.01) to stop at 1% of the peak, or give a "
            "window."
        )
    if not problem.per_alpha(width=1):
        raise ValueError(
            f"pulse must have an area for one line to be fitted, got {problem.model.pulse}, whose "
            "values sum to 0. Measure it at several amplitudes, and use fit.excitation_map."
        )


def _check_width(problem: Problem) -> None:
    span, (least, most) = problem.sweep.span, problem.bounds.get("width", (0, math.inf))
    per_second = 2 * np.pi * span / problem.model.alpha_pi
    is_too_long, is_too_short = least * per_second > _MAX_PHASE, most * per_second < 1 / _MAX_PHASE
    if is_too_long or is_too_short:
        width = least if is_too_long else most
        raise FitError(
            f"A T of {width:g} s does not suit a sweep of {2 * span:.3g} Hz.",
            "width must be T in seconds, such as 40e-9, and frequency must be in Hz: give the "
            "data's unit, as in unit='MHz'.",
            kind="units",
        )


def _check_reachable(problem: Problem) -> None:
    """Refuse bounds that leave nothing to search."""
    sweep, bounds, limits = problem.sweep, problem.bounds, problem.limits
    t1, t2 = bounds.get("t1", (0, math.inf))[1], bounds.get("t2", (0, math.inf))[0]
    if 2 * t1 < t2 < math.inf:
        raise ValueError(f"t2 must be at most 2 * t1 = {2 * t1:g} s, got {t2:g}")
    if limits.lower.resonance > sweep.span or limits.upper.resonance < -sweep.span:
        raise ValueError(
            "bounds['resonance'] must be in Hz and meet the sweep, from "
            f"{sweep.middle - sweep.span:.9g} to {sweep.middle + sweep.span:.9g}, "
            f"got {bounds['resonance']}"
        )
    drive, weakest = problem.name("alpha"), limits.rabi[0] * limits.lower.width
    area = max(limits.lower.alpha, weakest) / problem.model.alpha_pi
    if "alpha" in problem.free and area > _MAX_AREA:
        raise ValueError(
            f"bounds[{drive!r}] must allow an area below {_MAX_AREA}π, got {bounds[drive]}, which "
            f"starts at {area:.3g}π"
        )
    least, most = sweep.readout.offsets
    if least > most or sweep.readout.contrasts[0] > sweep.readout.contrasts[1]:
        given = {name: bounds[name] for name in ("offset", "contrast") if name in bounds}
        low, high = sweep.readout.signal
        raise ValueError(
            f"bounds must let the offset, and the offset plus the contrast, lie within {low:.3g} "
            f"to {high:.3g} as this signal does, got {given}"
        )

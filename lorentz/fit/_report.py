"""From the parameters of a fit to the numbers of its result, in the user's units."""

import math
from typing import Any

import numpy as np

from lorentz.fit import _covariance
from lorentz.fit._covariance import Covariance, Gradient
from lorentz.fit._descent import Minimum
from lorentz.fit._problem import Problem
from lorentz.fit._uncertainty import RULED_OUT, Uncertainty


def report(problem: Problem, errors: Uncertainty) -> dict[str, Any]:
    """Return the fields of a `Line` or a `Map`."""
    noise, sweep, best = errors.noise, problem.sweep, errors.noise.minimum
    covariance = covariance_of_numbers(problem, best, errors.covariance)
    fields: dict[str, Any] = numbers(problem, best) | problem.held
    fields |= {f"{name}_error": math.sqrt(row[name]) for name, row in covariance.items()}
    fields |= {
        "pulse": problem.model.pulse,
        "anharmonicity": problem.model.anharmonicity,
        "rms": float(np.sqrt(np.mean((sweep.signal - noise.curve) ** 2))),
        "covariance": covariance,
        "reduced_chi_squared": best.chi_squared / noise.dof if sweep.has_errors else None,
        "at_bound": tuple(at_bound(problem, best)),
    }
    if sweep.is_map:
        return fields | {"baselines": best.baselines}
    if errors.ends or errors.width_ends:
        return fields | {"_half_width_error": half_width_error(problem, errors)}
    return fields | {"_covariance": errors.covariance}


def numbers(problem: Problem, minimum: Minimum) -> dict[str, float]:
    """Return each number that has an error, by its name in the result."""
    p, (least, most) = minimum.parameters, problem.sweep.readout.offsets
    values = {
        "resonance": problem.sweep.middle + p.resonance,
        problem.name("alpha"): p.alpha * problem.per_alpha(p.width),
        "width": p.width,
        "t1": p.t1,
        "t2": p.t2,
        "stark": p.stark,
        "offset": min(max(minimum.offset, least), most),
        "contrast": minimum.contrast,
    }
    for name, (least, most) in problem.bounds.items():
        if name in problem.fitted:  # a change of units may have rounded it over its bound
            values[name] = min(max(values[name], least), most)
    return values


def at_bound(problem: Problem, minimum: Minimum) -> dict[str, str]:
    """Return the fitted numbers that ended on a bound, each with the name of that bound."""
    values, p, found = numbers(problem, minimum), minimum.parameters, {}

    def is_on(name: str, value: float, end: float) -> bool:
        scale = {"resonance": problem.sweep.span, "offset": minimum.contrast}.get(name, value)
        return math.isfinite(value) and abs(value - end) <= 1e-9 * abs(scale)

    for name, signal in ("offset", minimum.offset), ("contrast", minimum.offset + minimum.contrast):
        if any(is_on("offset", signal, end) for end in problem.sweep.readout.signal):
            found[name] = "readout"
    if p.decay and is_on("t2", p.t2, 2 * p.t1) and problem.held.get("t2") != math.inf:
        found |= {"t2": "2T₁"} if "t2" in problem.fitted else {"t1": "half of T₂"}
    for name, ends in problem.bounds.items():
        for side, end in zip(("lower", "upper"), ends, strict=True):
            if is_on(name, values[name], end):
                found[name] = f"its {side} bound"
    return {name: found[name] for name in problem.fitted if name in found}


def half_width(problem: Problem, minimum: Minimum) -> float:
    """Return the half-width in Hz, or NaN for a line with no central peak."""
    try:
        return problem.model.half_width(minimum.parameters)
    except ValueError:
        return math.nan


def half_width_error(problem: Problem, errors: Uncertainty) -> float:
    noise, model = errors.noise, problem.model
    covariance = noise.covariance_at_one_area if errors.ends else errors.covariance
    try:
        local = model.half_width_error(noise.minimum.parameters, covariance)
        own = model.half_width(noise.minimum.parameters)
        by_area, by_width = (
            max((abs(model.half_width(end.parameters) - own) for end in ends), default=0)
            for ends in (errors.ends, errors.width_ends)
        )
    except ValueError:  # within its errors, the line may have no central peak
        return math.inf
    error = max(math.hypot(local, by_area / RULED_OUT), by_width / RULED_OUT)
    return error if error > 1e-10 * own else 0.0  # a sech's is the same at every area


def covariance_of_numbers(problem: Problem, minimum: Minimum, known: Covariance) -> Covariance:
    """Carry the covariance of the parameters over to the `numbers`. Those held get zeros."""
    p, values = minimum.parameters, numbers(problem, minimum)
    gradients: dict[str, Gradient] = {name: {name: 1} for name in values} | {
        "area": {"alpha": problem.per_alpha(p.width)},
        "t1": {"decay": -(values["t1"] ** 2)},
        "t2": {"pure_dephasing": -(values["t2"] ** 2), "decay": -(values["t2"] ** 2) / 2},
    }
    if gain := values.get("gain"):
        gradients["gain"] = {"alpha": gain / p.alpha, "width": -gain / p.width}

    def entry(a: str, b: str) -> float:
        if a not in problem.fitted or b not in problem.fitted:
            return 0.0
        if math.isinf(values[a]) or math.isinf(values[b]):  # a lifetime too long to tell
            return math.inf if a == b else 0.0
        value = _covariance.between(known, *(gradients[name] for name in sorted([a, b])))
        return abs(value) if a == b else value

    return {a: {b: entry(a, b) for b in values} for a in values}

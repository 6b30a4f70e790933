"""From the parameters of a fit to the numbers of its result, in the user's units."""

import math
from typing import Any

import numpy as np

from lorentz.fit import _covariance
from lorentz.fit._covariance import Covariance, Gradient
from lorentz.fit._descent import Minimum
from lorentz.fit._noise import Noise
from lorentz.fit._problem import Problem


def report(problem: Problem, noise: Noise) -> dict[str, Any]:
    """Return the fields of a `Line` or a `Map`."""
    sweep = noise.sweep
    covariance = covariance_of_numbers(problem, noise.minimum, noise.covariance)
    fields: dict[str, Any] = numbers(problem, noise.minimum)
    fields |= {f"{name}_error": math.sqrt(row[name]) for name, row in covariance.items()}
    fields |= {
        "pulse": problem.model.pulse,
        "rms": float(np.sqrt(np.mean((sweep.signal - noise.curve) ** 2))),
        "covariance": covariance,
        "reduced_chi_squared": noise.minimum.chi_squared / noise.dof if sweep.has_errors else None,
    }
    if sweep.is_map:
        return fields | {"baselines": noise.baselines}
    return fields | {"_covariance": noise.covariance}


def numbers(problem: Problem, minimum: Minimum) -> dict[str, float]:
    """Return each number that has an error, by its name in the result."""
    p, model = minimum.parameters, problem.model
    return {
        "resonance": problem.sweep.middle + p.resonance,
        problem.name("alpha"): p.alpha * problem.per_alpha(p.width),
        "width": p.width,
        "t1": model.t1(p),
        "t2": model.t2(p),
        "stark": p.stark,
        "offset": Noise(problem.sweep, minimum).offset,
        "contrast": minimum.contrast,
    }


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


def rates(problem: Problem, noise: Noise) -> dict[str, tuple[float, float]]:
    """Return one over T1 and one over T2, each with its error, if it was fitted."""
    p = noise.minimum.parameters
    both = {
        "t1": (p.decay, noise.error(decay=1)),
        "t2": (p.pure_dephasing + p.decay / 2, noise.error(pure_dephasing=1, decay=0.5)),
    }
    return {name: rate for name, rate in both.items() if name in problem.fitted}

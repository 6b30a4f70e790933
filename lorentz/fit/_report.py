"""From the parameters of a fit to the numbers of its result, in the user's units."""

import math
from typing import Any

import numpy as np

from lorentz.fit._noise import Noise
from lorentz.fit._problem import Problem


def report(problem: Problem, noise: Noise) -> dict[str, Any]:
    """Return the fields of a `Line` or a `Map`, each number with its error."""
    sweep, p, pulse = noise.sweep, noise.minimum.parameters, problem.model.pulse
    numbers = {
        "resonance": (sweep.middle + p.resonance, noise.error(resonance=1)),
        "width": (p.width, noise.error(width=1)),
        "stark": (p.stark, noise.error(stark=1)),
        "offset": (noise.offset, noise.error(offset=1)),
        "contrast": (noise.minimum.contrast, noise.error(contrast=1)),
    }
    for name, (rate, error) in rates(problem, noise).items():
        numbers[name] = (1 / rate, error / rate**2) if rate else (math.inf, math.inf)
    fields: dict[str, Any] = {"pulse": pulse, "t1_error": 0.0, "t2_error": 0.0}
    fields["rms"] = float(np.sqrt(np.mean((sweep.signal - noise.curve) ** 2)))
    if sweep.is_map:
        gain = p.alpha / (2 * np.pi * p.width * sweep.strongest)
        numbers["gain"] = gain, noise.error(alpha=gain / p.alpha, width=-gain / p.width)
        fields["baselines"] = noise.baselines
    else:
        area = abs(float(pulse.area(1)))
        numbers["area"] = area * p.alpha, noise.error(alpha=area)
        fields["_covariance"] = noise.covariance
    for name, (value, error) in numbers.items():
        fields |= {name: float(value), f"{name}_error": error}
    return fields


def rates(problem: Problem, noise: Noise) -> dict[str, tuple[float, float]]:
    """Return one over T1 and one over T2, each with its error, if it was fitted."""
    p = noise.minimum.parameters
    both = {
        "t1": (p.decay, noise.error(decay=1)),
        "t2": (p.pure_dephasing + p.decay / 2, noise.error(pure_dephasing=1, decay=0.5)),
    }
    return {name: rate for name, rate in both.items() if name in problem.fitted}

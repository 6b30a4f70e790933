"""One Lorentzian curve: the line of a qubit that is driven for longer than it stays coherent."""

from typing import NamedTuple

import numpy as np

from lorentz._checks import Real
from lorentz.fit._sweep import Sweep
from lorentz.fit._units import hertz

ADVICE = "Pass width, t1 and t2 as you know them, with area=None."


class Curve(NamedTuple):
    """``height / (1 + ((frequency - centre) / half_width)**2)``, on a baseline."""

    centre: float
    half_width: float
    height: float
    residual: Real


def fit(sweep: Sweep) -> Curve:
    """Return the best curve, from a grid that closes in on it."""
    few = sweep.sample(400)
    centres, step = np.linspace(-sweep.span, sweep.span, 41), sweep.span / 20
    centres = np.append(centres, few.frequency[np.argsort(-np.abs(few.centred))[:5]])
    logs, log_step = np.linspace(
        np.log(sweep.spacing / 2), np.log(2 * sweep.span), 12, retstep=True
    )
    for _ in range(12):
        shapes = _shape(few.frequency, centres[:, None, None], np.exp(logs)[:, None])
        i, j = np.unravel_index(few.solve(shapes).chi_squared.argmin(), shapes.shape[:2])
        centre, half_width = float(centres[i]), float(np.exp(logs[j]))
        step, log_step = min(step, half_width) / 2, log_step / 2
        centres, logs = centre + step * np.arange(-2, 3), logs[j] + log_step * np.arange(-2, 3)
    height, residual = sweep.residual(_shape(sweep.frequency, centre, half_width))
    return Curve(centre, half_width, float(height), residual)


def describe(curve: Curve, sweep: Sweep) -> str:
    place = hertz(sweep.middle + curve.centre, curve.half_width / 10)
    finding = (
        "The line looks saturated, as when the pulse outlasts T₂: it is one Lorentzian curve, at "
        f"{place} and {hertz(2 * curve.half_width)} wide (FWHM)."
    )
    if sweep.is_probability and abs(curve.height) > 0.55:
        finding += " But saturation excites only half of the population, so check the pulse too."
    return finding


def _shape(frequency: Real, centre: Real | float, half_width: Real | float) -> Real:
    return 1 / (1 + ((frequency - centre) / half_width) ** 2)

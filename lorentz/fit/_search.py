"""Find the minima of a fit with no starting guess: a coarse scan, then one that sees ripple."""

import math
from collections.abc import Callable

import numpy as np
from scipy import ndimage

from lorentz._checks import Real
from lorentz.fit._descent import Minimum, bounds, descend
from lorentz.fit._model import Model, Parameters
from lorentz.fit._sweep import Sweep
from lorentz.fit._table import Table

#: No probability swings by more than 1, which rules out many areas. This allows for noise.
MOST_CONTRAST = 1.2

_STARTS = 12  # from each scan


def search(
    sweep: Sweep,
    model: Model,
    table: Table,
    held: Parameters,
    free: tuple[str, ...],
    report: Callable[[str], None],
) -> tuple[list[Minimum], tuple[Real, Real]]:
    """Return the ideal model's distinct minima, the likeliest first, and the limits searched.

    A free alpha is searched up to the one in `held`.
    """
    is_map = sweep.is_map
    free = tuple(name for name in free if name in ("resonance", "width", "alpha"))
    widths, alphas = np.array([held.width]), np.array([held.alpha])
    if "alpha" in free:
        step = model.alpha_pi / (3 if is_map else 4 if "width" in free else 12)
        alphas = np.arange(step, held.alpha, step)
    if "width" in free:
        # From a line twice as wide as the sweep to one as narrow as its step.
        shortest = table.edges.min() / (2 * np.pi * 2 * sweep.span)
        longest = table.edges.max() / (np.pi * sweep.spacing)
        widths = np.geomspace(shortest, longest, math.ceil(math.log(longest / shortest) / 0.22))
    limits = bounds(sweep, model, 1.5 * widths[-1], held.alpha)
    few = sweep.sample(800 if is_map else 400)

    def polish(starts: Real) -> list[Minimum]:
        return descend(table.shapes, few, model, starts, free, limits, steps=15)

    centres = _resonances(sweep, 31 if "width" in free else 121)
    fewer = few.sample(500 if is_map and "width" not in free else 200)
    minima = distinct(polish(_scan(fewer, table, centres, widths, alphas, report)), few)
    if table.ripple:
        report("following the ripple")
        leaders = _one_for_each_area(minima, model)[:4]
        starts = [_rescan(few, model, table, v.parameters, "width" in free) for v in leaders]
        minima = distinct(minima + polish(np.vstack(starts)), few)
    return minima, limits


def other_areas(sweep: Sweep, model: Model, p: Parameters, top: float) -> list[Parameters]:
    """Return the best few starts that differ from `p` in area alone, by the exact model."""
    alphas = np.arange(0.25 * model.alpha_pi, min(top, 12 * model.alpha_pi), model.alpha_pi / 4)
    contrast, cost = sweep.solve(model.shape(p, sweep.frequency, alphas[:, None] / p.alpha))
    cost += sweep.total * sweep.is_probability * (np.abs(contrast) > MOST_CONTRAST)
    dips = np.flatnonzero(_is_dip(cost))
    return [p._replace(alpha=alpha) for alpha in alphas[dips[np.argsort(cost[dips])[:3]]]]


def distinct(minima: list[Minimum], sweep: Sweep) -> list[Minimum]:
    """Return each minimum once, by rising cost, and after them any of impossible contrast."""

    def is_same(a: Parameters, b: Parameters) -> bool:
        close = abs(a.resonance - b.resonance) < sweep.spacing / 20
        return close and max(abs(a.width / b.width - 1), abs(a.alpha / b.alpha - 1)) < 3e-3

    kept: list[Minimum] = []
    for minimum in sorted(minima, key=lambda v: (is_impossible(v, sweep), v.chi_squared)):
        if not any(is_same(minimum.parameters, other.parameters) for other in kept):
            kept.append(minimum)
    return kept


def is_impossible(minimum: Minimum, sweep: Sweep) -> bool:
    return sweep.is_probability and abs(minimum.contrast) > MOST_CONTRAST


def _resonances(sweep: Sweep, across: int) -> Real:
    """Resonances to try: at and between the points that stand out most, and across the sweep."""
    frequency, index = np.unique(sweep.frequency, return_inverse=True)
    profile = np.bincount(index, sweep.signal) / np.bincount(index)
    striking = frequency[np.argsort(-np.abs(profile - np.median(profile)))[:12]]
    evenly = np.linspace(-sweep.span, sweep.span, across)
    return np.unique(np.concatenate([striking, (striking + striking[0]) / 2, evenly]))


def _scan(
    sweep: Sweep,
    table: Table,
    centres: Real,
    widths: Real,
    alphas: Real,
    report: Callable[[str], None] = lambda text: None,
) -> Real:
    """Return the lowest local minima on a grid, as a stack of parameters."""
    detuning = (centres[:, None] - sweep.frequency)[:, None]
    places = table.nearest(2 * np.pi * widths[:, None] * detuning)
    cost = np.empty((alphas.size, centres.size, widths.size))
    for i, alpha in enumerate(alphas):
        report(f"searching, {i / alphas.size:.0%}")
        contrast, cost[i] = sweep.solve(table.look_up(alpha * sweep.amplitude, places))
        if sweep.is_probability and alphas.size > 1:
            cost[i] += sweep.total * (np.abs(contrast) > 1.5 * MOST_CONTRAST)
    if alphas.size > 1:  # lines of different areas can look alike, so each gets its own start
        best = cost.reshape(alphas.size, -1).min(axis=1)
        lowest = (cost == best[:, None, None]) & _is_dip(best)[:, None, None]
    else:
        lowest = _is_dip(cost)
    a, c, w = np.nonzero(lowest)
    order = np.argsort(cost[a, c, w])[: _STARTS * (2 if alphas.size > 1 else 1)]
    if alphas.size > 1:
        # The best minimum may be too flat for a grid to show where it is.
        tops = np.argsort(best)[: _STARTS // 2]
        centre, width = np.unravel_index(cost[tops].reshape(tops.size, -1).argmin(1), cost[0].shape)
        a, c, w = (np.append(x[order], y) for x, y in ((a, tops), (c, centre), (w, width)))
        order = np.arange(a.size)
    return np.array([Parameters(centres[c[i]], widths[w[i]], alphas[a[i]]) for i in order])


def _is_dip(cost: Real) -> Real:
    return cost == ndimage.minimum_filter(cost, 3, mode="nearest")


def _rescan(sweep: Sweep, model: Model, table: Table, p: Parameters, any_width: bool) -> Real:
    """Scan round `p` in steps that turn the phase of the ripple by less than a radian."""
    window = model.pulse.window
    period = 1 / (p.width * window)  # in Hz
    widths = np.array([p.width])
    centres = p.resonance + period * np.linspace(-3, 3, 61)
    if any_width:
        phase = window * min(table.ripple, 2 * np.pi * p.width * sweep.span)
        widths = p.width * np.exp(np.arange(-0.8, 0.8, np.clip(0.6 / phase, 0.004, 0.05)))
        centres = p.resonance + min(period / 8, sweep.spacing / 3) * np.arange(-3, 4)
    return _scan(sweep, table, centres, widths, np.array([p.alpha]))


def _one_for_each_area(minima: list[Minimum], model: Model) -> list[Minimum]:
    kept: list[Minimum] = []
    for minimum in minima:
        gaps = [abs(minimum.parameters.alpha - other.parameters.alpha) for other in kept]
        if min(gaps, default=math.inf) > model.alpha_pi / 4:
            kept.append(minimum)
    return kept

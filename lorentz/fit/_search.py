"""Find the minima of a fit with no starting guess: a coarse scan, then one that sees ripple."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from lorentz._checks import Real
from lorentz.fit import _refusals
from lorentz.fit._descent import Limits, Minimum, descend, limits_of
from lorentz.fit._model import Model, Parameters
from lorentz.fit._problem import IDEAL, Problem
from lorentz.fit._progress import Tell
from lorentz.fit._sweep import Sweep
from lorentz.fit._table import Table, tabulate

#: No probability swings by more than 1, which rules out many areas. This allows for noise.
MOST_CONTRAST = 1.2

_STARTS = 12  # from each scan


class Search(NamedTuple):
    """The distinct minima of the ideal line, the likeliest first, and where they were sought."""

    minima: list[Minimum]
    table: Table
    limits: Limits
    top: float  # the largest alpha


def search(problem: Problem, tell: Tell) -> Search:
    """Search up to larger and larger areas, until one explains the data."""
    _refusals.require_signal(problem)
    for top in _tops(problem):
        found = _search_up_to(top, problem, tell)
        first = _on_all_points(found.minima[0], problem.sweep, found.table)
        if _is_enough(first, problem, top):
            break
    # Noise and spikes are refused here, since their very narrow lines are slow to solve.
    _refusals.require_stands_out(problem, first, _refusals.LENIENT)
    _refusals.require_resolved(problem, first, least=2)
    return found


def _tops(problem: Problem) -> list[float]:
    """The largest alpha of each round of the search."""
    if "alpha" not in problem.free:
        return [problem.held.alpha]
    if "width" in problem.free:
        areas = [20, 48] if problem.sweep.is_map else [10]
    else:
        areas = [20, 60, 153] if problem.sweep.is_map else [12, 48]
    return [area * problem.model.alpha_pi for area in areas]


def _search_up_to(top: float, problem: Problem, tell: Tell) -> Search:
    sweep, model, held = problem.sweep, problem.model, problem.held
    any_area, any_width = "alpha" in problem.free, "width" in problem.free
    tell("tabulating the line")
    reach = math.inf if any_width else 2 * np.pi * held.width * 2 * sweep.span
    table = tabulate(Model(model.pulse), top, every=any_area, reach=reach)

    widths, alphas = np.array([held.width]), np.array([held.alpha])
    if any_area:
        step = model.alpha_pi / (3 if sweep.is_map else 4 if any_width else 12)
        alphas = np.arange(step, top, step)
    if any_width:
        # From a line twice as wide as the sweep to one as narrow as its step.
        shortest = table.edges.min() / (2 * np.pi * 2 * sweep.span)
        longest = table.edges.max() / (np.pi * sweep.spacing)
        widths = np.geomspace(shortest, longest, math.ceil(math.log(longest / shortest) / 0.22))
    limits = limits_of(problem, 1.5 * widths[-1], top)
    few = sweep.sample(800 if sweep.is_map else 400)
    ideal = replace(problem, sweep=few, free=tuple(n for n in problem.free if n in IDEAL))

    def polish(starts: Real) -> list[Minimum]:
        return descend(table.shapes, ideal, starts, limits, steps=15)

    centres = _resonances(sweep, 31 if any_width else 121)
    fewer = few.sample(500 if sweep.is_map and not any_width else 200)
    minima = distinct(polish(_scan(fewer, table, centres, widths, alphas, tell)), few)
    if table.ripple:
        tell("following the ripple")
        leaders = _one_for_each_area(minima, model)[:4]
        starts = [_rescan(few, model, table, m.parameters, any_width) for m in leaders]
        minima = distinct(minima + polish(np.vstack(starts)), few)
    return Search(minima, table, limits, top)


def _on_all_points(minimum: Minimum, sweep: Sweep, table: Table) -> Minimum:
    shape = table.shapes(np.array([minimum.parameters]), sweep.frequency, sweep.amplitude)[0]
    residual = sweep.centred - sweep.solve(shape)[0] * sweep.centre(shape)
    return replace(minimum, shape=shape, residual=residual)


def _is_enough(minimum: Minimum, problem: Problem, top: float) -> bool:
    """Whether the search can stop: the minimum is well below `top`, and leaves little but noise."""
    sweep = problem.sweep
    noise = np.sum(np.diff(minimum.residual) ** 2) / 2
    allowed = 1.3 * noise + (0.1 if sweep.is_map else 1e-4) * sweep.total
    is_below_top = minimum.parameters.alpha < top - 2.5 * problem.model.alpha_pi
    return is_below_top and minimum.chi_squared < min(allowed, sweep.total / 2)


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
    tell: Tell = lambda text: None,
) -> Real:
    """Return the lowest local minima on a grid, as a stack of parameters."""
    detuning = (centres[:, None] - sweep.frequency)[:, None]
    places = table.nearest(2 * np.pi * widths[:, None] * detuning)
    cost = np.empty((alphas.size, centres.size, widths.size))
    for i, alpha in enumerate(alphas):
        tell(f"searching, {i / alphas.size:.0%}")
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

"""Find the minima of a fit with no starting guess: a coarse scan, then one that sees ripple."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from lorentz._checks import MAX_ALPHA, Real
from lorentz.fit import _lorentzian, _refusals
from lorentz.fit._descent import Minimum, descend
from lorentz.fit._limits import Limits
from lorentz.fit._model import Model, Parameters
from lorentz.fit._problem import IDEAL, Problem
from lorentz.fit._progress import Tell
from lorentz.fit._sweep import Sweep
from lorentz.fit._table import Table, tabulate

_STARTS = 12  # from each scan
_MEDIAN_SQUARE = 0.455  # of a normal variable with a variance of 1
_BLOCK = 50_000  # values of a scan that are looked up at once


class Search(NamedTuple):
    """The distinct minima of the ideal line, the likeliest first, and where they were sought."""

    minima: list[Minimum]
    table: Table
    limits: Limits
    starts: list[Parameters] = []  # more for the exact solver, which the table cannot judge


def search(problem: Problem, tell: Tell) -> Search:
    """Search up to larger and larger areas, until one explains the data."""
    _refusals.require_signal(problem)
    _refusals.require_telling_shape(problem)
    near = None
    for top in _tops(problem):
        found = _search_up_to(top, problem, near, tell)
        first = _on_all_points(found.minima[0], problem.sweep, found.table)
        if _is_saturated(problem):
            return _with_saturated_starts(problem, found)
        if _is_enough(first, problem, top):
            break
        if problem.sweep.is_map and first.chi_squared < problem.sweep.total / 2:
            near = first.parameters.resonance  # a map shows its centre even at a wrong gain
    # Noise and spikes are refused here, since their very narrow lines are slow to solve.
    _refusals.require_stands_out(problem, first, _refusals.LENIENT)
    _refusals.require_resolved(problem, first, least=2)
    return found


def _tops(problem: Problem) -> list[float]:
    """The largest alpha of each round of the search."""
    limits, model, is_map = problem.limits, problem.model, problem.sweep.is_map
    if "alpha" not in problem.free:
        return [limits.upper.alpha]
    if "width" in problem.free:
        areas = [20, 48] if is_map else [10]
    else:
        areas = [20, 60, 153] if is_map else [12, 48]
    least = max(limits.lower.alpha, limits.rabi[0] * limits.lower.width)
    most = min(limits.upper.alpha, limits.rabi[1] * limits.upper.width)
    tops = [least + area * model.alpha_pi for area in areas]
    if most < least + 153 * model.alpha_pi:  # bounds may also ask for more than the usual search
        tops = [top for top in tops if top < most] + [most]
    # Past a Rabi frequency of half the anharmonicity, two levels are no model of anything.
    strongest = np.pi * abs(model.anharmonicity) * limits.upper.width
    return sorted({min(top, max(strongest, least + 4 * model.alpha_pi)) for top in tops})


def _search_up_to(top: float, problem: Problem, near: float | None, tell: Tell) -> Search:
    sweep, model = problem.sweep, problem.model
    any_area, any_width = "alpha" in problem.free, "width" in problem.free
    tell("tabulating the line")
    table = _table(problem, top)

    limits = problem.limits.within("resonance", -2 * sweep.span, 2 * sweep.span)
    widths, alphas = np.array([limits.upper.width]), np.array([top])
    if any_area:
        limits = limits.within("alpha", min(model.alpha_pi, top) / 30, top)
        step = model.alpha_pi / (3 if sweep.is_map else 4 if any_width else 12)
        alphas = np.unique(np.clip(np.arange(step, top + step, step), limits.lower.alpha, top))
    if any_width:
        # From a line twice as wide as the sweep to one as narrow as its step.
        shortest = table.edges.min() / (2 * np.pi * 2 * sweep.span)
        longest = table.edges.max() / (np.pi * sweep.spacing)
        widths = np.geomspace(shortest, longest, math.ceil(math.log(longest / shortest) / 0.22))
        widths = np.unique(np.clip(widths, limits.lower.width, limits.upper.width))
        limits = limits.within("width", 0, 1.5 * widths[-1])
    few = sweep.sample(800 if sweep.is_map else 400)
    ideal = replace(problem, sweep=few).with_only(IDEAL)

    def polish(starts: Real) -> list[Minimum]:
        return descend(table.shapes, ideal, starts, limits, steps=15)

    centres = _resonances(sweep, limits, 31 if any_width else 121)
    if near is not None:
        centres = np.sort(centres[np.argsort(np.abs(centres - near))[: centres.size // 5 + 1]])
    fewer = few.sample(500 if sweep.is_map and not any_width else 200)
    minima = distinct(polish(_scan(fewer, table, limits, centres, widths, alphas, tell)), few)
    if table.ripple:
        tell("following the ripple")
        leaders = one_for_each_area(minima, model)[:4]
        starts = [_rescan(ideal, table, limits, minimum.parameters) for minimum in leaders]
        minima = distinct(minima + polish(np.vstack(starts)), few)
    return Search(minima, table, limits)


def _table(problem: Problem, top: float) -> Table:
    """The table has the anharmonicity if T is known. Its reach is rounded so that fits share it."""
    model, every, width = problem.model, "alpha" in problem.free, problem.held.get("width")
    if width is None:
        return tabulate(Model(model.pulse), top, every, math.inf, 1)
    reach = 2 ** math.ceil(math.log2(2 * np.pi * width * 2 * problem.sweep.span))
    return tabulate(model, top, every, reach, width if math.isfinite(model.anharmonicity) else 1)


def _is_saturated(problem: Problem) -> bool:
    """Whether what is held makes a line that the ideal one is no guide to."""
    held = problem.held
    if problem.sweep.is_map or not {"width", "t1", "t2"} <= held.keys():
        return False
    return 2 * problem.model.pulse.window * held["width"] > min(held["t2"], 2 * held["t1"])


def _with_saturated_starts(problem: Problem, found: Search) -> Search:
    """Start from the Lorentzian curve, whose half-width is sqrt(1 / T2**2 + Rabi**2 T1 / T2)."""
    curve, held = _lorentzian.fit(problem.sweep), problem.held
    t1 = min(held["t1"], 2 * problem.model.pulse.window * held["width"])
    t2 = min(held["t2"], 2 * t1)
    broadening = max((2 * np.pi * curve.half_width) ** 2 - t2**-2, 0.1 * t2**-2)
    alpha = min(math.sqrt(broadening * t2 / t1) * held["width"], MAX_ALPHA / 8)
    starts = [Parameters(curve.centre, held["width"], alpha * factor) for factor in (1, 2)]
    top = min(max(found.limits.upper.alpha, 8 * alpha), problem.limits.upper.alpha)
    limits = replace(found.limits, upper=found.limits.upper._replace(alpha=top))
    return found._replace(limits=limits, starts=starts)


def _on_all_points(minimum: Minimum, sweep: Sweep, table: Table) -> Minimum:
    shape = table.shapes(np.array([minimum.parameters]), sweep.frequency, sweep.amplitude)[0]
    return replace(minimum, shape=shape, residual=sweep.residual(shape)[1])


def _is_enough(minimum: Minimum, problem: Problem, top: float) -> bool:
    """Whether the search can stop: the minimum is well below `top`, and leaves little but noise."""
    sweep = problem.sweep
    steps = np.diff(minimum.residual) ** 2 / 2
    if sweep.is_map:  # by the median, or a narrow line that is missed would pass for noise
        allowed = 1.3 * steps.size * np.median(steps) / _MEDIAN_SQUARE + 0.1 * sweep.total
    else:
        allowed = 1.3 * steps.sum() + 1e-4 * sweep.total
    is_below_top = minimum.parameters.alpha < top - 2.5 * problem.model.alpha_pi
    return is_below_top and minimum.chi_squared < min(allowed, sweep.total / 2)


def other_areas(sweep: Sweep, model: Model, p: Parameters, top: float) -> list[Parameters]:
    """Return the best few starts that differ from `p` in area alone, by the exact model."""
    alphas = np.linspace(0, min(top, 12 * model.alpha_pi), 49)[1:]
    cost = sweep.solve(model.shape(p, sweep.frequency, alphas[:, None] / p.alpha)).chi_squared
    dips = np.flatnonzero(_is_dip(cost))
    return [p._replace(alpha=alpha) for alpha in alphas[dips[np.argsort(cost[dips])[:3]]]]


def distinct(minima: list[Minimum], sweep: Sweep) -> list[Minimum]:
    """Return each minimum once, by rising chi-squared."""

    def is_same(a: Parameters, b: Parameters) -> bool:
        close = abs(a.resonance - b.resonance) < sweep.spacing / 20
        return close and max(abs(a.width / b.width - 1), abs(a.alpha / b.alpha - 1)) < 3e-3

    kept: list[Minimum] = []
    for minimum in sorted(minima, key=lambda minimum: minimum.chi_squared):
        if not any(is_same(minimum.parameters, other.parameters) for other in kept):
            kept.append(minimum)
    return kept


def _resonances(sweep: Sweep, limits: Limits, across: int) -> Real:
    """Resonances to try: at and between the points that stand out most, and across the sweep."""
    frequency, index = np.unique(sweep.frequency, return_inverse=True)
    profile = np.bincount(index, sweep.signal) / np.bincount(index)
    striking = frequency[np.argsort(-np.abs(profile - np.median(profile)))[:12]]
    least, most = max(limits.lower.resonance, -sweep.span), min(limits.upper.resonance, sweep.span)
    centres = [striking, (striking + striking[0]) / 2, np.linspace(least, most, across)]
    return np.unique(np.clip(np.concatenate(centres), least, most))


def _scan(
    sweep: Sweep,
    table: Table,
    limits: Limits,
    centres: Real,
    widths: Real,
    alphas: Real,
    tell: Tell = lambda text: None,
) -> Real:
    """Return the lowest local minima on a grid, as a stack of parameters."""
    detuning = (centres[:, None] - sweep.frequency)[:, None]
    places = table.nearest(2 * np.pi * widths[:, None] * detuning)
    allowed = np.unique(np.clip(alphas[:, None], *np.outer(limits.rabi, widths)), axis=0)
    amplitude = sweep.amplitude if sweep.is_map else np.ones(1)
    cost = np.empty((len(allowed), centres.size, widths.size))
    count = max(_BLOCK // places.size, 1)
    for i in range(0, len(allowed), count):
        tell(f"searching, {i / len(allowed):.0%}")
        shapes = table.look_up(allowed[i : i + count, None, :, None] * amplitude, places)
        cost[i : i + count] = sweep.solve(shapes).chi_squared

    def lowest(chosen: NDArray[np.bool_], most: int) -> list[int]:
        index = np.flatnonzero(chosen)
        return index[np.argsort(cost.flat[index])[:most]].tolist()

    starts = lowest(_is_dip(cost), _STARTS)
    if len(allowed) > 1:
        best = cost.min(axis=(1, 2), keepdims=True)
        # Lines of different areas can look alike, so each gets its own start.
        starts += lowest((cost == best) & _is_dip(best), 2 * _STARTS)
        # The best minimum may be too flat for a grid to show where it is.
        starts += lowest(cost == best, _STARTS // 2)
        # A weak pulse's line changes so little with the area that it may show no dip.
        starts += [int(cost[:3].argmin())]
    grid = zip(*np.unravel_index(np.unique(starts), cost.shape), strict=True)
    return np.array([Parameters(centres[c], widths[w], allowed[a, w]) for a, c, w in grid])


def _is_dip(cost: Real) -> NDArray[np.bool_]:
    return cost == ndimage.minimum_filter(cost, 3, mode="nearest")


def _rescan(problem: Problem, table: Table, limits: Limits, p: Parameters) -> Real:
    """Scan round `p` in steps that turn the phase of the ripple by less than a radian."""
    sweep, window = problem.sweep, problem.model.pulse.window
    period = 1 / (p.width * window)  # in Hz
    widths = np.array([p.width])
    centres = p.resonance + period * np.linspace(-3, 3, 61)
    if "width" in problem.free:
        phase = window * min(table.ripple, 2 * np.pi * p.width * sweep.span)
        widths = p.width * np.exp(np.arange(-0.8, 0.8, np.clip(0.6 / phase, 0.004, 0.05)))
        centres = p.resonance + min(period / 8, sweep.spacing / 3) * np.arange(-3, 4)
    return _scan(sweep, table, limits, centres, widths, np.array([p.alpha]))


def one_for_each_area(minima: list[Minimum], model: Model) -> list[Minimum]:
    kept: list[Minimum] = []
    for minimum in minima:
        gaps = [abs(minimum.parameters.alpha - other.parameters.alpha) for other in kept]
        if min(gaps, default=math.inf) > model.alpha_pi / 4:
            kept.append(minimum)
    return kept

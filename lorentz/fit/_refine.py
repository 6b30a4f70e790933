"""Descend with the exact solver from what the search found, and choose among the minima."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lorentz.fit._descent import Minimum, descend
from lorentz.fit._model import Parameters
from lorentz.fit._noise import Noise
from lorentz.fit._problem import Problem
from lorentz.fit._progress import Tell
from lorentz.fit._search import Search, distinct, is_impossible, other_areas
from lorentz.fit._sweep import Sweep

_AS_GOOD = 9.0  # a rise in chi-squared that does not rule a minimum out: three standard deviations
_REFINED = 6  # the most minima that go on to the exact solver


class Fit(NamedTuple):
    """The minimum to report, those that fit about as well, and the points as finally weighed."""

    best: Minimum
    rivals: list[Minimum]
    sweep: Sweep


def refine(problem: Problem, search: Search, tell: Tell) -> Fit:
    sweep, model = problem.sweep, problem.model

    def exact(points: Sweep, starts: list[Parameters], steps: int) -> list[Minimum]:
        def watch(chi_squared: float) -> None:
            tell(f"refining, {1 - chi_squared / points.total:.1%} of the variance explained")

        part = replace(problem, sweep=points)
        found = descend(model.shapes, part, np.array(starts), search.limits, steps, watch)
        return distinct(found, points)

    first = search.minima[0]
    rough = [m for m in search.minima if is_impossible(m, sweep) == is_impossible(first, sweep)]
    real = {name: getattr(problem.held, name) for name in ("decay", "pure_dephasing", "stark")}
    starts = [p._replace(**real) for p in _promising(rough, sweep, 1 if problem.is_ideal else 2)]
    few = sweep.sample(1000)
    if few is not sweep or not problem.is_ideal:
        minima = exact(few, starts, 8)
        if not problem.is_ideal and "alpha" in problem.free and not sweep.is_map:
            # Relaxation changes a line's height and width, and so which area the search liked.
            starts = other_areas(few.sample(150), model, minima[0].parameters, search.top)
            minima = distinct(minima + exact(few, starts, 8), few)
        starts = _promising(minima, sweep)
    minima = exact(sweep, starts, 30)
    if sweep.shots is not None:
        for _ in range(2):
            sweep = sweep.binomial(Noise(sweep, minima[0]).curve)
            minima = exact(sweep, _promising(minima, sweep), 30)
    return _choose(replace(problem, sweep=sweep), minima)


def _promising(minima: list[Minimum], sweep: Sweep, factor: float = 1) -> list[Parameters]:
    """Return those that may yet prove best, if chi-squared can still fall by `factor`."""
    best = minima[0]
    limit = best.chi_squared * (factor + 8 * _AS_GOOD / best.residual.size) + 1e-5 * sweep.total
    close = [minimum.parameters for minimum in minima if minimum.chi_squared <= limit]
    # The least area is the one returned from among equals, so it must not be crowded out.
    return list(dict.fromkeys([*close[: _REFINED - 1], min(close, key=lambda p: p.alpha)]))


def _choose(problem: Problem, minima: list[Minimum]) -> Fit:
    sweep, lowest = problem.sweep, minima[0]
    noise = Noise(sweep, lowest)
    good = [
        minimum
        for minimum in minima
        if is_impossible(minimum, sweep) == is_impossible(lowest, sweep)
        and noise.excess(lowest.residual, minimum.residual, noise.variance) < _AS_GOOD
    ]
    best = lowest
    if "width" in problem.free:  # a larger area with a shorter T looks the same, and is less likely
        least = min(minimum.parameters.alpha for minimum in good)
        best = next(m for m in good if m.parameters.alpha < least + problem.model.alpha_pi / 4)
    return Fit(best, [minimum for minimum in good if minimum is not best], sweep)

"""Descend with the exact solver from what the search found, and choose among the minima."""

import math
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from lorentz._checks import MAX_ALPHA
from lorentz.fit._descent import Minimum, descend
from lorentz.fit._limits import Limits
from lorentz.fit._model import Parameters
from lorentz.fit._noise import Noise
from lorentz.fit._problem import Problem
from lorentz.fit._progress import Tell
from lorentz.fit._readout import Readout
from lorentz.fit._report import at_bound
from lorentz.fit._search import Search, distinct, one_for_each_area, other_areas
from lorentz.fit._sweep import Sweep
from lorentz.fit._uncertainty import RULED_OUT

_AS_GOOD = 9.0  # a rise in chi-squared of three standard deviations
_REFINED = 5  # the lowest minima that go on to the exact solver
_SPREAD = "parameters.resonance", "parameters.width"


class Fit(NamedTuple):
    """The minimum to report, and the points as they were finally weighed."""

    best: Minimum
    rivals: list[Minimum]  # the others that are not ruled out
    unbounded: Minimum  # where the best would go without the bounds that it presses on
    sweep: Sweep


def refine(problem: Problem, search: Search, tell: Tell) -> Fit:
    sweep, model = problem.sweep, problem.model

    def exact(points: Sweep, starts: list[Parameters], steps: int) -> list[Minimum]:
        def watch(chi_squared: float) -> None:
            tell(f"refining, {1 - chi_squared / points.total:.1%} of the variance explained")

        part = replace(problem, sweep=points)
        found = descend(model.shapes, part, np.array(starts), search.limits, steps, watch)
        return distinct(found, points)

    starts = search.starts + _promising(problem, search.minima, 1 if problem.is_ideal else 2)
    # The Bloch solver shares its work over a grid, so one start gains little by a sample.
    is_cheap = sweep.is_grid and len(starts) == 1 and sweep.size <= 30_000 and not problem.is_ideal
    few = sweep if is_cheap else sweep.sample(1000)
    if few is not sweep or not (problem.is_ideal or sweep.is_map):
        minima = exact(few, starts, 8)
        if not problem.is_ideal and "alpha" in problem.free and not sweep.is_map:
            # Relaxation changes a line's height and width, and so which area the search liked.
            top = search.limits.upper.alpha
            starts = other_areas(few.sample(150), model, minima[0].parameters, top)
            minima = distinct(minima + exact(few, starts, 8), few)
        starts = _promising(problem, minima)
    minima = exact(sweep, starts, 30)
    if sweep.is_counted:
        for _ in range(2):
            sweep = problem.sweep.reweighed(Noise(sweep, minima[0]).curve)
            minima = exact(sweep, _promising(problem, minima), 30)
    weighed = replace(problem, sweep=sweep)
    best, rivals = _choose(weighed, minima)
    return Fit(best, rivals, _unbounded(weighed, search.limits, best), sweep)


def _promising(problem: Problem, minima: list[Minimum], factor: float = 1) -> list[Parameters]:
    """Return those that may yet prove best, if chi-squared can still fall by `factor`."""
    sweep, best = problem.sweep, minima[0]
    size, lowest = best.residual.size, best.chi_squared
    # In units of a point's variance, which few points give only roughly.
    variance = max(lowest / max(size - 10, size / 20), 1 if sweep.has_errors else 0)
    limit = lowest * factor + 8 * _AS_GOOD * variance + 1e-5 * sweep.total
    close = [minimum for minimum in minima if minimum.chi_squared <= limit]
    near = [m for m in close if m.chi_squared <= lowest + 2 * _AS_GOOD * variance]
    # A doubt must say how far the rivals reach, and the least area may be the one returned.
    extremes = [end(near, key=attrgetter(name)) for name in _SPREAD for end in (min, max)]
    weakest = min(close, key=lambda m: m.parameters.alpha)
    # One long valley can hold all of the lowest, so other areas have places of their own.
    areas = one_for_each_area(near, problem.model)[:_REFINED]
    chosen = [*close[:_REFINED], *areas, weakest, *extremes]
    return list(dict.fromkeys(minimum.parameters for minimum in chosen))


def _choose(problem: Problem, minima: list[Minimum]) -> tuple[Minimum, list[Minimum]]:
    """Of minima that fit alike, a smaller area is the likelier."""
    noise = Noise(problem.sweep, minima[0])
    rises = {minimum: noise.rise(minimum.residual) * noise.overstatement for minimum in minima}
    good = [minimum for minimum in minima if rises[minimum] < _AS_GOOD]
    if "width" in problem.free:  # a larger area with a shorter T can always look the same
        least = min(minimum.parameters.alpha for minimum in good)
        best = next(m for m in good if m.parameters.alpha < least + problem.model.alpha_pi / 4)
    else:  # each octave of area is as likely as the next
        best = min(good, key=lambda m: rises[m] + 2 * math.log(m.parameters.alpha))
    return best, [m for m in minima if m is not best and rises[m] < RULED_OUT**2]


def _unbounded(problem: Problem, limits: Limits, best: Minimum) -> Minimum:
    """Descend again without the bounds, if they keep `best` from a much better fit."""
    sweep, noise = problem.sweep, Noise(problem.sweep, best)
    if not at_bound(problem, best) or noise.is_rounding:
        return best
    released = noise.unexplained(sweep.centre(best.residual / sweep.weight))
    if -noise.rise(released) < _AS_GOOD:
        return best
    held = {name: (value, value) for name, value in problem.held.items()}
    loose = Problem.of(replace(sweep, readout=Readout()), problem.model, held)
    wide = loose.limits.within("width", 0, 3 * best.parameters.width)
    wide = wide.within("alpha", min(limits.lower.alpha, problem.model.alpha_pi / 30), MAX_ALPHA / 2)
    return descend(problem.model.shapes, loose, np.array([best.parameters]), wide, steps=10)[0]

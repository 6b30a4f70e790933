"""The doubt about other minima that fit about as well as the one returned."""

import math
from collections.abc import Iterator

from lorentz.fit._descent import Minimum
from lorentz.fit._problem import Problem
from lorentz.fit._report import covariance_of_numbers, half_width, half_width_error, numbers
from lorentz.fit._uncertainty import RULED_OUT, Uncertainty
from lorentz.fit._units import LABELS, hertz, quantity
from lorentz.fit.doubts import Doubt

# In standard errors. A rival has errors of its own, so it disagrees well short of RULED_OUT.
_DISAGREES = 2.0


def rivalry(
    problem: Problem, errors: Uncertainty, rivals: list[Minimum], has_ripple: bool
) -> Iterator[Doubt]:
    """Name every number on which the rivals disagree, in the order of a report."""
    best = errors.noise.minimum
    covariance = covariance_of_numbers(problem, best, errors.covariance)
    own = numbers(problem, best)
    error = {name: math.sqrt(covariance[name][name]) for name in problem.fitted}

    def differing(values: dict[str, float], by: float) -> set[str]:
        return {name for name in error if abs(values[name] - own[name]) > by * error[name]}

    rivals = [rival for rival in rivals if differing(numbers(problem, rival), RULED_OUT)]
    if not rivals:
        return
    others = [numbers(problem, rival) for rival in rivals]
    if not problem.sweep.is_map:
        for values, minimum in zip([own, *others], [best, *rivals], strict=True):
            values["linewidth"] = 2 * half_width(problem, minimum)
        error["linewidth"] = max(2 * half_width_error(problem, errors), 1e-6 * own["linewidth"])
    disputed = set().union(*(differing(values, _DISAGREES) for values in others))
    about = [name for name in LABELS if name in disputed]

    def extent(name: str) -> str:
        known = [values[name] for values in [own, *others] if not math.isnan(values[name])]
        ends = min(known), max(known)
        if name == "resonance":
            return " to ".join(hertz(end, (ends[1] - ends[0]) / 10) for end in ends)
        return " to ".join(quantity(name, end) for end in ends)

    listed = [f"{LABELS[name]} ({extent(name)})" for name in about]
    listed[-2:] = [" and ".join(listed[-2:])]
    opening, cure = _cause(problem, best, rivals)
    finding = (
        f"{opening} fit about as well. They disagree on {', '.join(listed)}, and the errors do not "
        "cover that."
    )
    period = 1 / (best.parameters.width * problem.model.pulse.window)
    if has_ripple and problem.sweep.spacing > period / 2:  # there are too many to find them all
        finding += " The steps are too coarse for the line's ripple, so any number may be off."
        about += [name for name in problem.everything if name not in about]
    name = next(name for name in about if name != "linewidth")
    advice = f"Or rule them out with bounds={{{name!r}: (least, greatest)}}."
    yield Doubt(f"{finding} {cure}", advice, kind="rivals", about=about)


def _cause(problem: Problem, best: Minimum, rivals: list[Minimum]) -> tuple[str, str]:
    """Return what to call the rivals, and how to be rid of them."""
    p, pi = best.parameters, problem.model.alpha_pi
    more = [rival.parameters.alpha - p.alpha for rival in rivals]
    finer = "Sweep in finer steps, or average for longer."
    if any(abs(r.parameters.resonance - p.resonance) > problem.sweep.spacing / 2 for r in rivals):
        return "Other resonances", finer
    if max(map(abs, more)) > pi / 4:
        is_map = problem.sweep.is_map
        cure = "Measure more amplitudes." if is_map else "Give the area if you know it."
        return "Larger areas" if min(more) > -pi / 4 else "Other areas", cure
    if "width" in problem.fitted:
        ripple = "The ripple from the pulse's edges can line up in several ways."
        return "Several values of T", f"{ripple} Hold T, or sweep in finer steps."
    return "Other lines", finer

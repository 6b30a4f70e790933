"""Refuse a fit that has no answer, and list what is doubtful about one that has."""

from collections.abc import Iterator

from lorentz.fit import _refusals, _residuals
from lorentz.fit._descent import Minimum
from lorentz.fit._noise import Noise
from lorentz.fit._problem import Problem
from lorentz.fit._refine import Fit
from lorentz.fit._report import rates
from lorentz.fit._search import Search
from lorentz.fit._units import LABELS, hertz, seconds
from lorentz.fit.doubts import Doubt


def diagnose(problem: Problem, search: Search, fit: Fit, noise: Noise) -> tuple[Doubt, ...]:
    _refusals.require_stands_out(problem, fit.best, _refusals.LENIENT)
    _refusals.require_resolved(problem, fit.best, least=3)
    _refusals.require_centre(problem, fit.best)
    misfit = _residuals.misfit(problem, noise, search.table)
    if not misfit:  # which would pass for noise, and hide a line that is plainly there
        _refusals.require_stands_out(problem, fit.best, _refusals.FALSE_ALARM)
    _refusals.require_determined(problem, noise, misfit)
    _refusals.require_converged(problem, fit.best, search.limits, misfit)
    return (
        *_impossible(problem, noise),
        *misfit,
        *_rival_areas(problem, noise, fit.rivals, search.top),
        *_rival_minima(problem, noise, fit.rivals),
        *_imprecise(problem, noise),
    )


def _impossible(problem: Problem, noise: Noise) -> list[Doubt]:
    """A doubt if no readout could turn a probability into this signal."""
    sweep, offset, contrast = noise.sweep, noise.offset, noise.minimum.contrast
    if not sweep.is_probability:
        return []
    # Values outside 0 to 1 have been through a readout correction, which has errors of its own.
    slack = 0.005 if sweep.signal.min() >= 0 and sweep.signal.max() <= 1 else 0.05
    cure = "The area or the pulse is probably wrong, and T with it."
    if abs(contrast) > 1 + slack + 4 * noise.error(contrast=1):
        finding = f"The contrast is {contrast:.2f}, but no readout gives more than 1. {cure}"
        return [Doubt(finding, kind="impossible", about=problem.fitted)]
    for name, value, error in (
        ("The offset", offset, noise.error(offset=1)),
        ("The offset plus the contrast", offset + contrast, noise.error(offset=1, contrast=1)),
    ):
        if abs(value - 0.5) > 0.5 + slack + 4 * error:
            finding = (
                f"{name} is {value:.3f}, which no probability can be. {cure} If the signal is "
                "not a probability, say so in its column's name."
            )
            advice = "For arrays, pass is_probability=False."
            return [Doubt(finding, advice, kind="impossible", about=problem.fitted)]
    return []


def _rival_areas(problem: Problem, noise: Noise, rivals: list[Minimum], top: float) -> list[Doubt]:
    if "alpha" not in problem.free:
        return []
    pi, about = problem.model.alpha_pi, [problem.name("alpha")]
    best, error = noise.minimum.parameters.alpha / pi, noise.error(alpha=1) / pi
    is_line = not problem.sweep.is_map
    cure = "Give the area if you know it." if is_line else "Measure more amplitudes."
    if best > top / pi - 2.5:
        finding = (
            f"The fitted area, {best:.1f}π, is near the top of the search, and a larger one may "
            f"fit as well. {cure if is_line else 'Leave out the largest amplitudes.'}"
        )
        return [Doubt(finding, kind="search_limit", about=about)]
    areas = sorted(rival.parameters.alpha / pi for rival in rivals)
    others = [area for area in areas if abs(area - best) > min(3 * error, 0.25)]
    if not others:
        return []
    digits = 1 if min(abs(area - best) for area in others) > 0.25 else 2
    listed = ", ".join(dict.fromkeys(f"{area:.{digits}f}π" for area in others))
    finding = (
        f"{'Larger' if others[0] > best else 'Other'} areas ({listed}) fit as well as the "
        f"{best:.{digits}f}π returned, and the errors do not allow for that. {cure}"
    )
    return [Doubt(finding, kind="rivals", about=about)]


def _rival_minima(problem: Problem, noise: Noise, rivals: list[Minimum]) -> list[Doubt]:
    """Doubts about the other minima of the same area."""
    p, middle = noise.minimum.parameters, problem.sweep.middle
    gap = min(3 * noise.error(alpha=1), problem.model.alpha_pi / 4)
    others = [p, *(m.parameters for m in rivals if abs(m.parameters.alpha - p.alpha) <= gap)]
    widths, centres = [q.width for q in others], [q.resonance for q in others]
    if max(abs(width - p.width) for width in widths) > 3.5 * noise.error(width=1):
        finding = (
            f"Several values of T, from {seconds(min(widths))} to {seconds(max(widths))}, fit "
            "about as well, and the errors do not allow for that: the ripple from the pulse's "
            "edges can line up in several ways. Hold T, or sweep in finer steps."
        )
        return [Doubt(finding, kind="rivals", about=["width"])]
    error = noise.error(resonance=1)
    if max(abs(centre - p.resonance) for centre in centres) > 3.5 * error:
        low, high = (hertz(middle + end(centres), error) for end in (min, max))
        finding = (
            f"Several resonances, from {low} to {high}, fit about as well, and the errors do not "
            "allow for that. Sweep in finer steps, or average for longer."
        )
        return [Doubt(finding, kind="rivals", about=["resonance"])]
    return []


def _imprecise(problem: Problem, noise: Noise) -> Iterator[Doubt]:
    """Doubts about numbers so poorly known that a standard error misleads."""
    for name, (rate, error) in rates(problem, noise).items():
        if rate < 5 * error:
            least = seconds(1 / (rate + 3 * error))
            most = f" and below {seconds(1 / (rate - 3 * error))}" if rate > 3 * error else ""
            finding = (
                f"The data hardly determine {name}: it is above {least}{most}. Hold it at a value "
                "measured apart, or leave it out."
            )
            yield Doubt(finding, kind="imprecise", about=[name])
    shares = {
        "contrast": noise.error(contrast=1) / abs(noise.minimum.contrast),
        "width": noise.error(width=1) / noise.minimum.parameters.width,
    }
    worst = max(shares, key=lambda name: shares[name])
    if shares[worst] > 0.2:
        finding = (
            f"The data give {LABELS[worst]} only to {shares[worst]:.0%}, so the errors are rough. "
            "Hold what you know, or sweep over the whole line and some baseline with less noise."
        )
        yield Doubt(finding, kind="imprecise", about=problem.fitted)

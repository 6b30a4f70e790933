"""Refuse a fit that has no answer, and list what is doubtful about one that has."""

import math
from collections.abc import Iterator

from lorentz.fit import _refusals, _residuals
from lorentz.fit._noise import Noise
from lorentz.fit._problem import Problem
from lorentz.fit._refine import Fit
from lorentz.fit._report import at_bound, numbers
from lorentz.fit._rivals import rivalry
from lorentz.fit._search import Search
from lorentz.fit._uncertainty import Uncertainty
from lorentz.fit._units import LABELS, quantity, seconds
from lorentz.fit.doubts import Doubt


def diagnose(problem: Problem, search: Search, fit: Fit, errors: Uncertainty) -> tuple[Doubt, ...]:
    _refusals.require_stands_out(problem, fit.best, _refusals.LENIENT)
    _refusals.require_resolved(problem, fit.best, least=3)
    _refusals.require_centre(problem, fit.best)
    # What a bound keeps out of the fit is left in the residuals, and is no fault of the model.
    unbounded = errors.noise if fit.unbounded is fit.best else Noise(fit.sweep, fit.unbounded)
    misfit = [
        *_impossible(problem, unbounded),
        *_residuals.misfit(problem, unbounded, search.table),
    ]
    if not misfit:  # which would pass for noise, and hide a line that is plainly there
        _refusals.require_stands_out(problem, fit.best, _refusals.FALSE_ALARM)
    _refusals.require_determined(problem, errors, misfit)
    _refusals.require_converged(problem, search.limits, errors, misfit)
    rivals = list(rivalry(problem, errors, fit.rivals, has_ripple=search.table.ripple > 0))
    return (
        *_unit_not_given(problem),
        *_errors_too_large(problem, errors.noise),
        *_third_level(problem, errors),
        *misfit,
        *rivals,
        *_area_only_bounded(problem, errors, rivals),
        *_near_search_limit(problem, search, errors),
        *_on_bounds(problem, errors),
        *_imprecise(problem, errors),
    )


def _unit_not_given(problem: Problem) -> Iterator[Doubt]:
    if problem.sweep.may_not_be_hertz and "width" in problem.fitted:
        finding = (
            "The frequencies are all below 1 kHz. If they are not in Hz, no unit here is right."
        )
        advice = "Give the data's unit, as in unit='MHz', or unit='Hz' if that is right."
        yield Doubt(finding, advice, kind="units", about=problem.everything)


def _third_level(problem: Problem, errors: Uncertainty) -> Iterator[Doubt]:
    sweep, best = problem.sweep, errors.noise.minimum
    if math.isinf(problem.model.anharmonicity):
        return
    scan = problem.model.scan(best.parameters, sweep.frequency, sweep.amplitude)
    if warning := scan.third_level(best.shape):
        cure = " Leave out the largest amplitudes." if sweep.is_map else ""
        finding = f"{warning.finding} So the fit may be off by more than its errors.{cure}"
        yield Doubt(finding, kind="anharmonicity", about=problem.everything)


def _impossible(problem: Problem, noise: Noise) -> list[Doubt]:
    """A doubt if no readout could give the offset and the contrast that fit best."""
    sweep, offset, contrast = noise.sweep, noise.minimum.offset, noise.minimum.contrast
    cure = "The area or the pulse is probably wrong, and T with it."
    if sweep.is_probability:
        # Values outside 0 to 1 have had a readout correction, which has errors of its own.
        slack = 0.005 if sweep.readout.signal == (0, 1) else 0.05
        low, high, what = -slack, 1 + slack, "probability"
        cure += " If the signal is not a probability, say so in its column's name."
        advice = "For arrays, pass is_probability=False."
    else:
        (low, high), what, advice = sweep.readout.signal, "count", ""
        cure += " If the signal can be negative, subtract its mean."
    if sweep.is_probability and abs(contrast) > high + 4 * noise.error(contrast=1):
        finding = (
            f"The data ask for a contrast of {contrast:.2f}, but no readout gives more than 1."
        )
        return [Doubt(f"{finding} {cure}", advice, kind="impossible", about=problem.everything)]
    for name, value, error in (
        ("an offset", offset, noise.error(offset=1)),
        ("an offset plus contrast", offset + contrast, noise.error(offset=1, contrast=1)),
    ):
        if not low - 4 * error <= value <= high + 4 * error:
            finding = f"The data ask for {name} of {value:.3g}, which no {what} can be. {cure}"
            return [Doubt(finding, advice, kind="impossible", about=problem.everything)]
    return []


def _area_only_bounded(
    problem: Problem, errors: Uncertainty, rivals: list[Doubt]
) -> Iterator[Doubt]:
    if not errors.is_area_only_bounded:
        return
    drive = problem.name("alpha")
    low, high = (quantity(drive, numbers(problem, end)[drive]) for end in errors.ends)
    extents: dict[tuple[bool, ...], str] = {
        (True, True): f"between {low} and {high}",
        (False, True): f"below {high}",
        (True, False): f"above {low}",
    }
    extent = extents.get(errors.is_closed, f"anywhere from {low} to {high}, or beyond")
    if any(drive in (doubt.about or ()) for doubt in rivals):
        extent += " (those rivals aside)"
    is_weak = errors.ends[0].parameters.alpha < problem.model.alpha_pi / 2
    cure = "Drive harder." if is_weak else "Average for longer."
    finding = (
        f"The {drive} is only bounded: it is {extent}, since the line's shape cannot tell it from "
        f"the contrast. {cure}"
    )
    advice = "A known contrast c is held with bounds={'contrast': (c, c)}."
    yield Doubt(finding, advice, kind="area_bounded", about=[drive, "contrast"])


def _near_search_limit(problem: Problem, search: Search, errors: Uncertainty) -> Iterator[Doubt]:
    p, top, pi = errors.noise.minimum.parameters, search.limits.upper.alpha, problem.model.alpha_pi
    may_be_larger = top < min(problem.limits.upper.alpha, problem.limits.rabi[1] * p.width)
    if may_be_larger and p.alpha > top - 2.5 * pi:
        is_map = problem.sweep.is_map
        cure = "Leave out the largest amplitudes." if is_map else "Give the area if you know it."
        finding = (
            f"The fitted area, {p.alpha / pi:.1f}π, is near the top of the search, and a larger "
            f"one may fit as well. {cure}"
        )
        yield Doubt(finding, kind="search_limit", about=problem.everything)


def _on_bounds(problem: Problem, errors: Uncertainty) -> Iterator[Doubt]:
    """A doubt for each number on a bound. A perfect readout is no cause for one."""
    values = numbers(problem, errors.noise.minimum)
    for name, bound in at_bound(problem, errors.noise.minimum).items():
        if bound != "readout":
            label, value = LABELS[name], quantity(name, values[name], precise=True)
            finding = (
                f"{label[0].upper()}{label[1:]} ends on {bound}, {value}, so it is a bound and "
                "not a measurement, and the other numbers depend on it."
            )
            yield Doubt(finding, kind="bound", about=[name])


def _imprecise(problem: Problem, errors: Uncertainty) -> Iterator[Doubt]:
    """Doubts about numbers so poorly known that a standard error misleads."""
    minimum = errors.noise.minimum
    p = minimum.parameters
    for name, rate, error in (
        ("t1", p.decay, errors.error(decay=1)),
        ("t2", p.pure_dephasing + p.decay / 2, errors.error(pure_dephasing=1, decay=0.5)),
    ):
        if name in problem.fitted and rate < 5 * error:
            least = seconds(1 / (rate + 3 * error))
            most = f" and below {seconds(1 / (rate - 3 * error))}" if rate > 3 * error else ""
            finding = (
                f"The data hardly determine {name}: it is above {least}{most}. Hold it at a value "
                "measured apart, or leave it out."
            )
            yield Doubt(finding, kind="imprecise", about=[name])
    shares = {"width": errors.error(width=1) / p.width}
    if not errors.is_area_only_bounded:
        shares["contrast"] = errors.error(contrast=1) / abs(minimum.contrast)
    worst = max(shares, key=lambda name: shares[name])
    if shares[worst] > 0.2:
        finding = (
            f"The data give {LABELS[worst]} only to {shares[worst]:.0%}, so all the errors are "
            "rough. Hold what you know, or sweep over the whole line and some baseline with less "
            "noise."
        )
        yield Doubt(finding, kind="imprecise", about=problem.everything)


def _errors_too_large(problem: Problem, noise: Noise) -> Iterator[Doubt]:
    if (ratio := noise.overstatement) > 1:
        times = round(math.sqrt(ratio), None if ratio > 100 else 1)
        finding = (
            f"The stated errors are {times} times the scatter, so the fit's errors are too large "
            "by as much. If they are the spread of single shots, divide them by the root of the "
            "number of shots. Or leave them out."
        )
        yield Doubt(finding, kind="errors_too_large", about=problem.everything)

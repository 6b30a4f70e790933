"""The conditions without which a fit has no answer. Each raises a `FitError`."""

import numpy as np
from scipy import special

from lorentz.fit import _lorentzian
from lorentz.fit._descent import Minimum
from lorentz.fit._limits import Limits
from lorentz.fit._problem import Problem
from lorentz.fit._uncertainty import Uncertainty
from lorentz.fit._units import LABELS, hertz
from lorentz.fit.doubts import Doubt, FitError
from lorentz.pulses import Sech

FALSE_ALARM = 1e-3  # the chance of taking pure noise for a line
LENIENT = 0.03  # the same, in a first look


def require_signal(problem: Problem) -> None:
    signal = problem.sweep.signal
    if np.ptp(signal) == 0:
        raise FitError(f"The data hold no line: every value is {signal[0]:g}.", kind="no_line")


def require_telling_shape(problem: Problem) -> None:
    """With neither T nor the area known, a sech's line leaves nothing to check the fit by."""
    if problem.model.pulse == Sech() and {"area", "width", "contrast"} <= set(problem.fitted):
        reason = "A sech's line has one shape at every area: the area and the contrast act alike."
        raise _refusal(problem, "undetermined", reason, "measure a map", [])


def require_stands_out(problem: Problem, minimum: Minimum, false_alarm: float) -> None:
    """An F test against a flat baseline, allowing for every centre and width that was tried."""
    sweep = problem.sweep

    def chance(chi_squared: float, fitted: int) -> float:
        dof, unexplained = sweep.size - sweep.groups - fitted, min(chi_squared / sweep.total, 1)
        return sweep.size * float(special.betainc(dof / 2, fitted / 2, unexplained))

    fitted = len(problem.free) + 1
    least = chance(minimum.chi_squared, fitted)
    if sweep.has_errors:  # even if too small by half, they tell the noise better than a few points
        fall = max(sweep.total - minimum.chi_squared, 0)
        scatter = max(minimum.chi_squared / (sweep.size - sweep.groups - fitted), 1)
        least = min(least, sweep.size * special.chdtrc(fitted, fall / scatter / 2))
    if least <= false_alarm:
        return
    if not sweep.is_map:
        curve = _lorentzian.fit(sweep)
        is_plain = chance(float(curve.residual @ curve.residual), 3) < FALSE_ALARM**2
        is_whole = sweep.spacing < curve.half_width < sweep.span - abs(curve.centre)
        if (
            is_plain
            and is_whole
            and not {"resonance", "offset", "contrast"} & problem.bounds.keys()
        ):
            finding = f"This pulse's line does not fit. {_lorentzian.describe(curve, sweep)}"
            raise FitError(finding, _lorentzian.ADVICE, kind="saturated")
    raise FitError(
        "The data hold no line of this shape that stands out of the noise. Check the pulse, its "
        "area and any bounds, and that the sweep crosses the resonance.",
        kind="no_line",
    )


def require_resolved(problem: Problem, minimum: Minimum, least: int) -> None:
    sweep = problem.sweep
    on_line = np.unique(sweep.frequency[minimum.shape > minimum.shape.max() / 4])
    if on_line.size < least:
        place = hertz(sweep.middle + sweep.frequency[minimum.shape.argmax()], sweep.spacing)
        raise FitError(
            f"The data hold no resolved line: fewer than three frequencies lie on the one at "
            f"{place}. Sweep in finer steps there, or leave it out if it is a stray point.",
            kind="unresolved",
        )


def require_centre(problem: Problem, minimum: Minimum) -> None:
    if abs(minimum.parameters.resonance) > problem.sweep.span:
        raise FitError(
            "The data hold no line centre: the best fit lies outside the sweep.", kind="no_line"
        )


def require_determined(problem: Problem, errors: Uncertainty, misfit: list[Doubt]) -> None:
    noise, minimum, contrast_error = errors.noise, errors.noise.minimum, errors.error(contrast=1)
    # If only its profile makes T so uncertain, a doubt says so, and the resonance is still of use.
    has_width = min(errors.error(width=1), noise.error(width=1)) < minimum.parameters.width / 2
    has_height = contrast_error < (np.inf if errors.is_area_only_bounded else abs(minimum.contrast))
    # A misfit swells the errors, and then the fit with its warning tells more than a refusal.
    is_only_swollen = bool(misfit) and contrast_error < np.inf
    if has_width and has_height or is_only_swollen:
        return
    alike = [LABELS[problem.name(name)] for name in noise.entangled]
    reason = "The data do not determine the line's width and height."
    if len(alike) == 2:
        reason = f"The data do not determine the line: {' and '.join(alike)} act alike."
    cure = "sweep over the whole line and some baseline, with less noise"
    raise _refusal(problem, "undetermined", reason, cure, misfit)


def require_converged(
    problem: Problem, searched: Limits, errors: Uncertainty, misfit: list[Doubt]
) -> None:
    """The descent must have ended, and not at an edge that only the search has."""
    minimum, allowed = errors.noise.minimum, problem.limits.upper
    p, edge = minimum.parameters, searched.upper
    has_run_off = edge.width <= p.width < allowed.width or (
        edge.alpha <= p.alpha < min(allowed.alpha, problem.limits.rabi[1] * p.width)
    )
    if has_run_off or not (minimum.converged or misfit or errors.is_area_only_bounded):
        cure = "check the pulse and the range of the sweep"
        raise _refusal(problem, "not_converged", "The fit did not converge.", cure, misfit)


def _refusal(problem: Problem, kind: str, reason: str, cure: str, misfit: list[Doubt]) -> FitError:
    """Return an error that suggests holding what is free, before its own `cure`."""
    holdable = [LABELS[name] for name in ("width", "t1", "t2", "stark") if name in problem.fitted]
    cures = ["fix the area"] if "area" in problem.fitted else []
    if holdable:
        cures.append(f"hold {' or '.join(holdable)} at a known value")
    cure = ", or ".join([*cures, cure])
    finding = " ".join([reason, f"{cure[0].upper()}{cure[1:]}.", *(d.finding for d in misfit)])
    return FitError(finding, " ".join(doubt.advice for doubt in misfit), kind=kind)

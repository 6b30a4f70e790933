"""The conditions without which a fit has no answer. Each raises a `FitError`."""

import numpy as np
from scipy import special

from lorentz.fit._descent import Minimum
from lorentz.fit._model import Parameters
from lorentz.fit._noise import Noise
from lorentz.fit._problem import Problem
from lorentz.fit._units import LABELS, hertz
from lorentz.fit.doubts import Doubt, FitError

FALSE_ALARM = 1e-3  # the chance of taking pure noise for a line
LENIENT = 0.03  # the same, in a first look


def require_signal(problem: Problem) -> None:
    signal = problem.sweep.signal
    if np.ptp(signal) == 0:
        raise FitError(f"The data hold no line: every value is {signal[0]:g}.", kind="no_line")


def require_stands_out(problem: Problem, minimum: Minimum, false_alarm: float) -> None:
    """An F test against a flat baseline, allowing for every centre and width that was tried."""
    sweep, fitted = problem.sweep, len(problem.free) + 1
    dof, unexplained = sweep.size - sweep.groups - fitted, minimum.chi_squared / sweep.total
    chance = special.betainc(dof / 2, fitted / 2, min(unexplained, 1))
    if not chance * sweep.size <= false_alarm:
        raise FitError(
            "The data hold no line of this shape that stands out of the noise. Check the pulse "
            "and its area, and that the sweep crosses the resonance.",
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


def require_determined(problem: Problem, noise: Noise, misfit: list[Doubt]) -> None:
    minimum, contrast_error = noise.minimum, noise.error(contrast=1)
    has_width = noise.error(width=1) < minimum.parameters.width / 2
    has_height = contrast_error < abs(minimum.contrast)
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
    problem: Problem, minimum: Minimum, limits: tuple[Parameters, Parameters], misfit: list[Doubt]
) -> None:
    def is_inside(name: str) -> bool:
        lower, value, upper = (getattr(p, name) for p in (limits[0], minimum.parameters, limits[1]))
        return name not in problem.free or lower < value < upper

    if not (is_inside("width") and is_inside("alpha") and (minimum.converged or misfit)):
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

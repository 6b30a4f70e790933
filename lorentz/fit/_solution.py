"""The course of a fit, for a line or a map: search, refine exactly, choose, check and doubt."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NoReturn

import numpy as np
from scipy import special

from lorentz._checks import Real
from lorentz.fit import _residuals
from lorentz.fit._descent import Minimum, descend
from lorentz.fit._model import FitError, Model, Parameters, places
from lorentz.fit._noise import Noise
from lorentz.fit._search import distinct, is_impossible, other_areas, search
from lorentz.fit._sweep import Sweep
from lorentz.fit._table import Table, tabulate
from lorentz.fit._units import hertz, seconds

_FALSE_ALARM = 1e-3  # the chance of taking pure noise for a line
_LENIENT = 0.03  # the same, in a first look
_AS_GOOD = 9.0  # a rise in chi-squared that does not rule a minimum out: three standard deviations
_REFINED = 6  # the most minima that go on to the exact solver
_NAMES = {
    "resonance": "the resonance",
    "width": "T",
    "alpha": "the area",
    "decay": "T₁",
    "pure_dephasing": "T₂",
    "stark": "the Stark shift",
    "contrast": "the contrast",
}


@dataclass(frozen=True, eq=False)
class Solution:
    """The chosen minimum with its statistics, and what is doubtful about it."""

    noise: Noise
    model: Model
    free: tuple[str, ...]
    doubts: tuple[str, ...] = ()

    @property
    def parameters(self) -> Parameters:
        return self.noise.minimum.parameters

    @property
    def baselines(self) -> Real:
        sweep, minimum = self.noise.sweep, self.noise.minimum
        return sweep.means(sweep.signal - minimum.contrast * minimum.shape)

    @property
    def covariance(self) -> Real:
        """That of all the `Parameters`, with zeros for those held."""
        full, where = np.zeros((len(Parameters._fields),) * 2), places(self.free)
        full[np.ix_(where, where)] = self.noise.covariance[:-2, :-2]
        return full

    @property
    def errors(self) -> Parameters:
        return Parameters(*map(float, np.sqrt(np.diag(self.covariance))))

    @property
    def rates(self) -> dict[str, tuple[float, float]]:
        """One over T1 and one over T2, each with its error, if it was fitted."""
        p, rates = self.parameters, {}
        if "decay" in self.free:
            rates["t1"] = p.decay, self.errors.decay
        if "pure_dephasing" in self.free:
            mix = np.array(Parameters(0, 0, 0, decay=0.5, pure_dephasing=1))
            rates["t2"] = float(mix @ p), math.sqrt(mix @ self.covariance @ mix)
        return rates


def solve(
    sweep: Sweep,
    model: Model,
    held: Parameters,
    free: tuple[str, ...],
    turns: tuple[float, ...],
    report: Callable[[str], None],
) -> Solution:
    """Fit the `free` parameters. A free area is searched up to each of `turns` times pi in turn."""
    if np.ptp(sweep.signal) == 0:
        raise FitError(f"The data hold no line: every value is {sweep.signal[0]:g}.")
    reach = math.inf if "width" in free else 2 * np.pi * held.width * 2 * sweep.span
    for top in turns if "alpha" in free else turns[:1]:
        report("tabulating the line")
        if "alpha" in free:
            held = held._replace(alpha=top * model.alpha_pi)
        table = tabulate(Model(model.pulse), held.alpha, every="alpha" in free, reach=reach)
        rough, limits = search(sweep, model, table, held, free, report)
        if _is_enough(rough[0], sweep, table, held.alpha - 2.5 * model.alpha_pi):
            break
    # Noise and spikes are refused here, since their very narrow lines are slow to solve.
    first = _on_all_points(rough[0], sweep, table)
    _check_stands_out(sweep, first, free, _LENIENT)
    _check_resolved(sweep, first, least=2)

    sweep, minima = _refine(sweep, model, table, rough, held, free, limits, report)
    best, rivals = _choose(minima, sweep, model, free)
    solution = Solution(Noise(sweep, best), model, free)
    _check_stands_out(sweep, best, free, _LENIENT)
    _check_resolved(sweep, best, least=3)
    if abs(best.parameters.resonance) > sweep.span:
        raise FitError("The data hold no line centre: the best fit lies outside the sweep.")
    report("reading the residuals")
    misfit = _residuals.misfit(solution.noise, model, table, free)
    if not misfit:  # which would pass for noise, and hide a line that is plainly there
        _check_stands_out(sweep, best, free, _FALSE_ALARM)
    _check(solution, limits, misfit)
    doubts = [
        *_residuals.impossible(solution.noise, float(solution.baselines.mean())),
        *misfit,
        *_rival_areas(solution, rivals, held.alpha),
        *_rival_minima(solution, rivals),
        *_loose(solution),
    ]
    return replace(solution, doubts=tuple(doubts))


def _on_all_points(minimum: Minimum, sweep: Sweep, table: Table) -> Minimum:
    shape = table.shapes(np.array([minimum.parameters]), sweep.frequency, sweep.amplitude)[0]
    residual = sweep.centred - sweep.solve(shape)[0] * sweep.centre(shape)
    return replace(minimum, shape=shape, residual=residual)


def _is_enough(minimum: Minimum, sweep: Sweep, table: Table, alpha: float) -> bool:
    """Whether the search can stop: the minimum is below `alpha`, and leaves little but noise."""
    minimum = _on_all_points(minimum, sweep, table)
    noise = np.sum(np.diff(minimum.residual) ** 2) / 2
    allowed = 1.3 * noise + (0.1 if sweep.is_map else 1e-4) * sweep.total
    return minimum.parameters.alpha < alpha and minimum.chi_squared < min(allowed, sweep.total / 2)


def _refine(
    sweep: Sweep,
    model: Model,
    table: Table,
    rough: list[Minimum],
    held: Parameters,
    free: tuple[str, ...],
    limits: tuple[Real, Real],
    report: Callable[[str], None],
) -> tuple[Sweep, list[Minimum]]:
    """Descend with the exact solver from the promising minima. Return the final weights too."""
    is_ideal = model.stays_ideal(held, free)

    def exact(points: Sweep, starts: list[Parameters], steps: int) -> list[Minimum]:
        def tell(cost: float) -> None:
            report(f"refining, {1 - cost / points.total:.1%} of the variance explained")

        rows = np.array(starts)
        found = descend(model.shapes, points, model, rows, free, limits, steps=steps, report=tell)
        return distinct(found, points)

    def promising(minima: list[Minimum], factor: float) -> list[Parameters]:
        best = minima[0]
        limit = best.chi_squared * (factor + 8 * _AS_GOOD / best.residual.size) + 1e-5 * sweep.total
        close = [v.parameters for v in minima if v.chi_squared <= limit]
        # The least area is the one returned from among equals, so it must not be crowded out.
        return list(dict.fromkeys([*close[: _REFINED - 1], min(close, key=lambda p: p.alpha)]))

    rough = [v for v in rough if is_impossible(v, sweep) == is_impossible(rough[0], sweep)]
    extras = {name: getattr(held, name) for name in ("decay", "pure_dephasing", "stark")}
    starts = [p._replace(**extras) for p in promising(rough, 1 if is_ideal else 2)]
    few = sweep.sample(1000)
    if few is not sweep or not is_ideal:
        minima = exact(few, starts, 8)
        if not is_ideal and "alpha" in free and not sweep.is_map:
            # Relaxation changes a line's height and width, and so which area the search liked.
            starts = other_areas(few.sample(150), model, minima[0].parameters, held.alpha)
            minima = distinct(minima + exact(few, starts, 8), few)
        starts = promising(minima, 1)
    minima = exact(sweep, starts, 30)
    if sweep.shots is not None:
        for _ in range(2):
            sweep = sweep.binomial(Noise(sweep, minima[0]).curve)
            minima = exact(sweep, promising(minima, 1), 30)
    return sweep, minima


def _choose(
    minima: list[Minimum], sweep: Sweep, model: Model, free: tuple[str, ...]
) -> tuple[Minimum, list[Minimum]]:
    """Return the minimum to report, and the others that fit about as well."""
    lowest = minima[0]
    noise = Noise(sweep, lowest)
    good = [
        minimum
        for minimum in minima
        if is_impossible(minimum, sweep) == is_impossible(lowest, sweep)
        and noise.excess(lowest.residual, minimum.residual, noise.variance) < _AS_GOOD
    ]
    best = lowest
    if "width" in free:  # a larger area with a shorter T looks the same, and is the less likely
        least = min(minimum.parameters.alpha for minimum in good)
        best = next(v for v in good if v.parameters.alpha < least + model.alpha_pi / 4)
    return best, [minimum for minimum in good if minimum is not best]


def _check_stands_out(
    sweep: Sweep, minimum: Minimum, free: tuple[str, ...], false_alarm: float
) -> None:
    # An F test against a flat baseline, allowing for every centre and width that was tried.
    dof = sweep.size - sweep.groups - len(free) - 1
    chance = special.betainc(
        dof / 2, (len(free) + 1) / 2, min(minimum.chi_squared / sweep.total, 1)
    )
    if not chance * sweep.size <= false_alarm:
        raise FitError(
            "The data hold no line of this shape that stands out of the noise. Check the pulse "
            "and its area, and that the sweep crosses the resonance."
        )


def _check_resolved(sweep: Sweep, minimum: Minimum, least: int) -> None:
    on = np.unique(sweep.frequency[minimum.shape > minimum.shape.max() / 4])
    if on.size < least:
        place = hertz(sweep.middle + sweep.frequency[minimum.shape.argmax()], sweep.spacing)
        raise FitError(
            f"The data hold no resolved line: fewer than three frequencies lie on the one at "
            f"{place}. Sweep in finer steps there, or leave it out if it is a stray point."
        )


def _check(solution: Solution, limits: tuple[Real, Real], misfit: list[str]) -> None:
    """Raise a FitError unless the fit has settled on a line that the sweep determines."""
    noise, free, p = solution.noise, solution.free, solution.parameters
    keywords = {"width": "width", "decay": "t1", "pure_dephasing": "t2", "stark": "stark"}
    extras = [keyword for name, keyword in keywords.items() if name in free]
    cures = ["fix the area"] * (not noise.sweep.is_map and "alpha" in free)
    cures += [f"hold {' or '.join(extras)} at a known value"] * bool(extras)

    def refuse(reason: str, last: str) -> NoReturn:
        cure = ", or ".join([*cures, last])
        raise FitError(" ".join([reason, f"{cure[0].upper()}{cure[1:]}.", *misfit]))

    contrast_error = math.sqrt(noise.covariance[-2, -2])
    is_known = solution.errors.width < p.width / 2 and contrast_error < abs(noise.minimum.contrast)
    # A misfit swells the errors, and then the fit with its warning tells more than a refusal.
    if not is_known and not (misfit and contrast_error < math.inf):
        names = [_NAMES[(*free, "contrast")[i]] for i in noise.entangled]
        reason = "The data do not determine the line's width and height."
        if len(names) == 2:
            reason = f"The data do not determine the line: {' and '.join(names)} act alike."
        refuse(reason, "sweep over the whole line and some baseline, with less noise")
    lower, upper = (Parameters(*limit) for limit in limits)
    ends = [name for name in ("width", "alpha") if name in free]
    is_inside = all(getattr(lower, n) < getattr(p, n) < getattr(upper, n) for n in ends)
    if not (is_inside and (noise.minimum.converged or misfit)):
        refuse("The fit did not converge.", "check the pulse and the range of the sweep")


def _rival_areas(solution: Solution, rivals: list[Minimum], top: float) -> list[str]:
    if "alpha" not in solution.free:
        return []
    pi = solution.model.alpha_pi
    best, error = solution.parameters.alpha / pi, solution.errors.alpha / pi
    is_line = not solution.noise.sweep.is_map
    cure = "Pass the area if you know it." if is_line else "Measure more amplitudes."
    if best > top / pi - 2.5:
        return [
            f"The fitted area, {best:.1f}π, is near the top of the search, and a larger one may "
            f"fit as well. {cure if is_line else 'Leave out the largest amplitudes.'}"
        ]
    areas = sorted(minimum.parameters.alpha / pi for minimum in rivals)
    others = [area for area in areas if abs(area - best) > min(3 * error, 0.25)]
    if not others:
        return []
    digits = 1 if min(abs(area - best) for area in others) > 0.25 else 2
    listed = ", ".join(dict.fromkeys(f"{area:.{digits}f}π" for area in others))
    return [
        f"{'Larger' if others[0] > best else 'Other'} areas ({listed}) fit as well as the "
        f"{best:.{digits}f}π returned, and the errors do not allow for that. {cure}"
    ]


def _rival_minima(solution: Solution, rivals: list[Minimum]) -> list[str]:
    """Doubts about the other minima of the same area."""
    p, errors, sweep = solution.parameters, solution.errors, solution.noise.sweep
    gap = min(3 * errors.alpha, solution.model.alpha_pi / 4)
    others = [p, *(v.parameters for v in rivals if abs(v.parameters.alpha - p.alpha) <= gap)]
    widths, centres = [q.width for q in others], [q.resonance for q in others]
    if max(abs(width - p.width) for width in widths) > 3.5 * errors.width:
        return [
            f"Several values of T, from {seconds(min(widths))} to {seconds(max(widths))}, fit "
            "about as well, and the errors do not allow for that: the ripple from the pulse's "
            "edges can line up in several ways. Hold T with width=, or sweep in finer steps."
        ]
    if max(abs(centre - p.resonance) for centre in centres) > 3.5 * errors.resonance:
        low, high = (hertz(sweep.middle + f(centres), errors.resonance) for f in (min, max))
        return [
            f"Several resonances, from {low} to {high}, fit about as well, and the errors do not "
            "allow for that. Sweep in finer steps, or average for longer."
        ]
    return []


def _loose(solution: Solution) -> list[str]:
    """Doubts about numbers so poorly known that a standard error misleads."""
    doubts = []
    for name, (rate, error) in solution.rates.items():
        if rate < 5 * error:
            least = seconds(1 / (rate + 3 * error))
            most = f" and below {seconds(1 / (rate - 3 * error))}" if rate > 3 * error else ""
            doubts.append(
                f"The data hardly determine {name}: it is above {least}{most}. Hold it at a value "
                "measured apart, or leave it out."
            )
    noise = solution.noise
    width = solution.errors.width / solution.parameters.width
    contrast = math.sqrt(noise.covariance[-2, -2]) / abs(noise.minimum.contrast)
    if max(width, contrast) > 0.2:
        name, share = ("T", width) if width > contrast else ("the contrast", contrast)
        doubts.append(
            f"The data give {name} only to {share:.0%}, so the errors are rough. Hold what you "
            "know, or sweep over the whole line and some baseline with less noise."
        )
    return doubts

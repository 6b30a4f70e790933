"""Read the residuals of a fit: are they noise, and if not, what would explain them?"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lorentz._checks import Real
from lorentz.fit import _lorentzian
from lorentz.fit._descent import sizes
from lorentz.fit._noise import Noise
from lorentz.fit._problem import Problem
from lorentz.fit._symptoms import FALSE_ALARM, symptom
from lorentz.fit._table import Table
from lorentz.fit._units import hertz
from lorentz.fit.doubts import Doubt

_NOT_NOISE = "The residuals are not noise"
_SAMPLED = "If the waveform is known, give it as Sampled."


class Explanation(NamedTuple):
    """An addition to the model: the residuals that it leaves, and what to tell the user."""

    kind: str
    residual: Real
    extra: int  # how many numbers it fits
    tries: float  # how many like it were tried
    finding: str
    advice: str = ""
    may_be_part: bool = True  # whether it is worth naming when it explains only some of the misfit


def misfit(problem: Problem, noise: Noise, table: Table) -> list[Doubt]:
    """Return a doubt if the residuals are more than noise."""
    if noise.is_rounding:
        return []
    tried = [*_held_wrongly(problem, noise), *_baselines(noise), *_stray_point(noise)]
    if not noise.sweep.is_map:
        tried += [*_saturation(noise), *_second_line(noise, table), _ripple(noise)]
    significant = [e for e in tried if noise.chance(e.residual, e.extra) * e.tries < FALSE_ALARM]
    sign = symptom(noise, noise.minimum.residual, 0)
    if not significant and not sign:
        return []
    if not noise.sweep.is_map:
        significant += _one_fringe_of_many(noise, table)

    def score(e: Explanation) -> float:
        """Minus twice the log-likelihood, with a price on each number."""
        fit = noise.dof * math.log(e.residual @ e.residual + 1e-300)
        return fit + 4 * e.extra + 2 * math.log(e.tries)

    significant.sort(key=score)
    best = [e for e in significant[:2] if score(e) < score(significant[0]) + 4]
    # Two lines, or fringes, can mimic one curve, which is the plainer cause.
    best = [
        e for e in significant if e.kind == "saturated" and score(e) < score(best[0]) + 9
    ] or best
    is_explained = bool(best) and not symptom(noise, best[0].residual, best[0].extra)
    named = [e for e in best if is_explained or e.may_be_part]
    findings, advice = [e.finding for e in named], [e.advice for e in named if e.advice]
    if not is_explained:
        findings.append("Check the pulse's shape and cut.")
        advice.append(_SAMPLED)
    opening = f"{_NOT_NOISE}: {sign}." if sign else f"{_NOT_NOISE}."
    finding = " ".join([opening, "The fit may be off by more than its errors.", *findings])
    kind = named[0].kind if named else "misfit"
    return [Doubt(finding, " ".join(dict.fromkeys(advice)), kind=kind, about=problem.everything)]


def _with(noise: Noise, additions: Real) -> tuple[Real, Real]:
    """Return the residuals, and the size of each addition, when these are fitted as well."""
    centred = noise.sweep.centre(np.atleast_2d(additions))
    new = noise.unexplained(centred)
    # What the fit can all but mimic cannot be told from the error of a derivative.
    new *= (np.linalg.norm(new, axis=1) > 1e-3 * np.linalg.norm(centred, axis=1))[:, None]
    amounts = np.asarray(np.linalg.lstsq(new.T, noise.minimum.residual)[0], float)
    return noise.minimum.residual - amounts @ new, amounts


def _held_wrongly(problem: Problem, noise: Noise) -> Iterator[Explanation]:
    """Each number that was held, set free."""
    sweep, p = noise.sweep, noise.minimum.parameters

    def set_free(name: str) -> tuple[Real, Real]:
        return _with(noise, _change(problem, noise, name))

    if "area" in problem.held:
        finding = "Another area fits better."
        yield Explanation("area", set_free("alpha")[0], 1, 1, finding, "Try area=None.")
    if "width" not in problem.free:
        finding = "Another T fits better."
        yield Explanation("width", set_free("width")[0], 1, 1, finding, "Try width=None.")
    if "stark" not in problem.free:
        if problem.is_cut:
            residual, advice = set_free("stark")[0], "Try stark=None."
        else:  # no shift can be solved for, so stretch one side of the line and shrink the other
            stretch = _change(problem, noise, "resonance") * (sweep.frequency - p.resonance) ** 2
            residual, advice = _with(noise, stretch)[0], "Cut the pulse, and try stark=None."
        finding = (
            "The line is lopsided, as a Stark shift would make it, and that moves the resonance."
        )
        yield Explanation("stark", residual, 1, 1, finding, advice)
    if "pure_dephasing" not in problem.free and problem.is_cut:
        residual, (change,) = set_free("pure_dephasing")
        if problem.held["t2"] < math.inf and (change > 0 or p.pure_dephasing > 0):
            yield Explanation(
                "dephasing", residual, 1, 1, "Another T₂ fits better.", "Try t2=None."
            )
        elif change > 0:
            finding, advice = "Dephasing would explain them.", "Try t2=None, or give t1 and t2."
            yield Explanation("dephasing", residual, 1, 1, finding, advice)


def _change(problem: Problem, noise: Noise, name: str) -> Real:
    """What a small rise in one parameter does to the curve."""
    sweep, minimum, p = noise.sweep, noise.minimum, noise.minimum.parameters
    nudged = p._replace(**{name: getattr(p, name) + 1e-4 * getattr(sizes(problem, p), name)})
    shape = problem.model.shape(nudged, sweep.frequency, sweep.amplitude)
    return minimum.contrast * (shape - minimum.shape)


def _saturation(noise: Noise) -> Iterator[Explanation]:
    curve = _lorentzian.fit(noise.sweep)
    if curve.residual @ curve.residual < noise.minimum.chi_squared and not symptom(
        noise, curve.residual, 0
    ):
        finding = _lorentzian.describe(curve, noise.sweep)
        yield Explanation("saturated", curve.residual, 1, 1, finding, _lorentzian.ADVICE)


def _baselines(noise: Noise) -> Iterator[Explanation]:
    sweep = noise.sweep
    finding = "The baseline slopes: subtract a background, or sweep over less."
    yield Explanation("slope", _with(noise, sweep.frequency)[0], 1, 1, finding)
    row = np.unique(sweep.amplitude, return_inverse=True)[1]
    if sweep.groups == 1 and 0 < row.max() < sweep.size / 4:
        residual = replace(sweep, group=row).centre(noise.minimum.residual / sweep.weight)
        finding = "The baseline changes from one amplitude to the next."
        yield Explanation("drift", residual, row.max(), 1, finding, "Try drift=True.")


def _stray_point(noise: Noise) -> Iterator[Explanation]:
    sweep = noise.sweep
    variance = np.maximum(noise.variance, noise.variance.mean())
    misses = noise.minimum.residual**2 / variance / np.maximum(1 - noise.leverage, 0.05)
    worst = misses.argmax()
    residual = _with(noise, 1.0 * (np.arange(sweep.size) == worst))[0]
    # Rare counts have a longer tail than a Gaussian, so a stray point must be far out.
    others = noise.variance_from(residual, 1)
    drop = noise.minimum.chi_squared - residual @ residual
    if drop > 30 * max(others[worst], others.mean()):
        place = hertz(sweep.middle + sweep.frequency[worst], sweep.spacing)
        finding = f"The point at {place} is a stray: leave it out, or measure it again."
        yield Explanation("stray_point", residual, 1, sweep.size, finding)


def _second_line(noise: Noise, table: Table) -> Iterator[Explanation]:
    """Two lines of one width: close together in place of the fitted one, or far apart."""
    sweep, p = noise.sweep, noise.minimum.parameters
    few = sweep.sample(300)
    near = sweep.frequency[noise.height > 0.2]
    smooth = np.convolve(noise.minimum.residual, [1, 2, 1], "same")
    across = np.linspace(near[0], near[-1], 25)
    centres = np.concatenate([across, sweep.frequency[np.argsort(-np.abs(smooth))[:6]]])
    centres, widths = np.append(centres, p.resonance), p.width * np.geomspace(1, 4, 9)
    step, best = max(across[1] - across[0], sweep.spacing / 2), None
    for _ in range(5):  # each round closes in on the best pair
        delta = 2 * np.pi * widths[:, None, None] * (centres[:, None] - few.frequency)
        shapes = few.centre(table.look_up(np.array([p.alpha]), table.nearest(delta)))
        gram, overlap = shapes @ shapes.swapaxes(1, 2), shapes @ few.centred
        own = np.einsum("wii->wi", gram)
        product = own[:, :, None] * own[:, None, :]
        determinant = product - gram**2
        first = overlap[:, :, None] * own[:, None, :] - overlap[:, None, :] * gram
        first /= np.maximum(determinant, 1e-300 + 1e-6 * product)
        gain = first * overlap[:, :, None]
        alike = (first * noise.minimum.contrast > 0) & (determinant > 0.02 * product)
        gain = np.where(alike & alike.swapaxes(1, 2), gain + gain.swapaxes(1, 2), 0)
        if not gain.any():
            break
        w, i, j = np.unravel_index(gain.argmax(), gain.shape)
        best = widths[w], sorted([centres[i], centres[j]])
        centres = np.add.outer(best[1], step * np.linspace(-1, 1, 7)).ravel()
        widths = widths[w] * (widths[1] / widths[0]) ** np.linspace(-1, 1, 5)
        step /= 2
    if best is None:
        return
    rows = np.array([p._replace(resonance=centre, width=best[0]) for centre in best[1]])
    shapes = sweep.centre(table.shapes(rows, sweep.frequency, sweep.amplitude))
    residual = sweep.centred - np.linalg.lstsq(shapes.T, sweep.centred)[0] @ shapes
    low, high = (hertz(sweep.middle + centre, sweep.spacing / 2) for centre in best[1])
    finding, advice = f"Two lines fit better, at {low} and {high}: fit each over its own range.", ""
    if np.ptp(best[1]) < np.ptp(sweep.frequency[noise.height > 0.5]) / 3:
        finding = (
            f"The line has another shape than this pulse gives. It may be two, at {low} and "
            f"{high}, or the pulse may be distorted."
        )
        advice = _SAMPLED
    yield Explanation("two_lines", residual, 2, sweep.size / 4, finding, advice)


def _ripple(noise: Noise) -> Explanation:
    """The strongest wave in the residuals, over the whole sweep, on the line, or round it."""
    x = (noise.sweep.frequency - noise.minimum.parameters.resonance) / noise.sweep.span
    envelopes = np.ones_like(x), np.sqrt(noise.height), np.exp(-((3 * x) ** 2) / 2)
    waves = (_fringes(noise, envelope, []) for envelope in envelopes)
    return min(waves, key=lambda e: noise.chance(e.residual, e.extra))


def _one_fringe_of_many(noise: Noise, table: Table) -> list[Explanation]:
    """A line as wide or wider, cut into fringes, if that explains nearly all of the misfit."""
    sweep, p = noise.sweep, noise.minimum.parameters
    size = (sweep.signal - np.median(sweep.signal)) ** 2
    centre = float(np.average(sweep.frequency, weights=size))
    widths = p.width / np.geomspace(1, 50, 21)
    rows = np.array([p._replace(resonance=centre, width=width) for width in widths])
    wide = table.shapes(rows, sweep.frequency, sweep.amplitude)
    best = min((_fringes(noise, e, [e]) for e in wide), key=lambda e: e.residual @ e.residual)
    is_most = best.residual @ best.residual < noise.minimum.chi_squared / 5
    is_significant = noise.chance(best.residual, best.extra) * best.tries < FALSE_ALARM
    return [best._replace(may_be_part=True)] if is_most and is_significant else []


def _fringes(noise: Noise, envelope: Real, besides: list[Real]) -> Explanation:
    """The strongest wave under an envelope, once the curves `besides` are fitted too."""
    sweep = noise.sweep
    residual = _with(noise, np.array(besides))[0] if besides else noise.minimum.residual
    # Points on a grid, so that one FFT tries every period from half the sweep to two steps.
    period, cells = 24 * sweep.span, 16_384
    cell = np.rint(sweep.frequency / period * cells).astype(int) % cells
    power = np.abs(np.fft.rfft(np.bincount(cell, residual * sweep.weight * envelope, cells)))
    # Under a line, fewer than two fringes would be two lines by another name.
    across = max(np.ptp(sweep.frequency[envelope >= envelope.max() / 2]), sweep.spacing)
    finest = int(np.clip(round(period / 2 / sweep.spacing), 24, 3600))
    coarsest = min(max(round(2 * period / across) if besides else 0, 24), finest)
    orders = np.arange(coarsest, finest + 1)
    spacing = period / orders[power[orders].argmax()]
    wave = envelope * np.exp(2j * np.pi * sweep.frequency / spacing)
    additions = np.array([wave.real, wave.imag, *besides])
    finding = (
        f"They have fringes {hertz(spacing)} apart. Look for a reflection, a second pulse, or a "
        "cut other than the one given."
    )
    residual, tries = _with(noise, additions)[0], 0.75 * max(finest - 23, 1)
    # Any misfit has a strongest wave.
    return Explanation("fringes", residual, len(additions), tries, finding, may_be_part=False)

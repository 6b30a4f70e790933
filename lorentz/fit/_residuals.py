"""Read the residuals of a fit: are they noise, and if not, what would explain them?"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from lorentz._checks import Real
from lorentz.fit._descent import sizes
from lorentz.fit._model import Model
from lorentz.fit._noise import Noise
from lorentz.fit._table import Table
from lorentz.fit._units import hertz

# The chance that one test takes noise for a fault. There are a dozen, and together they may
# disturb no more than one good fit in a hundred.
_FALSE_ALARM = 5e-4
_NOT_NOISE = "The residuals are not noise"


class Explanation(NamedTuple):
    """An addition to the model: the residuals that it leaves, and what to tell the user."""

    residual: Real
    extra: int  # how many numbers it fits
    tries: float  # how many like it were tried
    advice: str
    may_be_part: bool = True  # whether it is worth naming when it explains only some of the misfit


def misfit(noise: Noise, model: Model, table: Table, free: tuple[str, ...]) -> list[str]:
    """Return a doubt if the residuals are more than noise."""
    if noise.minimum.chi_squared < 1e-10 * noise.sweep.total:
        return []  # a computed line, which leaves only rounding
    explanations = [*_held_wrongly(noise, model, free), *_baselines(noise), *_stray_point(noise)]
    if not noise.sweep.is_map:
        explanations += [*_second_line(noise, table), _fringes(noise)]
    ranked = [(noise.chance(s.residual, s.extra) * s.tries, s) for s in explanations]
    significant = [s for chance, s in ranked if chance < _FALSE_ALARM]
    symptom = _symptom(noise, noise.minimum.residual, 0)
    if not significant and not symptom:
        return []

    def score(
        s: Explanation,
    ) -> float:  # minus twice the log-likelihood, with a price on each number
        fit = noise.dof * math.log(s.residual @ s.residual + 1e-300)
        return fit + 4 * s.extra + 2 * math.log(s.tries)

    significant.sort(key=score)
    is_explained = significant and not _symptom(
        noise, significant[0].residual, significant[0].extra
    )
    best = [s for s in significant[:2] if score(s) < score(significant[0]) + 4]
    advice = [s.advice for s in best if is_explained or s.may_be_part]
    if not is_explained and "Sampled" not in "".join(advice):
        advice.append(
            "Check the pulse's shape and cut, and give the waveform as Sampled if it is known."
        )
    opening = f"{_NOT_NOISE}: {symptom}." if symptom else f"{_NOT_NOISE}."
    return [" ".join([opening, *advice, "As it is, the fit may be off by more than its errors."])]


def impossible(noise: Noise, offset: float) -> list[str]:
    """Return a doubt if no readout could turn a probability into this signal."""
    sweep, contrast = noise.sweep, noise.minimum.contrast
    if not sweep.is_probability:
        return []
    covariance = noise.covariance[-2:, -2:]
    # Values outside 0 to 1 have been through a readout correction, which has errors of its own.
    slack = 0.005 if sweep.signal.min() >= 0 and sweep.signal.max() <= 1 else 0.05

    def margin(*weights: float) -> float:
        return slack + 4 * math.sqrt(max(float(weights @ covariance @ weights), 0))

    cure = "The area or the pulse is probably wrong, and T with it."
    if abs(contrast) > 1 + margin(1, 0):
        return [f"The contrast is {contrast:.2f}, but no readout gives more than 1. {cure}"]
    for name, value, allowed in (
        ("The offset", offset, margin(0, 1)),
        ("The offset plus the contrast", offset + contrast, margin(1, 1)),
    ):
        if abs(value - 0.5) > 0.5 + allowed:
            return [
                f"{name} is {value:.3f}, which no probability can be. {cure} If the signal is "
                "not a probability, say so in its column's name, or with is_probability=False."
            ]
    return []


def _symptom(noise: Noise, residual: Real, extra: int) -> str:
    """Describe the plainest sign that `residual` is not noise, or return an empty string."""
    sweep, dof = noise.sweep, noise.dof - extra
    if sweep.has_errors:
        ratio = float(residual @ residual) / dof
        if ratio > 1.2 and special.chdtrc(dof, ratio * dof) < _FALSE_ALARM:
            return f"they are {math.sqrt(ratio):.1f} times the stated errors"

    # Repeats of a point are sorted by value, so they are pooled before neighbours are compared.
    scaled = residual / np.sqrt(noise.variance_from(residual, extra))
    moves = (np.diff(sweep.frequency) != 0) | (np.diff(sweep.amplitude) != 0)
    point = np.append(0, np.cumsum(moves))
    repeats = np.bincount(point)
    pooled = np.bincount(point, scaled) / np.sqrt(repeats)
    neighbours = pooled[1:] * pooled[:-1]
    if neighbours.sum() > 3.2 * np.linalg.norm(neighbours):
        return "neighbouring points miss the curve on the same side"

    within, between = sweep.size - repeats.size, repeats.size - (sweep.size - dof)
    if within >= 8 and between > 0:
        scatter = float(scaled @ scaled - pooled @ pooled) / within
        ratio = float(pooled @ pooled) / between / max(scatter, 1e-9)
        if 2 < ratio < 1e6 and special.fdtrc(between, within, ratio) < _FALSE_ALARM:
            return f"they are {math.sqrt(ratio):.1f} times the scatter of repeated points"

    on = noise.height > max(np.quantile(noise.height, 0.6), 0.05)
    if min(on.sum(), (~on).sum()) >= 4 and not sweep.has_errors:
        ratio = float(np.mean(scaled[on] ** 2) / np.mean(scaled[~on] ** 2))
        if ratio > 4 and special.fdtrc(on.sum(), (~on).sum() - 2, ratio / 2) < _FALSE_ALARM:
            plain = math.sqrt(np.mean(residual[on] ** 2) / np.mean(residual[~on] ** 2))
            return f"they are {plain:.0f} times larger on the line than beside it"

    # The fitted line may be one fringe of many. Far out, the steps between points show the noise.
    distance = np.abs(sweep.frequency - noise.minimum.parameters.resonance)
    steps = np.diff(scaled)[moves & (np.minimum(distance[1:], distance[:-1]) > np.median(distance))]
    if steps.size >= 8 and steps.any() and not sweep.has_errors:
        ratio = float(np.mean(scaled**2) / np.mean(steps**2 / 2))
        if ratio > 4 and special.fdtrc(dof, 2 / 3 * steps.size, ratio / 2) < _FALSE_ALARM:
            return f"they are {math.sqrt(ratio):.0f} times the noise far from the line"
    return ""


def _with(noise: Noise, additions: Real) -> tuple[Real, Real]:
    """Return the residuals, and the size of each addition, when these are fitted as well."""
    centred = noise.sweep.centre(np.atleast_2d(additions))
    new = noise.unexplained(centred)
    # What the fit can all but mimic cannot be told from the error of a derivative.
    new *= (np.linalg.norm(new, axis=1) > 1e-3 * np.linalg.norm(centred, axis=1))[:, None]
    amounts = np.asarray(np.linalg.lstsq(new.T, noise.minimum.residual)[0], float)
    return noise.minimum.residual - amounts @ new, amounts


def _held_wrongly(noise: Noise, model: Model, free: tuple[str, ...]) -> Iterator[Explanation]:
    """Each number that was held, set free."""
    sweep, minimum = noise.sweep, noise.minimum
    p, is_cut = minimum.parameters, model.pulse.window < math.inf
    first = "" if is_cut else "Cut the pulse, and try"
    advice = {
        "alpha": "Another area fits better: check it, or try area=None.",
        "width": "Another T fits better: check it, or try width=None.",
        "stark": "The line is lopsided, as a Stark shift would make it, and that moves the "
        f"resonance. {first or 'Try'} stark=None.",
        "pure_dephasing": "Dephasing would explain them: try t2=None, or give T₁ and T₂.",
    }
    if model.held_t2 is not None:
        p = p._replace(pure_dephasing=max(1 / model.t2(p) - p.decay / 2, 0))
        model, advice["pure_dephasing"] = replace(model, held_t2=None), "Try t2=None."
    size = sizes(p, sweep, model)._asdict()
    for name in advice:
        if name in free or (name == "pure_dephasing" and not is_cut):
            continue
        if name == "stark" and not is_cut:
            # No shift can be solved for, so stretch one side of the line and shrink the other.
            change = minimum.derivatives[0] * (sweep.frequency - p.resonance) ** 2
        else:
            nudged = p._replace(**{name: getattr(p, name) + 1e-4 * size[name]})
            change = model.shape(nudged, sweep.frequency, sweep.amplitude) - minimum.shape
        residual, amount = _with(noise, minimum.contrast * change)
        if name != "pure_dephasing" or amount[0] > 0 or p.pure_dephasing > 0:
            yield Explanation(residual, 1, 1, advice[name])


def _baselines(noise: Noise) -> Iterator[Explanation]:
    sweep = noise.sweep
    advice = "The baseline slopes: subtract a background, or sweep over less."
    yield Explanation(_with(noise, sweep.frequency)[0], 1, 1, advice)
    row = np.unique(sweep.amplitude, return_inverse=True)[1]
    if sweep.groups == 1 and 0 < row.max() < sweep.size / 4:
        residual = replace(sweep, group=row).centre(noise.minimum.residual / sweep.weight)
        advice = "The baseline changes from one amplitude to the next: try drift=True."
        yield Explanation(residual, row.max(), 1, advice)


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
        advice = f"The point at {place} is a stray: leave it out, or measure it again."
        yield Explanation(residual, 1, sweep.size, advice)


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
    advice = f"Two lines fit better, at {low} and {high}: fit each over its own range."
    if np.ptp(best[1]) < np.ptp(sweep.frequency[noise.height > 0.5]) / 3:
        advice = (
            f"The line has another shape than this pulse gives. It may be two, at {low} and "
            f"{high}, or the pulse may be distorted: give the waveform as Sampled."
        )
    yield Explanation(residual, 2, sweep.size / 4, advice)


def _fringes(noise: Noise) -> Explanation:
    """The strongest wave in the residuals, over the whole sweep, on the line, or round it."""
    sweep = noise.sweep
    x = sweep.frequency - noise.minimum.parameters.resonance
    count = min(round(3 * sweep.span / sweep.spacing), 900)
    waves = np.pi / (3 * sweep.span) * np.arange(6, max(count, 6) + 1)
    residual = noise.minimum.residual * sweep.weight

    def strongest(envelope: Real) -> Explanation:
        # Points on a grid, so that one FFT tries every period.
        cell = np.rint(sweep.frequency / (6 * sweep.span) * 16_384).astype(int) % 16_384
        power = np.abs(np.fft.rfft(np.bincount(cell, residual * envelope, 16_384)))
        wave = waves[power[6 : 6 + waves.size].argmax()]
        pair = envelope * np.array([np.cos(wave * x), np.sin(wave * x)])
        advice = (
            f"They have fringes {hertz(2 * np.pi / wave)} apart. Look for a reflection, a second "
            "pulse, or a cut other than the one given."
        )
        # Any misfit has a strongest wave.
        return Explanation(_with(noise, pair)[0], 2, 3 * waves.size, advice, may_be_part=False)

    envelopes = np.ones_like(x), np.sqrt(noise.height), np.exp(-((3 * x / sweep.span) ** 2) / 2)
    return min(map(strongest, envelopes), key=lambda s: noise.chance(s.residual, s.extra))

"""Check the fits' errors and doubts on simulated lines.

Run it with `python benchmarks/fits.py`. Each seed draws a pulse, an area, a sweep, a noise, and
which numbers are held; the model describes every line. The classes are:

- ordinary: areas near an odd multiple of pi, and 21 to 201 points;
- weak: areas from 0.1 pi to 0.9 pi;
- short: 8 to 20 points;
- counts: photons, 5 to 50,000 at a bright point, on 8 to 201 points;
- scatter: stated errors that are 1.3 to 4 times too small, on 8 to 201 points.

A fit is *confidently wrong* if a number is more than four standard errors from the truth, and no
doubt is about that number. The linewidth counts too, where the qubit is ideal.

A line is *well measured* if its errors are right, T or the area is known, the area is within
0.1 pi of an odd multiple of pi or is weak and known, the noise is at most 3% of the line's height,
and the steps resolve any ripple that stands out of the noise. Eight points must lie within the
full width, and the sweep must go three half-widths out on both sides; for a scan of up to 20
points, three and two. If the area is fitted, every area more than pi away must also change the
noiseless line by six standard deviations. A sech line, for one, has the same shape at every area.
"""

import argparse
import contextlib
import math
import time
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import lorentz
from lorentz import fit
from lorentz.spectrum import Spectrum

_TAU = (np.arange(120) + 0.5) / 10 - 6
PULSES: dict[str, list[lorentz.Pulse]] = {
    "uncut": [lorentz.Lorentzian(), lorentz.Lorentzian(2), lorentz.Sech(), lorentz.Gaussian()],
    "high cut": [
        lorentz.Rectangular(),
        lorentz.Gaussian().cut(0.02),
        lorentz.Sech().cut(0.01),
        lorentz.Lorentzian(0.5).cut(0.5),
        lorentz.Lorentzian().cut(0.05),
        lorentz.Lorentzian().cut(0.01),
        lorentz.Sampled((1 + 0.1 * _TAU) / (1 + _TAU**2), window=6),
    ],
    "low cut": [
        lorentz.Lorentzian().cut(0.001),
        lorentz.Lorentzian(0.75).cut(0.005),
        lorentz.Lorentzian(0.6).cut(0.005),
        lorentz.Lorentzian(0.5).cut(0.005),
        lorentz.Lorentzian(0.5).cut(0.0005),
    ],
}
CLASSES = ["ordinary", "weak", "short", "counts", "scatter"]
_KNOWN = {"area": 0.55, "T": 0.25, "neither": 0.08, "area; shift fitted": 0.06, "T; decay": 0.06}


@dataclass(frozen=True)
class Trial:
    """A simulated line, how to fit it, and the right answer."""

    data: Spectrum
    pulse: lorentz.Pulse
    options: dict[str, Any]
    truth: dict[str, float]
    groups: tuple[str, ...]
    is_well_measured: bool


class Outcome(NamedTuple):
    trial: Trial
    refused: bool
    warned: bool
    worst: float  # the largest miss that no doubt is about, in standard errors
    seconds: float
    miss: float = math.nan  # that of the resonance, in standard errors

    @property
    def is_confidently_wrong(self) -> bool:
        return not (self.refused or self.worst <= 4)


def exact(real: dict[str, Any]) -> Callable[..., Any]:
    """The solver for a qubit with these lifetimes and this shift, if any."""
    return partial(lorentz.bloch.probability, **real) if real else lorentz.probability


def draw(seed: int, kind: str = "ordinary") -> Trial:
    rng = np.random.default_rng([seed, CLASSES.index(kind)])

    def pick(choices: list[Any]) -> Any:
        return choices[rng.integers(len(choices))]

    def between(low: float, high: float) -> float:
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    known = str(rng.choice(list(_KNOWN), p=list(_KNOWN.values())))
    family = pick(list(PULSES)[";" in known :])  # an uncut pulse cannot relax or shift
    pulse, width = pick(PULSES[family]), between(4e-9, 200e-9)
    turns = pick([1, 1, 1, 3, 3, 5, 7, 9]) + pick([0, 0, 0, rng.uniform(-0.5, 0.5)])
    if kind == "weak":
        turns = between(0.1, 0.9)
    height = math.sin(turns * np.pi / 2) ** 2
    alpha, hertz = float(pulse.alpha(turns * np.pi)), 1 / (2 * np.pi * width)
    half_width = float(lorentz.half_width(alpha, pulse))

    reach, size = between(2.5, 12), pick([21, 31, 41, 61, 81, 101, 101, 151, 201])
    if kind == "short" or (kind in ("counts", "scatter") and rng.random() < 0.3):
        reach, size = between(2, 6), int(rng.integers(8, 21))
    centre = rng.uniform(-0.25, 0.25) * reach
    delta = half_width * (centre - np.linspace(-reach, reach, size))
    options: dict[str, Any] = {"area": turns * np.pi if "area" in known else None}
    options["width"] = width if "T" in known else None
    truth = {"resonance": 5e9, "width": width, "area": turns * np.pi}
    real: dict[str, float] = {}
    if "shift" in known:
        real["stark"] = rng.uniform(-0.3, 0.3) * half_width / alpha**2
        options["stark"], truth["stark"] = None, real["stark"] / hertz
    if "decay" in known:
        real["t2"] = 2 * pulse.window * between(2, 30)
        real["t1"] = real["t2"] * between(0.6, 5)
        options |= {name: time * width for name, time in real.items()}
    if not real:
        truth["linewidth"] = 2 * half_width * hertz
    solver = exact(real)

    offset, contrast = rng.uniform(0.01, 0.15), rng.uniform(0.5, 0.84)
    if rng.random() < 0.25:  # a dip
        offset, contrast = 1 - offset, -contrast
    frequency, clean = 5e9 - delta * hertz, offset + contrast * solver(alpha, delta, pulse)
    stated, fainter = rng.random() < 0.4, math.sqrt(height) if kind == "weak" else 1
    if kind == "counts":
        bright, repeats = between(5, 50_000), pick([1, 100])
        counts, scale = rng.poisson(bright * clean), bright / repeats
        noise, error = math.sqrt(bright) / repeats, np.sqrt(np.maximum(counts, 1)) / repeats
        data = Spectrum(
            frequency, counts / repeats, error if stated else None, is_probability=False
        )
    elif rng.random() < 0.6 and kind != "scatter":
        scale, shots = 1, round(between(100, 10_000) / fainter**2)
        noise, signal = 0.5 / math.sqrt(shots), rng.binomial(shots, clean) / shots
        data = Spectrum(frequency, signal, shots=np.full(size, shots) if stated else None)
    else:
        scale = pick([1, 1, 40])
        noise = scale * between(0.003, 0.05) * fainter
        error = np.full(size, noise / between(1.3, 4) if kind == "scatter" else noise)
        signal = rng.normal(scale * clean, noise)
        data = Spectrum(frequency, signal, error if stated or kind == "scatter" else None)
    offset, contrast = scale * offset, scale * contrast
    truth |= {"offset": offset, "contrast": contrast}

    def tells_its_area(line: Callable[[Any], Any]) -> bool:
        areas = np.arange(0.5, 12, 0.05)
        shapes = line(pulse.alpha(np.pi * np.append(turns, areas[abs(areas - turns) > 1]))[:, None])
        shapes -= shapes.mean(axis=1, keepdims=True)
        lengths = np.linalg.norm(shapes, axis=1)
        alike = np.max((shapes[1:] @ shapes[0] / lengths[1:]) ** 2)
        return abs(contrast) * math.sqrt(max(lengths[0] ** 2 - alike, 0)) > 6 * noise

    # The ripple is what changes when the detuning moves by half of its period.
    step, period = delta[0] - delta[1], np.pi / pulse.window
    ripple = np.diff(solver(alpha, delta + period / 2 * np.arange(3)[:, None], pulse), 2, axis=0)
    on_line, beyond = (8, 3) if size > 20 else (3, 2)
    is_well_measured = (
        kind != "scatter"
        and known != "neither"
        and ("area" in known if kind == "weak" else abs(turns % 2 - 1) <= 0.1)
        and step <= 2 * half_width / on_line
        and reach - abs(centre) >= beyond
        and noise <= 0.03 * abs(contrast) * height
        and (step <= period / 2 or abs(contrast) * np.linalg.norm(ripple) / 4 < noise)
        and ("area" in known or tells_its_area(partial(solver, delta=delta, pulse=pulse)))
    )
    groups = (kind, f"{kind}, {family}") if kind == "ordinary" else (kind,)
    return Trial(data, pulse, options, truth, groups, bool(is_well_measured))


def attempt(trial: Trial) -> Outcome:
    start = time.process_time()
    with warnings.catch_warnings(action="ignore", category=fit.FitWarning):
        try:
            line = fit.line(trial.data, trial.pulse, progress=False, **trial.options)
        except fit.FitError:
            return Outcome(trial, True, False, math.nan, time.process_time() - start)
    seconds = time.process_time() - start
    doubted = {name for doubt in line.doubts for name in doubt.about or ()}
    misses = [0.0]
    for name in trial.truth.keys() - doubted:
        with contextlib.suppress(ValueError):  # a line with no central peak gives no linewidth
            if error := getattr(line, f"{name}_error"):
                misses.append(abs(getattr(line, name) - trial.truth[name]) / error)
    miss = abs(line.resonance - trial.truth["resonance"]) / line.resonance_error
    return Outcome(trial, False, bool(line.doubts), max(misses), seconds, miss)


def calibrate(seeds: Iterable[int], kinds: list[str]) -> None:
    trials = [draw(seed, kind) for seed in seeds for kind in kinds]
    # Like fits follow one another, so that they share their tables.
    trials.sort(key=lambda t: (str(t.pulse), t.options["area"] or 0, t.options["width"] is None))
    outcomes = [attempt(trial) for trial in trials]
    print("| lines | fits | confidently wrong | warned | refused | well measured | doubted |")
    print("|---|---|---|---|---|---|---|")
    for group in [*sorted({group for o in outcomes for group in o.trial.groups}), "all"]:
        some = [o for o in outcomes if group in (*o.trial.groups, "all")]
        good = [o for o in some if o.trial.is_well_measured]
        cells = [
            len(some),
            share([o.is_confidently_wrong for o in some]),
            share([o.warned for o in some]),
            share([o.refused for o in some]),
            len(good),
            share([o.warned or o.refused for o in good]),
        ]
        print(f"| {group} | " + " | ".join(map(str, cells)) + " |")
    sure = [o for o in outcomes if not (o.warned or o.refused)]
    one, two = (share([o.miss < errors for o in sure]) for errors in (1, 2))
    print(f"\nResonances with no doubt: {one} within one error, and {two} within two")
    seconds = [outcome.seconds for outcome in outcomes]
    print(f"\nCPU time of a fit: median {np.median(seconds):.2f} s, most {max(seconds):.1f} s\n")


def share(flags: list[bool]) -> str:
    return f"{sum(flags)} ({sum(flags) / max(len(flags), 1):.1%})"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fits", type=int, default=400, help="how many lines in each class")
    parser.add_argument("--first", type=int, default=300_000, help="the first seed")
    parser.add_argument("--only", choices=CLASSES, nargs="+", default=CLASSES)
    arguments = parser.parse_args()
    calibrate(range(arguments.first, arguments.first + arguments.fits), arguments.only)

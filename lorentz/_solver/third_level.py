"""Estimate how far the two-state model of a transmon is from the transmon.

The model cuts a series short, so its line is solved again with the next terms. And it has no third
level to lose population to. The field couples the second level to that one with
``sqrt(2) alpha f``, across the gap ``anharmonicity + delta``. A field that changes slowly beside
the gap only lends population: what stays lost is set by the envelope's spectrum at the gap.

The designer repeats this in `transmon.js`, and a test holds the two together.
"""

import contextlib
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage

from lorentz._checks import Real
from lorentz._solver import bloch_steps
from lorentz._solver.bloch_terms import DRIVE, NEXT, NEXT_IF_CHIRPED, Points, Term, Terms
from lorentz._solver.envelope import Even, Held

LIMIT = 0.008  # the estimate that draws a warning, a little below the 0.01 that is promised
TOLERANCE = 1e-4  # for solving with the next terms

_STRONGEST = 0.5  # the field, over the anharmonicity, beyond which the series says nothing
_NEAREST = 0.4  # the same for the detuning: two photons reach the third level at 0.5
# Later terms may add to the next ones, or take from them. And a single trial could land on the
# model's own value by chance, a whole fringe away.
_TRIALS = 0.6, 1, 1.25
_LATER = 0.03  # the later terms' share of what the series' ratio suggests, set by trial
_SQUARE = Term(1, field=2)


class Cause(NamedTuple):
    """Why the model errs: a word for programs, and a clause for people."""

    reason: str
    text: str


FIELD = Cause("field", "the field is too strong for this anharmonicity, so lengthen the pulse")
EDGE = Cause("leak", "an edge of the pulse leaks into the third level, so make it lower or slower")
PHOTONS = Cause("leak", "the drive nears the two-photon line of the third level, so scan less far")
NOISE = Cause("leak", "decoherence in so strong a field leaks into the third level")


def errors(
    points: Points,
    envelope: Even | Held,
    samples: int,
    p: Real,
    solve: Callable[[Terms, Points], Real],
) -> dict[Cause, Real]:
    """Return the error that each cause may put in the line `p`, at points that have a third level.

    `solve` gives the line with more terms. `samples` is the number that a waveform was made of.
    """
    f = envelope.values if isinstance(envelope, Held) else envelope.shape(np.zeros(1))
    rabi = np.abs(points.alpha) * np.abs(f).max()
    eta = 1 / points.closeness
    detuned = points.delta * points.closeness  # negative towards the lines of higher levels
    strong = rabi > _STRONGEST * np.minimum(np.abs(eta), np.abs(eta + points.delta))
    # The field moves the gap by up to half the Rabi frequency.
    gap = np.maximum(np.abs(eta + points.delta) - rabi / 2, 1e-3 / envelope.end)
    shifted = bloch_steps.angle((_SQUARE,), points, envelope)  # the integral of Ω² / |η|
    # The third level holds Ω² / 2 gap² of the second's population, which decoherence makes a loss.
    # Decay brings it back, so only the last lifetime counts. The two weights were set by trial.
    exposure = shifted / np.abs(points.closeness)
    exposure /= 1 + points.decay * exposure / (rabi**2 + 1e-300)
    found = {
        EDGE: _at_edges(points, envelope, samples, p, rabi, gap),
        PHOTONS: np.where(detuned < -_NEAREST, shifted**2 / 2, 0),
        NOISE: (points.dephasing - points.decay / 4) * exposure / (2 * gap**2) * (0.5 + p),
    }
    found = {cause: np.minimum(error, 1) for cause, error in found.items()}

    terms = NEXT + NEXT_IF_CHIRPED if np.iscomplexobj(f) else NEXT
    terms = tuple(term for term in terms if points.decay.any() or not term.decay)
    # A rotation changes P by at most half its angle, which clears most points with no solving.
    angle = bloch_steps.angle(terms, points, envelope)
    field = np.minimum(max(_TRIALS) * angle / 2, 1)
    # A margin for what no term here describes. It reaches the limit at the strongest field.
    margin = LIMIT * np.minimum(rabi * np.abs(points.closeness) / _STRONGEST, 1) ** 5
    # The next terms may cancel each other where the later ones do not. A small rotation changes P
    # by its angle times sqrt(P (1 - P)).
    ratio = np.maximum(np.abs(detuned), (rabi * points.closeness) ** 2)
    margin += np.minimum(_LATER * ratio * angle, 1) * np.sqrt(np.abs(p * (1 - p)))
    # Far from resonance the series in delta converges too slowly for a trial to mean much.
    converges = ~strong & (detuned >= -1) & (detuned <= _NEAREST)
    unsure = converges & (sum(found.values(), field + margin) > LIMIT)
    if unsure.any():
        trials = [tuple(term._replace(factor=k * term.factor) for term in terms) for k in _TRIALS]
        with contextlib.suppress(ValueError):  # too much work: the angle has to do
            lines = [solve(trial, points.take(unsure)) for trial in trials]
            field[unsure] = np.abs(lines - p[unsure]).max(axis=0)
    return {FIELD: np.where(strong, 1, field + margin)} | found


def _at_edges(
    points: Points, envelope: Even | Held, samples: int, p: Real, rabi: Real, gap: Real
) -> Real:
    """What the end of the pulse leaks from the population `p`, with its changes before that."""
    alpha, undriven = np.abs(points.alpha), 1 / points.closeness + points.delta
    if isinstance(envelope, Held):
        first, last = alpha * np.abs(envelope.values[[0, -1], None])
        changes = _jumps(envelope, samples, undriven, rabi.max() / 2)
    else:
        first = last = alpha * envelope.shape(np.array(envelope.end))
        # A jump may find the second level full. A smooth change is spread over its filling.
        changes = 0.6 * _slopes(envelope, gap)
    area = bloch_steps.angle((DRIVE,), points, envelope)
    # Each is sqrt(2) times an amplitude. The start can reach the third level only by two photons.
    start = np.minimum(first / gap, area) ** 2 / 2
    middle = np.minimum(alpha * changes / gap, area) * np.minimum(area / 2, 1)
    end = np.minimum(last / np.maximum(np.abs(undriven), gap), area) * np.sqrt(p)
    return np.asarray((start + middle + end) ** 2 / 2)


def _slopes(envelope: Even, frequency: Real) -> Real:
    """The size of the spectrum of f', taking f to be straight between close times."""
    tau, omega = bloch_steps.times(envelope), np.unique(frequency)
    if omega.size > 200:
        omega = np.geomspace(omega[0], omega[-1], 200)
    slope = np.diff(envelope.shape(tau)) / np.diff(tau)
    spectrum = 2 * np.diff(np.cos(omega[:, None] * tau)) @ slope / omega
    return np.interp(frequency, omega, np.abs(spectrum))


def _jumps(envelope: Held, samples: int, frequency: Real, reach: float) -> Real:
    """The largest size of the spectrum of the inner jumps, within `reach` of each frequency."""
    step, size = 2 * envelope.window / samples, fft.next_fast_len(max(4 * samples, 1024))
    jumps = np.zeros(size, complex)
    places = np.rint((envelope.edges[1:-1] + envelope.window) / step).astype(int)
    jumps[places] = np.diff(envelope.values)
    spectrum = np.abs(fft.ifft(jumps, norm="forward"))  # it repeats at the sample rate
    spacing = 2 * math.pi / (step * size)
    largest = ndimage.maximum_filter1d(
        spectrum, int(min(2 * reach / spacing + 2, size)), mode="wrap"
    )
    return np.asarray(largest[np.rint(frequency / spacing % size).astype(int) % size])

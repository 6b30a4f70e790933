"""The Schrödinger equation for a smooth, even envelope.

Everything is built from one solution, the one that ends in state 1. It is known in closed form
or as a series where the pulse is over, and is carried back from there.
"""

import math
from collections.abc import Iterator

import numpy as np

from lorentz import _checks
from lorentz._checks import Complex, Real
from lorentz._solver import shared, steps, su2, tails
from lorentz._solver.envelope import FARTHEST, Even

_BLOCK = 65_536  # points at a time, to bound the memory
_MAX_STEPS = 100_000  # for one point: a few seconds
_MAX_WORK = 500_000_000  # steps for one call: a few minutes


def propagator(alpha: Real, delta: Real, envelope: Even) -> Complex:
    """The first column of the whole pulse's propagator, without the free precession."""
    k1, k2 = _outgoing(np.abs(alpha), np.abs(delta), np.zeros_like(alpha), envelope, phased=True)
    u = np.array([(k1 * k1 + k2 * k2).conj(), 2j * (k1 * k2.conj()).imag])
    return _with_signs(u, alpha, delta)


def amplitudes(alpha: Real, delta: Real, tau: Real, envelope: Even) -> Complex:
    """The state at the time tau, from state 1 before the pulse."""
    a, d, later = np.abs(alpha), np.abs(delta), tau > 0
    k = _outgoing(a, d, np.abs(tau), envelope, phased=True)
    # The Hamiltonian is real and even, so conjugation reverses time.
    c = k.conj()
    if later.any():
        # After the peak, expand in the two solutions that end in one state each.
        pairs, repeats = np.unique([a[later], d[later]], axis=1, return_inverse=True)
        final = propagator(pairs[0], pairs[1], envelope)
        c[:, later] = su2.apply(k[:, later], final[:, repeats.ravel()])
    return _with_signs(c, alpha, delta)


def amplitude(alpha: Real, delta: Real, envelope: Even) -> Real:
    """i U21, for alpha, delta >= 0. It is real, and on resonance it is sin(area / 2)."""
    k1, k2 = _outgoing(alpha, delta, np.zeros_like(alpha), envelope, phased=False)
    return np.clip(2 * (k1.conj() * k2).imag, -1, 1)


def _with_signs(c: Complex, alpha: Real, delta: Real) -> Complex:
    """The state for the signed alpha and delta, from that for their magnitudes."""
    c = np.where(delta < 0, [c[0].conj(), -c[1].conj()], c)
    c[1, alpha < 0] *= -1
    return c


def _outgoing(alpha: Real, delta: Real, tau: Real, envelope: Even, *, phased: bool) -> Complex:
    """The solution that ends in state 1, at tau >= 0. Its overall phase is right if `phased`."""
    far = np.full_like(tau, envelope.end)
    if envelope.window == math.inf:
        if envelope.tail_power:
            far = np.minimum(far, tails.onset(delta, envelope))
        # The closed form on resonance holds anywhere, but loses digits just beside the peak.
        far = np.where(delta == 0, np.sign(tau), far)
    far = np.maximum(far, tau)
    _check_work(alpha, delta, tau, far, envelope)
    c = np.empty((2, tau.size), complex)
    for part in _blocks(tau.size, _BLOCK):
        a, d = alpha[part], delta[part]
        u, reached = _evolution(a, d, tau[part], far[part], envelope)
        c[:, part] = su2.apply(su2.inverse(u), _far_state(a, d, reached, envelope, phased))
    return su2.normalised(c)


def _evolution(
    alpha: Real, delta: Real, tau: Real, far: Real, envelope: Even
) -> tuple[Complex, Real]:
    """The propagator from tau to `far` or a later time, and that time."""
    u, reached, alone = np.zeros((2, tau.size), complex), far.copy(), tau < far
    u[0] = 1
    whole = np.flatnonzero(alone & (tau == 0))
    for tier, members in shared.tiers(alpha[whole], delta[whole], envelope):
        i = whole[members]
        u[:, i], reached[i], alone[i] = shared.evolution(alpha[i], delta[i], tier), tier.far, False
    rest = np.flatnonzero(alone)
    for part in _blocks(rest.size, steps.BLOCK):
        i = rest[part]
        u[:, i] = steps.evolution(alpha[i], delta[i], tau[i], far[i], envelope)
    return u, reached


def _blocks(size: int, block: int) -> Iterator[slice]:
    return (slice(start, start + block) for start in range(0, size, block))


def _check_work(alpha: Real, delta: Real, tau: Real, far: Real, envelope: Even) -> None:
    _checks.require(
        "delta", delta, far <= FARTHEST, f"0 or at least 1e-95 in magnitude for {envelope.name}"
    )
    span = np.where(far > tau, far - tau, 0)
    with np.errstate(over="ignore"):
        count = (delta * span + alpha * np.minimum(span, envelope.integral / 2)) / (4 * steps.TURN)
    if count.size and count.max() > _MAX_STEPS:
        worst = count.argmax()
        raise ValueError(
            f"alpha and delta must need at most {_MAX_STEPS:,} steps a point, got about "
            f"{count[worst]:.2g} at alpha = {alpha[worst]:g}, delta = {delta[worst]:g} for "
            f"{envelope.name}. Shorten the pulse, or lower alpha or delta."
        )
    if count.sum() > _MAX_WORK:
        raise ValueError(
            f"alpha and delta must need at most {_MAX_WORK:,} steps a call, got about "
            f"{count.sum():.2g} for {count.size:,} points. Split the scan."
        )


def _far_state(alpha: Real, delta: Real, far: Real, envelope: Even, phased: bool) -> Complex:
    """The solution that ends in state 1, at a time where it is known without stepping."""
    c = np.array([np.ones_like(far), np.zeros_like(far)], complex)
    field = far < envelope.end
    if (resonant := field & (delta == 0)).any():
        angle = alpha[resonant] * envelope.tail(far[resonant]) / 2
        c[:, resonant] = np.cos(angle), 1j * np.sin(angle)
    if envelope.tail_power and (tail := field & (delta > 0)).any():
        there = alpha[tail], delta[tail], far[tail], envelope
        c[1, tail] = tails.ratio(*there)
        if phased:
            c[:, tail] *= np.exp(1j * tails.phase(*there))
    return c * np.exp(0.5j * delta * far) if phased else c

"""The exact answers, by whichever route suits the envelope and the point."""

import numpy as np
from scipy import special

from lorentz._checks import Complex, Real
from lorentz._solver import connection, even, held, su2
from lorentz._solver.envelope import Even, Held


def amplitude(alpha: Real, delta: Real, envelope: Even | Held, *, stepped: bool = False) -> Real:
    """A real number whose square is P. For an even envelope it is i U21 at abs(alpha).

    With `stepped`, it comes from integration alone.
    """
    if isinstance(envelope, Held):
        return np.abs(held.propagator(alpha, delta, envelope)[1])
    if stepped or envelope.tail_power != 1:
        return even.amplitude(np.abs(alpha), np.abs(delta), envelope)
    return _lorentzian(np.abs(alpha), np.abs(delta), envelope)


def propagator(alpha: Real, delta: Real, envelope: Even | Held) -> Complex:
    """(U11, U21) over the whole pulse, without the free precession."""
    if isinstance(envelope, Held):
        return held.propagator(alpha, delta, envelope)
    u = even.propagator(alpha, delta, envelope)
    if envelope.tail_power == 1:  # U21 can then keep its relative accuracy however small it is
        u[1] = -1j * np.sign(alpha) * amplitude(alpha, delta, envelope)
    return su2.normalised(u)


def amplitudes(alpha: Real, delta: Real, tau: Real, envelope: Even | Held) -> Complex:
    """The state at the time tau, from state 1 before the pulse."""
    if isinstance(envelope, Held):
        return held.amplitudes(alpha, delta, tau, envelope)
    return even.amplitudes(alpha, delta, tau, envelope)


def _lorentzian(alpha: Real, delta: Real, envelope: Even) -> Real:
    """The amplitude of the paper's pulse, for alpha, delta >= 0."""
    result = np.empty_like(alpha)
    smallness = np.maximum(alpha, 1) * np.minimum(delta, 1)
    # The connection formula has relative accuracy, and costs alpha + 1/delta. Stepping is left
    # with the centre of the line, where P is not small except beside the even areas; there, and
    # at resonance, an expansion takes over.
    wing = (delta >= 0.25) | (smallness >= 10)
    even_area = np.abs(connection.sin_pi(alpha / 2)) < 1e-3
    # The rounding of the steps grows with alpha, so the expansion stays the better for longer.
    centre = smallness < np.where(even_area, np.clip(2e-8 * alpha, 3e-6, 2e-5), 1e-9)
    between = ~(wing | centre)
    if wing.any():
        result[wing] = connection.amplitude(alpha[wing], delta[wing])
    if centre.any():
        result[centre] = _near_resonance(alpha[centre], delta[centre])
    if between.any():
        result[between] = even.amplitude(alpha[between], delta[between], envelope)
    return result


def _near_resonance(alpha: Real, delta: Real) -> Real:
    """The connection formula for small kappa = alpha delta, to a relative (kappa ln kappa)**2."""
    a = alpha / 2
    logarithm = special.xlogy(delta, 2 * delta) + delta * (
        2 * np.euler_gamma - 1 + special.digamma(1 + a)
    )
    correction = 1 - delta + alpha * logarithm
    return connection.sin_pi(a) - np.pi * a * delta * np.cos(np.pi * a) * correction

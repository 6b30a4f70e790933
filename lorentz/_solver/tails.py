"""The solution in the algebraic tails of an uncut Lorentzian power, with no stepping.

Far out, the solution that ends in state 1 follows the field without oscillating. Its ratio
w = c2/c1 is the slowly varying solution of the Riccati equation

    i w' = delta w + (alpha f / 2) (1 - w**2),

which has a superadiabatic series in 1/(delta tau).
"""

import math

import numpy as np

from lorentz._checks import Complex, Real
from lorentz._solver.envelope import Even

# Term k of the series is about (k + 1)! / _FAR**k, which is 1e-16 at k = _ORDER.
_FAR = 100.0
_ORDER = 14
# The distances from which 1, 2, ... terms are as good.
_ENOUGH = np.array([(1e16 * math.factorial(k + 1)) ** (1 / k) for k in range(1, _ORDER)])
_BLOCK = 1024  # points at a time: the arrays then stay in the cache
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


def onset(delta: Real, envelope: Even) -> Real:
    """The time from which the series is good to rounding; infinite on resonance."""
    with np.errstate(divide="ignore", over="ignore"):
        distance = _FAR * max(envelope.tail_power or 1, 1) / delta  # from the poles at tau = +-i
        return np.sqrt(np.maximum(distance * distance - 1, 0))


def ratio(alpha: Real, delta: Real, tau: Real, envelope: Even) -> Complex:
    """c2/c1 at times from the onset on, for flat arrays."""
    w = np.empty(tau.size, complex)
    for start in range(0, tau.size, _BLOCK):
        part = slice(start, start + _BLOCK)
        w[part] = _ratio(alpha[part], delta[part], tau[part], envelope)
    return w


def _ratio(alpha: Real, delta: Real, tau: Real, envelope: Even) -> Complex:
    with np.errstate(over="ignore"):
        distance = (delta * np.hypot(tau, 1)).min() / max(envelope.tail_power or 1, 1)
    order = min(1 + int(np.count_nonzero(distance < _ENOUGH)), _ORDER)
    # Everything is a Taylor series in x, where the time is tau + x/delta.
    b = envelope.series(tau, 1 / delta, order + 1) * (alpha / delta)
    root = np.hypot(1, b[0])
    w = np.zeros(b.shape, complex)
    w[0] = -b[0] / (1 + root)  # the adiabatic state
    derivative = 1j * np.arange(1, order + 1)[:, None]
    # Newton's method, with the nonlinear part of its operator frozen at the adiabatic state. An
    # iteration gains at least one order, and nearly all of them where the field is weak.
    for _ in range(order + 1):
        change = w + (b - _product(_product(w, w), b)) / 2
        change[:-1] -= derivative * w[1:]
        change /= root
        for k, factor in reversed(list(enumerate(derivative / root))):
            change[k] += factor * change[k + 1]
        w -= change
        if (np.abs(change[0]) <= 1e-15 * np.abs(w[0])).all():
            break
    return w[0]


def phase(alpha: Real, delta: Real, tau: Real, envelope: Even) -> Real:
    """arg c1 - delta tau / 2, which is the integral of alpha f Re(w) / 2 from tau to infinity."""
    # Gauss panels in s = arcsinh(tau), where singularities stay pi/(4 power) off the axis.
    width = 1 / max(envelope.tail_power or 1, 1)
    (alpha, delta, left), repeats = np.unique(
        [alpha, delta, np.arcsinh(tau)], axis=1, return_inverse=True
    )
    total = np.zeros_like(left)
    live = np.arange(left.size)
    while live.size:
        s = left[live, None] + width * (1 + _NODES) / 2
        a, d = (np.repeat(x[live], _NODES.size) for x in (alpha, delta))
        w = ratio(a, d, np.sinh(s).ravel(), envelope).real.reshape(s.shape)
        panel = (envelope.shape(np.sinh(s)) * np.cosh(s) * w) @ _WEIGHTS * alpha[live] * width / 4
        total[live] += panel
        left[live] += width
        live = live[np.abs(panel) > 1e-15]
    return total[repeats.ravel()]


def _product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The product of two series, to the length of the first."""
    result = a * b[0]
    for k in range(1, len(a)):
        result[k:] += a[:-k] * b[k]
    return result

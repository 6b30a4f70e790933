"""The state during the pulse, and its propagator, by integrating the Schrödinger equation."""

import numpy as np
from numpy.typing import ArrayLike

from lorentz import _checks
from lorentz._checks import Complex, Real
from lorentz._solver import routes
from lorentz._solver.envelope import FARTHEST, view
from lorentz.pulses import Lorentzian, Pulse


def probability(alpha: ArrayLike, delta: ArrayLike, pulse: Pulse = Lorentzian()) -> Real:
    """Return the transition probability by integration alone.

    `lorentz.probability` is the one to use; this route is public so that it can be checked.

    Parameters
    ----------
    alpha : array_like
        The peak Rabi frequency, angular, times T. From -10,000 to 10,000.
    delta : array_like
        The detuning, angular, times T. Of either sign.
    pulse : Pulse, optional
        The envelope. The default is the infinite Lorentzian.

    Returns
    -------
    float or ndarray
        P, with a small *absolute* error.

    Raises
    ------
    ValueError
        If a number is out of range, the arguments do not broadcast, or a point needs more than
        100,000 steps.
    TypeError
        If `pulse` is not a `Pulse`, or a number is not real.

    Examples
    --------
    >>> from lorentz import propagate
    >>> print(f"{propagate.probability(7, 1):.4f}")
    0.0072
    """
    envelope = view(pulse)
    shape, (alpha, delta) = _checks.points(alpha=alpha, delta=delta)
    amplitude = routes.amplitude(alpha, delta, envelope, stepped=True)
    return np.minimum(amplitude**2, 1).reshape(shape)[()]


def amplitudes(
    alpha: ArrayLike, delta: ArrayLike, tau: ArrayLike, pulse: Pulse = Lorentzian()
) -> tuple[Complex, Complex]:
    """Return the amplitudes at the time `tau`, from state 1 before the pulse.

    They solve Eqs. (1) and (2), which in the variables of Eq. (4) read
    ``i dc/dtau = [[-delta, alpha conj(f)], [alpha f, delta]] c / 2``, with the envelope f.

    Parameters
    ----------
    alpha : array_like
        The peak Rabi frequency, angular, times T. From -10,000 to 10,000.
    delta : array_like
        The detuning, angular, times T. Of either sign.
    tau : array_like
        The time in units of T, from the pulse's centre. From -1e100 to 1e100.
    pulse : Pulse, optional
        The envelope. The default is the infinite Lorentzian.

    Returns
    -------
    c1, c2 : complex or ndarray
        The amplitudes, with ``c1 * exp(-1j * delta * tau / 2) -> 1`` as ``tau -> -inf``.

    Raises
    ------
    ValueError
        If a number is out of range, the arguments do not broadcast, or a point needs more than
        100,000 steps.
    TypeError
        If `pulse` is not a `Pulse`, or a number is not real.

    Examples
    --------
    >>> import lorentz
    >>> c1, c2 = lorentz.amplitudes(7, 1, [-5, 0, 5])
    >>> (abs(c2) ** 2).round(4)
    array([0.0144, 0.5099, 0.0036])
    """
    envelope = view(pulse)
    shape, (alpha, delta, tau) = _checks.points(alpha=alpha, delta=delta, tau=tau)
    _checks.real("tau", tau, limit=FARTHEST)
    with np.errstate(over="ignore"):
        _checks.require("tau", tau, np.isfinite(delta * tau), "such that delta * tau is finite")
    c1, c2 = routes.amplitudes(alpha, delta, tau, envelope)
    return c1.reshape(shape)[()], c2.reshape(shape)[()]


def propagator(alpha: ArrayLike, delta: ArrayLike, pulse: Pulse = Lorentzian()) -> Complex:
    """Return the unitary matrix U of the whole pulse.

    It takes ``(c1 * exp(-1j * delta * tau / 2), c2 * exp(1j * delta * tau / 2))`` from before the
    pulse to after it, with c as in `amplitudes`. The free precession is thus left out, and with no
    field U is the identity.

    The same pulse centred on ``tau = s`` has ``R @ U @ R.conj()``, where
    ``R = diag(exp(-1j * delta * s / 2), exp(1j * delta * s / 2))``. Pulses that do not overlap
    multiply, with the later one on the left.

    Parameters
    ----------
    alpha : array_like
        The peak Rabi frequency, angular, times T. From -10,000 to 10,000.
    delta : array_like
        The detuning, angular, times T. Of either sign.
    pulse : Pulse, optional
        The envelope. The default is the infinite Lorentzian.

    Returns
    -------
    ndarray
        U, with shape ``(..., 2, 2)``. ``abs(U[..., 1, 0]) ** 2`` is `lorentz.probability`, and U
        has the same absolute accuracy.

    Raises
    ------
    ValueError
        If a number is out of range, the arguments do not broadcast, or a point needs more than
        100,000 steps.
    TypeError
        If `pulse` is not a `Pulse`, or a number is not real.

    Examples
    --------
    Two pi/2 pulses on resonance invert the system.

    >>> import lorentz
    >>> U = lorentz.propagator(0.5, 0)
    >>> abs(U @ U).round(6)
    array([[0., 1.],
           [1., 0.]])
    """
    envelope = view(pulse)
    shape, (alpha, delta) = _checks.points(alpha=alpha, delta=delta)
    u1, u2 = routes.propagator(alpha, delta, envelope)
    return np.stack([u1, -u2.conj(), u2, u1.conj()], axis=-1).reshape(*shape, 2, 2)

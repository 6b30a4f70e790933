"""The exact line: its probability and its half-width."""

import numpy as np
from numpy.typing import ArrayLike

from lorentz import _checks
from lorentz._checks import Real
from lorentz._solver import routes, width
from lorentz._solver.envelope import Held, view
from lorentz.pulses import Lorentzian, Pulse


def probability(alpha: ArrayLike, delta: ArrayLike, pulse: Pulse = Lorentzian()) -> Real:
    """Return the exact probability of state 2 after the pulse, from state 1 before it.

    It is ``abs(c2)**2`` at the end, where c solves Eqs. (1) and (2) as in `lorentz.amplitudes`.
    On resonance it is Eq. (52), ``sin(area / 2)**2``.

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
        P. It is even in `alpha`, and in `delta` unless the pulse is a complex `Sampled` one. For
        the default pulse up to ``alpha = 1000``, the absolute error is below 1e-11, and the
        relative error is below 1e-7 down to P = 1e-250, except right beside a zero of P. For other
        pulses the absolute error is below 1e-9.

    Raises
    ------
    ValueError
        If a number is out of range, or the arguments do not broadcast. Also if a point needs more
        than 100,000 steps, about ``(abs(delta) * length + area) / 18``, which for the default
        pulse it never does.
    TypeError
        If `pulse` is not a `Pulse`, or a number is not real.

    Examples
    --------
    >>> import lorentz
    >>> lorentz.probability(7, [0, 0.1, 1]).round(4)
    array([1.    , 0.438 , 0.0072])
    >>> print(f"{lorentz.probability(7, 0.1, lorentz.Sech()):.4f}")
    0.9757
    """
    envelope = view(pulse)
    shape, (alpha, delta) = _checks.points(alpha=alpha, delta=delta)
    amplitude = routes.amplitude(alpha, delta, envelope)
    return np.minimum(amplitude**2, 1).reshape(shape)[()]


def half_width(alpha: ArrayLike, pulse: Pulse = Lorentzian()) -> Real:
    """Return the least ``delta > 0`` at which the probability is half its resonant value.

    These are the exact widths that the paper fits in Eq. (51), and estimates in Eq. (49).

    Parameters
    ----------
    alpha : array_like
        The peak Rabi frequency times T, up to 10,000. Its sign is ignored. The line is tallest for
        an odd area, ``pulse.alpha(n * pi)``. A little below an even one it first rises away from
        resonance, and the result is where it falls again.
    pulse : Pulse, optional
        The envelope. The default is the infinite Lorentzian.

    Returns
    -------
    float or ndarray
        The half-width, as an angular detuning times T. The full width in Hz is this over ``pi T``.

    Raises
    ------
    ValueError
        If the area is an even multiple of pi, which leaves no resonant peak, or the pulse is a
        `Sampled` one whose phase varies, since its line may be lopsided.

    Examples
    --------
    >>> import lorentz
    >>> lorentz.half_width([1, 7, 41]).round(4)
    array([0.4939, 0.086 , 0.0147])
    """
    envelope = view(pulse)
    shape, (alpha,) = _checks.points(alpha=alpha)
    angle = np.abs(alpha) * envelope.integral / 2
    peak, scale = np.sin(angle), angle
    if isinstance(envelope, Held):
        _require_one_phase(envelope)
        scale = np.abs(alpha) * envelope.absolute_integral / 2
    _checks.require(
        "alpha",
        alpha,
        np.abs(peak) > 1e-6 * np.minimum(scale, 1),
        "an amplitude that gives a resonant peak (an area that is an even multiple of pi has none)",
    )
    return width.half_width(np.abs(alpha), peak, envelope).reshape(shape)[()]


def _require_one_phase(envelope: Held) -> None:
    largest = envelope.values[np.abs(envelope.values).argmax()]
    if np.abs((envelope.values * largest.conj()).imag).max() > 1e-12 * abs(largest) ** 2:
        raise ValueError(
            f"pulse must have a constant phase, up to sign, got {envelope.name}. Its line need not "
            "be even or peak on resonance, so it has no one half-width. Scan probability on both "
            "sides instead."
        )

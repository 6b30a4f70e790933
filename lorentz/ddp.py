"""The Dykhne-Davis-Pechukas (DDP) method for the Lorentzian pulse."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate, special

from lorentz import _checks
from lorentz._checks import Complex, Real

# Beyond this ratio the detuning changes the action by less than rounding does.
_RESONANT_BETA = 1e40


def transition_points(beta: ArrayLike) -> tuple[Complex, Complex]:
    """Return the two zeros of the splitting in the upper half plane.

    They are those of Eqs. (25) and (26), where ``1 + tau**2`` is ``1j beta`` or ``-1j beta``.

    Parameters
    ----------
    beta : array_like
        The ratio ``alpha / delta``, from 0 to 1e100.

    Returns
    -------
    tau_plus, tau_minus : complex or ndarray
        The complex times in the first and the second quadrant, in units of T.

    Raises
    ------
    ValueError
        If `beta` is out of range.

    Examples
    --------
    >>> from lorentz import ddp
    >>> print("{:.4f} and {:.4f}".format(*ddp.transition_points(2)))
    0.7862+1.2720j and -0.7862+1.2720j
    """
    plus = np.sqrt(-1 + 1j * _checks.beta(beta))
    return plus, -plus.conj()


def action_ratio(beta: ArrayLike) -> Complex:
    """Return ``R+ = D(tau_plus) / delta``, the action per unit detuning.

    By Eqs. (21), (29) and (59), it is the integral of
    ``sqrt(beta**2 + (1 + tau**2)**2) / (1 + tau**2)`` from 0 to the transition point, to the right
    of the pole at ``tau = 1j``. Eqs. (A1), (A7) and (A10) are other forms of it, and Eqs. (33) and
    (A9) of its mirror image, ``-conj(R+)``.

    Parameters
    ----------
    beta : array_like
        The ratio ``alpha / delta``, from 0 to 1e100.

    Returns
    -------
    complex or ndarray
        R+. Its real and its imaginary part are each good to 1e-12 relative.

    Raises
    ------
    ValueError
        If `beta` is out of range.

    Examples
    --------
    >>> from lorentz import ddp
    >>> ddp.action_ratio([0, 2]).round(4)
    array([0.    +1.j    , 2.1362+1.4334j])
    """
    beta = _checks.beta(beta)
    # Outside this range the corrections to the leading terms are below rounding.
    clipped = np.clip(beta, 1e-9, _RESONANT_BETA)
    # The closed form of the real part is a small difference at small beta, so use its series.
    small = np.minimum(beta, 0.01) ** 2
    series = np.pi * small * (1 / 16 - small * (5 / 512 - small * 63 / 16384))
    growth = np.maximum(beta / _RESONANT_BETA, 1)
    real = np.where(beta < 0.01, series, growth * _half_axis_integral(clipped, 1))
    imag = np.where(beta < clipped, 1, np.sqrt(growth) * _half_axis_integral(clipped, -1))
    return (np.pi / 4 * beta + real + 1j * imag)[()]


def correction_ratio(beta: ArrayLike) -> Complex:
    """Return ``R1``, the next term of the action: ``D = delta R+ + R1 / delta + ...``.

    It is half the integral of ``2 beta**2 tau**2 w / (beta**2 + w**2)**2.5``, with
    ``w = 1 + tau**2``, from 0 round the transition point and back.

    Parameters
    ----------
    beta : array_like
        The ratio ``alpha / delta``, from 0 to 1e100.

    Returns
    -------
    complex or ndarray
        R1, with an absolute error below 1e-15. At ``beta = 0`` it is the limit, ``1j / 6``.

    Raises
    ------
    ValueError
        If `beta` is out of range.

    Examples
    --------
    >>> from lorentz import ddp
    >>> print(f"{ddp.correction_ratio(2):.4f}")
    0.0646+0.1262j
    """
    beta = np.maximum(_checks.beta(beta), 1e-100)  # K(1) is infinite, but its factor is zero
    s = np.hypot(1, beta)
    m = beta**2 / (2 * s * (s + 1))  # (1 - 1/s) / 2, without the cancellation
    real = s * (1 - m) * special.ellipk(m) - special.ellipe(m)
    imag = s * m * special.ellipkm1(m) + special.ellipe(1 - m)
    return ((real + 1j * imag) / (6 * s**1.5))[()]


def pole_factor(alpha: ArrayLike) -> Real:
    """Return ``c = (alpha**2 / 4) (ln(alpha/4) - digamma(alpha/4) - 2/alpha)``.

    Far out in the wings, the standard form is too high by the share ``c / delta``.

    Parameters
    ----------
    alpha : array_like
        The peak Rabi frequency times T: any finite number. Its sign is ignored.

    Returns
    -------
    float or ndarray
        c, which rises from 0 to 1/3 as the area takes the transition points clear of the pole.

    Raises
    ------
    ValueError
        If `alpha` is not finite.

    Examples
    --------
    >>> from lorentz import ddp
    >>> ddp.pole_factor([0.1, 1, 10, 100]).round(3)
    array([0.042, 0.21 , 0.328, 0.333])
    """
    b = np.abs(_checks.real("alpha", alpha)) / 4
    low, inverse = np.minimum(b, 20), (1 / np.maximum(b, 20)) ** 2
    direct = 4 * low * (special.xlogy(low, low) - low * special.digamma(1 + low) + 0.5)
    # At large areas that is a small difference, so use Stirling's series.
    series = 1 / 3 - inverse * (1 / 30 - inverse * (1 / 63 - inverse / 60))
    return np.where(b < 20, direct, series)[()]


def probability(
    alpha: ArrayLike,
    delta: ArrayLike,
    *,
    ratio: Callable[[Any], Any] = action_ratio,
    unitarized: bool = False,
    corrected: bool = False,
) -> Real:
    """Return the DDP estimate of the transition probability.

    With the action ``D = delta R+``, the sum of Eq. (23) gives the standard form, Eq. (32a),
    ``4 exp(-2 Im D) sin(Re D)**2``, which can exceed 1. The unitarized one is Eq. (32b),
    ``(sin(Re D) / cosh(Im D))**2``.

    Parameters
    ----------
    alpha : array_like
        The peak Rabi frequency times T, up to 1e15. Its sign is ignored.
    delta : array_like
        The detuning times T: any finite number. Its sign is ignored.
    ratio : callable, optional
        R+ as a function of beta. `lorentz.asymptotics.weak_ratio` gives Eq. (38),
        `lorentz.asymptotics.strong_ratio` Eqs. (45) and (47c), and those of `lorentz.pade`
        Eq. (68).
    unitarized : bool, optional
        Whether to use the unitarized form.
    corrected : bool, optional
        Whether to add ``3 pole_factor(alpha) correction_ratio(beta) / delta`` to the action. For
        areas from 0.01 pi to 100 pi, the standard form is then within 1% of the nearby peaks at
        ``delta = 3``, and within 0.05% at 10. The correction grows without limit towards
        resonance, so it is no use where ``max(alpha, 1) * delta`` is below about 0.3.

    Returns
    -------
    float or ndarray
        The estimate. At ``delta = 0`` it is the limit, which is infinite for the standard form
        with `weak_ratio`, far outside that one's range.

    Raises
    ------
    ValueError
        If a number is out of range, or `delta` is 0 with `corrected`.
    TypeError
        If `ratio` is not a function.

    Examples
    --------
    >>> import lorentz
    >>> print(f"{lorentz.ddp.probability(6, 10):.3e}")
    8.096e-10
    >>> print(f"{lorentz.ddp.probability(6, 10, corrected=True):.3e}")
    7.801e-10
    >>> print(f"{lorentz.probability(6, 10):.3e}")
    7.798e-10
    """
    if not callable(ratio):
        raise TypeError(f"ratio must be a function of beta, such as action_ratio, got {ratio!r}")
    alpha = _checks.real("alpha", alpha, limit=1e15)  # beyond, the phase is rounding
    delta = _checks.real("delta", delta)
    if corrected:
        expected = "nonzero with corrected=True, since the correction is infinite on resonance"
        _checks.require("delta", delta, delta != 0, expected)
    shape, (alpha, delta) = _checks.flatten(alpha=np.abs(alpha), delta=np.abs(delta))
    delta = np.maximum(delta, np.maximum(alpha / _RESONANT_BETA, np.finfo(float).tiny))
    action = delta * ratio(alpha / delta)
    if corrected:
        action = action + 3 * pole_factor(alpha) / delta * correction_ratio(alpha / delta)
    with np.errstate(over="ignore"):
        envelope = 1 / np.cosh(action.imag) if unitarized else 2 * np.exp(-action.imag)
        return ((envelope * np.sin(action.real)) ** 2).reshape(shape)[()]


def stokes_lines(beta: float) -> list[Complex]:
    """Return the six Stokes lines of the upper half plane, as in the paper's figure 1.

    On a Stokes line the imaginary part of the action keeps its value at the transition point.

    Parameters
    ----------
    beta : float
        The ratio ``alpha / delta``, from 1e-4 to 1e6.

    Returns
    -------
    list of ndarray
        Complex times, in units of T. The first three lines start at ``tau_plus``: one runs off to
        the right, one ends on the imaginary axis above the pole, and one below it. The last three
        are their mirror images, which start at ``tau_minus``.

    Raises
    ------
    ValueError
        If `beta` is out of range.

    Examples
    --------
    >>> from lorentz import ddp
    >>> away, over, under = ddp.stokes_lines(30)[:3]
    >>> print(f"{under[-1].imag:.3f} < 1 < {over[-1].imag:.3f}")
    0.155 < 1 < 5.538
    """
    beta = _checks.positive("beta", beta)
    if not 1e-4 <= beta <= 1e6:
        raise ValueError(f"beta must be from 1e-4 to 1e6, got {beta!r}")
    start = complex(transition_points(beta)[0])
    # Near the point the squared splitting is slope * (tau - start), so the action grows as the
    # power 3/2 of the distance, and is real along three rays.
    slope = -4j * start / beta
    rays = np.exp(1j * (2 * np.pi * np.array([0, 1, -1]) - np.angle(slope)) / 3)
    lines = [_trace(beta, start, ray) for ray in rays]
    return lines + [-line.conj() for line in lines]


def _trace(beta: float, start: complex, ray: complex) -> Complex:
    """Follow the direction in which (splitting * d tau) is real, by arc length."""

    def heading(_: float, state: Complex) -> list[complex]:
        # Carrying the direction along avoids a choice of branch for the square root.
        tau, direction = state
        w = 1 + tau * tau
        bend = (-2 * beta**2 * tau / (w * (w * w + beta**2)) * direction).imag
        return [direction, -1j * bend * direction]

    def axis(_: float, state: Complex) -> float:
        return state[0].real

    axis.terminal = True  # type: ignore[attr-defined]
    near = 1e-4 * start.real
    first = start + near * ray
    direction = np.exp(-0.5j * np.angle(1 + beta**2 / (1 + first**2) ** 2))
    direction *= np.sign((direction / ray).real)
    path = integrate.solve_ivp(
        heading,
        (near, 10 + 5 * abs(start)),
        [first, direction],
        method="DOP853",
        events=axis,
        dense_output=True,
        rtol=1e-10,
        atol=1e-12,
    )
    # Share the points between an even spacing and the solver's own, which follows the bends.
    own = np.interp(np.linspace(0, 1, 61), np.linspace(0, 1, path.t.size), path.t)
    lengths = np.sort(np.concatenate([own[:-1], np.linspace(near, path.t[-1], 60)[1:]]))
    return np.append(start, path.sol(lengths)[0])


def _half_axis_integral(beta: Real, sign: int) -> Real:
    """Re R+ - pi beta/4 for sign = 1, and Im R+ for sign = -1, as real Carlson integrals.

    The contour round both transition points opens out onto the real axis (sign = 1) or the
    imaginary one (sign = -1, a principal value). Appendix A of the book has the derivation.
    """
    s = np.hypot(1, beta)
    a, b = 4 * s, 2 * (s + 1) if sign > 0 else 2 * beta**2 / (s + 1)
    q = 16 * sign * s / b
    first = special.elliprf(0, a, b)
    third = q * special.elliprj(0, a, b, q) / 3
    return sign * (
        (s + sign) * first
        - special.elliprg(0, a, b)
        + sign * beta**2 * third / 2
        + 2 * beta**2 / b * (first - third)
    )

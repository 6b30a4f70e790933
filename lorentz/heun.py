"""Confluent Heun functions, and the connection formula that gives the probability from them."""

import numbers
from typing import Any, NamedTuple

import mpmath
import numpy as np
from numpy.typing import ArrayLike

from lorentz import _checks
from lorentz._checks import Complex
from lorentz._solver import connection

_MIN_DELTA = 1e-3  # the recurrence takes 80/delta steps
_MAX_DIGITS = 200
_MAX_PRECISE_STEPS = 300_000  # about ten seconds
_MAX_PARAMETER = 1e5
_MAX_STEPS = 2000


class Parameters(NamedTuple):
    """The five parameters of a confluent Heun function, in the order that `chl` takes them.

    Parameters
    ----------
    sigma, kappa, gamma, eta, epsilon : array_like
        The dimensionless coefficients of the equation that `chl` solves.

    Examples
    --------
    >>> from lorentz import heun
    >>> five = heun.Parameters(sigma=1, kappa=2, gamma=1.5, eta=0.5, epsilon=1)
    >>> print(f"{heun.chl(*five, 0.3).real:.4f}")
    0.8344
    """

    sigma: Any
    kappa: Any
    gamma: Any
    eta: Any
    epsilon: Any


def parameters(alpha: ArrayLike, delta: ArrayLike) -> tuple[Parameters, Parameters]:
    """Return the parameters of the paper's two local solutions, Eq. (15).

    Parameters
    ----------
    alpha, delta : array_like
        The peak Rabi frequency and the detuning, times T: any finite numbers.

    Returns
    -------
    first, second : Parameters
        Those of CHl1 and CHl2. Each field has the arguments' common shape.

    Raises
    ------
    ValueError
        If an argument is not finite, or the two do not broadcast.

    Examples
    --------
    >>> from lorentz import heun
    >>> first, second = heun.parameters(3, 0.5)
    >>> print(*first)
    -2.0 3.5 2.5 2.5 1.0
    """
    shape, flat = _checks.flatten(
        alpha=_checks.real("alpha", alpha), delta=_checks.real("delta", delta)
    )
    a, d = (x.reshape(shape)[()] for x in flat)
    return (
        Parameters(
            (2 * a * d + 8 * d - a * a - 2 * a) / 4, d * (a + 4), 1 + a / 2, 1 + a / 2, 2 * d
        ),
        Parameters(d * (4 - a) / 2, 4 * d, 1 - a / 2, 1 + a / 2, 2 * d),
    )


def chl(
    sigma: ArrayLike,
    kappa: ArrayLike,
    gamma: ArrayLike,
    eta: ArrayLike,
    epsilon: ArrayLike,
    z: ArrayLike,
    *,
    derivative: bool = False,
) -> Complex:
    """Return the local confluent Heun function, CHl in Eq. (14).

    It is the solution, analytic at z = 0 and equal to 1 there, of Eq. (11),
    ``u'' + (gamma/z + eta/(z-1) + epsilon) u' + (kappa z - sigma) u / (z (z-1)) = 0``.
    This is Wolfram's ``HeunC``, argument for argument.

    Parameters
    ----------
    sigma, kappa, gamma, eta, epsilon : array_like
        Real or complex, up to 1e5 in magnitude. No solution exists for a `gamma` of 0, -1, -2, ...
    z : array_like
        Real or complex, up to 1e5 in magnitude. Beyond the unit disc the function is continued
        along the ray from 0, so the cut is the real axis from 1 to infinity.
    derivative : bool, optional
        Whether to return the derivative in z instead.

    Returns
    -------
    complex or ndarray
        The value, with an error below 1e-12 of the larger of 1 and itself. Each point is computed
        twice, on different steps; if the two differ, it is computed again in more digits.

    Raises
    ------
    ValueError
        If an argument is out of range, `z` is on the cut or more than 2,000 Taylor steps from 0,
        or the value is too large for a float.

    Examples
    --------
    >>> from lorentz import heun
    >>> first, second = heun.parameters(3, 0.5)
    >>> print(f"{heun.chl(*first, 0.5 - 2j):.4f}")
    0.1322-0.0758j
    """
    names = ("sigma", "kappa", "gamma", "eta", "epsilon", "z")
    given = zip(names, (sigma, kappa, gamma, eta, epsilon, z), strict=True)
    arrays = {name: _checks.complex_(name, value) for name, value in given}
    for name, array in arrays.items():
        _checks.require(
            name, array, np.abs(array) <= _MAX_PARAMETER, f"at most {_MAX_PARAMETER:g} in magnitude"
        )
    g, end = arrays["gamma"], arrays["z"]
    _checks.require("gamma", g, (g.real > 0) | (g != np.rint(g.real)), "none of 0, -1, -2, ...")
    _checks.require("z", end, (end.imag != 0) | (end.real < 1), "off the cut from 1 to infinity")
    shape, flat = _checks.flatten(**arrays)
    values = [_checked_value(point, derivative) for point in zip(*flat, strict=True)]
    return np.array(values, complex).reshape(shape)[()]


def probability(alpha: ArrayLike, delta: ArrayLike, digits: int | None = None) -> Any:
    """Return the exact transition probability of the Lorentzian, from the connection formula.

    It is ``P = sin(pi alpha/2)**2 exp(-2 delta) G**2``, where G is the limit of a recurrence.

    Parameters
    ----------
    alpha : array_like
        The peak Rabi frequency times T, up to 10,000. Its sign is ignored.
    delta : array_like
        The detuning times T. Its sign is ignored. The work grows as 1/delta, so in floats it must
        be 0 or at least 0.001. `lorentz.probability` takes any.
    digits : int, optional
        The number of correct digits, from 1 to 200. `alpha` and `delta` are then single numbers:
        pass ``mpmath.mpf`` or ``Fraction`` values if a float is not the number you mean. Fifty
        digits are practical for ``0.005 <= abs(delta) <= 30000``.

    Returns
    -------
    float, ndarray or mpmath.mpf
        P, whose *relative* error is small however small P is.

    Raises
    ------
    ValueError
        If a number is out of range, or `digits` needs more than 300,000 steps.
    TypeError
        If `digits` is not a whole number, or is given with an array.

    Examples
    --------
    >>> import mpmath
    >>> from lorentz import heun
    >>> print(f"{heun.probability(3, 100):.6e}")
    2.374278e-87
    >>> mpmath.nstr(heun.probability(3, 1, digits=30), 30)
    '0.013595032421896754047298732486'
    """
    if digits is not None:
        return _precise_probability(alpha, delta, digits)
    alpha = _checks.real("alpha", alpha, limit=_checks.MAX_ALPHA)
    delta = _checks.real("delta", delta)
    _checks.require(
        "delta",
        delta,
        (delta == 0) | (np.abs(delta) >= _MIN_DELTA),
        f"0 or at least {_MIN_DELTA} in magnitude (lorentz.probability takes any delta)",
    )
    shape, (a, d) = _checks.flatten(alpha=np.abs(alpha), delta=np.abs(delta))
    amplitude = connection.sin_pi(a / 2)
    amplitude[d > 0] = connection.amplitude(a[d > 0], d[d > 0])
    return (amplitude**2).reshape(shape)[()]


def _precise_probability(alpha: Any, delta: Any, digits: int) -> Any:
    if isinstance(digits, bool) or not isinstance(digits, numbers.Integral):
        raise TypeError(f"digits must be a whole number, got {digits!r}")
    if not 1 <= digits <= _MAX_DIGITS:
        raise ValueError(f"digits must be from 1 to {_MAX_DIGITS}, got {digits!r}")
    digits = int(digits)
    for name, value, limit in ("alpha", alpha, _checks.MAX_ALPHA), ("delta", delta, np.inf):
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise TypeError(f"{name} must be one real number when digits is given, got {value!r}")
        _checks.real(name, float(value), limit=limit)
    with mpmath.workdps(digits + 25):
        a, d = abs(mpmath.convert(alpha)), abs(mpmath.convert(delta))
        if d == 0:
            return mpmath.sinpi(a / 2) ** 2
        steps = connection.precise_length(float(a), max(float(d), 1e-300), digits)
        if steps > _MAX_PRECISE_STEPS:
            raise ValueError(
                f"delta must need at most {_MAX_PRECISE_STEPS:,} steps, got {delta!r}, which needs "
                f"{steps:,} for {digits} digits. lorentz.probability takes any delta, in floats."
            )
        return connection.precise_amplitude(a, d, digits) ** 2


def _checked_value(point: tuple[complex, ...], derivative: bool) -> complex:
    """Evaluate on two sets of steps, and raise the precision until they agree."""
    for digits in 15, 40, 120, 400:
        with mpmath.workdps(digits):
            exact = [(complex if digits == 15 else mpmath.mpc)(x) for x in point]
            tiny = mpmath.mpf(10) ** -digits / 100 if digits > 15 else 1e-17
            one, two = (_continue(*exact, reach, tiny)[derivative] for reach in (0.4, 0.27))
            if abs(one - two) <= 2e-14 * max(1, abs(two)) < np.inf:
                return complex(two)
    raise ValueError(f"z and the parameters must give a value that floats can hold, got {point}")


def _continue(*arguments: Any) -> tuple[Any, Any]:
    """Return (u, u') at the end of a chain of Taylor series that starts with the Frobenius one."""
    sigma, kappa, gamma, eta, epsilon, end, reach, tiny = arguments
    z, u, du = 0 * end, 1, -sigma / gamma
    # Keep clear of z = 1 when the ray would graze it: the detour is on the same side of the cut.
    stops = [end]
    if end.real > 1 and abs(end.imag) < end.real / 2:
        stops.insert(0, z + complex(1, 0.5 if end.imag > 0 else -0.5))
    speed = (abs(epsilon) + abs(sigma) ** 0.5 + abs(kappa) ** 0.5) / 6
    for _ in range(_MAX_STEPS):
        if z == stops[0]:
            stops.pop(0)
            if not stops:
                return u, du
        radius = reach / (1 / (min(abs(z), abs(z - 1)) or 1) + speed)
        goal = stops[0] - z
        after = stops[0] if abs(goal) <= radius else z + goal / abs(goal) * radius
        h = after - z
        # The equation times z (z - 1), with its coefficients expanded about z.
        p0, p1 = z * (z - 1), 2 * z - 1
        q0, q1 = gamma * (z - 1) + eta * z + epsilon * p0, gamma + eta + epsilon * p1
        r0 = kappa * z - sigma
        before, now, ahead = 0, u, du * h
        u, slope, k = now + ahead, ahead, 0
        # Near the pole of the Frobenius series, at k = -gamma, small terms can grow again.
        least = max(2, -gamma.real + 2) if z == 0 else 2
        while k < least or (k + 2) * (abs(now) + abs(ahead)) > tiny * min(abs(u), abs(slope) or 1):
            if z == 0:
                term = ((k + 1) * (k + q1) + r0) * h * ahead + (epsilon * k + kappa) * h * h * now
                term /= (k + 2) * (k + 1 + gamma)
            else:
                term = (k + 1) * (k * p1 + q0) * ahead + (k * (k - 1 + q1) + r0) * h * now
                term += (epsilon * (k - 1) + kappa) * h * h * before
                term *= -h / (p0 * (k + 2) * (k + 1))
            before, now, ahead = now, ahead, term
            u, slope, k = u + term, slope + (k + 2) * term, k + 1
        z, du = after, slope / h
    raise ValueError(
        f"z must be within {_MAX_STEPS} Taylor steps of 0 for these parameters, got {complex(end)}"
    )

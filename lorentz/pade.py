"""Two-point Padé approximants to the action ratio R+, rational in ``x = sqrt(beta)``."""

from math import pi

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from lorentz import _checks
from lorentz._checks import Complex, Real
from lorentz.asymptotics import C


def polynomials_31() -> tuple[Polynomial, Polynomial]:
    """Return the two polynomials of the [3/1] approximant, Eqs. (62), (63a) and (B3).

    Returns
    -------
    numerator, denominator : numpy.polynomial.Polynomial
        In ``x = sqrt(beta)``, with complex coefficients.

    Examples
    --------
    >>> from lorentz import pade
    >>> pade.polynomials_31()[1].coef.round(4)
    array([1.    +0.j    , 0.4635+0.4635j])
    """
    p = pi * (1 + 1j) / (8 * C)
    return Polynomial([1j, -p.conjugate(), pi / 4, pi / 2 * p]), Polynomial([1, p])


def polynomials_42() -> tuple[Polynomial, Polynomial]:
    """Return the two polynomials of the [4/2] approximant, Eqs. (65), (66) and (C7).

    Returns
    -------
    numerator, denominator : numpy.polynomial.Polynomial
        In ``x = sqrt(beta)``, with complex coefficients.

    Examples
    --------
    >>> from lorentz import pade
    >>> pade.polynomials_42()[1].coef.round(4)
    array([1.    +0.j    , 1.0235+1.0235j, 0.    +0.9488j])
    """
    q = 8 * C**2 - pi
    rho, gamma = pi * C / q, pi**2 / (4 * q)
    top = [1j, (-1 + 1j) * rho, pi / 4 - gamma, (1 + 1j) * pi * rho / 4, 1j * pi * gamma / 2]
    return Polynomial(top), Polynomial([1, (1 + 1j) * rho, 1j * gamma])


def ratio_31(beta: ArrayLike) -> Complex:
    """Return the minimal [3/1] approximant to R+, Eq. (63a).

    It is ``(1j - conj(p) x + pi x**2/4 + pi p x**3/2) / (1 + p x)``, with ``x = sqrt(beta)`` and
    ``p = pi (1 + 1j) / (8 C)``.

    Parameters
    ----------
    beta : array_like
        The ratio ``alpha / delta``, from 0 to 1e100.

    Returns
    -------
    complex or ndarray
        The action at ``tau_plus``, over `delta`. In the paper's measure, its error reaches 14%.

    Raises
    ------
    ValueError
        If `beta` is out of range.

    Examples
    --------
    >>> from lorentz import ddp, pade
    >>> print(f"{pade.ratio_31(2):.3f}, exactly {ddp.action_ratio(2):.3f}")
    2.321+1.325j, exactly 2.136+1.433j
    """
    return _quotient(*polynomials_31(), _checks.beta(beta))


def ratio_42(beta: ArrayLike) -> Complex:
    """Return the constrained [4/2] approximant to R+, Eq. (66a).

    It is the quotient of `polynomials_42` at ``x = sqrt(beta)``.

    Parameters
    ----------
    beta : array_like
        The ratio ``alpha / delta``, from 0 to 1e100.

    Returns
    -------
    complex or ndarray
        The action at ``tau_plus``, over `delta`. In the paper's measure, its error reaches 1.1%,
        and P magnifies that by `delta`.

    Raises
    ------
    ValueError
        If `beta` is out of range.

    Examples
    --------
    >>> from lorentz import ddp, pade
    >>> print(f"{pade.ratio_42(2):.3f}, exactly {ddp.action_ratio(2):.3f}")
    2.151+1.425j, exactly 2.136+1.433j
    """
    return _quotient(*polynomials_42(), _checks.beta(beta))


def _quotient(top: Polynomial, bottom: Polynomial, beta: Real) -> Complex:
    return top(np.sqrt(beta)) / bottom(np.sqrt(beta))

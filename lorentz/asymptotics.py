"""The action and the transition point for weak and for strong coupling."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lorentz import _checks
from lorentz._checks import Complex

#: The strong-coupling constant of Eq. (42c), ``Gamma(3/4)**2 / sqrt(pi)``.
C = math.gamma(0.75) ** 2 / math.sqrt(math.pi)


def weak_ratio(beta: ArrayLike) -> Complex:
    """Return the action ratio R+ for weak coupling, ``beta << 1``.

    This is Eq. (35a), ``1j + pi beta/4 + pi beta**2/16 + 1j beta**2 (ln(8/beta) - 1/2) / 8``.
    What it leaves out is of order ``beta**4 ln(beta)``. It is derived as Eq. (A18), and times
    `delta` it is Eqs. (36) and (58a).

    Parameters
    ----------
    beta : array_like
        The ratio ``alpha / delta``, from 0 to 1e100.

    Returns
    -------
    complex or ndarray
        The action at ``tau_plus``, over `delta`.

    Raises
    ------
    ValueError
        If `beta` is out of range.

    Examples
    --------
    >>> from lorentz import asymptotics, ddp
    >>> print(f"{asymptotics.weak_ratio(0.5):.4f}, exactly {ddp.action_ratio(0.5):.4f}")
    0.4418+1.0710j, exactly 0.4400+1.0696j
    """
    beta = _checks.beta(beta)
    logarithm = beta**2 * (math.log(8) - 0.5) - special.xlogy(beta**2, beta)
    return 1j + np.pi / 4 * beta + np.pi / 16 * beta**2 + 1j / 8 * logarithm


def strong_ratio(beta: ArrayLike) -> Complex:
    """Return the action ratio R+ for strong coupling, ``beta >> 1``.

    This is Eq. (42a), ``pi beta/2 + (-1 + 1j) C sqrt(beta)``. What it leaves out is of order
    ``1 / sqrt(beta)``. It is derived as Eq. (A30), and times `delta` it is Eqs. (43) and (58b).

    Parameters
    ----------
    beta : array_like
        The ratio ``alpha / delta``, from 0 to 1e100.

    Returns
    -------
    complex or ndarray
        The action at ``tau_plus``, over `delta`.

    Raises
    ------
    ValueError
        If `beta` is out of range.

    Examples
    --------
    >>> from lorentz import asymptotics, ddp
    >>> print(f"{asymptotics.strong_ratio(100):.2f}, exactly {ddp.action_ratio(100):.2f}")
    148.61+8.47j, exactly 148.64+8.50j
    """
    beta = _checks.beta(beta)
    return np.pi / 2 * beta + (-1 + 1j) * C * np.sqrt(beta)


def weak_point(beta: ArrayLike) -> Complex:
    """Return the transition point ``tau_plus`` for weak coupling, ``beta << 1``.

    This is Eq. (34), ``1j + beta/2 + 1j beta**2/8 - beta**3/16``.

    Parameters
    ----------
    beta : array_like
        The ratio ``alpha / delta``, from 0 to 1e100.

    Returns
    -------
    complex or ndarray
        A complex time, in units of T.

    Raises
    ------
    ValueError
        If `beta` is out of range.

    Examples
    --------
    >>> from lorentz import asymptotics
    >>> print(f"{asymptotics.weak_point(0.1):.4f}")
    0.0499+1.0012j
    """
    beta = _checks.beta(beta)
    return 1j + beta / 2 + 1j * beta**2 / 8 - beta**3 / 16


def strong_point(beta: ArrayLike) -> Complex:
    """Return the transition point ``tau_plus`` for strong coupling, ``beta >> 1``.

    This is Eq. (41), ``(1 + 1j) sqrt(beta/2)``.

    Parameters
    ----------
    beta : array_like
        The ratio ``alpha / delta``, from 0 to 1e100.

    Returns
    -------
    complex or ndarray
        A complex time, in units of T.

    Raises
    ------
    ValueError
        If `beta` is out of range.

    Examples
    --------
    >>> from lorentz import asymptotics
    >>> print(f"{asymptotics.strong_point(200):.1f}")
    10.0+10.0j
    """
    return (1 + 1j) * np.sqrt(_checks.beta(beta) / 2)

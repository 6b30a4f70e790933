"""The Rosen-Zener conjecture, and Robiscoe's extension of it, for the Lorentzian pulse."""

import numpy as np
from numpy.typing import ArrayLike

from lorentz import _checks
from lorentz._checks import Real


def probability(alpha: ArrayLike, delta: ArrayLike, a: ArrayLike = 0) -> Real:
    """Return the Rosen-Zener conjecture for the Lorentzian pulse, or Robiscoe's form of it.

    It is Eq. (56), ``sin(pi/2 sqrt(alpha**2 + a delta**2))**2 exp(-2 abs(delta))``, which for
    ``a = 0`` is Eq. (54) and at odd areas Eq. (57). These are Eqs. (53) and (55) for this pulse.

    Parameters
    ----------
    alpha : array_like
        The peak Rabi frequency times T, up to 1e15. Its sign is ignored.
    delta : array_like
        The detuning times T, up to 1e100. Its sign is ignored.
    a : array_like, optional
        Robiscoe's dimensionless parameter, from ``-(alpha / delta)**2`` to 1e100.

    Returns
    -------
    float or ndarray
        The conjectured probability. It misses the narrowing of the line.

    Raises
    ------
    ValueError
        If a number is out of range, or the arguments do not broadcast.

    Examples
    --------
    >>> from lorentz import rosen_zener
    >>> rosen_zener.probability(7, 1, a=[0, 0.5]).round(4)
    array([0.1353, 0.1349])
    """
    shape, (alpha, delta, a) = _checks.flatten(
        alpha=_checks.real("alpha", alpha, limit=1e15),  # beyond, the phase is rounding
        delta=_checks.real("delta", delta, limit=1e100),
        a=_checks.real("a", a, limit=1e100),
    )
    square = alpha**2 + a * delta**2
    _checks.require("a", a, square >= 0, "at least -(alpha / delta)**2")
    result = np.sin(np.pi / 2 * np.sqrt(square)) ** 2 * np.exp(-2 * np.abs(delta))
    return result.reshape(shape)[()]

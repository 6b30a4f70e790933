"""The Lorentzian's line in a strong field, in closed form.

The pulse's tails, where the coupling is ``kappa / s**2`` with ``kappa = alpha delta``, are solved
by a Floquet series. The book's chapter on the strong-field line has the derivation.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from scipy.optimize import elementwise

from lorentz import _checks
from lorentz._checks import Complex, Real

_MAX_KAPPA = 1000.0
_DEPTH = 80  # of the continued fraction for mu: it converges fast beyond sqrt(kappa)
_TERMS = 2000  # of the sum in theta, which converges as a power


def arguments(kappa: ArrayLike) -> tuple[Real, Real]:
    """Return the Floquet exponent of a tail, and the angle that the tail twists by.

    Parameters
    ----------
    kappa : array_like
        The product ``alpha * delta``, from 0 to 1000.

    Returns
    -------
    mu, theta : float or ndarray
        The exponent, and the angle in radians from -pi to pi. Both are good to 1e-12 up to
        ``kappa = 1``, and to 1e-6 throughout.

    Raises
    ------
    ValueError
        If `kappa` is out of range.

    Examples
    --------
    >>> from lorentz import strong_field
    >>> print("{:.4f} {:.4f}".format(*strong_field.arguments(1)))
    0.3911 0.0030
    """
    kappa = _checks.real("kappa", kappa, least=0, limit=_MAX_KAPPA)
    distinct, index = np.unique(kappa, return_inverse=True)
    mu = _exponent(distinct)
    theta = 2 * special.xlogy(mu, distinct) - mu * np.log(16)
    theta -= 4 * special.loggamma(1 + 1j * mu).imag + 4 * _angle_sum(distinct, mu)
    theta = np.angle(np.exp(1j * theta))
    return mu[index].reshape(kappa.shape)[()], theta[index].reshape(kappa.shape)[()]


def probability(alpha: ArrayLike, delta: ArrayLike) -> Real:
    """Return the strong-field limit of the transition probability, at any area.

    It is ``sech(pi mu)**2 (cos(theta) sin(pi alpha/2) - tanh(pi mu) (1 + sin(theta))
    cos(pi alpha/2))**2``, with the `arguments` at ``kappa = abs(alpha delta)``.

    Parameters
    ----------
    alpha : array_like
        The peak Rabi frequency times T, up to 1e15. Its sign is ignored.
    delta : array_like
        The detuning times T. Its sign is ignored, and `kappa` may be up to 1000.

    Returns
    -------
    float or ndarray
        P. At a fixed `kappa` its error falls as ``1 / alpha**2``. It needs
        ``abs(delta)**3 << alpha``.

    Raises
    ------
    ValueError
        If a number is out of range, or the arguments do not broadcast.

    Examples
    --------
    >>> import lorentz
    >>> print(f"{lorentz.strong_field.probability(41, 0.02):.4f}")
    0.3734
    >>> print(f"{lorentz.probability(41, 0.02):.4f}")
    0.3733
    """
    shape, (alpha, delta) = _checks.flatten(
        alpha=np.abs(_checks.real("alpha", alpha, limit=1e15)),  # beyond, the phase is rounding
        delta=np.abs(_checks.real("delta", delta, limit=1e100)),
    )
    kappa = (alpha * delta).reshape(shape)
    _checks.require("abs(alpha * delta)", kappa, kappa <= _MAX_KAPPA, f"at most {_MAX_KAPPA:g}")
    mu, theta = arguments(kappa)
    half_area = np.pi / 2 * (alpha.reshape(shape) % 4)
    odd, even = np.cos(theta), np.tanh(np.pi * mu) * (1 + np.sin(theta))
    return ((odd * np.sin(half_area) - even * np.cos(half_area)) / np.cosh(np.pi * mu)) ** 2


def _ratio(n: int, following: Complex, kappa: Real, mu: Real) -> Complex:
    """t(n) from t(n + 1): one storey of the continued fraction."""
    return n - 1j * mu + (-1) ** n * 0.25j * kappa / following


def _exponent(kappa: Real) -> Real:
    """The one real root of mu = (kappa / 2) Re(1 / t(1)). It can have either sign."""

    def excess(mu: Real, kappa: Real) -> Real:
        t = _DEPTH + 1 - 1j * mu
        for n in range(_DEPTH, 0, -1):
            t = _ratio(n, t, kappa, mu)
        return mu - kappa / 2 * (1 / t).real

    bound = 1 + np.sqrt(kappa) / 2  # pi |mu| stays near or below 0.85 sqrt(kappa)
    return elementwise.find_root(excess, (-bound, bound), args=(kappa,)).x


def _angle_sum(kappa: Real, mu: Real) -> Real:
    """The sum over n >= 1 of arg[t(n) / (n - i mu)], up to whole turns."""
    t, product = _TERMS + 4 - 1j * mu, np.ones_like(kappa, complex)
    for n in range(_TERMS + 3, 0, -1):
        t = _ratio(n, t, kappa, mu)
        factor = t / (n - 1j * mu)
        # The terms alternate. Fading out the last ones averages successive partial sums, twice.
        product *= factor if n <= _TERMS else factor ** (0.75, 0.25, 0)[n - _TERMS - 1]
    return np.angle(product)

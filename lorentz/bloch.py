"""The line of a real qubit, which decays, dephases, and has more than two levels."""

import math
import warnings

from numpy.typing import ArrayLike

from lorentz import _qubit
from lorentz._checks import Real
from lorentz._qubit import ThirdLevelWarning
from lorentz.pulses import Pulse

__all__ = ["ThirdLevelWarning", "probability"]


def probability(
    alpha: ArrayLike,
    delta: ArrayLike,
    pulse: Pulse,
    *,
    t1: ArrayLike = math.inf,
    t2: ArrayLike = math.inf,
    stark: ArrayLike = 0,
    anharmonicity: ArrayLike = math.inf,
) -> Real:
    """Return the population of state 2 at the end of a cut or sampled pulse, from state 1.

    It solves the Bloch equations. With the field ``W = alpha * f`` and ``eta = anharmonicity``::

        detuning = delta + (stark - 1 / (2 * eta)) * abs(W)**2
        coupling = W * (1 - abs(W)**2 / (4 * eta**2))

    The terms in ``eta`` are what a transmon's higher levels do to its lowest two. With no
    keyword given, this is `lorentz.probability`. All six numbers broadcast. Points share their
    work, so give a whole line or map in one call.

    Parameters
    ----------
    alpha : array_like
        The peak Rabi frequency times T, in radians, up to 10,000 in size.
    delta : array_like
        The resonance minus the drive frequency, times T, in radians.
    pulse : Pulse
        The envelope f. Its window must be finite.
    t1 : array_like, optional
        The lifetime of state 2, in units of T. Positive.
    t2 : array_like, optional
        The whole decay time of the coherence, in units of T. Positive, and at most ``2 * t1``;
        ``inf`` means no dephasing beyond that from `t1`.
    stark : array_like, optional
        A shift of the resonance from any other cause, over the squared field. Either sign.
    anharmonicity : array_like, optional
        The frequency of the next transition minus the qubit's, times T, in radians. It is
        negative for a transmon, and not 0; ``inf`` means no third level.

    Returns
    -------
    float or ndarray
        The population. It solves the equations above to 1e-8.

    Raises
    ------
    TypeError
        If an argument is not real numbers, or `pulse` is not a pulse.
    ValueError
        If a number is out of range, the pulse is uncut, or a point needs more than 100,000
        steps: that is about ``((abs(delta) + 1 / t2) * length + area) / 3``.

    Warns
    -----
    ThirdLevelWarning
        If, with an `anharmonicity`, any point may be more than 0.01 from a transmon of five
        levels: the field is too strong, or an edge leaks into the third level. Near those
        limits, finding out takes several times as long as the line itself.

    Examples
    --------
    A 41π pulse with T = 100 ns, 1% weak and 1% strong, on a transmon with η/2π = −333 MHz:

    >>> import numpy as np
    >>> import lorentz
    >>> pulse = lorentz.Lorentzian().cut(0.001)
    >>> alpha = pulse.alpha(41 * np.pi) * np.array([0.99, 1.01])
    >>> eta = 2 * np.pi * -333e6 * 100e-9
    >>> lorentz.bloch.probability(alpha, 0, pulse, anharmonicity=eta).round(2)
    array([0.52, 0.75])
    """
    scan = _qubit.Scan.of(
        alpha, delta, pulse, t1=t1, t2=t2, stark=stark, anharmonicity=anharmonicity
    )
    p = scan.probability()
    if warning := scan.third_level(p):
        warnings.warn(warning, stacklevel=2)
    return p

"""The Bloch equations, as a sum of terms.

With ``z = 1 - 2 P``, the coupling ``X + iY`` and the detuning ``D``::

    x' =  D y + Y z - dephasing x
    y' = -D x - X z - dephasing y
    z' =  X y - Y x + decay (1 - z)

For two bare states, ``X + iY`` is the field ``alpha f`` and ``D`` is ``delta``. The higher levels
of a transmon add a series in ``1 / anharmonicity`` to both: that of the Schrieffer-Wolff
transformation, which decouples the two lowest levels of a Duffing oscillator from the rest.
"""

from typing import NamedTuple, Self

import numpy as np

from lorentz._checks import Real
from lorentz._solver.envelope import Held


class Points(NamedTuple):
    """The parameters of the equations, as flat arrays of one length."""

    alpha: Real
    delta: Real
    stark: Real
    closeness: Real  # of the third level: 1 / anharmonicity
    decay: Real
    dephasing: Real

    def take(self, index: slice | np.ndarray) -> Self:
        return type(self)(*(values[index] for values in self))

    def largest(self) -> Self:
        """One point that is at least as hard as each of these."""
        return type(self)(*(np.abs(values).max(keepdims=True) for values in self))


class Term(NamedTuple):
    """A factor, and the powers of what it multiplies. Closeness makes up the dimension.

    An odd power of the field adds to the coupling, and has the field's phase. An even power adds
    to the detuning. `chirp` is the rate of that phase, which acts as a detuning does. A term in
    the `decay` is no rotation: it adds itself times ``1 - z`` to ``x' + iy'``.
    """

    factor: float
    field: int
    delta: int = 0
    chirp: int = 0
    stark: int = 0
    decay: int = 0

    @property
    def couples(self) -> bool:
        return self.field % 2 == 1

    @property
    def powers(self) -> tuple[int, ...]:
        """The power of each parameter of `Points`."""
        closeness = self.field + self.delta + self.chirp + self.decay - self.stark - 1
        return self.field, self.delta, self.stark, closeness, self.decay, 0

    def strength(self, points: Points) -> Real:
        """The part that does not depend on time."""
        strength = np.asarray(self.factor, float)
        for values, power in zip(points, self.powers, strict=True):
            if power:
                strength = strength * values**power
        return strength

    def profile(self, envelope: Held) -> np.ndarray:
        """The part that depends on time, for each piece of a waveform."""
        f = envelope.values
        profile = np.abs(f) ** (self.field - self.couples) * (f if self.couples else 1)
        if not self.chirp:
            return profile
        # Each jump of the phase is shared by its two neighbours. A change of sign is no chirp.
        jumps = np.pad(np.sin(np.angle(f[1:] * f[:-1].conj())), 1)
        return profile * (jumps[:-1] + jumps[1:]) / (2 * envelope.durations)


Terms = tuple[Term, ...]

DRIVE = Term(1, field=1)
STARK = Term(1, field=2, stark=1)
#: The model of a transmon.
TRANSMON = Term(-1 / 2, field=2), Term(-1 / 4, field=3)
#: The largest of what that leaves out. On resonance the fourth power of the field has a factor
#: of 0, and the sixth and seventh nearly cancel in the splitting.
NEXT: Terms = (
    Term(1 / 96, field=5),
    Term(1 / 2, field=2, delta=1),
    Term(3 / 4, field=3, delta=1),
    Term(1 / 12, field=4, delta=1),
    Term(-1 / 2, field=2, delta=2),
    Term(-7 / 4, field=3, delta=2),
    Term(-1, field=1, decay=1),
)
NEXT_IF_CHIRPED = Term(1 / 2, field=2, chirp=1), Term(3 / 4, field=3, chirp=1)

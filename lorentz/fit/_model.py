"""The line in SI units: its named parameters, and the solver that they call for."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from lorentz import bloch, lineshape
from lorentz._checks import Real
from lorentz._solver.envelope import Held, view
from lorentz.pulses import Pulse, Rectangular, Sampled


class Parameters(NamedTuple):
    """What shapes a line. The offset and the contrast enter linearly, and are solved for apart.

    Relaxation is held as rates, which a fit can take smoothly to zero.
    """

    resonance: float  # Hz, from the middle of the sweep
    width: float  # T, in s
    alpha: float  # the peak Rabi frequency times T, at the largest amplitude
    decay: float = 0.0  # 1 / T1
    pure_dephasing: float = 0.0  # 1 / T2 - 1 / (2 T1)
    stark: float = 0.0  # 1 / Hz


def columns(rows: Real) -> Parameters:
    """Name the columns of a stack of parameters, shaped to broadcast against a sweep."""
    return Parameters(*rows.T[..., None])


def places(names: tuple[str, ...]) -> list[int]:
    """Return where each named parameter stands in a row."""
    return [Parameters._fields.index(name) for name in names]


@dataclass(frozen=True)
class Model:
    """A pulse, and T2 if that is held: the dephasing then follows from the decay."""

    pulse: Pulse
    held_t2: float | None = None

    @cached_property
    def alpha_pi(self) -> float:
        """The alpha at which the envelope's modulus has an area of pi. An echo has one too."""
        if isinstance(envelope := view(self.pulse), Held):
            return math.pi / envelope.absolute_integral
        return float(self.pulse.alpha(math.pi))

    @property
    def is_even(self) -> bool:
        """Whether the line is even in the detuning, without a Stark shift."""
        return not (isinstance(self.pulse, Sampled) and np.imag(self.pulse.values).any())

    @cached_property
    def _solved(self) -> Pulse:
        """The pulse for the solver. As one sample, a rectangle takes no steps at any detuning."""
        return Sampled([1], self.pulse.window) if type(self.pulse) is Rectangular else self.pulse

    def ideal(self, alpha: ArrayLike, delta: ArrayLike) -> Real:
        """Return the population with no relaxation or shift, from dimensionless arguments."""
        return lineshape.probability(alpha, delta, self._solved)

    def t1(self, p: Parameters) -> float:
        return 1 / p.decay if p.decay else math.inf

    def t2(self, p: Parameters) -> float:
        if self.held_t2 is not None:
            return min(self.held_t2, 2 * self.t1(p))
        return 1 / (p.pure_dephasing + p.decay / 2) if p.pure_dephasing or p.decay else math.inf

    def is_ideal(self, p: Parameters) -> bool:
        return self.t2(p) == math.inf and not p.stark

    def shape(self, p: Parameters, frequency: Real, amplitude: Real | float = 1.0) -> Real:
        """Return the excited population. The largest amplitude is 1."""
        alpha, delta = p.alpha * amplitude, 2 * np.pi * p.width * (p.resonance - frequency)
        if self.is_ideal(p):
            return self.ideal(alpha, delta)
        return bloch.probability(
            alpha,
            delta,
            self.pulse,
            t1=self.t1(p) / p.width,
            t2=self.t2(p) / p.width,
            stark=p.stark / (2 * np.pi * p.width),
        )

    def shapes(self, rows: Real, frequency: Real, amplitude: Real) -> Real:
        """Return `shape` for each row of a stack of parameters."""
        each = [Parameters(*row) for row in rows]
        if not all(map(self.is_ideal, each)):
            return np.array([self.shape(p, frequency, amplitude) for p in each])
        p = columns(rows)
        delta = 2 * np.pi * p.width * (p.resonance - frequency)
        return self.ideal(p.alpha * amplitude, delta)

    def half_width(self, p: Parameters) -> float:
        """Return the half-width in Hz: half the way across the line at half its height.

        The height of an even line is that on resonance. A lopsided one is measured from its top.
        """
        hertz = 1 / (2 * np.pi * p.width)
        if self.is_even:
            guide = float(lineshape.half_width(p.alpha, self.pulse)) * hertz
            if self.is_ideal(p):
                return guide
        else:
            guide = self.alpha_pi * hertz
        p = p._replace(resonance=0.0)
        shift = abs(p.stark) * (p.alpha * hertz) ** 2
        for reach in (4 * guide + shift) * 4.0 ** np.arange(4):
            frequency = guide * np.sinh(np.linspace(-1, 1, 801) * math.asinh(reach / guide))
            shape = self.shape(p, frequency)
            top, height = 400, shape[400]
            if (p.stark or not self.is_even) and 0 < (top := int(shape.argmax())) < 800:
                near = np.linspace(frequency[top - 1], frequency[top + 1], 41)
                height = self.shape(p, near).max()
            low = np.flatnonzero(shape < height / 2)
            if (low < top).any() and (low > top).any():
                break
        else:
            raise ValueError("the line does not fall to half its height, so it has no half-width")

        def crossing(i: int) -> float:
            def excess(f: Real) -> float:
                return float(self.shape(p, f)) - height / 2

            return optimize.brentq(excess, frequency[i], frequency[i + 1], xtol=1e-8 * guide)

        return (crossing(low[low > top][0] - 1) - crossing(low[low < top][-1])) / 2

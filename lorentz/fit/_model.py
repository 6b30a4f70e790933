"""The line in SI units: its named parameters, and the solver that they call for."""

import contextlib
import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from lorentz import _qubit, lineshape
from lorentz._checks import Real
from lorentz._solver.envelope import Held, view
from lorentz.fit import _covariance
from lorentz.fit._covariance import Covariance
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

    @property
    def t1(self) -> float:
        return 1 / self.decay if self.decay else math.inf

    @property
    def t2(self) -> float:
        rate = self.pure_dephasing + self.decay / 2
        return 1 / rate if rate else math.inf

    def delta(self, frequency: Real) -> Real:
        return 2 * np.pi * self.width * (self.resonance - frequency)


def columns(rows: Real) -> Parameters:
    """Name the columns of a stack of parameters, shaped to broadcast against a sweep."""
    return Parameters(*rows.T[..., None])


def places(names: tuple[str, ...]) -> list[int]:
    """Return where each named parameter stands in a row."""
    return [Parameters._fields.index(name) for name in names]


@dataclass(frozen=True)
class Model:
    """A pulse, and the qubit's anharmonicity in Hz. A fit solves to a rough `tolerance`."""

    pulse: Pulse
    anharmonicity: float = math.inf
    tolerance: float = _qubit.ROUGH

    @cached_property
    def alpha_pi(self) -> float:
        """The alpha at which the envelope's modulus has an area of pi. An echo has one too."""
        if isinstance(envelope := view(self.pulse), Held):
            return math.pi / envelope.absolute_integral
        return float(self.pulse.alpha(math.pi))

    @property
    def is_even(self) -> bool:
        """Whether the line is even in the detuning, without a Stark shift."""
        has_phase = isinstance(self.pulse, Sampled) and np.imag(self.pulse.values).any()
        return not has_phase and math.isinf(self.anharmonicity)

    @cached_property
    def _solved(self) -> Pulse:
        """The pulse for the solver. As one sample, a rectangle takes no steps at any detuning."""
        return Sampled([1], self.pulse.window) if type(self.pulse) is Rectangular else self.pulse

    def ideal(self, alpha: ArrayLike, delta: ArrayLike) -> Real:
        """Return the population with no relaxation or shift, from dimensionless arguments."""
        return lineshape.probability(alpha, delta, self._solved)

    def undamped(self, alpha: ArrayLike, delta: ArrayLike, width: float) -> Real:
        """The same on a grid, with the anharmonicity that there is for a T of `width`."""
        # With many samples the Bloch solver is the quicker, since it shares its work over a grid.
        # A T2 that is finite, but too long to matter, selects it.
        has_many_samples = isinstance(self.pulse, Sampled) and self.pulse.values.size > 500
        is_quicker = has_many_samples and np.abs(delta).max() * self.pulse.window < 1e3
        if math.isinf(self.anharmonicity) and not is_quicker:
            return self.ideal(alpha, delta)
        eta = 2 * np.pi * self.anharmonicity * width
        scan = _qubit.Scan.of(alpha, delta, self.pulse, t2=1e100, anharmonicity=eta)
        return scan.probability(self.tolerance)

    def is_ideal(self, p: Parameters) -> bool:
        return p.t2 == math.inf and not p.stark and math.isinf(self.anharmonicity)

    def shape(self, p: Parameters, frequency: Real, amplitude: Real | float = 1.0) -> Real:
        """Return the excited population. The largest amplitude is 1."""
        if self.is_ideal(p):
            return self.ideal(p.alpha * amplitude, p.delta(frequency))
        return self.scan(p, frequency, amplitude).probability(self.tolerance)

    def scan(self, p: Parameters, frequency: Real, amplitude: Real | float) -> _qubit.Scan:
        return _qubit.Scan.of(
            p.alpha * amplitude,
            p.delta(frequency),
            self.pulse,
            t1=p.t1 / p.width,
            t2=p.t2 / p.width,
            stark=p.stark / (2 * np.pi * p.width),
            anharmonicity=2 * np.pi * self.anharmonicity * p.width,
        )

    def shapes(self, rows: Real, frequency: Real, amplitude: Real) -> Real:
        """Return `shape` for each row of a stack of parameters."""
        each = [Parameters(*row) for row in rows]
        if not all(map(self.is_ideal, each)):
            return np.array([self.shape(p, frequency, amplitude) for p in each])
        p = columns(rows)
        return self.ideal(p.alpha * amplitude, p.delta(frequency))

    def half_width(self, p: Parameters) -> float:
        """Return the half-width in Hz: half the way across the line at half its height.

        The height of an even line is that on resonance. A lopsided one is measured from its top.
        """
        hertz = 1 / (2 * np.pi * p.width)
        if self.is_even and self.is_ideal(p):
            return float(lineshape.half_width(p.alpha, self.pulse)) * hertz
        guide = self.alpha_pi * hertz
        if self.is_even:
            with contextlib.suppress(ValueError):  # an even area, which relaxation gives a peak
                guide = float(lineshape.half_width(p.alpha, self.pulse)) * hertz
        p = p._replace(resonance=0.0)
        shift = abs(p.stark - 0.5 / self.anharmonicity) * (p.alpha * hertz) ** 2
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

    def half_width_error(self, p: Parameters, covariance: Covariance) -> float:
        gradient, here = {}, self.half_width(p)
        for name, value in p._asdict().items():
            if name != "resonance" and (error := _covariance.error(covariance, **{name: 1})):
                step = max(error / 100, 1e-5 * abs(value))
                gradient[name] = (self.half_width(p._replace(**{name: value + step})) - here) / step
        return _covariance.error(covariance, **gradient)

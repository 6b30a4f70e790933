"""What a solver may know of a pulse. `view` checks a pulse and gives that knowledge plain names."""

import reprlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import singledispatch

import numpy as np
from numpy.typing import NDArray

from lorentz._checks import Complex, Real

FARTHEST = 1e100  # the latest time: tau**2 has to stay a float


@dataclass(frozen=True, eq=False)
class Even:
    """A smooth, real, even envelope. Its functions ignore the window."""

    name: str
    """The pulse as its user wrote it, for messages."""
    window: float
    end: float
    """The window, or the time after which the area is lost in rounding if that is sooner."""
    integral: float
    """Over the whole pulse."""
    tail_power: float | None
    """p if the pulse is uncut and is (1 + tau**2) ** -p, whose tails are too long to step over."""
    shape: Callable[[Real], Real]
    rate: Callable[[Real], Real]
    """One over the length on which the Taylor series about tau converges."""
    series: Callable[[Real, Real, int], Real]
    """(tau, step, terms): the coefficients of shape(tau + step x) in x, along a new first axis."""
    tail: Callable[[Real], Real]
    """The integral from tau to infinity. Only for an uncut pulse."""
    reach: Callable[[float], float]
    """A time after which the integral is below the given small area."""


@dataclass(frozen=True, eq=False)
class Held:
    """A waveform made of constant pieces, which may be lopsided, negative or complex."""

    name: str
    window: float
    integral: float
    """Its modulus, if the values are complex."""
    absolute_integral: float
    """The integral of the modulus."""
    values: Real | Complex
    edges: Real
    """The times between the pieces, from -window to window."""
    durations: Real

    @property
    def end(self) -> float:
        return self.window

    def piece(self, tau: Real) -> NDArray[np.intp]:
        """The index of the value that is held at each time in the window."""
        return np.searchsorted(self.edges[1:-1], tau, side="right")

    def rate(self, tau: Real) -> Real:
        """One over the length of a flat pulse of the same height and area."""
        return np.full_like(tau, np.abs(self.values).max() / (self.absolute_integral or 1))


@singledispatch
def view(pulse: object) -> Even | Held:
    """Return the solver's view of a pulse, or refuse it. `lorentz.pulses` registers its kinds."""
    raise TypeError(
        "pulse must be an envelope such as Lorentzian(), Gaussian(), Sech() or Rectangular(), "
        f"got {reprlib.repr(pulse)}. For a waveform of your own, pass Sampled(values, window), "
        "where the values are its samples at equal steps from -window to window."
    )

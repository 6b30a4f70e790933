"""Steps that many points share, over half of an even pulse.

With X = -i sigma_x and Z = i sigma_z, the equation is U' = (alpha f X + delta Z) U / 2. Over one
step U is a power series, the sum of Y[i, j] (alpha X)**i (delta Z)**j, and since X and Z
anticommute,

    Y[i, j]' = (f Y[i - 1, j] + (-1)**i Y[i, j - 1]) / 2.

These real numbers depend on the envelope alone. Points with like bounds on alpha and delta form a
tier, whose table is made once; one matrix product then gives every step for every point.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from lorentz._checks import Complex, Real
from lorentz._solver import su2, tails
from lorentz._solver.envelope import Even

_TURN = 3.0  # radians of phase in a step, at most
_TERMS = 28  # the first one left out is below 1e-16
_LEAST_PHASE = 8.0  # below this, a tier of its own would save too few steps
_TABLE = 64  # steps in a table: 215 kB
_BLOCK = 8192  # steps computed at once: the arrays then stay in the cache
# A table costs what this many points would on steps of their own.
_CROWD = 32
# A small call is likely to be repeated, by a slider or a root finder, so it gets tables anyway.
_FEW_TIERS, _FEW_STEPS = 32, 512

# The powers of alpha**2 and delta**2, in order of their sum.
_M, _N = np.array([(m, n - m) for n in range(_TERMS // 2) for m in range(n + 1)]).T


class Tier(NamedTuple):
    """Bounds on alpha and delta, and a time from which their solutions need no stepping."""

    envelope: Even
    alpha: float
    delta: float
    far: float

    @property
    def steps(self) -> float:
        """About how many steps the phase calls for."""
        return (self.alpha * self.envelope.integral / 2 + self.delta * self.far) / (2 * _TURN)


def tiers(alpha: Real, delta: Real, envelope: Even) -> Iterator[tuple[Tier, NDArray[np.intp]]]:
    """The tiers that are worth a table, each with the indices of its points."""
    least_alpha, least_delta = _least(envelope)
    rows = np.frexp(np.maximum(alpha, least_alpha))[1]
    columns = np.frexp(np.maximum(delta, least_delta))[1]
    keys = rows * 4096 + columns
    order = np.argsort(keys, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if keys.size else []
    for members in groups:
        if members.size >= _CROWD or len(groups) <= _FEW_TIERS:
            tier = _tier(envelope, int(rows[members[0]]), int(columns[members[0]]))
            if members.size >= _CROWD or tier.steps <= _FEW_STEPS:
                yield tier, members


def evolution(alpha: Real, delta: Real, tier: Tier) -> Complex:
    """The first column of the propagator from the peak to `tier.far`."""
    x, y = alpha / tier.alpha, delta / tier.delta
    u = np.zeros((2, x.size), complex)
    u[0] = 1
    for table in _tables(tier):
        size = min(_BLOCK // table.shape[1], 512)
        for start in range(0, x.size, size):
            part = slice(start, start + size)
            u[:, part] = su2.apply(su2.product(_steps(table, x[part], y[part])), u[:, part])
    return u


def _least(envelope: Even) -> tuple[float, float]:
    return 4 * _LEAST_PHASE / envelope.integral, 2 * _LEAST_PHASE / envelope.end


@lru_cache(maxsize=1024)
def _tier(envelope: Even, row: int, column: int) -> Tier:
    alpha, delta, far = math.ldexp(1, row), math.ldexp(1, column), envelope.end
    if envelope.tail_power:
        far = min(far, float(tails.onset(np.array(delta / 2), envelope)))
    return Tier(envelope, alpha, delta, far)


def _steps(table: Real, x: Real, y: Real) -> Complex:
    """The propagator of each step, where x and y are alpha and delta over their bounds."""
    powers = np.empty((_TERMS // 2, 2, x.size))
    powers[0], powers[1] = 1, (x * x, y * y)
    for k in range(2, len(powers)):
        np.multiply(powers[k - 1], powers[1], out=powers[k])
    parts = table.reshape(-1, _M.size) @ (powers[_M, 0] * powers[_N, 1])
    one, z, x_, xz = parts.reshape(4, -1, x.size)
    u = np.empty((2, *one.shape), complex)
    u[0].real, u[0].imag, u[1].real, u[1].imag = one, z * y, xz * (x * y), x_ * -x
    return u


def _tables(tier: Tier) -> Iterator[Real]:
    start = 0.0
    while start < tier.far:
        table, start = _table(tier, start)
        yield table


@lru_cache(maxsize=128)
def _table(tier: Tier, start: float) -> tuple[Real, float]:
    """The coefficients of 1, Z, X and XZ for the steps from `start`, and the time they reach."""
    edges = [start]
    while edges[-1] < tier.far and len(edges) <= _TABLE:
        t = np.array(edges[-1])  # the inner end of the step, where both limits are tightest
        turning = math.hypot(tier.delta, tier.alpha * tier.envelope.shape(t)) / (2 * _TURN)
        edges.append(min(edges[-1] + 1 / (float(tier.envelope.rate(t)) + turning), tier.far))
    nodes, weights, integral = _collocation()
    length = np.diff(edges)[:, None]
    times = np.array(edges[:-1])[:, None] + length * nodes
    drive, detune = tier.alpha * length / 2 * tier.envelope.shape(times), tier.delta * length / 2

    ends = np.zeros((_TERMS, _TERMS, len(times)))
    ends[0, 0] = 1
    y = np.ones((1, *times.shape))  # Y[i, order - i] at each node of each step
    signed = (-1) ** np.arange(_TERMS)[:, None, None] * np.broadcast_to(detune, times.shape)
    for order in range(1, _TERMS):
        slope = np.zeros((order + 1, *times.shape))
        np.multiply(signed[:order], y, out=slope[:-1])
        slope[1:] += drive * y
        flat, i = slope.reshape(-1, nodes.size), np.arange(order + 1)
        y, ends[i, order - i] = (flat @ integral).reshape(slope.shape), slope @ weights
    table = np.array([ends[2 * _M + i, 2 * _N + j].T for i in (0, 1) for j in (0, 1)])
    return np.ascontiguousarray(table * (-1) ** (_M + _N)), edges[-1]


@lru_cache(maxsize=1)
def _collocation() -> tuple[Real, Real, Real]:
    """Gauss's nodes on (0, 1), their weights, and the matrix that integrates up to each node."""
    nodes = legendre.leggauss(19)[0]  # its weights have errors of up to 1e-14
    cardinal = np.linalg.inv(legendre.legvander(nodes, nodes.size - 1))
    integral = legendre.legval(nodes, legendre.legint(cardinal, lbnd=-1))
    return (nodes + 1) / 2, cardinal[0], integral / 2

"""Taylor steps for the Bloch equations of `bloch_terms`.

A stretch of time maps r = (x, y, z) to ``M r + m``. Its *propagator* is the 3 by 4 array [M, m].
Arrays of propagators have the axes (stretch, 3, 4, point).
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lorentz._checks import Real
from lorentz._solver.bloch_terms import Points, Terms
from lorentz._solver.envelope import Even, Held

_TURN = 3.0  # radians a step
_REACH = 2.5  # a step spans 1/_REACH of the envelope's radius of convergence
_BLOCK = 1024  # propagators computed at once: their series then stay in the cache


@dataclass(frozen=True)
class Steps:
    """Consecutive steps. `profiles[n, j, k]` multiplies x**k in term j, as x runs from 0 to 1."""

    terms: Terms
    width: Real
    profiles: np.ndarray
    order: int  # the length of the solution's series
    halvings: int = 0  # a constant step is solved for 1 / 2**halvings of its width, and squared

    @property
    def is_constant(self) -> bool:
        return bool(self.profiles.shape[2] == 1)

    def __len__(self) -> int:
        return len(self.width)

    def __getitem__(self, part: slice) -> "Steps":
        return Steps(self.terms, self.width[part], self.profiles[part], self.order, self.halvings)


def times(envelope: Even) -> Real:
    """Times from the peak to the end, fine enough for rough integrals of any smooth envelope."""
    tau = np.sinh(np.linspace(0, np.arcsinh(envelope.end), 1000))
    return np.append(tau[:-1], envelope.end)


def angle(terms: Terms, points: Points, envelope: Even | Held) -> Real:
    """The most that the terms can rotate the state, over the whole pulse."""
    if isinstance(envelope, Held):
        integrals = [envelope.durations @ np.abs(term.profile(envelope)) for term in terms]
    else:
        f = envelope.shape(tau := times(envelope))
        integrals = [2 * np.trapezoid(f**term.field, tau) for term in terms]
    return np.asarray(integrals) @ np.abs([term.strength(points) for term in terms])


def effort(terms: Terms, points: Points, envelope: Even | Held) -> Real:
    """Roughly how many steps each point needs, besides those that resolve the envelope."""
    undriven = np.abs(points.delta) + np.maximum(points.decay, points.dephasing)
    return (undriven * 2 * envelope.end + angle(terms, points, envelope)) / _TURN


def divide(terms: Terms, points: Points, envelope: Even | Held, tolerance: float) -> Steps:
    """Return steps that keep the error of the whole pulse within `tolerance` at every point."""
    if isinstance(envelope, Held):
        return _divide_held(terms, points.largest(), envelope, tolerance)
    return _divide_smooth(terms, points.largest(), envelope, tolerance)


def propagators(steps: Steps, points: Points, run: int) -> Real:
    """Return the propagator of each run of `run` steps, a power of 2. The last may be short."""
    if steps.is_constant:
        return join(lambda part: _constant(part, points), steps, 1, run, len(points.alpha) // 4)
    return join(lambda part: _taylor(part, points), steps, 1, run, len(points.alpha))


def join(solve: Callable[[Steps], Real], steps: Steps, short: int, run: int, load: int) -> Real:
    """Return the propagators of runs of `run` steps, where `solve` gives those of `short` steps.

    It is asked for a few at a time: the fewer, the greater the `load` of each on the cache.
    """
    if len(steps) > short and len(steps) * load > _BLOCK * short:
        half = 1 << (len(steps) - 1).bit_length() - 1
        early, late = (join(solve, part, short, run, load) for part in (steps[:half], steps[half:]))
        return np.concatenate([early, late]) if half >= run else _compose(late, early)
    u = solve(steps)
    while short < run and len(u) > 1:
        paired = len(u) // 2 * 2
        both = _compose(u[1:paired:2], u[:paired:2])
        u = both if paired == len(u) else np.concatenate([both, u[paired:]])
        short *= 2
    return u


def _speed(terms: Terms, hardest: Points, profiles: Sequence[np.ndarray]) -> Real:
    """A bound on the rate at which r rotates and relaxes, where the terms have these profiles."""
    coupling, detuning = np.zeros(1), hardest.delta
    for term, profile in zip(terms, profiles, strict=True):
        size = np.abs(term.strength(hardest) * profile)
        coupling, detuning = (
            (coupling + size, detuning) if term.couples else (coupling, detuning + size)
        )
    return np.hypot(coupling, detuning) + np.maximum(hardest.decay, hardest.dephasing)


def _divide_held(terms: Terms, hardest: Points, envelope: Held, tolerance: float) -> Steps:
    profiles = [term.profile(envelope) for term in terms]
    turns = envelope.durations * _speed(terms, hardest, profiles)
    # Steps of like length share a table best, so a piece far longer than the rest is split.
    parts = (turns / max(_TURN, 2 * turns.mean())).astype(int) + 1
    turns /= parts
    halvings = max(math.frexp(turns.max())[1], 0)  # squaring is cheaper than a long series
    turns /= 2**halvings
    order, omitted = 1, parts * 2.0**halvings * turns
    while omitted.sum() > tolerance / 100:
        order += 1
        omitted *= turns / order
    width = np.repeat(envelope.durations / parts, parts)
    return Steps(terms, width, np.repeat(profiles, parts, axis=1).T[..., None], order, halvings)


def _divide_smooth(terms: Terms, hardest: Points, envelope: Even, tolerance: float) -> Steps:
    order = round(8 - 2 * math.log10(tolerance))  # 3**order / order! is then far below it
    f = envelope.shape(tau := times(envelope))
    speed = _speed(terms, hardest, [f**term.field for term in terms])
    density = _REACH * envelope.rate(tau) + speed / _TURN
    count = np.append(0, np.cumsum(np.diff(tau) * (density[1:] + density[:-1]) / 2))
    edges = np.interp(np.linspace(0, count[-1], int(count[-1]) + 2), count, tau)
    edges = np.concatenate([-edges[:0:-1], edges])
    while True:  # The density is a guess. Halve each step for which it was too hopeful.
        width = np.diff(edges)
        powers = [envelope.series(edges[:-1], width, order).T]
        while len(powers) < max(term.field for term in terms):
            powers.append(_product(powers[0], powers[-1]))
        steps = Steps(terms, width, np.stack([powers[term.field - 1] for term in terms], 1), order)
        long = _largest_series(steps, hardest)[:, -2:].max(axis=1) > 10 * tolerance / len(steps)
        if not long.any():
            return steps
        edges = np.sort(np.append(edges, (edges[:-1] + width / 2)[long]))


def _product(a: Real, b: Real) -> Real:
    """The product of two series for each step."""
    padded = np.concatenate([np.zeros_like(a[:, 1:]), a], axis=1)
    return np.asarray(
        np.einsum("nkj,nj->nk", sliding_window_view(padded, a.shape[1], 1), b[:, ::-1])
    )


def _largest_series(steps: Steps, hardest: Points) -> Real:
    """Bound each step's series, by solving r' = speed r with no cancellation."""
    strengths = np.abs([term.strength(hardest)[0] for term in steps.terms])
    speed = strengths @ np.abs(steps.profiles)
    speed[:, 0] = _speed(steps.terms, hardest, list(steps.profiles[:, :, 0].T))
    speed *= steps.width[:, None]
    reverse, size = speed[:, None, ::-1].copy(), np.ones((len(steps), steps.order, 1))
    for k in range(1, steps.order):
        size[:, k : k + 1] = reverse[:, :, -k:] @ size[:, :k] / k
    return size[..., 0]


def _compose(late: Real, early: Real) -> Real:
    both = np.einsum("nijp,njkp->nikp", late[:, :, :3], early)
    both[:, :, 3] += late[:, :, 3]
    return both


def _constant(steps: Steps, points: Points) -> Real:
    """The propagator of each step in which the field is constant."""
    width = steps.width[:, None] / 2**steps.halvings
    generator = np.zeros((len(steps), 3, 4, len(points.alpha)))  # [A, b], where r' = A r + b
    a = generator.transpose(1, 2, 0, 3)
    a[0, 0] = a[1, 1] = -width * points.dephasing
    a[2, 3] = width * points.decay
    a[2, 2] = -a[2, 3]
    rotations = [(0, 1, width * points.delta)]
    for term, profile in zip(steps.terms, steps.profiles.swapaxes(0, 1), strict=True):
        rate = width * profile * term.strength(points)
        if term.decay:
            a[:2, 2] -= rate.real, rate.imag
            a[:2, 3] += rate.real, rate.imag
        elif term.couples:
            rotations += (2, 1, rate.real), (0, 2, rate.imag)
        else:
            rotations.append((0, 1, rate.real))
    for i, j, rate in rotations:
        a[i, j] += rate
        a[j, i] -= rate

    # By Cayley and Hamilton, A**3 = det - minors A + trace A**2. So the series of (exp(A) - 1) / A
    # is summed in three numbers, the factors of 1, A and A**2.
    def minor(i: int, j: int, k: int, m: int) -> Real:
        return np.asarray(a[i, k] * a[j, m] - a[i, m] * a[j, k])

    trace, lower = a[0, 0] + a[1, 1] + a[2, 2], minor(1, 2, 1, 2)
    minors = minor(0, 1, 0, 1) + minor(0, 2, 0, 2) + lower
    det = a[0, 0] * lower - a[0, 1] * minor(1, 2, 0, 2) + a[0, 2] * minor(1, 2, 0, 1)
    c0 = c1 = c2 = np.zeros_like(det)
    for k in range(steps.order - 1, 0, -1):
        c0, c1, c2 = c2 * det + 1 / math.factorial(k), c0 - c2 * minors, c1 + c2 * trace
    u = generator * c2[:, None, None]
    for c in c1, c0:
        u = np.einsum("nijp,njkp->nikp", generator[:, :, :3], u)
        u += generator * c[:, None, None]
    for i in range(3):
        u[:, i, i] += 1
    for _ in range(steps.halvings):
        u = _compose(u, u)
    return u


def _taylor(steps: Steps, points: Points) -> Real:
    """The propagator of each smooth step. Its columns are stepped as four times as many points."""
    count, size = len(steps), len(points.alpha)
    width = steps.width[:, None, None]
    damping = -width * np.tile([points.dephasing, points.dephasing, points.decay], 4)
    # A rotation adds each of two components to the other's slope, with opposite signs.
    rates = np.tile([points.delta, *(term.strength(points) for term in steps.terms)], 4)
    detune, *strengths = rates[:, None, None] * (width * np.array([[1], [-1]]))
    reverse = np.ascontiguousarray(steps.profiles[:, :, ::-1])

    r = np.empty((count, steps.order, 3, 4 * size))
    r[:, 0] = np.repeat(np.eye(3, 4), size, axis=1)
    flat, slope = r.reshape(count, steps.order, -1), np.empty_like(damping)
    xy, yz = slope[:, :2], slope[:, 1:]
    for k in range(steps.order - 1):
        # Order k of each profile times r, on the axes (step, term, component, point).
        products = (reverse[:, :, -k - 1 :] @ flat[:, : k + 1]).reshape(count, -1, 3, 4 * size)
        np.multiply(damping, r[:, k], out=slope)
        xy += detune * r[:, k, 1::-1]
        for j, (term, strength) in enumerate(zip(steps.terms, strengths, strict=True)):
            if term.decay:
                products[:, j, 2, -size:] -= steps.profiles[:, j, k, None]
                slope[:, 0] -= strength[:, 0] * products[:, j, 2]
            elif term.couples:
                yz -= strength * products[:, j, :0:-1]
            else:
                xy += strength * products[:, j, 1::-1]
        if k == 0:
            slope[:, 2, -size:] += width[:, 0] * points.decay
        np.multiply(slope, 1 / (k + 1), out=r[:, k + 1])
    return r.sum(axis=1).reshape(count, 3, 4, size)

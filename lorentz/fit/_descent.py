"""Least squares from many starts at once.

scipy's optimisers take one start at a time, and spend longer on their own steps than a table takes
to answer. A search has dozens of starts, so here Levenberg-Marquardt steps them all together.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from lorentz._checks import Real
from lorentz.fit._limits import Limits
from lorentz.fit._model import Parameters, places
from lorentz.fit._problem import Problem

#: Takes a stack of parameters, frequencies and amplitudes, and returns a stack of shapes.
Shapes = Callable[[Real, Real, Real], Real]

_NUDGE = 1e-5  # of a parameter's natural size, for a derivative
_CONVERGED = 1e-3  # the fall in chi-squared that is worth no further step


@dataclass(frozen=True, eq=False)
class Minimum:
    """Where a descent ended. `derivatives` are those of the shape by each parameter that moved.

    A parameter on a moving limit follows the others: `directions` has what goes with each.
    """

    parameters: Parameters
    shape: Real
    derivatives: dict[str, Real]
    directions: dict[str, Parameters]
    contrast: float
    baselines: Real
    residual: Real  # times the weights
    converged: bool

    @property
    def chi_squared(self) -> float:
        """The weighted sum of squares. If the data have no errors, its unit is arbitrary."""
        return float(self.residual @ self.residual)

    @property
    def offset(self) -> float:
        return float(self.baselines.mean())


class _State(NamedTuple):
    """Where the descents stand. The first axis of each array counts them."""

    rows: Real
    size: Real
    shape: Real
    derivatives: Real
    directions: Real
    contrast: Real
    residual: Real
    jacobian: Real  # of the weighted curve, with the contrast and the offset following
    chi_squared: Real

    def take(self, index: np.ndarray) -> Self:
        return type(self)(*(values[index] for values in self))

    def put(self, index: np.ndarray, other: Self) -> None:
        for values, new in zip(self, other, strict=True):
            values[index] = new


def sizes(problem: Problem, p: Parameters) -> Parameters:
    """Return a change in each parameter that would change the line a great deal."""
    sweep, model = problem.sweep, problem.model
    duration = p.width * min(2 * model.pulse.window, 1e3 / model.alpha_pi)
    rabi = p.alpha / (2 * np.pi * p.width)
    return Parameters(
        resonance=sweep.span,
        width=p.width,
        alpha=model.alpha_pi,
        decay=10 / duration + p.decay,
        pure_dephasing=10 / duration + p.pure_dephasing,
        stark=max(sweep.span, rabi) / rabi**2,
    )


def descend(
    shapes: Shapes,
    problem: Problem,
    starts: Real,
    limits: Limits,
    steps: int,
    watch: Callable[[float], None] = lambda chi_squared: None,
) -> list[Minimum]:
    """Return the minimum below each row of `starts`, lowest first."""
    sweep, free = problem.sweep, places(problem.free)
    state = _evaluate(shapes, problem, limits, limits.clip(starts))
    damping, converged = np.full(len(starts), 1e-4), np.zeros(len(starts), bool)
    for remaining in range(steps, -1, -1):
        watch(state.chi_squared.min())
        live = np.flatnonzero(~converged)
        now = state.take(live)
        norms = np.linalg.norm(sweep.centre(now.derivatives), axis=-1)
        norms = np.abs(now.contrast[:, None]) * norms + 1e-300
        norms = np.maximum(norms, np.linalg.norm(now.jacobian, axis=-1))
        jacobian = now.jacobian / norms[..., None]
        downhill = np.einsum("bki,bi->bk", jacobian, now.residual)
        values, lower, upper = (each[:, free] for each in (now.rows, *limits.at(now.rows)))
        can_move = ~((values <= lower) & (downhill < 0) | (values >= upper) & (downhill > 0))
        jacobian, downhill = jacobian * can_move[..., None], downhill * can_move
        curvature = jacobian @ jacobian.swapaxes(1, 2)

        # Falls in chi-squared are counted in units of one point's variance.
        variance = (now.chi_squared + 1e-14 * sweep.total) / sweep.size
        undamped = _step(curvature, downhill, np.full(live.size, 1e-7))
        promised = np.sum(downhill * undamped, axis=1) / variance
        converged[live] = (promised < _CONVERGED) | (damping[live] > 1e4)
        if sweep.is_map and remaining <= steps - 2:  # whose rivals are far worse, and slow to solve
            behind = (now.chi_squared - state.chi_squared.min()) / variance
            converged[live] |= behind > 3 * promised + 100
        if converged.all() or not remaining:
            break

        move = np.zeros_like(now.rows)
        move[:, free] = np.clip(
            _step(curvature, downhill, damping[live]) / norms, -now.size / 3, now.size / 3
        )
        rows = limits.clip(limits.carry(now.rows, now.rows + move, stay=move == 0))
        going = ~converged[live]
        live, promised, before = live[going], promised[going], now.chi_squared[going]
        trial = _evaluate(shapes, problem, limits, rows[going])
        fall = (before - trial.chi_squared) * sweep.size / (before + 1e-300)
        state.put(live[fall > 0], trial.take(fall > 0))
        # Along a flat, curved valley the promised fall never comes.
        converged[live] = (np.abs(fall) < 3 * _CONVERGED) & (promised < 1)
        went_well = fall > np.minimum(promised, sweep.size) / 4
        damping[live] = np.where(went_well, damping[live] / 10, np.maximum(damping[live] * 8, 1e-4))
        damping[live[fall < -promised]] *= 8
        if converged.all():
            break
    order = np.argsort(state.chi_squared)
    return [_minimum(problem, limits, state.take(i), bool(converged[i])) for i in order]


def _evaluate(shapes: Shapes, problem: Problem, limits: Limits, rows: Real) -> _State:
    """Solve at each row, and at a nudge of each free parameter."""
    sweep, free = problem.sweep, places(problem.free)
    size = np.array([sizes(problem, Parameters(*row)) for row in rows.tolist()])[:, free]
    nudge, is_nudged = _NUDGE * size[..., None], np.eye(rows.shape[1], dtype=bool)[free]
    here = rows[:, None]
    nudged = limits.carry(here, here + nudge * is_nudged, stay=~is_nudged)
    stack = np.concatenate([here, nudged], axis=1)
    values = shapes(stack.reshape(-1, rows.shape[1]), sweep.frequency, sweep.amplitude)
    values = values.reshape(*stack.shape[:2], sweep.size)
    contrast, residual = sweep.residual(values)
    return _State(
        rows=rows,
        size=size,
        shape=values[:, 0],
        derivatives=(values[:, 1:] - values[:, :1]) / nudge,
        directions=(nudged - here) / nudge,
        contrast=contrast[:, 0],
        residual=residual[:, 0],
        jacobian=(residual[:, :1] - residual[:, 1:]) / nudge,
        chi_squared=np.sum(residual[:, 0] ** 2, axis=1),
    )


def _minimum(problem: Problem, limits: Limits, end: _State, converged: bool) -> Minimum:
    sweep, has_room = problem.sweep, np.less(*limits.at(end.rows))[places(problem.free)]
    moved = [(i, name) for i, name in enumerate(problem.free) if has_room[i]]
    return Minimum(
        parameters=Parameters(*end.rows.tolist()),
        shape=end.shape,
        derivatives={name: end.derivatives[i] for i, name in moved},
        directions={name: Parameters(*end.directions[i]) for i, name in moved},
        contrast=float(end.contrast),
        baselines=sweep.means(
            sweep.signal - end.residual / sweep.weight - end.contrast * end.shape
        ),
        residual=end.residual,
        converged=converged,
    )


def _step(curvature: Real, downhill: Real, damping: Real) -> Real:
    damped = curvature + (damping[:, None, None] + 1e-12) * np.eye(downhill.shape[1])
    return np.asarray(np.linalg.solve(damped, downhill[..., None])[..., 0], float)

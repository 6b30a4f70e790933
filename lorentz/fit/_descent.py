"""Least squares from many starts at once.

scipy's optimisers take one start at a time, and spend longer on their own steps than a table takes
to answer. A search has dozens of starts, so here Levenberg-Marquardt steps them all together.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from lorentz._checks import Real
from lorentz.fit._model import Parameters, places
from lorentz.fit._problem import Problem

#: Takes a stack of parameters, frequencies and amplitudes, and returns a stack of shapes.
Shapes = Callable[[Real, Real, Real], Real]
#: The least and the greatest value of each parameter.
Limits = tuple[Parameters, Parameters]

_NUDGE = 1e-6  # of a parameter's natural size, for a derivative
_CONVERGED = 1e-3  # the fall in chi-squared that is worth no further step


@dataclass(frozen=True, eq=False)
class Minimum:
    """Where a descent ended. `derivatives` are those of the shape by each free parameter."""

    parameters: Parameters
    shape: Real
    derivatives: dict[str, Real]
    contrast: float
    residual: Real  # times the weights
    converged: bool

    @property
    def chi_squared(self) -> float:
        """The weighted sum of squares. If the data have no errors, its unit is arbitrary."""
        return float(self.residual @ self.residual)


class _State(NamedTuple):
    """Where the descents stand. The first axis of each array counts them."""

    rows: Real
    size: Real
    shape: Real
    derivatives: Real
    contrast: Real
    residual: Real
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


def limits_of(problem: Problem, widest: float, alpha: float) -> Limits:
    """Return the limits of a descent, with T up to `widest` and a drive up to `alpha`."""
    span, model = problem.sweep.span, problem.model
    decay = math.inf if model.held_t2 is None else 2 / model.held_t2
    lower = Parameters(resonance=-2 * span, width=0, alpha=model.alpha_pi / 300, stark=-math.inf)
    upper = Parameters(2 * span, widest, alpha, decay, pure_dephasing=math.inf, stark=math.inf)
    return lower, upper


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
    lower, upper = (np.array(limit)[free] for limit in limits)
    state = _evaluate(shapes, problem, np.array(starts, float))
    damping, converged = np.full(len(starts), 1e-4), np.zeros(len(starts), bool)
    for remaining in range(steps, -1, -1):
        watch(state.chi_squared.min())
        live = np.flatnonzero(~converged)
        now = state.take(live)
        jacobian, norms = _jacobian(problem, now)
        downhill = np.einsum("bki,bi->bk", jacobian, now.residual)
        values = now.rows[:, free]
        can_move = ~((values <= lower) & (downhill < 0) | (values >= upper) & (downhill > 0))
        jacobian, downhill = jacobian * can_move[..., None], downhill * can_move
        curvature = jacobian @ jacobian.swapaxes(1, 2)

        # Falls in chi-squared are counted in units of one point's variance.
        variance = (now.chi_squared + 1e-14 * sweep.total) / sweep.size
        undamped = _step(curvature, downhill, np.full(live.size, 1e-7))
        promised = np.sum(downhill * undamped, axis=1) / variance
        converged[live] = (promised < _CONVERGED) | (damping[live] > 1e4)
        if converged.all() or not remaining:
            break

        move = np.clip(
            _step(curvature, downhill, damping[live]) / norms, -now.size / 3, now.size / 3
        )
        now.rows[:, free] = np.clip(values + move, lower, upper)
        going = ~converged[live]
        live, promised, before = live[going], promised[going], now.chi_squared[going]
        trial = _evaluate(shapes, problem, now.rows[going])
        fall = (before - trial.chi_squared) * sweep.size / (before + 1e-300)
        state.put(live[fall > 0], trial.take(fall > 0))
        # Along a flat, curved valley the promised fall never comes.
        converged[live] = (np.abs(fall) < 3 * _CONVERGED) & (promised < 1)
        went_well = fall > np.minimum(promised, sweep.size) / 4
        damping[live] = np.where(went_well, damping[live] / 10, np.maximum(damping[live] * 8, 1e-4))
        damping[live[fall < -promised]] *= 8
        if converged.all():
            break
    return [
        Minimum(
            parameters=Parameters(*state.rows[i].tolist()),
            shape=state.shape[i],
            derivatives=dict(zip(problem.free, state.derivatives[i], strict=True)),
            contrast=float(state.contrast[i]),
            residual=state.residual[i],
            converged=bool(converged[i]),
        )
        for i in np.argsort(state.chi_squared)
    ]


def _evaluate(shapes: Shapes, problem: Problem, rows: Real) -> _State:
    sweep, free, count = problem.sweep, places(problem.free), len(problem.free)
    size = np.array([sizes(problem, Parameters(*row)) for row in rows])[:, free]
    stack = np.repeat(rows[:, None], count + 1, axis=1)
    stack[:, 1 + np.arange(count), free] += _NUDGE * size
    values = shapes(stack.reshape(-1, rows.shape[1]), sweep.frequency, sweep.amplitude)
    values = values.reshape(len(rows), count + 1, sweep.size)
    shape, derivatives = values[:, 0], (values[:, 1:] - values[:, :1]) / (_NUDGE * size[..., None])
    contrast = sweep.solve(shape)[0]
    residual = sweep.centred - contrast[:, None] * sweep.centre(shape)
    return _State(rows, size, shape, derivatives, contrast, residual, np.sum(residual**2, axis=1))


def _jacobian(problem: Problem, state: _State) -> tuple[Real, Real]:
    """Return the curve's weighted derivatives, and the norms by which they are divided."""
    centre = problem.sweep.centre
    jacobian = state.contrast[:, None, None] * centre(state.derivatives)
    norms = np.linalg.norm(jacobian, axis=-1) + 1e-300
    # The contrast follows each step, so what it can do is taken out.
    along = centre(state.shape)[:, None]
    along /= np.linalg.norm(along, axis=-1, keepdims=True) + 1e-300
    return (jacobian - along * np.sum(along * jacobian, -1)[..., None]) / norms[..., None], norms


def _step(curvature: Real, downhill: Real, damping: Real) -> Real:
    damped = curvature + (damping[:, None, None] + 1e-12) * np.eye(downhill.shape[1])
    return np.asarray(np.linalg.solve(damped, downhill[..., None])[..., 0], float)

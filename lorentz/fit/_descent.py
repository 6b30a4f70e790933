"""Least squares from many starts at once.

scipy's optimisers take one start at a time, and spend longer on their own steps than a table takes
to answer. A search has dozens of starts, so here Levenberg-Marquardt steps them all together.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lorentz._checks import Real
from lorentz.fit._model import Model, Parameters, places
from lorentz.fit._sweep import Sweep

#: Takes a stack of parameters, frequencies and amplitudes, and returns a stack of shapes.
Shapes = Callable[[Real, Real, Real], Real]

_NUDGE = 1e-6  # of a parameter's natural size, for a derivative
_SETTLED = 1e-3  # the gain in chi-squared that is worth no further step


@dataclass(frozen=True, eq=False)
class Minimum:
    """Where a descent ended. `derivatives` are those of the shape by each free parameter."""

    parameters: Parameters
    shape: Real
    derivatives: Real
    contrast: float
    residual: Real  # times the weights
    converged: bool

    @property
    def chi_squared(self) -> float:
        return float(self.residual @ self.residual)


def sizes(p: Parameters, sweep: Sweep, model: Model) -> Parameters:
    """Return a change in each parameter that would change the line a great deal."""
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


def bounds(sweep: Sweep, model: Model, widest: float, alpha: float) -> tuple[Real, Real]:
    """Return the limits of a descent, with T up to `widest` and a drive up to `alpha`."""
    decay = math.inf if model.held_t2 is None else 2 / model.held_t2
    lower = Parameters(-2 * sweep.span, 0, model.alpha_pi / 300, 0, 0, -math.inf)
    upper = Parameters(2 * sweep.span, widest, alpha, decay, math.inf, math.inf)
    return np.array(lower), np.array(upper)


def descend(
    shapes: Shapes,
    sweep: Sweep,
    model: Model,
    starts: Real,
    free: tuple[str, ...],
    limits: tuple[Real, Real],
    *,
    steps: int = 40,
    report: Callable[[float], None] = lambda cost: None,
) -> list[Minimum]:
    """Return the minimum below each row of `starts`, lowest first."""
    where, count = places(free), len(free)
    lower, upper = (limit[where] for limit in limits)

    def survey(rows: Real) -> list[Real]:
        size = np.array([sizes(Parameters(*row), sweep, model) for row in rows])[:, where]
        stack = np.repeat(rows[:, None], count + 1, axis=1)
        stack[:, 1 + np.arange(count), where] += _NUDGE * size
        values = shapes(stack.reshape(-1, rows.shape[1]), sweep.frequency, sweep.amplitude)
        values = values.reshape(len(rows), count + 1, sweep.size)
        shape, slopes = values[:, 0], (values[:, 1:] - values[:, :1]) / (_NUDGE * size[..., None])
        contrast = sweep.solve(shape)[0]
        residual = sweep.centred - contrast[:, None] * sweep.centre(shape)
        return [rows, size, shape, slopes, contrast, residual, np.sum(residual**2, axis=1)]

    state = survey(np.array(starts, float))
    rows, size, shape, slopes, contrast, residual, cost = state
    damping, settled = np.full(len(rows), 1e-4), np.zeros(len(rows), bool)
    for remaining in range(steps, -1, -1):
        report(cost.min())
        live = np.flatnonzero(~settled)
        now = rows[live][:, where]
        # The contrast follows each step, so what it can do is taken out of the slopes.
        along = _unit(sweep.centre(shape[live]))[:, None]
        jacobian = contrast[live, None, None] * sweep.centre(slopes[live])
        norms = np.linalg.norm(jacobian, axis=-1) + 1e-300
        jacobian = (jacobian - along * np.sum(along * jacobian, -1)[..., None]) / norms[..., None]
        downhill = np.einsum("bki,bi->bk", jacobian, residual[live])
        moving = ~((now <= lower) & (downhill < 0) | (now >= upper) & (downhill > 0))
        jacobian, downhill = jacobian * moving[..., None], downhill * moving
        curvature = jacobian @ jacobian.swapaxes(1, 2)

        gain = np.sum(downhill * _step(curvature, downhill, np.full(live.size, 1e-7)), axis=1)
        noise = (cost[live] + 1e-14 * sweep.total) / sweep.size
        settled[live] = (gain < _SETTLED * noise) | (damping[live] > 1e4)
        if settled.all() or not remaining:
            break
        reach = size[live] / 3
        move = np.clip(_step(curvature, downhill, damping[live]) / norms, -reach, reach)
        trial = rows[live]
        trial[:, where] = np.clip(now + move, lower, upper)
        moving = ~settled[live]
        trial, live, gain = trial[moving], live[moving], (gain / noise)[moving]
        new = survey(trial)
        drop = (cost[live] - new[-1]) * sweep.size / (cost[live] + 1e-300)
        better = drop > 0
        # Along a flat, curved valley the promised gain never comes.
        settled[live] = (np.abs(drop) < 3 * _SETTLED) & (gain < 1)
        for old, values in zip(state, new, strict=True):
            old[live[better]] = values[better]
        good = drop > np.minimum(gain, sweep.size) / 4
        damping[live] = np.where(good, damping[live] / 10, np.maximum(damping[live] * 8, 1e-4))
        damping[live[~better & (drop < -gain)]] *= 8
        if settled.all():
            break
    return [
        Minimum(
            Parameters(*map(float, rows[i])),
            shape[i],
            slopes[i],
            float(contrast[i]),
            residual[i],
            bool(settled[i]),
        )
        for i in np.argsort(cost)
    ]


def _step(curvature: Real, downhill: Real, damping: Real) -> Real:
    damped = curvature + (damping[:, None, None] + 1e-12) * np.eye(downhill.shape[1])
    return np.asarray(np.linalg.solve(damped, downhill[..., None])[..., 0], float)


def _unit(vectors: Real) -> Real:
    return vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-300)

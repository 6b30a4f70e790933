"""Share the work of the Bloch equations among many points.

Over a short run of steps, the propagator depends so gently on the parameters that a polynomial of
low degree holds it. So it is computed only on a small Chebyshev grid that spans the points: a
*table*. Short runs are interpolated to a finer grid and joined there into longer ones, and so on,
until the last table is interpolated to the points. The degrees come from a bound, not from trial.
Where there are too few points for that to pay, each is stepped by itself.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from lorentz._checks import Real
from lorentz._solver.bloch_steps import Steps, join, propagators
from lorentz._solver.bloch_terms import Points

_MOST_NODES = 4096
_BLOCK = 512  # scattered points interpolated at once
_TABLE = 20_000  # propagators held at once
# Costs, in units of one order of one step for one point, which is some 30 ns.
_NODE_COST = 1 / 50  # a node's share of interpolating one propagator to one point
_WEIGHT_COST = 1 / 12  # its weight at a scattered point
_APPLY_COST = 1.0  # applying a propagator to a state
_JOIN_COST = 2.0  # or to another propagator
_CONSTANT_COST = 7.0  # a whole step in a constant field
_RUN_COST = 200.0  # the numpy calls of a run, however few the points
_TABLE_COST = 10_000.0  # and those of a table
_ELLIPSES = np.geomspace(1.1, 1e8, 60)[:, None, None]

Nodes = tuple[int, ...]  # how many a grid has along each parameter


@dataclass(frozen=True)
class Axis:
    """The distinct values that one parameter takes, and the place of each point among them."""

    values: Real
    places: NDArray[np.intp] | int

    @classmethod
    def of(cls, values: Real) -> "Axis":
        if (values == values[0]).all():
            return cls(values[:1], 0)
        return cls(*np.unique(values, return_inverse=True))

    @cached_property
    def middle(self) -> float:
        return float(self.values[0] / 2 + self.values[-1] / 2)

    @cached_property
    def radius(self) -> float:
        return float(self.values[-1] / 2 - self.values[0] / 2)

    def nodes(self, count: int) -> Real:
        """Chebyshev's nodes, or the values themselves if they are no more."""
        if count == len(self.values):
            return self.values
        return self.middle + self.radius * chebyshev.chebpts1(count)

    def weights(self, count: int, values: Real) -> Real:
        """The weight of each of `count` nodes (rows) at each of the values (columns)."""
        if count == len(self.values):
            return (self.values[:, None] == values).astype(float)
        scaled = (values - self.middle) / self.radius
        return _from_nodes(count) @ chebyshev.chebvander(scaled, count - 1).T


@dataclass(frozen=True)
class Table:
    """The propagators of runs of `run` steps on a grid, from a `coarser` table or from steps."""

    cost: float
    run: int
    nodes: Nodes
    coarser: "Table | None" = None


@dataclass(frozen=True)
class Plan:
    """How to solve for some points: from a `table`, or each by itself."""

    cost: float
    steps: Steps
    axes: tuple[Axis, ...] = ()
    table: Table | None = None
    on_grid: bool = False  # whether to solve for every combination of the values, as a map has


def plan(steps: Steps, points: Points, tolerance: float) -> Plan:
    """Return the cheapest way. Longer runs are fewer, but need a finer grid."""
    one = _CONSTANT_COST + _JOIN_COST * steps.halvings if steps.is_constant else steps.order
    size, stepping = len(points.alpha), len(steps) * one
    plans = [Plan(stepping * size, steps)]
    if size <= 4 or plans[0].cost < 2 * _TABLE_COST:
        return plans[0]
    axes = tuple(map(Axis.of, points))
    full = tuple(len(axis.values) for axis in axes)
    tables: list[Table] = []

    def refining(table: Table, nodes: Nodes, use: float) -> float:
        each = math.prod(nodes) * (use + max(table.nodes) * _NODE_COST)
        return table.cost + _TABLE_COST + math.ceil(len(steps) / table.run) * each

    for run, nodes in _grids(steps, axes, tolerance):
        ways = [Table(refining(short, nodes, _JOIN_COST), run, nodes, short) for short in tables]
        ways.append(Table(stepping * math.prod(nodes), run, nodes))
        tables.append(table := min(ways, key=lambda way: way.cost))
        runs = math.ceil(len(steps) / run)
        each = _RUN_COST + size * (_APPLY_COST + math.prod(nodes) * _NODE_COST)
        weighing = _TABLE_COST + size * math.prod(nodes) * _WEIGHT_COST
        plans.append(Plan(table.cost + weighing + runs * each, steps, axes, table))
        if math.prod(full) <= 2 * size:
            cost = refining(table, full, _APPLY_COST) + runs * _RUN_COST
            plans.append(Plan(cost, steps, axes, table, on_grid=True))
    return min(plans, key=lambda plan: plan.cost)


def solve(plan: Plan, points: Points) -> Real:
    """Return z after the last step, from z = 1 before the first."""
    steps, axes, table = plan.steps, plan.axes, plan.table
    blocks = [slice(start, start + _BLOCK) for start in range(0, len(points.alpha), _BLOCK)]
    if table is None:
        run = 1 << (len(steps) - 1).bit_length()
        whole = (propagators(steps, points.take(part), run) for part in blocks)
        return np.concatenate([u[0, 2, 2] + u[0, 2, 3] for u in whole])

    full = tuple(len(axis.values) for axis in axes)
    size = math.prod(full) if plan.on_grid else len(points.alpha)
    r = np.repeat([[0.0], [0.0], [1.0], [1.0]], size, axis=1)
    tabulate = _tabulator(table, axes)
    refine = _refiner(axes, table.nodes, full if plan.on_grid else table.nodes)
    stride = table.run * (_TABLE // math.prod(table.nodes))
    for start in range(0, len(steps), stride):
        u = tabulate(steps[start : start + stride])
        if plan.on_grid:
            some = max(_TABLE // 4 // size, 1)
            for first in range(0, len(u), some):
                _apply(refine(u[first : first + some]), r)
        else:
            for part in blocks:
                weights = _weights(points.take(part), axes, table.nodes)
                spread = u.reshape(-1, len(weights)) @ weights
                _apply(spread.reshape(len(u), 3, 4, -1), r[:, part])
    return r[2].reshape(full)[tuple(axis.places for axis in axes)] if plan.on_grid else r[2]


def _apply(runs: Real, state: Real) -> None:
    for u in runs:
        state[:3] = np.einsum("ijp,jp->ip", u, state)


def _tabulator(table: Table, axes: tuple[Axis, ...]) -> Callable[[Steps], Real]:
    """The function that gives the table of some steps."""
    if (coarser := table.coarser) is None:
        mesh = np.meshgrid(*map(Axis.nodes, axes, table.nodes), indexing="ij")
        grid = Points(*(values.ravel() for values in mesh))
        return lambda steps: propagators(steps, grid, table.run)
    tabulate, refine = _tabulator(coarser, axes), _refiner(axes, coarser.nodes, table.nodes)
    load = math.prod(table.nodes) // 8
    return lambda steps: join(
        lambda part: refine(tabulate(part)), steps, coarser.run, table.run, load
    )


def _refiner(axes: tuple[Axis, ...], coarse: Nodes, fine: Nodes) -> Callable[[Real], Real]:
    """The function that interpolates propagators between two grids, a parameter at a time."""
    stages = [
        (axes[n].weights(coarse[n], axes[n].nodes(fine[n])), math.prod(fine[n + 1 :]))
        for n in reversed(range(len(axes)))
        if coarse[n] != fine[n]
    ]

    def refine(u: Real) -> Real:
        runs = len(u)
        for weights, inner in stages:
            if inner == 1:
                u = u.reshape(-1, len(weights)) @ weights
            else:
                u = weights.T @ u.reshape(-1, len(weights), inner)
        return u.reshape(runs, 3, 4, -1)

    return refine


def _grids(steps: Steps, axes: tuple[Axis, ...], tolerance: float) -> list[tuple[int, Nodes]]:
    """Runs of 1, 2, 4... steps, each with the nodes that it needs, by Bernstein's theorem.

    A function below M on the ellipse of size rho is interpolated at n nodes to about M / rho**n.
    Here ln M is the imaginary part of the run's angle, when a parameter is on that ellipse.
    """
    varied = [n for n, axis in enumerate(axes) if len(axis.values) > 1]
    middle, radius = np.abs([(axis.middle, axis.radius) for axis in axes]).T
    # The angle of a step is a sum of monomials: the terms, and delta, decay and dephasing.
    powers = np.array([*(term.powers for term in steps.terms), *np.eye(len(axes))[[1, 4, 5]]])
    means = steps.profiles @ (1 / np.arange(1, steps.profiles.shape[2] + 1))
    means = np.abs(means * [term.factor for term in steps.terms])
    angles = steps.width[:, None] * np.hstack([means, np.ones((len(steps), 3))])
    # Each one's slope by each varied parameter, on the axes (ellipse, parameter, monomial).
    own = powers.T[varied]
    others = [np.prod(np.delete((middle + radius) ** powers, n, 1), 1) for n in varied]
    far = middle[varied, None] + radius[varied, None] * (_ELLIPSES + 1 / _ELLIPSES) / 2
    slopes = own * far ** np.maximum(own - 1, 0) * np.reshape(others, own.shape)
    growth = slopes * radius[varied, None] * (_ELLIPSES - 1 / _ELLIPSES) / 2

    runs = [2**n for n in range((len(steps) - 1).bit_length() + 1)]
    largest = [np.add.reduceat(angles, np.arange(0, len(steps), run)).max(axis=0) for run in runs]
    exponent = growth @ np.transpose(largest) + np.log(
        4 / tolerance * np.ceil(len(steps) / np.array(runs))
    )
    needed = np.ceil((exponent / np.log(_ELLIPSES)).min(axis=0)).T
    nodes = np.ones((len(runs), len(axes)), int)
    nodes[:, varied] = np.fmin(needed, [len(axes[n].values) for n in varied])
    grids = zip(runs, map(tuple, np.maximum.accumulate(nodes).tolist()), strict=True)
    return [(run, grid) for run, grid in grids if math.prod(grid) <= _MOST_NODES]


def _weights(points: Points, axes: tuple[Axis, ...], nodes: Nodes) -> Real:
    """The weight of each node of the grid (rows) at each point (columns)."""
    weights = np.ones((1, len(points.alpha)))
    for values, axis, count in zip(points, axes, nodes, strict=True):
        if count > 1:
            weights = (weights[:, None] * axis.weights(count, values)).reshape(-1, len(values))
    return weights


@lru_cache(maxsize=128)
def _from_nodes(n: int) -> Real:
    """The Chebyshev coefficients of the polynomials that are 1 at one node and 0 at the others."""
    coefficients = chebyshev.chebvander(chebyshev.chebpts1(n), n - 1) * (2 / n)
    coefficients[:, 0] /= 2
    return coefficients.astype(float)

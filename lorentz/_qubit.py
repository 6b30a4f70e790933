"""A scan of a real qubit, checked and ready to solve: what `lorentz.bloch` and the fits share."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lorentz import _checks, lineshape
from lorentz._checks import Real
from lorentz._solver import bloch_steps, bloch_tables, third_level
from lorentz._solver.bloch_terms import DRIVE, STARK, TRANSMON, Points, Terms
from lorentz._solver.envelope import Even, Held, view
from lorentz.pulses import Pulse, Rectangular, Sampled

#: Errors allowed in the Bloch vector over the whole pulse: in a result, and inside a fit.
FINE, ROUGH = 1e-9, 1e-6

_MAX_STEPS = 100_000  # for one point: a few seconds
_MAX_COST = 5e9  # for one call, as `bloch_tables` counts it: a few minutes
_GROUP = 65_536  # the most points that share a table


class ThirdLevelWarning(UserWarning):
    """The two-state model of a transmon may be more than 0.01 from the transmon itself.

    Attributes
    ----------
    reason : str
        ``"field"`` if the field is too strong, or ``"leak"`` if the third level is left filled.
    error : float
        An estimate of the largest error in the population, up to 1. It leans to the large side.
    finding : str
        The cause and its remedy, in words.

    Examples
    --------
    >>> import warnings
    >>> from lorentz import Rectangular, bloch
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     p = bloch.probability(1.57, 0, Rectangular(), anharmonicity=-5)
    >>> caught[0].message.reason
    'leak'
    """

    __module__ = "lorentz.bloch"  # where a traceback should send the reader
    reason: str
    error: float
    finding: str


@dataclass(frozen=True, eq=False)
class Scan:
    """A pulse, and the points at which its line is wanted."""

    pulse: Pulse
    envelope: Even | Held
    points: Points
    shape: tuple[int, ...]

    @classmethod
    def of(
        cls,
        alpha: ArrayLike,
        delta: ArrayLike,
        pulse: Pulse,
        *,
        t1: ArrayLike = math.inf,
        t2: ArrayLike = math.inf,
        stark: ArrayLike = 0,
        anharmonicity: ArrayLike = math.inf,
    ) -> Self:
        """Check the arguments of `lorentz.bloch.probability`."""
        # As one sample, a rectangle takes one step at any detuning.
        envelope = view(Sampled([1], pulse.window) if type(pulse) is Rectangular else pulse)
        if pulse.window == math.inf:
            raise ValueError(
                f"pulse must be cut, since the state relaxes for as long as it lasts, got {pulse}. "
                "Use pulse.cut(0.01) to stop at 1% of the peak, or give a window."
            )
        shape, (alpha, delta, t1, t2, stark, eta) = _checks.flatten(
            alpha=_checks.real("alpha", alpha, limit=_checks.MAX_ALPHA),
            delta=_checks.real("delta", delta),
            t1=_lifetime("t1", t1),
            t2=_lifetime("t2", t2),
            stark=_checks.real("stark", stark),
            anharmonicity=_anharmonicity(anharmonicity),
        )
        # The margin lets through a t2 of 2 t1 that a change of units has rounded up.
        allowed = np.isinf(t2) | (t2 / 2 <= t1 * (1 + 1e-12))
        _checks.require(
            "t2", t2.reshape(shape), allowed, "at most 2 * t1, or inf for no dephasing beyond t1's"
        )
        with np.errstate(over="ignore"):  # what overflows is refused as too much work
            points = Points(alpha, delta, stark, 1 / eta, 1 / t1, np.maximum(1 / t2, 0.5 / t1))
        return cls(pulse, envelope, points, shape)

    def probability(self, tolerance: float = FINE) -> Real:
        """Return the upper population at each point. This never warns."""
        points = self.points
        if self._terms == (DRIVE,) and not points.dephasing.any():
            alpha, delta = points.alpha.reshape(self.shape), points.delta.reshape(self.shape)
            return lineshape.probability(alpha, delta, self.pulse)
        return self._solve(self._terms, points, tolerance).reshape(self.shape)[()]

    def third_level(self, p: Real | None = None) -> ThirdLevelWarning | None:
        """Return the warning that the scan deserves, if any. `p` saves computing its line again."""
        (chosen,) = np.nonzero(np.abs(self.points.closeness) > 1e-100)
        if not chosen.size:
            return None
        points, line = (
            self.points.take(chosen),
            np.ravel(self.probability(ROUGH) if p is None else p),
        )
        samples = self.pulse.values.size if isinstance(self.pulse, Sampled) else 1

        def solve(more: Terms, points: Points) -> Real:
            return self._solve(self._terms + more, points, third_level.TOLERANCE)

        errors = third_level.errors(points, self.envelope, samples, line[chosen], solve)
        total = np.minimum(sum(errors.values(), np.zeros(())), 1)
        if (error := float(total.max())) <= third_level.LIMIT:
            return None
        # Of equally bad points, the one nearest to resonance has the cause that matters most.
        worst = np.where(total == error, np.abs(points.delta), np.inf).argmin()
        cause = max(errors, key=lambda cause: errors[cause][worst])
        size = f"may be off by about {error:.1g}" if error < 0.5 else "cannot be trusted"
        finding = f"The two-state model of the transmon {size}: {cause.text}."
        warning = ThirdLevelWarning(
            f"{finding} It is in doubt at {np.sum(total > third_level.LIMIT):,} of {line.size:,} "
            f"points, most at alpha = {points.alpha[worst]:g}, delta = {points.delta[worst]:g}, "
            f"anharmonicity = {1 / points.closeness[worst]:g}."
        )
        warning.reason, warning.error, warning.finding = cause.reason, error, finding
        return warning

    @property
    def _terms(self) -> Terms:
        stark = (STARK,) if self.points.stark.any() else ()
        return DRIVE, *stark, *(TRANSMON if self.points.closeness.any() else ())

    def _solve(self, terms: Terms, points: Points, tolerance: float) -> Real:
        z = np.empty_like(points.alpha)
        for group, plan in self._plans(terms, points, tolerance):
            z[group] = bloch_tables.solve(plan, points.take(group))
        # The steps stop where the field has died away, which may be before the window's end.
        left = np.exp(-(self.pulse.window - self.envelope.end) * points.decay)
        return np.clip((1 - z) / 2, 0, 1) * left

    def _plans(
        self, terms: Terms, points: Points, tolerance: float
    ) -> list[tuple[NDArray[np.intp], bloch_tables.Plan]]:
        """Plan every group before solving any, so that too much work is refused at once."""
        plans, cost = [], 0.0
        fewest = max(self.envelope.values.size if isinstance(self.envelope, Held) else 0, 30)
        for alike in _ranks(np.maximum(self._effort(terms, points), fewest)):
            steps = bloch_steps.divide(terms, points.take(alike), self.envelope, tolerance)
            for group in np.array_split(alike, math.ceil(alike.size / _GROUP)):
                plan = bloch_tables.plan(steps, points.take(group), tolerance)
                plans.append((group, plan))
                if (cost := cost + plan.cost) > _MAX_COST:
                    raise ValueError(
                        "alpha, delta, t1, t2 and stark must need at most a few minutes a call, "
                        f"got {points.alpha.size:,} points of up to {len(steps):,} steps each for "
                        f"{self.pulse}. Split the scan."
                    )
        return plans

    def _effort(self, terms: Terms, points: Points) -> Real:
        """The steps that each point needs, if they are not too many."""
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            effort = bloch_steps.effort(terms, points, self.envelope)
            effort[np.isnan(effort)] = np.inf
            if effort[worst := effort.argmax()] <= _MAX_STEPS:
                return effort
            alpha, delta, stark, *rates = (values[worst] for values in points)
            eta, t1, t2 = 1 / np.array(rates)
        raise ValueError(
            f"alpha, delta, t1, t2, stark and anharmonicity must need at most {_MAX_STEPS:,} steps "
            f"a point, got about {effort[worst]:.2g} at alpha = {alpha:g}, delta = {delta:g}, "
            f"t1 = {t1:g}, t2 = {t2:g}, stark = {stark:g}, anharmonicity = {eta:g} for "
            f"{self.pulse}. Shorten the pulse, and check that all six are in units of T."
        )


def _extended(name: str, value: ArrayLike) -> Real:
    """Return real numbers, which may be infinite."""
    if isinstance(value, float) and not math.isnan(value):
        return np.asarray(value)
    try:
        endless = np.asarray(np.isinf(value) & np.isrealobj(value))
    except (TypeError, ValueError):  # not numbers, which the next check says better
        endless = np.asarray(False)
    if not endless.any():
        return _checks.real(name, value)
    _checks.real(name, np.ma.where(endless, 1, value))
    return np.asarray(value, float)


def _lifetime(name: str, value: ArrayLike) -> Real:
    times = _extended(name, value)
    _checks.require(name, times, times > 0, "positive")
    return times


def _anharmonicity(value: ArrayLike) -> Real:
    eta = _extended("anharmonicity", value)
    expected = "nonzero (negative for a transmon), or inf for no third level"
    _checks.require("anharmonicity", eta, eta != 0, expected)
    return eta


def _ranks(effort: Real) -> list[NDArray[np.intp]]:
    """Indices of points that need a like number of steps, so that a hard one slows no others."""
    rank = np.floor(np.log(effort.max() / effort) / math.log(8))
    return [np.flatnonzero(rank == level) for level in np.unique(rank)]

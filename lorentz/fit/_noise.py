"""How large the noise is at each point, and the standard errors that follow from it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from lorentz._checks import Real
from lorentz.fit import _covariance
from lorentz.fit._covariance import Covariance
from lorentz.fit._descent import Minimum
from lorentz.fit._model import Parameters
from lorentz.fit._sweep import Sweep

_RARE = 5e-4  # a chance that is taken for none


@dataclass(frozen=True, eq=False)
class Noise:
    """The statistics of a fit, taken as linear near its minimum."""

    sweep: Sweep
    minimum: Minimum

    @property
    def dof(self) -> int:
        """The degrees of freedom: the number of points less that of the fitted numbers."""
        return self.sweep.size - self.sweep.groups - len(self._names) + self._is_held("offset")

    @cached_property
    def curve(self) -> Real:
        return self.sweep.signal - self.minimum.residual / self.sweep.weight

    @property
    def is_rounding(self) -> bool:
        """Whether the line was computed, and leaves no noise to read."""
        return self.minimum.chi_squared < 1e-10 * self.sweep.total

    @cached_property
    def overstatement(self) -> float:
        """The stated variance over the scatter's, if it is plainly far above it, or else 1."""
        sweep, expected = self.sweep, 1.0
        if not sweep.has_errors or self.is_rounding:
            return 1.0
        if sweep.shots is not None:  # where hardly a shot is excited, the weights allow for one
            p = np.clip(self.curve, 0, 1)
            expected = float(np.mean(p * (1 - p) / sweep.shots * sweep.weight**2))
        dof, chi_squared = self.dof * expected, self.minimum.chi_squared
        is_plain = dof > 4 * chi_squared and special.chdtr(dof, chi_squared) < _RARE
        return dof / chi_squared if is_plain else 1.0

    @cached_property
    def height(self) -> Real:
        """The shape, from 0 on the baseline to 1 at its top."""
        return self.minimum.shape / self.minimum.shape.max()

    @cached_property
    def variance(self) -> Real:
        """The variance of each weighted point."""
        return self.variance_from(self.minimum.residual)

    def variance_from(self, residual: Real, extra: int = 0) -> Real:
        """Estimate the variances from residuals on which `extra` more numbers were fitted.

        Stated errors are kept, unless the scatter is larger. Otherwise the noise may be even, or
        vary along the line as shot noise does: each profile counts by its likelihood.
        """
        dof = self.dof - extra
        squares = residual**2 + 1e-26 * self.sweep.total
        if self.sweep.has_errors:
            return np.full(squares.size, max(squares.sum() / dof, 1))
        profiles, expected = self._profiles
        scale = np.mean(squares / expected, axis=1)
        likelihood = -dof / 2 * (np.log(scale) + np.log(expected).mean(axis=1))
        return (special.softmax(likelihood) * scale) @ profiles * self.dof / dof

    def chance(self, other: Real, extra: int) -> float:
        """Return the chance that noise alone lets `extra` more numbers reach these residuals."""
        if self.dof - extra < 2:
            return 1.0
        variance = self.variance_from(other, extra)
        drop = self.excess(other, self.minimum.residual, variance)
        dof = (self.dof - extra) * variance.mean() ** 2 / np.mean(variance**2)
        return float(special.fdtrc(extra, dof, max(drop, 0) / extra))

    def rise(self, residual: Real) -> float:
        """Return how much worse another fit is, in squared standard deviations."""
        return self.excess(self.minimum.residual, residual, self.variance) / self._caution

    def excess(self, better: Real, worse: Real, variance: Real) -> float:
        """Return the rise in chi-squared between two residuals, by the noise where they differ."""
        change = (worse - better) ** 2
        return float(
            (worse @ worse - better @ better) * change.sum() / (change @ variance + 1e-300)
        )

    def unexplained(self, vectors: Real) -> Real:
        """Return the part of each weighted, centred vector that the fit cannot take up."""
        basis = self._decomposition[0]
        return vectors - (vectors @ basis) @ basis.T

    @cached_property
    def leverage(self) -> Real:
        """The share of each point's noise that the fit follows."""
        squares = self.sweep.weight**2
        baseline = squares / np.bincount(self.sweep.group, squares)[self.sweep.group]
        return np.sum(self._decomposition[0] ** 2, axis=1) + baseline

    @cached_property
    def covariance(self) -> Covariance:
        """That of the parameters, the contrast and the offset. What is held has zeros."""
        return self._covariance_from(self.variance * self._caution)

    @cached_property
    def covariance_at_one_area(self) -> Covariance:
        others = {name: d for name, d in self.minimum.derivatives.items() if name != "alpha"}
        noise = replace(self, minimum=replace(self.minimum, derivatives=others))
        return noise._covariance_from(self.variance * self._caution)

    def error(self, **gradient: float) -> float:
        """Return the standard error of a weighted sum: ``error(offset=1, contrast=1)``."""
        return _covariance.error(self.covariance, **gradient)

    @property
    def entangled(self) -> list[str]:
        """Which of the free parameters and the contrast can all but stand in for one another."""
        _, singular, right, _ = self._decomposition
        if singular.min(initial=1) > 0.01:
            return []
        return [
            name for name, share in zip(self._names, right[-1], strict=True) if abs(share) > 0.3
        ]

    @cached_property
    def _caution(self) -> float:
        """A factor on the variance, since a few points may scatter little by luck.

        With it, a miss of four errors is rare even by Student's distribution.
        """
        factor = max(float(special.stdtrit(self.dof, 1 - _RARE / 2)) / 4, 1) ** 2
        if not self.sweep.has_errors:
            return factor
        ratio = self.minimum.chi_squared / self.dof
        return max(ratio * factor, 1) / max(ratio, 1)

    def _is_held(self, name: str) -> bool:
        least, most = getattr(self.sweep.readout, name)
        return bool(least == most)

    def _covariance_from(self, variance: Real) -> Covariance:
        sweep, names = self.sweep, (*Parameters._fields, "contrast", "offset")
        # What each fitted number changes, in the order of `names`.
        changes = [
            np.append(self.minimum.directions[name], [0, 0]) for name in self.minimum.derivatives
        ]
        changes += [np.equal(names, name) for name in self._names[len(changes) :] + ("offset",)]
        basis, singular, right, norms = self._decomposition
        if singular.min(initial=1) < 1e-6:
            return _covariance.named(names, np.diag(np.where(np.any(changes, axis=0), np.inf, 0)))
        influence = (right.T / singular) @ basis.T / norms[:, None]
        direct = sweep.weight / np.bincount(sweep.group, sweep.weight**2)[sweep.group]
        offset = direct / sweep.groups - sweep.means(self._jacobian).mean(axis=1) @ influence
        influence = np.vstack([influence, offset])
        if self._is_held("offset"):
            influence -= np.outer(influence @ offset, offset / (offset @ offset))
        influence = np.transpose(changes) @ influence
        return _covariance.named(names, (influence * variance) @ influence.T)

    @property
    def _names(self) -> tuple[str, ...]:
        """The fitted numbers, apart from the baselines."""
        return (*self.minimum.derivatives, *(() if self._is_held("contrast") else ("contrast",)))

    @cached_property
    def _jacobian(self) -> Real:
        """The curve's derivative by each of `_names`."""
        minimum = self.minimum
        rows = {name: minimum.contrast * d for name, d in minimum.derivatives.items()}
        rows["contrast"] = minimum.shape
        return np.reshape([rows[name] for name in self._names], (-1, self.sweep.size))

    @cached_property
    def _decomposition(self) -> tuple[Real, Real, Real, Real]:
        jacobian = self.sweep.centre(self._jacobian)
        norms = np.linalg.norm(jacobian, axis=1) + 1e-300
        basis, singular, right = np.linalg.svd(jacobian.T / norms, full_matrices=False)
        return basis, singular, right, norms

    @cached_property
    def _profiles(self) -> tuple[Real, Real]:
        """Ways in which the variance may run, and the mean squared residuals that each leaves."""
        shape, curve = self.minimum.shape, self.curve
        floors = np.array([0.01, 0.03, 0.1, 0.3, 1])[:, None]
        # A two-state outcome behind any readout; the counting of photons; plain shots.
        profiles = [np.ones((2, shape.size)), shape * (1 - shape) + floors]
        if self.sweep.is_probability:
            p = np.clip(curve, 0, 1)
            binomial = p * (1 - p) + 1e-12
            profiles += [binomial + binomial.max() * np.array([[0.004], [0.004], [0.02], [0.1]])]
        elif self.sweep.signal.min() >= 0:
            profiles += [np.abs(curve) + np.abs(curve).max() * np.array([[0.001], [0.01], [0.1]])]
        variance = np.vstack(profiles)
        # The fit takes some noise from each point, and spreads it over the others.
        weight = self.sweep.weight
        basis = np.column_stack([self._decomposition[0], weight / np.linalg.norm(weight)])
        spread = [np.sum(basis @ ((basis.T * v) @ basis) * basis, axis=1) for v in variance]
        expected = variance * (1 - 2 * np.sum(basis**2, axis=1)) + np.array(spread)
        expected *= self.dof / (self.dof + self.sweep.groups - 1)
        return variance, np.maximum(expected, 1e-6 * variance)

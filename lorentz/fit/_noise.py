"""How large the noise is at each point, and the standard errors that follow from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from lorentz._checks import Real
from lorentz.fit import _covariance
from lorentz.fit._covariance import Covariance
from lorentz.fit._descent import Minimum
from lorentz.fit._sweep import Sweep


@dataclass(frozen=True, eq=False)
class Noise:
    """The statistics of a fit, taken as linear near its minimum."""

    sweep: Sweep
    minimum: Minimum

    @property
    def dof(self) -> int:
        """The degrees of freedom: the number of points less that of the fitted numbers."""
        return self.sweep.size - self.sweep.groups - len(self.minimum.derivatives) - 1

    @cached_property
    def curve(self) -> Real:
        return self.sweep.signal - self.minimum.residual / self.sweep.weight

    @cached_property
    def baselines(self) -> Real:
        return self.sweep.means(self.sweep.signal - self.minimum.contrast * self.minimum.shape)

    @property
    def offset(self) -> float:
        return float(self.baselines.mean())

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
        """That of the free parameters, the contrast and the offset."""
        names = (*self._names, "offset")
        basis, singular, right, norms = self._decomposition
        if singular[-1] < 1e-6:
            return _covariance.named(names, np.diag(np.full(len(names), np.inf)))
        influence = (right.T / singular) @ basis.T / norms[:, None]
        sweep = self.sweep
        direct = sweep.weight / np.bincount(sweep.group, sweep.weight**2)[sweep.group]
        offset = direct / sweep.groups - sweep.means(self._jacobian).mean(axis=1) @ influence
        influence = np.vstack([influence, offset])
        return _covariance.named(names, (influence * self.variance) @ influence.T)

    def error(self, **gradient: float) -> float:
        """Return the standard error of a weighted sum: ``error(offset=1, contrast=1)``."""
        return _covariance.error(self.covariance, **gradient)

    @property
    def entangled(self) -> list[str]:
        """Which of the free parameters and the contrast can all but stand in for one another."""
        _, singular, right, _ = self._decomposition
        shares = zip(self._names, np.abs(right[-1]), strict=True)
        return [name for name, share in shares if share > 0.3] if singular[-1] < 0.01 else []

    @property
    def _names(self) -> tuple[str, ...]:
        return (*self.minimum.derivatives, "contrast")

    @cached_property
    def _jacobian(self) -> Real:
        """The curve's derivative by each of `_names`."""
        derivatives = np.array(list(self.minimum.derivatives.values()))
        return np.vstack([self.minimum.contrast * derivatives, self.minimum.shape])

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

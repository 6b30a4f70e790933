"""Covariances by name: ``covariance["area"]["width"]``."""

import math
from collections.abc import Iterable, Mapping

from lorentz._checks import Real

Covariance = dict[str, dict[str, float]]
#: The derivatives of one number by others. A name that is left out has a derivative of 0.
Gradient = Mapping[str, float]


def named(names: Iterable[str], matrix: Real) -> Covariance:
    names = tuple(names)
    rows = [dict(zip(names, row, strict=True)) for row in matrix.tolist()]
    return dict(zip(names, rows, strict=True))


def between(covariance: Covariance, first: Gradient, second: Gradient) -> float:
    """Return the covariance of two derived numbers. What `covariance` lacks is held."""
    terms = (
        first[a] * second[b] * value
        for a, row in covariance.items()
        for b, value in row.items()
        if first.get(a) and second.get(b) and value
    )
    return float(sum(terms))


def error(covariance: Covariance, **gradient: float) -> float:
    """Return the standard error of a derived number."""
    return math.sqrt(max(between(covariance, gradient, gradient), 0))

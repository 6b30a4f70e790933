"""The package's transmon and its warning, on trial against five levels."""

import collections
import warnings

import numpy as np
from five_levels import five_levels, random_design

from lorentz import bloch


def model(*arguments, **options):
    """The line, and its warning or None."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        p = bloch.probability(*arguments, **options)
    assert [w.category for w in caught] in ([], [bloch.ThirdLevelWarning])
    return p, caught[0].message if caught else None


def outcomes(seeds):
    """Count random designs by kind and outcome, and say which gentle, right ones drew a warning."""
    counts, needless = collections.Counter(), []
    for design, kind in map(random_design, seeds):
        p, warning = model(**design)
        error = np.abs(p - five_levels(**design)).max()
        assert warning or error <= 0.01, design
        counts[kind, "wrong" if error > 0.01 else "warned" if warning else "silent"] += 1
        gentle = design["alpha"] <= abs(design["anharmonicity"]) / 3
        if kind == "low cut" and gentle and error <= 0.003:
            needless.append(bool(warning))
    return counts, needless

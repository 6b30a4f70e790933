"""The offset and the contrast that a readout can have, and the best pair among them."""

import math
from dataclasses import dataclass

import numpy as np

from lorentz._checks import Real

#: A least and a greatest value.
Range = tuple[float, float]
ANY: Range = (-math.inf, math.inf)


@dataclass(frozen=True)
class Readout:
    """`signal` is the range of the offset, and of the offset plus the contrast."""

    signal: Range = ANY
    offset: Range = ANY
    contrast: Range = ANY

    @property
    def offsets(self) -> Range:
        """The offsets that every range allows. If there are none, the ends are in wrong order."""
        (low, high), (least, most) = self.signal, self.contrast
        return max(self.offset[0], low, low - most), min(self.offset[1], high, high - least)

    @property
    def contrasts(self) -> Range:
        """The same for the contrast."""
        (low, high), (least, most) = self.signal, self.offsets
        return max(self.contrast[0], low - most), min(self.contrast[1], high - least)

    def nearest(
        self, contrast: Real, offset: Real, mean: Real, stiffness: Real
    ) -> tuple[Real, Real]:
        """Return the allowed contrast and offset that raise chi-squared least from the given best.

        Changes c and b raise it in proportion to ``stiffness * c**2 + (b + mean * c)**2``.
        """
        (low, high), (least, most) = self.signal, self.offsets
        # The answer is on a side of the allowed polygon, where b + tilt * c is an end, or a corner.
        tries = [contrast]
        for tilt, end in (0, least), (0, most), (1, low), (1, high):
            if math.isfinite(end):
                excess, lever = offset + tilt * contrast - end, mean - tilt
                tries.append(contrast + lever * excess / (stiffness + lever**2 + 1e-300))
        corners = [c for c in (low - least, high - most) if math.isfinite(c)]
        c = np.clip([*tries, *(np.full_like(contrast, c) for c in corners)], *self.contrasts)
        unbounded = offset - mean * (c - contrast)
        b = np.clip(unbounded, np.maximum(least, low - c), np.minimum(most, high - c))
        best = np.argmin(stiffness * (c - contrast) ** 2 + (b - unbounded) ** 2, axis=0)
        return np.choose(best, c), np.choose(best, b)

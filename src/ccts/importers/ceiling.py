"""A case has no infinite limits on power."""

import math

import attrs
import numpy as np

from ccts.domain.fields import Array
from ccts.importers.omissions import Omissions


@attrs.frozen
class Ceiling:
    """Stands in for an infinite limit: more power than the whole system can take or give."""

    mw: float
    omissions: Omissions

    def finite(self, mw: float, name: str) -> float:
        if math.isfinite(mw):
            return mw
        self.omissions.add(f"infinite power limits became ±{self.mw:g} MW", name)
        return math.copysign(self.mw, mw)

    def finite_series(self, mw: Array, name: str) -> Array:
        if not np.isinf(mw).any():
            return mw
        return np.array([self.finite(each, name) for each in mw])

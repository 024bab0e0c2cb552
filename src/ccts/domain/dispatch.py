"""What a system does in one outcome of the wind."""

import attrs
import numpy as np
from numpy.typing import NDArray

from ccts.domain.fields import Array

IMBALANCE_MW = 1e-4
"""Less imbalance than this in a period, over all buses, is a solver's rounding."""


@attrs.frozen(kw_only=True, eq=False)
class Dispatch:
    """Arrays of (elements, periods), with the elements in the case's order."""

    on: NDArray[np.bool_]
    output_mw: Array
    wind_used_mw: Array
    renewable_mw: Array
    link_mw: Array
    flow_mw: Array
    lost_load_mw: Array
    """At each bus, like the next."""
    dumped_mw: Array
    storage: dict[str, Array] = attrs.field(factory=dict)
    """By the keys of `StorageSchedule`. It may be empty if there is no storage."""

    @property
    def imbalanced(self) -> NDArray[np.bool_]:
        """For each period, whether load is lost or power dumped."""
        return np.asarray((self.lost_load_mw + self.dumped_mw).sum(axis=0) > IMBALANCE_MW)

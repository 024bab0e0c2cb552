"""A lower bound on how many scenarios break a group, as a sum of one term per row.

Give each scenario to one row of the group, and count it only when it breaks that row. Whatever
the rule for giving, the total never exceeds the true count. Giving it to the row that it comes
closest to breaking at some centre makes the bound exact there, and tight nearby.
"""

import attrs
import numpy as np

from ccts.domain.fields import Array
from ccts.domain.policy import TOLERANCE_MW
from ccts.policies.tails import RiskCurve, Tail

_UNIT = np.linspace(-1, 1, 301)
_EDGES = 0.3 * _UNIT + 12 * _UNIT**5  # In spreads from the centre: finest where it matters.


@attrs.frozen(eq=False)
class Minorant:
    """Counts scenarios on a grid of levels, so that the counts of many batches add up."""

    centre_mw: Array
    spread_mw: Array
    reach_mw: Array
    """How far each level could fall. Closeness below the centre is measured in this."""

    @classmethod
    def around(cls, levels_mw: Array, tails: list[Tail]) -> "Minorant":
        spreads = [tail.spread_mw(levels_mw[tail.group]) for tail in tails]
        floors = np.concatenate([tail.floor_mw for tail in tails])
        return cls(levels_mw, np.concatenate(spreads), (levels_mw - floors).clip(TOLERANCE_MW))

    def count(self, required: Array, groups: tuple[slice, ...]) -> Array:
        """Scenarios above each edge, (2, rows, edges): all of them, and the row's own."""
        excess = np.ascontiguousarray(((required - self.centre_mw) / self.spread_mw).T)
        closeness = excess * np.where(excess > 0, 1, (self.spread_mw / self.reach_mw)[:, None])
        counts = np.zeros((2, len(excess), len(_EDGES) + 1))
        for group in groups:
            owner = group.start + closeness[group].argmax(axis=0)
            for row in range(group.start, group.stop):
                passed = np.searchsorted(_EDGES, excess[row])
                counts[0, row] = np.bincount(passed, minlength=counts.shape[2])
                counts[1, row] = np.bincount(passed[owner == row], minlength=counts.shape[2])
        return np.asarray(counts[..., :0:-1].cumsum(axis=2)[..., ::-1])

    def floors_mw(self, counts: Array, allowed: int) -> Array:
        """Levels at or below which a row breaks more than `allowed` scenarios by itself."""
        return np.asarray(np.where(counts[0] > allowed, self._edges_mw(), -np.inf).max(axis=1))

    def curves(self, counts: Array, floors_mw: Array, group: slice) -> list[RiskCurve]:
        """Down to each row's floor, which must be finite."""
        curves = []
        for edges, own, floor in zip(
            self._edges_mw()[group], counts[1, group], floors_mw[group], strict=True
        ):
            above = edges > floor
            # Between two edges, only the count at the upper one is certain.
            levels = np.append(edges[above][::-1], floor)
            curves.append(RiskCurve(levels, np.append(0.0, own[above][::-1])))
        return curves

    def _edges_mw(self) -> Array:
        return self.centre_mw[:, None] + self.spread_mw[:, None] * _EDGES

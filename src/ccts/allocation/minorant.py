"""Lower bounds on how many scenarios break a group, each a sum of one term per row.

Assign each scenario j to one row a(j) of the group. For any assignment and any totals x,

    #{j: j breaks some row}  ≥  Σ_r #{j: a(j) = r and required_jr > x_r}

Assigning j to the row that it comes closest to breaking at some centre makes this an equality
there, and tight nearby. Each centre gives one such cut.
"""

from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ccts.allocation.budget import Jumps, RiskBudget
from ccts.allocation.curves import RiskCurve, jumps_of
from ccts.allocation.tails import UNDER_MW, Tail, tails_of
from ccts.domain.fields import Array
from ccts.domain.policy import TOLERANCE_MW
from ccts.model.builder import CommitmentModel
from ccts.policies.rows import Counts

_UNIT = np.linspace(-1, 1, 301)
_NEAR_CENTRE = 0.3 * _UNIT + 12 * _UNIT**5  # In spreads: finest where it matters.
_RANKS = np.concatenate([np.linspace(0, 1, 80) ** 2, np.linspace(0.85, 1.15, 31), [1.3, 1.6, 2]])
"""Further edges, as shares of the allowance: all the way down, and finely around the floor."""


@attrs.frozen(eq=False)
class Minorant:
    """Counts scenarios on a fixed grid of levels, so that the counts of many batches add up."""

    centre_mw: Array
    """(cuts, rows), like the next two."""
    spread_mw: Array
    """The unit in which a scenario's excess over the centre is measured."""
    reach_mw: Array
    """How far each level could fall: the unit for scenarios below the centre."""
    edges_mw: Array | None = None
    """The grid, rising, as (rows, edges). Resume files of version 1 may leave it to the centre."""

    @classmethod
    def around(
        cls,
        centres_mw: Sequence[Array],
        required: Array,
        groups: Sequence[slice],
        allowed: ArrayLike,
    ) -> "Minorant":
        """With a grid that is finest at the first centre, and suits a sample like `required`."""
        allowances = np.broadcast_to(allowed, len(groups))
        tails = tails_of([required], groups, np.minimum(2 * allowances + 20, len(required) - 1))

        def ranked_mw(shares: Array) -> Array:
            """Each row's requirements at these shares of its allowance."""
            ranks = np.outer(allowances, shares).round().astype(int)
            pairs = zip(tails, ranks, strict=True)
            return np.concatenate([t.needs_mw[:, own.clip(max=t.allowed)] for t, own in pairs])

        floor_mw, grid_mw = ranked_mw(np.array([1.1]))[:, 0], ranked_mw(_RANKS)
        lowest_mw = np.concatenate([tail.needs_mw[:, -1:] for tail in tails])
        centres = np.maximum(centres_mw, floor_mw)
        spreads = np.array([_spread_mw(centre, tails) for centre in centres])
        near = centres[0, :, None] + spreads[0, :, None] * _NEAR_CENTRE
        edges = [near.clip(lowest_mw), grid_mw, lowest_mw - UNDER_MW]
        # Two edges just under each atom show exactly where its count sets in.
        atoms = _repeated(grid_mw, [row for tail in tails for row in tail.needs_mw])
        edges += [atoms - UNDER_MW, atoms - 2 * UNDER_MW]
        return cls(centres, spreads, centres - floor_mw, np.sort(np.hstack(edges), axis=1))

    def count(self, required: Array, groups: Sequence[slice]) -> Array:
        """Scenarios above each edge, (1 + cuts, rows, edges): all, then each cut's own."""
        needs, edges = np.ascontiguousarray(required.T), self._edges_mw()
        cuts = list(zip(*np.atleast_2d(self.centre_mw, self.spread_mw, self.reach_mw), strict=True))
        counts = np.zeros((1 + len(cuts), len(needs), edges.shape[1] + 1))
        for group in groups:
            owners = [_closest(needs[group], *(each[group] for each in cut)) for cut in cuts]
            for row in range(group.start, group.stop):
                above = np.flatnonzero(needs[row] > edges[row, 0])
                passed = np.searchsorted(edges[row], needs[row, above])
                chosen = [passed, *(passed[owner[above] == row - group.start] for owner in owners)]
                counts[:, row] = [np.bincount(each, minlength=counts.shape[2]) for each in chosen]
        # So far, [k] counts those that pass exactly k edges. Above edge e are those of all k > e.
        return np.asarray(counts[..., :0:-1].cumsum(axis=2)[..., ::-1])

    def floors_mw(self, counts: Array, allowed: ArrayLike) -> Array:
        """Totals below which a row breaks more than its `allowed` scenarios by itself."""
        too_many = np.where(counts[0] > np.reshape(allowed, (-1, 1)), self._edges_mw(), -np.inf)
        return np.asarray(too_many.max(axis=1) - TOLERANCE_MW)

    def curves(self, counts: Array, floors_mw: Array, group: slice) -> list[RiskCurve]:
        """Down to each row's floor, which must be finite. Counts are (1 + cuts, points)."""
        curves = []
        for row in range(group.start, group.stop):
            edges = self._edges_mw()[row] - TOLERANCE_MW
            above = np.flatnonzero((edges > floors_mw[row]) & (np.diff(edges, prepend=-np.inf) > 0))
            # Between two edges, only the count at the upper one is certain.
            certain = np.pad(counts[:, row, above[::-1]], ((0, 0), (1, 0)))
            curves.append(RiskCurve(np.append(edges[above[::-1]], floors_mw[row]), certain))
        return curves

    def impose(
        self, model: CommitmentModel, counts: Array, allowed: Counts, floors_mw: Array | None = None
    ) -> list[RiskBudget]:
        """Add what every schedule obeys that breaks each group in at most `allowed` scenarios."""
        assert model.chance is not None
        rows = model.chance.rows
        if floors_mw is None:
            floors_mw = self.floors_mw(counts, allowed[rows.group_of])
        floors_mw, budgets = model.chance.require(floors_mw), []
        for group, most in zip(rows.joint_groups, allowed[rows.sizes > 1].tolist(), strict=True):
            curves = self.curves(counts, floors_mw, group)
            jumps = [jumps_of(RiskCurve(mw, ways[0]), most) for mw, ways in curves]
            own = [RiskCurve(mw, ways[1:]) for mw, ways in curves]
            levels, binaries = model.chance.levels[group], Jumps(model.program, jumps)
            budgets.append(RiskBudget(model.program, levels, own, binaries, most))
        return budgets

    def _edges_mw(self) -> Array:
        if self.edges_mw is not None:
            return self.edges_mw
        return self.centre_mw[:, None] + self.spread_mw[:, None] * _NEAR_CENTRE


def _spread_mw(levels_mw: Array, tails: list[Tail]) -> Array:
    return np.concatenate([tail.spread_mw(levels_mw[tail.group]) for tail in tails])


def _closest(needs: Array, centre_mw: Array, spread_mw: Array, reach_mw: Array) -> Array:
    """The row to which each scenario is assigned, from requirements as (rows, scenarios)."""
    excess = needs - centre_mw[:, None]
    # A row that cannot fall, as one at capacity, must not take scenarios that it never breaks.
    below = (excess - UNDER_MW) / reach_mw.clip(1e-12)[:, None]
    return np.asarray(np.where(excess > TOLERANCE_MW, excess / spread_mw[:, None], below).argmax(0))


def _repeated(chosen: Array, needs: Sequence[Array]) -> Array:
    """Those of each row's `chosen` values that its `needs` hold more than once, padded."""
    found = [
        np.intersect1d(some, row[1:][np.diff(row) > -UNDER_MW / 100])
        for some, row in zip(chosen, needs, strict=True)
    ]
    most = max(map(len, found))
    return np.array(
        [np.append(f, [row[-1]] * (most - len(f))) for f, row in zip(found, needs, strict=True)]
    ).reshape(len(needs), most)

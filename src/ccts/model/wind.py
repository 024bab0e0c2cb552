"""Committed wind and its expected shortage cost: (18), by tangents added as they are needed."""

import numpy as np
from numpy.typing import ArrayLike

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.model.program import Program
from ccts.model.star import Staircase
from ccts.model.terms import Index, Term
from ccts.uncertainty.shortage import Shortage

_FIRST_TANGENTS = 8
_NEARBY = np.array([0.004, 0.012, 0.03, 0.07, 0.15])  # As shares of the wind's range.


def planned_wind_mw(case: Case) -> Array:
    """The most that a plan may count on."""
    return np.minimum(case.forecast_mw, case.capacity_mw)


def most_demand_mw(case: Case) -> float:
    """More wind than any balanced dispatch can take in a period."""
    grid, table = case.grid, case.table
    load = table(bus.load_mw for bus in grid.buses).clip(0).sum(axis=0).max()
    consumers = table(
        [u.min_mw for u in grid.thermal_units] + [u.min_mw for u in grid.renewable_units]
    )
    losses = sum(abs(link.loss_mw) + abs(link.max_mw) for link in grid.dc_links)
    load += table(unit.charge_mw for unit in grid.storage_units).sum(axis=0).max()
    return float(load - consumers.clip(max=0).sum(axis=0).min() + losses)


def most_supply_mw(case: Case) -> float:
    """More power than all but the wind can put into the network in a period."""
    grid, table = case.grid, case.table
    made = [u.max_mw for u in grid.thermal_units] + [u.max_mw for u in grid.renewable_units]
    made += [unit.discharge_mw for unit in grid.storage_units]
    negative_load_mw = table(bus.load_mw for bus in grid.buses).clip(max=0)
    given = table(made).clip(0).sum(axis=0) - negative_load_mw.sum(axis=0)
    links = sum(abs(link.loss_mw) + abs(link.min_mw) + abs(link.max_mw) for link in grid.dc_links)
    return float(given.max() + links)


class Wind:
    """Tangents never overstate a convex cost, so every bound of the model is a true one."""

    def __init__(
        self, program: Program, most_mw: Array, penalty: Array, shortage: Shortage
    ) -> None:
        """`penalty` is in $ per MW short, as (1, periods)."""
        self._program, self._most_mw = program, most_mw
        self.shortage = shortage
        self.penalty = penalty
        shape = shortage.sorted_mw.shape[1:]
        self.committed = program.add_columns("committed", shape, upper=most_mw)
        self._short = program.add_columns("shortage", shape, cost=self.penalty)
        self._slopes = np.zeros((1, *shape))
        self._add_tangents(self.shortage.quantiles(_FIRST_TANGENTS))

    @property
    def of_farms(self) -> Index:
        """The columns that stand for the farms in the rest of the model."""
        return self.committed

    def read(self, values: Array) -> tuple[Array, Array]:
        """What each farm commits in a solution, and its expected shortage."""
        committed_mw = values[self.committed].clip(0, self._most_mw)
        return committed_mw, self.shortage.tangent(committed_mw)[0]

    def add_every_tangent(self) -> None:
        self._add_tangents(self.shortage.sorted_mw)

    def understated(self, values: Array) -> Array:
        """By how many $ a solution understates each farm's and period's shortage cost."""
        expected = self.shortage.tangent(values[self.committed])[0]
        return self.penalty * (expected - values[self._short])

    def tighten(self, values: Array, tolerance: float) -> int:
        """Add tangents unless the cost is right to within `tolerance` $. Returns how many."""
        missing = self.understated(values)
        if missing.sum() <= tolerance:
            return 0
        return self._add_tangents(values[self.committed][None], missing > tolerance / missing.size)

    def surround(self, values: Array) -> None:
        """Add tangents around a solution, where its neighbours will need them."""
        width = self.shortage.sorted_mw[-1] - self.shortage.sorted_mw[0]
        offsets = np.multiply.outer(np.concatenate([_NEARBY, -_NEARBY]), width)
        self._add_tangents((values[self.committed] + offsets).clip(0))

    def price_steps(self, staircases: list[tuple[Array, Staircase]]) -> None:
        """Charge each level of a staircase the least shortage cost at which its row can reach it.

        Otherwise the relaxation mixes a high and a low level, and pays only for their mean.
        Each staircase comes with its row's weights.
        """
        if not staircases:
            return
        terms: list[Term] = []
        tops: list[float] = []
        penalty = np.broadcast_to(self.penalty, self.committed.shape)
        widths_mw, slopes = self.shortage.pieces()
        for weights, (steps, levels_mw) in staircases:
            if (used := weights > 0).any() and (weights >= 0).all():
                prices = slopes[:, used] * penalty[used] / weights[used]
                cost = _least_cost(widths_mw[:, used] * weights[used], prices, levels_mw)
                row, columns = np.array([len(tops)]), np.array([step.idx for step in steps])
                terms += [
                    Term(penalty[used], self._short[used], row),
                    Term(-np.diff(cost), columns, row),
                ]
                tops.append(cost[0])
        if tops:
            self._program.add_rows("step_cost", terms, ">", tops)

    def _add_tangents(self, points_mw: Array, where: ArrayLike = True) -> int:
        value, slope = np.stack([self.shortage.tangent(point) for point in points_mw], axis=1)
        # A convex function has one tangent per slope, so a slope seen before adds nothing.
        slope = np.where(where, slope, 0)
        every = np.concatenate([self._slopes, slope])
        order = np.argsort(every, axis=0, kind="stable")
        fresh = np.empty(every.shape, dtype=bool)
        steps = np.diff(np.take_along_axis(every, order, axis=0), axis=0, prepend=-1)
        np.put_along_axis(fresh, order, steps > 1e-10, axis=0)
        new = fresh[len(self._slopes) :] & (slope > 1e-8)
        self._slopes = every
        terms = [Term(1, self._short), Term(-slope, self.committed)]
        self._program.add_rows(f"tangent{len(every)}", terms, ">", value - slope * points_mw, new)
        return int(new.sum())


def _least_cost(widths_mw: Array, prices: Array, levels_mw: Array) -> Array:
    """min Σ price_k y_k subject to Σ y_k ≥ level and 0 ≤ y_k ≤ width_k, at each level.

    The cheapest pieces fill first. `widths_mw` is (pieces, cells), and `prices` has one more
    piece, of endless width.
    """
    endless = prices[-1].min()
    width, price = widths_mw.ravel(), prices[:-1].ravel()
    order = np.argsort(price)
    order = order[price[order] <= endless]
    reach = np.append(0, width[order].cumsum())
    cost = np.interp(levels_mw, reach, np.append(0, (width * price)[order].cumsum()))
    return np.asarray(cost + endless * (levels_mw - reach[-1]).clip(0))

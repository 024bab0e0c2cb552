"""A relaxation of the true problem with redispatch. docs/redispatch-bounds.md has the argument."""

import attrs
import numpy as np

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.recourse import operating_terms
from ccts.model.commitment import add_unlinked_commitment
from ccts.model.covers import add_covers
from ccts.model.program import Program
from ccts.model.redispatch import RedispatchModel
from ccts.model.slack import Slacks
from ccts.model.storage import Storage
from ccts.model.terms import Term
from ccts.model.view import ExtraRows
from ccts.model.wind import Wind
from ccts.policies.rows import PolicyRows
from ccts.uncertainty.shortage import Shortage

_MOST_LAYERS = 3


@attrs.frozen(kw_only=True, eq=False)
class Floors:
    """What any commitment that keeps the promises can do, each in some outcome."""

    wind_mw: Array
    """Balance a period on this total wind. Infinite where nothing is known."""
    levels_mw: Array
    """Give a row of the policy this much, while balanced. −∞ where nothing is known."""


@attrs.frozen(kw_only=True, eq=False)
class Cells:
    """For each period, a mixture of winds that is no worse than the true distribution."""

    winds_mw: Array
    """(cells, farms, periods)"""
    probabilities: Array
    """(cells, periods)"""


class BoundingModel(RedispatchModel):
    """Every integer of the second stage is relaxed."""

    def __init__(self, program: Program, case: Case, extra_rows: ExtraRows | None) -> None:
        super().__init__(program, case, extra_rows, exact_plan=False)

    def add_balance_floors(self, floors: Floors) -> None:
        if np.isfinite(floors.wind_mw).all():
            wind = self.add_outcome(np.inf, 0.0, linked=False).wind
            total = Term(1, wind, np.arange(self.case.periods))
            self.program.add_rows("low_wind", [total], "<", floors.wind_mw)

    def add_policy_floors(self, floors: Floors) -> None:
        """Rows that share no period can share a dispatch whose periods are apart."""
        if (rows := PolicyRows.of(self.case)) is None:
            return
        periods = [rows.weights_of(row).any(axis=0) for row in range(len(rows.names))]
        left = np.isfinite(floors.levels_mw)
        for _ in range(_MOST_LAYERS):
            layer, taken = np.zeros_like(left), np.zeros(self.case.periods, dtype=bool)
            for row in np.flatnonzero(left):
                if not (taken & periods[row]).any():
                    layer[row], left[row], taken = True, False, taken | periods[row]
            if layer.any():
                block = self.add_outcome(np.inf, 0.0, linked=bool(layer.sum() == 1))
                totals = block.policy_totals(rows)
                self.program.add_rows("floor", [totals], ">", floors.levels_mw, layer)

    def add_expected_cost(self, cells: Cells, totals: Shortage) -> None:
        """By Jensen's inequality in each cell, with only a part of the price of imbalance.

        The rest of that price falls on a lower bound of the imbalance: the load that the units
        that are on cannot reach, less the wind.
        """
        price = self.modest_price
        if len(cells.probabilities) == 1:
            self.add_outcome(cells.winds_mw[0], 1.0, price)
        else:
            self._add_mixture(cells, price)
        rest = operating_terms(self.case).imbalance_penalty_per_mwh - price
        most_mw = np.full((1, self.case.periods), np.inf)
        lack = Wind(self.program, most_mw, np.full((1, 1), rest * self.case.period_hours), totals)
        with self.program.block("reach_", 0.0):
            any_quick = add_unlinked_commitment(self.program, self.quick_fleet)
            storage = Storage(self.program, self.case, Slacks(self.program, {}), linked=False)
        commitment, others = self._with_quick_starts(any_quick), [(1.0, lack.committed)]
        add_covers(self.program, self.case, self.fleet, commitment, others + storage.supply, False)
        self.shortages = [lack]

    def _add_mixture(self, cells: Cells, price: float) -> None:
        """Ramps and minimum times hold in every outcome, so they hold of the mean dispatch."""
        mean = self.add_outcome(np.inf, 1.0, 0.0)
        self.blocks.remove(mean)  # The cells' line limits imply its own.
        parts = [
            (probability, self.add_outcome(wind_mw, 0.0, probability * price, linked=False))
            for wind_mw, probability in zip(cells.winds_mw, cells.probabilities, strict=True)
        ]
        for kind, columns in enumerate(mean.decisions):
            terms = [Term(probability, part.decisions[kind]) for probability, part in parts]
            self.program.add_rows(f"mean{kind}", [*terms, Term(-1, columns)], "=", 0)

"""The model with redispatch: a commitment, its plan, and a dispatch for each outcome added."""

from contextlib import AbstractContextManager

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.recourse import operating_terms
from ccts.model.base import UnitModel
from ccts.model.commitment import Commitment, add_unlinked_commitment
from ccts.model.dispatch import DispatchBlock
from ccts.model.first_stage import commit, joined
from ccts.model.fleet import Fleet
from ccts.model.program import Program
from ccts.model.terms import Index
from ccts.model.view import ExtraRows
from ccts.model.wind import planned_wind_mw


class RedispatchModel(UnitModel):
    """Its objective is the cost of the first stage, plus each outcome's cost times its weight.

    The first stage commits the units that are not quick-start. In `commitment`, the others have
    their state in the plan, which binds nothing and costs nothing.
    """

    def __init__(
        self, program: Program, case: Case, extra_rows: ExtraRows | None, *, exact_plan: bool = True
    ) -> None:
        super().__init__(program, case)
        self._extra_rows = extra_rows
        self.fleet = Fleet(case)
        self.quick_fleet = Fleet(case, self.fleet.is_quick)
        self.first_stage = commit(program, Fleet(case, ~self.fleet.is_quick))
        with program.block("plan_", 0.0, whole=exact_plan):
            self.commitment = self._with_quick_starts(commit(program, self.quick_fleet))
            wind = self._add_wind(planned_wind_mw(case))
            self.plan = DispatchBlock(
                program, case, self.fleet, self.commitment, wind, holds_reserve=True
            )
            self._keep(self.plan, balanced=True, linked=True)

    def add_outcome(
        self,
        most_wind_mw: ArrayLike,
        weight: ArrayLike,
        imbalance_price: ArrayLike | None = None,
        *,
        whole: bool = False,
        linked: bool = True,
    ) -> DispatchBlock:
        """A dispatch with at most this wind, which must balance unless imbalance has a price.

        Unless it is `whole`, its own integers are relaxed. Unless it is `linked`, its periods are
        apart: quick starts are then free, and `weight` may differ by period.
        """
        with self.program.block(f"s{len(self.blocks)}_", weight, whole=whole):
            quick = (commit if linked else add_unlinked_commitment)(self.program, self.quick_fleet)
            block = DispatchBlock(
                self.program,
                self.case,
                self.fleet,
                self._with_quick_starts(quick),
                self._add_wind(most_wind_mw),
                imbalance_price=imbalance_price,
                linked=linked,
            )
            return self._keep(block, balanced=imbalance_price is None, linked=linked)

    @property
    def modest_price(self) -> float:
        """A price of imbalance that is just enough to use every unit, or the true one if less."""
        penalty = operating_terms(self.case).imbalance_penalty_per_mwh
        return min(penalty, 2 * self.fleet.dearest_per_mwh)

    def committed(self, values: Array) -> NDArray[np.bool_]:
        """Which units a solution commits, as (units, periods). No quick-start unit is."""
        return np.asarray((values[self.commitment.on] > 0.5) & ~self.fleet.is_quick[:, None])

    def holding(self, on: NDArray[np.bool_]) -> AbstractContextManager[None]:
        """Meanwhile, the first stage is this commitment, as (units, periods)."""
        values = on[~self.fleet.is_quick].ravel().astype(float)
        return self.program.fixed(self.first_stage.on.ravel(), values)

    def _with_quick_starts(self, quick: Commitment) -> Commitment:
        return joined(self.fleet.is_quick, self.first_stage, quick)

    def _add_wind(self, most_mw: ArrayLike) -> Index:
        upper = np.minimum(most_mw, self.case.capacity_mw)
        return self.program.add_columns("wind", self.case.wind_shape, upper=upper)

    def _keep(self, block: DispatchBlock, *, balanced: bool, linked: bool) -> DispatchBlock:
        if balanced and linked:
            block.add_covers()
        if linked:
            block.add_extra_rows(self._extra_rows)
        self.blocks.append(block)
        return block

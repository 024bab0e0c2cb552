"""The paper's model: its table of contents."""

from collections.abc import Mapping

from ccts.domain.case import Case
from ccts.domain.recourse import redispatch_of
from ccts.model.base import UnitModel
from ccts.model.chance import Chance
from ccts.model.dispatch import DispatchBlock
from ccts.model.first_stage import commit
from ccts.model.fleet import Fleet
from ccts.model.pooling import PooledWind, pools_of
from ccts.model.program import Program
from ccts.model.slack import Family, Slacks
from ccts.model.view import ExtraRows
from ccts.model.wind import Wind, most_demand_mw, planned_wind_mw
from ccts.policies.rows import PolicyRows
from ccts.uncertainty.shortage import Shortage, penalties


class CommitmentModel(UnitModel):
    """(4)–(19) of Wang, Guan and Wang: a commitment, and one dispatch of committed wind.

    For a case that redispatches, this is its plan: the wind is at most the forecast, and the policy
    does not apply. With `slack_prices`, those families of rows may be broken, and nothing else has
    a cost. With `may_pool`, farms that are alike may share their columns.
    """

    def __init__(
        self,
        program: Program,
        case: Case,
        shortage: Shortage,
        extra_rows: ExtraRows | None = None,
        slack_prices: Mapping[Family, float] | None = None,
        *,
        may_pool: bool = False,
    ) -> None:
        super().__init__(program, case)
        is_plan = redispatch_of(case) is not None
        self.slacks = Slacks(program, slack_prices or {})
        self.fleet = Fleet(case)
        self.commitment = commit(program, self.fleet)
        rows = None if is_plan else PolicyRows.of(case)
        may_pool &= not is_plan and extra_rows is None  # Users' rows may name any farm.
        if may_pool and (pools := pools_of(case, rows, shortage)):
            self.wind: Wind = PooledWind(program, penalties(case), pools)
        else:
            most_mw = planned_wind_mw(case) if is_plan else case.capacity_mw
            self.wind = Wind(program, most_mw, penalties(case), shortage)
        self.dispatch = DispatchBlock(
            program,
            case,
            self.fleet,
            self.commitment,
            self.wind.of_farms,
            slacks=self.slacks,
            holds_reserve=True,
        )
        self.blocks, self.shortages = [self.dispatch], [self.wind]
        self.chance = None if rows is None else self._add_chance(rows)
        if not slack_prices:
            self.dispatch.add_covers()
        self.dispatch.add_extra_rows(extra_rows)
        if slack_prices:
            self.slacks.become_the_objective()

    def _add_chance(self, rows: PolicyRows) -> Chance:
        most_mw = self.case.capacity_mw.clip(max=most_demand_mw(self.case))
        return Chance(self.program, rows, self.wind.of_farms, most_mw, self.slacks, self.wind)

"""One method on one day: its schedule, scored and operated against the wind that came."""

import datetime
import functools

import attrs
import numpy as np
from numpy.typing import NDArray

from ccts.domain.case import Case
from ccts.domain.dispatch import Dispatch
from ccts.domain.fields import Array, frozen
from ccts.domain.handover import Handover, handover_after
from ccts.domain.recourse import RedispatchRecourse, redispatch_of
from ccts.domain.schedule import Schedule
from ccts.errors import InputError
from ccts.methods.evidence import utilization
from ccts.methods.overrides import as_operated
from ccts.methods.redispatch.results import commitment_of
from ccts.methods.simulation.measures import totals_of
from ccts.methods.solve import solve_here
from ccts.operation.operator import Operator
from ccts.policies.rows import PolicyRows
from ccts.results.backtest import BacktestDay, Contender, OperatedDay
from ccts.results.result import Result
from ccts.results.settings import Settings
from ccts.solving.control import Control
from ccts.solving.outcome import committed_wind
from ccts.uncertainty.history import HistoryDistribution
from ccts.uncertainty.samplers import GivenScenarios
from ccts.uncertainty.shortage import shortage_costs


@attrs.frozen
class Trial:
    """Of the day at `index` of the history."""

    case: Case
    history: HistoryDistribution
    index: int
    method: Contender
    settings: Settings
    imbalance_penalty: float | None = None
    handover_periods: int | None = None
    """In a chain, after how many periods the next day takes over."""

    def __call__(self, control: Control) -> BacktestDay:
        result = solve_here(*self._problem(), control)
        risks = [risk for risk in (result.risk, result.imbalance_risk) if risk is not None]
        doubted_first = min(risks, key=lambda risk: risk.supported, default=None)
        day = BacktestDay(
            date=self._date,
            method=self.method,
            status=result.status,
            basis=doubted_first.basis if doubted_first else None,
            supported=doubted_first.supported if doubted_first else None,
            notes=(*result.explanation, *result.notes),
        )
        if result.schedule is None:
            return day
        if len(self.case.policies) > 1 and (rows := PolicyRows.of(self.case)) is not None:
            day = attrs.evolve(day, groups_by_policy=tuple(rows.group_counts))
        actual_mw = self.history._wind(self.case)[1][self.index]
        if redispatch_of(self.case):
            return _as_operated(*self._operated(day, result.schedule, actual_mw, control))
        day = _as_committed(day, self.case, result, actual_mw)
        try:
            return self._operated(day, result.schedule, actual_mw, control)[0]
        except InputError as error:  # As when a user's rows count on wind that did not come.
            return attrs.evolve(day, notes=(*day.notes, f"It could not be operated: {error}."))

    @property
    def _date(self) -> datetime.date:
        return self.history.dates[self.index]

    def _problem(self) -> tuple[Case, Settings]:
        # A seed for each day, or one lucky sample would flatter every day alike.
        seed = (self.settings.seed + self._date.toordinal()) % 2**64
        changed = functools.partial(attrs.evolve, self.settings, seed=seed)
        if self.method in ("certified", "saa"):
            earlier = self.history._days(slice(self.history._ended_before(self.index)))
            return attrs.evolve(self.case, uncertainty=earlier), changed(method=self.method)
        case = self.case
        if self.method == "forecast-alone":
            case = attrs.evolve(case, policy=None, recourse=RedispatchRecourse(imbalance_risk=0))
        certain = GivenScenarios(wind_mw=case.forecast_mw[None])
        return case, changed(method="saa", sampler=certain, scenarios=None)

    def _operated(
        self, day: BacktestDay, schedule: Schedule, actual_mw: Array, control: Control
    ) -> tuple[BacktestDay, NDArray[np.bool_]]:
        """With whether each group of the policy broke."""
        case = as_operated(self.case, self.imbalance_penalty)
        on = commitment_of(case, schedule)
        operator = Operator(case, on, control, self.settings.extra_rows, thorough=True)
        operator.check(outcome := operator.operate(actual_mw))
        totals = totals_of(case, outcome)
        came_mwh = totals.wind_used_mwh + totals.curtailed_mwh
        found = OperatedDay(
            cost=totals.cost,
            imbalance_cost=outcome.costs.imbalance,
            lost_load_mwh=totals.lost_load_mwh,
            dumped_mwh=totals.dumped_mwh,
            utilization=totals.wind_used_mwh / came_mwh if came_mwh else None,
            short_of_policy=bool(outcome.shortfall_mw.any()),
        )
        day = attrs.evolve(day, operated=found, handover=self._handover(outcome.dispatch))
        return day, outcome.broken

    def _handover(self, dispatch: Dispatch) -> Handover | None:
        if self.handover_periods is None:
            return None
        level_mwh = dispatch.storage.get("level_mwh", np.zeros((0, self.case.periods)))
        day = np.s_[:, : self.handover_periods]
        return handover_after(self.case, dispatch.on[day], dispatch.output_mw[day], level_mwh[day])


def _as_operated(day: BacktestDay, broken: NDArray[np.bool_]) -> BacktestDay:
    """Under redispatch no wind is committed: the promise is about the wind used."""
    assert day.operated is not None
    scored = attrs.evolve(day, utilization=day.operated.utilization, cost=day.operated.cost)
    return _with_breaches(scored, broken, broken)


def _as_committed(day: BacktestDay, case: Case, result: Result, actual_mw: Array) -> BacktestDay:
    assert result.schedule is not None
    assert result.costs is not None
    committed_mw = committed_wind(case, result.schedule)
    shortage_mwh = (committed_mw - actual_mw).clip(0) * case.period_hours
    penalty = shortage_costs(case, committed_mw, actual_mw[None])[0]
    broken = used_broken = np.zeros(0, dtype=bool)
    if (rows := PolicyRows.of(case)) is not None:
        broken, used_broken = rows.broken_committed_and_used(committed_mw, actual_mw[None])[:, 0]
    return attrs.evolve(
        _with_breaches(day, broken, used_broken),
        utilization=utilization(committed_mw, actual_mw),
        shortage_mwh=float(shortage_mwh.sum()),
        cost=attrs.evolve(result.costs, shortage=float(penalty)).total,
    )


def _with_breaches(
    day: BacktestDay, broken: NDArray[np.bool_], used_broken: NDArray[np.bool_]
) -> BacktestDay:
    return attrs.evolve(
        day,
        broken=float(broken.mean()) if broken.size else 0.0,
        groups=broken.size,
        broken_groups=frozen(np.flatnonzero(broken) + 1),
        used_broken=float(used_broken.mean()) if broken.size else 0.0,
        used_broken_groups=frozen(np.flatnonzero(used_broken) + 1),
    )

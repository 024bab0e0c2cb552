"""The verdict on a schedule: every constraint, flow and cost, recomputed from the case."""

import attrs
import numpy as np

from ccts.checker import wind
from ccts.checker.extra_costs import extra_cost
from ccts.checker.power_flow import Network
from ccts.checker.ranges import Ranges
from ccts.checker.tables import Table, tabulate
from ccts.checker.thermal import Fleet, RunningCosts
from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.recourse import redispatch_of
from ccts.domain.schedule import BindingOutage, Costs, Schedule
from ccts.errors import Problem


@attrs.frozen(kw_only=True)
class Verdict:
    """What the checker found."""

    violations: tuple[Problem, ...]
    """Empty if the schedule is valid. Each names an element and a period, counted from 1."""
    costs: Costs | None
    """Recomputed. None if the schedule, or the sample, does not have the case's shape."""


def check_schedule(case: Case, schedule: Schedule, scenarios_mw: Array | None = None) -> Verdict:
    """Judge a schedule by the case alone.

    With `scenarios_mw`, as (scenarios, farms, periods), the shortage and the policy are judged on
    that sample. Without, the shortage is judged on the case's distribution if that has a closed
    form, and the policy is not judged. Prices need only be present and finite.

    Under redispatch the schedule is the plan. It is judged at the forecast, whatever the sample
    and the policy, and the costs are its own.
    """
    tables, malformed = tabulate(case, schedule)
    sampled = scenarios_mw is not None and bool(case.grid.wind_farms) and not redispatch_of(case)
    wind_mw = np.asarray(scenarios_mw, dtype=float) if sampled else None
    if wind_mw is not None:
        malformed += wind.sample_problems(case, wind_mw)
    if malformed:
        return Verdict(violations=tuple(malformed), costs=None)
    with np.errstate(over="ignore", invalid="ignore"):  # Absurd values are reported, not warned of.
        wind_mw = None if wind_mw is None else wind_mw.clip(0, case.capacity_mw)
        return _judge(case, tables, wind_mw, schedule.binding_outages)


def _judge(
    case: Case, tables: dict[str, Table], wind_mw: Array | None, binding: tuple[BindingOutage, ...]
) -> Verdict:
    fleet, farms = Fleet(case, tables["thermal_units"]), tables["wind_farms"]
    if redispatch_of(case):
        shortage_mw = np.zeros(case.wind_shape)
        wind_violations = wind.plan_violations(case, farms)
    else:
        shortage_mw = wind.expected_shortage_mw(case, farms, wind_mw)
        wind_violations = wind.violations(case, farms, shortage_mw)
    violations = [
        *fleet.violations(),
        *fleet.reserve_violations(),
        *(ranges := Ranges(case)).violations(tables),
        *wind_violations,
        *Network(case).violations(tables, farms.series["committed_mw"], binding=binding),
    ]
    if wind_mw is not None:
        violations += wind.policy_violations(case, farms.series["committed_mw"], wind_mw)
    costs = Costs(
        production=RunningCosts(case).total(tables["thermal_units"]) + ranges.cost(tables),
        startup=fleet.startup_cost(),
        shutdown=fleet.shutdown_cost(),
        shortage=wind.shortage_cost(case, shortage_mw),
        extra=extra_cost(case, tables, fleet, farms.series["committed_mw"]),
    )
    return Verdict(violations=tuple(violations), costs=costs)

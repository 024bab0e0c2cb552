"""From a search's best solution to a schedule that the checker has passed."""

import math
from typing import Any

import attrs
import numpy as np

from ccts.checker.schedule import check_schedule
from ccts.domain import schedule as parts
from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.schedule import Costs, Schedule, Status
from ccts.errors import SolverError
from ccts.model.builder import CommitmentModel
from ccts.model.program import Answer
from ccts.solving.search import Search


@attrs.frozen(kw_only=True)
class Outcome:
    """What a solve came to, before any statistics."""

    status: Status
    schedule: Schedule | None = None
    costs: Costs | None = None
    bound: float | None = None
    explanation: tuple[str, ...] = ()


def checked_outcome(
    search: Search[CommitmentModel], status: Status, scenarios_mw: Array | None
) -> Outcome:
    """Raises `SolverError` rather than pass on a schedule, a cost or a bound that is wrong."""
    if search.best is None:
        return Outcome(status=status, bound=checked_bound(search, status, None))
    schedule = _schedule(search.model, search.best)
    verdict = check_schedule(search.model.case, schedule, scenarios_mw)
    if verdict.violations or verdict.costs is None:
        raise SolverError(f"the answer failed the checker: {verdict.violations[0]}")
    bound = checked_bound(search, status, verdict.costs.total)
    return Outcome(status=status, schedule=schedule, costs=verdict.costs, bound=bound)


def checked_bound(search: Search[Any], status: Status, cost: float | None) -> float | None:
    """The search's bound, once it and the best objective agree with the checker's `cost`."""
    bound = search.bound if math.isfinite(search.bound) and status != "infeasible" else None
    if search.best is None or cost is None:
        return bound
    tolerance = 1e-6 * abs(cost) + 1e-2
    if abs(cost - search.best.objective) > tolerance:
        raise SolverError(f"the answer costs {cost:,.2f}, not {search.best.objective:,.2f}")
    if bound is not None and bound > cost + tolerance:
        raise SolverError(f"the bound, {bound:,.2f}, is above a schedule's cost, {cost:,.2f}")
    return None if bound is None else min(bound, cost)


def committed_wind(case: Case, schedule: Schedule) -> Array:
    """As (farms, periods)."""
    rows = (schedule.wind_farms[farm.name].committed_mw for farm in case.grid.wind_farms)
    return case.table(rows)


def _schedule(model: CommitmentModel, dispatch: Answer) -> Schedule:
    values, duals, case = dispatch.values, dispatch.duals, model.case
    on = values[model.commitment.on] > 0.5
    committed, shortage_mw = model.wind.read(values)
    bus_price, line_price = model.dispatch.balance.prices(duals)
    flow_mw = model.dispatch.balance.flows.of(values)
    policy_price = np.zeros(case.wind_shape) if model.chance is None else model.chance.prices(duals)
    series: dict[str, tuple[type, dict[str, Any]]] = {
        "thermal_units": (
            parts.UnitSchedule,
            {"on": on, "output_mw": on * model.dispatch.output_mw(values)},
        ),
        "wind_farms": (
            parts.FarmSchedule,
            {
                "committed_mw": committed,
                "shortage_mw": shortage_mw,
                "policy_price_per_mwh": policy_price / case.period_hours,
            },
        ),
        "renewable_units": (
            parts.RenewableSchedule,
            {"output_mw": values[model.dispatch.renewable]},
        ),
        "lines": (
            parts.LineSchedule,
            {"flow_mw": flow_mw, "shadow_price_per_mwh": line_price},
        ),
        "dc_links": (parts.LinkSchedule, {"flow_mw": values[model.dispatch.link]}),
        "storage_units": (parts.StorageSchedule, model.dispatch.storage.read(values)),
        "buses": (parts.BusSchedule, {"price_per_mwh": bus_price}),
    }
    kinds = {}
    for kind, (cls, arrays) in series.items():
        tidy = {key: a if a.dtype == bool else a.round(9) + 0.0 for key, a in arrays.items()}
        kinds[kind] = {
            element.name: cls(**{key: array[index] for key, array in tidy.items()})
            for index, element in enumerate(getattr(case.grid, kind))
        }
    outages = model.dispatch.balance.outages
    binding = () if outages is None else outages.binding(flow_mw, duals)
    return Schedule(**kinds, binding_outages=binding)

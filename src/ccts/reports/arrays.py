"""Results as named tables of NumPy arrays."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from ccts.domain.recourse import operating_terms, redispatch_of
from ccts.domain.schedule import Costs
from ccts.reports.backtest import risk_interval
from ccts.reports.blocks import Outcome, check_outcome
from ccts.reports.fuels import UNLABELLED, output_by_fuel
from ccts.reports.operated import OperatedSeries, Series
from ccts.reports.promise import standing
from ccts.reports.roll import joined_result, operated_mw
from ccts.reports.series import ScheduleSeries, curtailed_mwh, stacked, wind_quantiles
from ccts.results.backtest import Backtest
from ccts.results.result import Result, Risk, Validation
from ccts.results.roll import Roll
from ccts.results.simulation import Simulation
from ccts.results.sweep import Sweep, SweepPoint

Columns: TypeAlias = dict[str, NDArray[Any]]

_SERIES = {
    "thermal_units": ("on", "output_mw"),
    "wind_farms": ("committed_mw", "shortage_mw", "policy_price_per_mwh"),
    "renewable_units": ("output_mw",),
    "lines": ("flow_mw", "shadow_price_per_mwh"),
    "dc_links": ("flow_mw",),
    "buses": ("price_per_mwh",),
    "storage_units": ("charge_mw", "discharge_mw", "spill_mw", "level_mwh"),
}


def to_arrays(document: Outcome) -> dict[str, Columns]:
    """A result's tables, each a dictionary of columns. A missing number is NaN.

    A series is shaped (elements, periods), and comes after its two axes: `name` and `period`.
    """
    check_outcome(document)
    if isinstance(document, Backtest):
        tables = _of_backtest(document)
    elif isinstance(document, Simulation):
        tables = _of_simulation(document)
    elif isinstance(document, Roll):
        tables = _of_roll(document)
    elif isinstance(document, Sweep):
        tables = {"points": _points(document)}
    else:
        tables = _of_result(document)
    return tables | {"notes": {"note": np.array(document.notes, str)}}


def _columns(rows: Sequence[object], dtype: Any, *keys: str) -> Columns:
    """Attributes as columns. A row may be None, for a part that a result lacks."""
    return {
        key: np.array([None if row is None else getattr(row, key) for row in rows], dtype)
        for key in keys
    }


def _sentences(rows: Sequence[object], *keys: str) -> Columns:
    return {key: np.array([" ".join(getattr(row, key)) for row in rows], str) for key in keys}


def _texts(rows: Sequence[object], key: str) -> Columns:
    return {key: np.array([getattr(row, key) or "" for row in rows], str)}


def _use_and_promise(rows: Sequence[Result | SweepPoint]) -> Columns:
    found = _columns([row.risk for row in rows], float, "used_estimate", "used_upper_limit")
    return {f"risk_{key}": column for key, column in found.items()} | _texts(rows, "promised_to")


def _risks(risks: Sequence[Risk | None], promised: Sequence[float | None]) -> Columns:
    found = _columns(risks, float, "estimate", "upper_limit", "confidence", "draws")
    pairs = zip(risks, promised, strict=True)
    kept = ["" if risk is None or most is None else standing(risk, most) for risk, most in pairs]
    return {f"risk_{key}": column for key, column in found.items()} | {
        "promise": np.array(kept, str)
    }


def _lost_load(rows: Sequence[Result | SweepPoint]) -> Columns:
    floors = [row.lost_load_floor for row in rows]
    found = _columns(floors, float, "estimate", "lower_limit", "draws")
    return {f"lost_load_floor_{key}": column for key, column in found.items()}


def _imbalance(rows: Sequence[Result | SweepPoint], promised: Sequence[float | None]) -> Columns:
    found = _risks([row.imbalance_risk for row in rows], promised)
    return (
        _limits("objective", [row.objective_interval for row in rows])
        | {"promised_imbalance_risk": np.array(promised, float)}
        | {f"imbalance_{key}": column for key, column in found.items()}
    )


def _of_result(result: Result) -> dict[str, Columns]:
    tables = {"summary": _summary(result)}
    if isinstance(result, Validation):
        tables["summary"] |= _columns([result], float, "lower_bound", "upper_bound", "gap")
        tables["rounds"] = (
            {"round": np.arange(1, len(result.by_round) + 1)}
            | _columns(result.by_round, float, "lower_bound", "upper_bound")
            | _columns(result.by_round, int, "passed")
        )
    tables["summary"] |= _use_and_promise([result])
    tables["summary"] |= {"curtailed_mwh": np.array([curtailed_mwh(result)], float)}
    if (recourse := redispatch_of(result.case)) is None:
        tables["summary"] |= _lost_load([result])
        del tables["summary"]["imbalance_cost"]
    else:
        tables["summary"] |= _imbalance([result], [recourse.imbalance_risk])
        for key in ("shortage_cost", "risk_used_estimate", "risk_used_upper_limit"):
            del tables["summary"][key]
    return tables if result.schedule is None else tables | _of_schedule(result)


def _summary(result: Result) -> Columns:
    policy = result.case.policy
    promised = _columns([policy], float, "risk", "utilization")
    costs = _columns([result.costs], float, *attrs.fields_dict(Costs))
    return (
        _columns([result.case], str, "name")
        | _columns([result.settings], str, "method")
        | {f"promised_{key}": column for key, column in promised.items()}
        | _columns([result], str, "status")
        | _columns([result], float, "objective", "bound", "utilization")
        | {f"{key}_cost": column for key, column in costs.items()}
        | _risks([result.risk], [policy.risk if policy else None])
        | _columns([result], float, "seconds")
        | _sentences([result], "explanation")
    )


def _of_schedule(result: Result) -> dict[str, Columns]:
    series = ScheduleSeries(result)
    period = np.arange(1, result.case.periods + 1)
    tables: dict[str, Columns] = {
        kind: {"name": np.array(series.names(kind), str), "period": period.copy()}
        | {key: series.of(kind, key) for key in keys}
        for kind, keys in _SERIES.items()
    }
    tables["thermal_units"]["on"] = series.on
    if series.is_plan:
        tables["thermal_units"]["quick_start"] = series.is_quick[:, None].repeat(len(period), 1)
        axes = {key: tables["wind_farms"][key] for key in ("name", "period")}
        tables["wind_farms"] = axes | {"planned_mw": series.committed_mw}
    tables["wind_farms"]["forecast_mw"] = result.case.forecast_mw
    tables["lines"]["limit_mw"] = series.limit_mw.repeat(len(period), axis=1)
    tables["buses"]["load_mw"] = series.load_mw
    rule, (held_mw, required_mw) = result.case.reserve, series.reserve_mw[:, None]
    tables["reserve"] = {
        "type": np.array([rule.type if rule else "headroom"]),
        "period": period.copy(),
        "held_mw": held_mw,
        "required_mw": required_mw,
    }
    probability, total_mw = wind_quantiles(result)
    tables["wind_quantiles"] = {"probability": probability, "period": period, "total_mw": total_mw}
    if result.case.security is not None:
        tables["binding_outages"] = (
            _columns(series.binding_outages, str, "outage", "line")
            | _columns(series.binding_outages, int, "period")
            | _columns(series.binding_outages, float, "flow_mw", "shadow_price_per_mwh")
        )
    return _for_its_grid(tables, series)


def _for_its_grid(tables: dict[str, Columns], series: Series) -> dict[str, Columns]:
    """With fuels if any unit is labelled, and with storage only if there is some."""
    case = series.case
    if not case.grid.storage_units:
        del tables["storage_units"]
    if fuels := output_by_fuel(series):
        for kind in UNLABELLED:
            labels = _texts(getattr(case.grid, kind), "fuel")["fuel"]
            tables[kind]["fuel"] = labels[:, None].repeat(case.periods, axis=1)
        tables["fuels"] = {
            "fuel": np.array(list(fuels), str),
            "period": np.arange(1, case.periods + 1),
            "output_mw": np.array([mw.sum(axis=0) for mw in fuels.values()]),
        }
    return tables


def _of_simulation(simulation: Simulation) -> dict[str, Columns]:
    energies = ("lost_load_mwh", "dumped_mwh", "wind_used_mwh", "curtailed_mwh")
    costs = _columns([simulation.costs], float, *attrs.fields_dict(Costs))
    summary = (
        _columns([simulation.case], str, "name")
        | _columns([simulation], str, "source")
        | _columns([simulation], int, "outcomes")
        | _columns([simulation], float, "cost")
        | _limits("cost", [simulation.cost_interval])
        | {f"{key}_cost": column for key, column in costs.items()}
        | _columns([simulation], float, *energies, "most_lost_load_mwh", "utilization")
    )
    for risk in ("imbalance_risk", "risk", "lost_load_risk", "dumping_risk"):
        found = _columns(
            [getattr(simulation, risk)], float, "estimate", "lower_limit", "upper_limit"
        )
        summary |= {f"{risk}_{key}": column for key, column in found.items()}
    listed = simulation.by_outcome
    tables = {
        "summary": summary,
        "cost_tail": _columns(simulation.cost_tail, float, "probability", "cost", "mean_beyond"),
        "outcomes": {"outcome": np.arange(1, len(listed) + 1)}
        | _columns(listed, float, "cost", *energies)
        | _numbers(listed, "broken_groups"),
    }
    series, period = OperatedSeries(simulation), np.arange(1, simulation.case.periods + 1)
    for kind, keys in series.by_kind().items():
        tables[kind] = {"name": np.array(series.names(kind), str), "period": period.copy()}
        tables[kind] |= {key: series.of(kind, key) for key in keys}
    tables["system"] = {"name": np.array(["all buses"]), "period": period}
    tables["system"] |= {key: series.by_period(key)[None] for key in series.by_kind()["buses"]}
    if simulation.case.security is not None:
        tables["binding_outages"] = _operated_outages(simulation)
    return _for_its_grid(tables, series)


def _operated_outages(simulation: Simulation) -> Columns:
    pairs = simulation.binding_outages
    rows = {f"binding_outages[{i}].at_limit_share": p.at_limit_share for i, p in enumerate(pairs)}
    share = stacked(simulation.case, rows)
    pair, period = np.nonzero(share)
    names = {key: column[pair] for key, column in _columns(pairs, str, "outage", "line").items()}
    return names | {"period": period + 1, "at_limit_share": share[pair, period]}


def _of_roll(roll: Roll) -> dict[str, Columns]:
    costs, windows = _columns([roll.costs], float, *attrs.fields_dict(Costs)), roll.windows
    policy, balance = roll.case.policy, operating_terms(roll.case)
    imbalance = _risks([w.imbalance_risk for w in windows], [balance.imbalance_risk] * len(windows))
    tables = {
        "summary": _columns([roll.case], str, "name")
        | _columns([roll], str, "status")
        | _columns([roll], float, "periods", "window_hours", "step_hours", "cost")
        | {f"{key}_cost": column for key, column in costs.items()}
        | _sentences([roll], "explanation"),
        "windows": _columns(windows, int, "first_period", "last_period")
        | _columns(windows, "datetime64[D]", "date")
        | _columns(windows, str, "status")
        | _columns(windows, float, "cost", "objective", "bound", "seconds")
        | _risks([w.risk for w in windows], [policy.risk if policy else None] * len(windows))
        | {f"imbalance_{key}": column for key, column in imbalance.items()}
        | _sentences(windows, "notes"),
    }
    if roll.schedule is None:
        return tables
    tables |= _of_schedule(result := joined_result(roll))
    del tables["wind_quantiles"]
    if operated := operated_mw(roll, ScheduleSeries(result)):
        farms = tables["wind_farms"]
        del tables["reserve"], farms["shortage_mw"]
        farms |= {"used_mw": farms.pop("committed_mw"), "actual_mw": operated.pop("actual_mw")}
        tables["buses"] |= operated
    return tables


def _points(sweep: Sweep) -> Columns:
    points = sweep.points
    promised = [point.promised_imbalance_risk for point in points]
    return (
        _texts(points, "policy")
        | _columns(points, float, "promised_risk", "promised_utilization", "scenarios")
        | _columns(points, str, "status")
        | _columns(points, float, "objective", "bound", "utilization")
        | _risks([point.risk for point in points], [point.promised_risk for point in points])
        | _columns(points, float, "seconds")
        | _sentences(points, "explanation", "notes")
        | _use_and_promise(points)
        | (_imbalance(points, promised) if redispatch_of(sweep.case) else _lost_load(points))
    )


def _of_backtest(backtest: Backtest) -> dict[str, Columns]:
    scores, methods = ("utilization", "shortage_mwh", "cost"), backtest.summary
    summary = (
        _columns(methods, str, "method")
        | _columns(methods, int, "days", "days_without_schedule")
        | _columns(methods, float, "broken_share")
        | _limits("broken", [risk_interval(backtest, row) for row in methods])
        | _columns(methods, float, *scores, "groups", "worst_group", "used_broken_share")
        | _limits("used_broken", [row.used_broken_interval for row in methods])
    )
    days = (
        _columns(backtest.days, "datetime64[D]", "date")
        | _columns(backtest.days, str, "method", "status")
        | _columns(backtest.days, float, "broken", *scores)
        | _texts(backtest.days, "basis")
        | _sentences(backtest.days, "notes")
        | _columns(backtest.days, float, "groups")
        | _numbers(backtest.days, "broken_groups")
        | _columns(backtest.days, float, "used_broken")
        | _numbers(backtest.days, "used_broken_groups")
        | _columns(backtest.days, float, "supported")
    )
    amounts = ("cost", "imbalance_cost", "lost_load_mwh", "dumped_mwh", "utilization")
    counts = ("days_with_lost_load", "days_with_imbalance", "days_short_of_policy")
    summary |= _operated(methods, *counts, *amounts)
    intervals = [row.operated.imbalance_interval if row.operated else None for row in methods]
    return {
        "summary": summary | _limits("operated_imbalance", intervals),
        "days": days | _operated(backtest.days, *amounts, "short_of_policy"),
    }


def _operated(rows: Sequence[Any], *keys: str) -> Columns:
    found = _columns([row.operated for row in rows], float, *keys)
    return {f"operated_{key}": column for key, column in found.items()}


def _limits(prefix: str, intervals: Sequence[tuple[float, float] | None]) -> Columns:
    low, high = np.array([ends or (None, None) for ends in intervals], float).reshape(-1, 2).T
    return {f"{prefix}_lower_limit": low, f"{prefix}_upper_limit": high}


def _numbers(rows: Sequence[object], key: str) -> Columns:
    """Lists of numbers as text, with spaces between them."""
    return {key: np.array([" ".join(map(str, getattr(row, key) or ())) for row in rows], str)}

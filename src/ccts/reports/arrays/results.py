"""The tables of a solve or a validation."""

import numpy as np

from ccts.domain.recourse import redispatch_of
from ccts.reports.arrays.columns import (
    Columns,
    columns_of,
    cost_columns,
    imbalance_of,
    lost_load_of,
    risks_of,
    sentences_of,
    texts_of,
    use_and_promise,
)
from ccts.reports.fuels import UNLABELLED, output_by_fuel
from ccts.reports.operated import AnySeries
from ccts.reports.promise import risks_promised
from ccts.reports.series import ScheduleSeries, curtailed_mwh, wind_quantiles
from ccts.results.result import Result, Validation

_SERIES = {
    "thermal_units": ("on", "output_mw"),
    "wind_farms": ("committed_mw", "shortage_mw", "policy_price_per_mwh"),
    "renewable_units": ("output_mw",),
    "lines": ("flow_mw", "shadow_price_per_mwh"),
    "dc_links": ("flow_mw",),
    "buses": ("price_per_mwh",),
    "storage_units": ("charge_mw", "discharge_mw", "spill_mw", "level_mwh"),
}


def of_result(result: Result) -> dict[str, Columns]:
    tables = {"summary": _summary(result)}
    if isinstance(result, Validation):
        tables["summary"] |= columns_of([result], float, "lower_bound", "upper_bound", "gap")
        tables["rounds"] = (
            {"round": np.arange(1, len(result.by_round) + 1)}
            | columns_of(result.by_round, float, "lower_bound", "upper_bound")
            | columns_of(result.by_round, int, "passed")
        )
    tables["summary"] |= use_and_promise([result])
    tables["summary"] |= {"curtailed_mwh": np.array([curtailed_mwh(result)], float)}
    if (recourse := redispatch_of(result.case)) is None:
        tables["summary"] |= lost_load_of([result])
        del tables["summary"]["imbalance_cost"]
    else:
        tables["summary"] |= imbalance_of([result], [recourse.imbalance_risk])
        for key in ("shortage_cost", "risk_used_estimate", "risk_used_upper_limit"):
            del tables["summary"][key]
    return tables if result.schedule is None else tables | of_schedule(result)


def _summary(result: Result) -> Columns:
    policy = result.case.policy
    promised = columns_of([policy], float, "risk", "utilization")
    return (
        columns_of([result.case], str, "name")
        | columns_of([result.settings], str, "method")
        | {f"promised_{key}": column for key, column in promised.items()}
        | columns_of([result], str, "status")
        | columns_of([result], float, "objective", "bound", "utilization")
        | cost_columns(result.case, result.costs)
        | risks_of([result.risk], [risks_promised(result.case)])
        | columns_of([result], float, "seconds")
        | sentences_of([result], "explanation")
    )


def of_schedule(result: Result) -> dict[str, Columns]:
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
            columns_of(series.binding_outages, str, "outage", "line")
            | columns_of(series.binding_outages, int, "period")
            | columns_of(series.binding_outages, float, "flow_mw", "shadow_price_per_mwh")
        )
    return for_its_grid(tables, series)


def for_its_grid(tables: dict[str, Columns], series: AnySeries) -> dict[str, Columns]:
    """With fuels if any unit is labelled, and with storage only if there is some."""
    case = series.case
    if not case.grid.storage_units:
        del tables["storage_units"]
    if fuels := output_by_fuel(series):
        for kind in UNLABELLED:
            labels = texts_of(getattr(case.grid, kind), "fuel")["fuel"]
            tables[kind]["fuel"] = labels[:, None].repeat(case.periods, axis=1)
        tables["fuels"] = {
            "fuel": np.array(list(fuels), str),
            "period": np.arange(1, case.periods + 1),
            "output_mw": np.array([mw.sum(axis=0) for mw in fuels.values()]),
        }
    return tables

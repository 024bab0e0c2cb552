"""The tables of a rolling horizon, a sweep or a backtest."""

from collections.abc import Sequence
from typing import Any

from ccts.domain.recourse import operating_terms, redispatch_of
from ccts.reports.arrays.columns import (
    Columns,
    columns_of,
    cost_columns,
    imbalance_of,
    limits_of,
    lost_load_of,
    numbers_of,
    risks_of,
    sentences_of,
    texts_of,
    use_and_promise,
)
from ccts.reports.arrays.results import of_schedule
from ccts.reports.backtest import risk_interval
from ccts.reports.promise import risks_promised
from ccts.reports.roll_series import joined_result, operated_mw
from ccts.reports.series import ScheduleSeries
from ccts.results.backtest import Backtest
from ccts.results.roll import Roll
from ccts.results.sweep import Sweep


def of_roll(roll: Roll) -> dict[str, Columns]:
    windows = roll.windows
    balance = operating_terms(roll.case)
    imbalance = risks_of(
        [w.imbalance_risk for w in windows], [[balance.imbalance_risk]] * len(windows)
    )
    tables = {
        "summary": columns_of([roll.case], str, "name")
        | columns_of([roll], str, "status")
        | columns_of([roll], float, "periods", "window_hours", "step_hours", "cost")
        | cost_columns(roll.case, roll.costs)
        | sentences_of([roll], "explanation"),
        "windows": columns_of(windows, int, "first_period", "last_period")
        | columns_of(windows, "datetime64[D]", "date")
        | columns_of(windows, str, "status")
        | columns_of(windows, float, "cost", "objective", "bound", "seconds")
        | risks_of([w.risk for w in windows], [risks_promised(roll.case)] * len(windows))
        | {f"imbalance_{key}": column for key, column in imbalance.items()}
        | sentences_of(windows, "notes"),
    }
    if roll.schedule is None:
        return tables
    tables |= of_schedule(result := joined_result(roll))
    del tables["wind_quantiles"]
    if operated := operated_mw(roll, ScheduleSeries(result)):
        farms = tables["wind_farms"]
        del tables["reserve"], farms["shortage_mw"]
        farms |= {"used_mw": farms.pop("committed_mw"), "actual_mw": operated.pop("actual_mw")}
        tables["buses"] |= operated
    return tables


def points_of(sweep: Sweep) -> Columns:
    points = sweep.points
    policy_risks = [[each.promised_risk for each in point._terms] for point in points]
    promised = [point.promised_imbalance_risk for point in points]
    return (
        texts_of(points, "policy")
        | columns_of(points, float, "promised_risk", "promised_utilization", "scenarios")
        | columns_of(points, str, "status")
        | columns_of(points, float, "objective", "bound", "utilization")
        | risks_of([point.risk for point in points], policy_risks)
        | columns_of(points, float, "seconds")
        | sentences_of(points, "explanation", "notes")
        | use_and_promise(points)
        | (imbalance_of(points, promised) if redispatch_of(sweep.case) else lost_load_of(points))
    )


def of_backtest(backtest: Backtest) -> dict[str, Columns]:
    scores, methods = ("utilization", "shortage_mwh", "cost"), backtest.summary
    summary = (
        columns_of(methods, str, "method")
        | columns_of(methods, int, "days", "days_without_schedule")
        | columns_of(methods, float, "broken_share")
        | limits_of("broken", [risk_interval(backtest, row) for row in methods])
        | columns_of(methods, float, *scores, "groups", "worst_group", "used_broken_share")
        | limits_of("used_broken", [row.used_broken_interval for row in methods])
    )
    days = (
        columns_of(backtest.days, "datetime64[D]", "date")
        | columns_of(backtest.days, str, "method", "status")
        | columns_of(backtest.days, float, "broken", *scores)
        | texts_of(backtest.days, "basis")
        | sentences_of(backtest.days, "notes")
        | columns_of(backtest.days, float, "groups")
        | numbers_of(backtest.days, "broken_groups")
        | columns_of(backtest.days, float, "used_broken")
        | numbers_of(backtest.days, "used_broken_groups")
        | columns_of(backtest.days, float, "supported")
    )
    amounts = ("cost", "imbalance_cost", "lost_load_mwh", "dumped_mwh", "utilization")
    counts = ("days_with_lost_load", "days_with_imbalance", "days_short_of_policy")
    summary |= _operated(methods, *counts, *amounts)
    intervals = [row.operated.imbalance_interval if row.operated else None for row in methods]
    return {
        "summary": summary | limits_of("operated_imbalance", intervals),
        "days": days | _operated(backtest.days, *amounts, "short_of_policy"),
    }


def _operated(rows: Sequence[Any], *keys: str) -> Columns:
    found = columns_of([row.operated for row in rows], float, *keys)
    return {f"operated_{key}": column for key, column in found.items()}

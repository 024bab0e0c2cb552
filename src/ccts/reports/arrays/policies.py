"""The table `policies`, of a result that holds several: a row for each, against its own risk."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ccts.plugins import terms_of
from ccts.reports.arrays.columns import Columns, columns_of, limits_of, risks_of
from ccts.reports.backtest import backtest_standing, risk_interval
from ccts.reports.blocks import AnyResult
from ccts.results.backtest import Backtest
from ccts.results.policies import PolicyTerms, each_policy
from ccts.results.roll import Roll
from ccts.results.simulation import Simulation
from ccts.results.sweep import Sweep


class _Row(NamedTuple):
    """One policy of a point, a window or a method, all counted from 1."""

    place: int
    number: int
    terms: PolicyTerms
    measured: Any


def policies_table(document: AnyResult) -> dict[str, Columns]:
    """Nothing, unless there are several."""
    if isinstance(document, Backtest):
        return {"policies": _of_backtest(document)} if document.policies else {}
    if isinstance(document, Sweep):
        rows = _rows([(point._terms, point.risk) for point in document.points])
        is_several = any(point.policies for point in document.points)
        return {"policies": _places(rows, "point") | _judged(rows)} if is_several else {}
    if len(document.case.policies) < 2:
        return {}
    terms = terms_of(document.case.policies)
    if isinstance(document, Roll):
        rows = _rows([(terms, window.risk) for window in document.windows])
        return {"policies": _places(rows, "window") | _judged(rows)}
    rows = _rows([(terms, document.risk)])
    if isinstance(document, Simulation):
        return {"policies": _asked(rows) | _risk(rows, "estimate", "lower_limit", "upper_limit")}
    return {"policies": _judged(rows)}


def _rows(parts: Sequence[tuple[Sequence[PolicyTerms], Any]]) -> list[_Row]:
    return [
        _Row(place, index + 1, terms[index], own)
        for place, (terms, measured) in enumerate(parts, 1)
        for index, own in enumerate(each_policy(measured, len(terms)))
    ]


def _places(rows: list[_Row], heading: str) -> Columns:
    return {heading: np.array([row.place for row in rows], int)}


def _asked(rows: list[_Row]) -> Columns:
    terms = [row.terms for row in rows]
    return (
        columns_of(rows, int, "number")
        | columns_of(terms, str, "policy")
        | columns_of(terms, float, "promised_risk", "promised_utilization")
    )


def _risk(rows: list[_Row], *keys: str) -> Columns:
    found = columns_of([row.measured for row in rows], float, *keys)
    return {f"risk_{key}": column for key, column in found.items()}


def _judged(rows: list[_Row]) -> Columns:
    judged = risks_of([row.measured for row in rows], [[row.terms.promised_risk] for row in rows])
    return _asked(rows) | judged | _risk(rows, "used_estimate", "used_upper_limit")


def _of_backtest(backtest: Backtest) -> Columns:
    views, rows = backtest._by_policy(), _rows([(backtest.policies, r) for r in backtest.summary])
    pairs = [(view := views[row.number - 1], view.summary[row.place - 1]) for row in rows]
    methods = [summary for _, summary in pairs]
    return (
        columns_of(methods, str, "method")
        | _asked(rows)
        | columns_of(methods, float, "broken_share")
        | limits_of("broken", [risk_interval(*pair) for pair in pairs])
        | {"promise": np.array([backtest_standing(*pair) for pair in pairs], str)}
        | columns_of(methods, float, "groups", "worst_group", "used_broken_share")
    )

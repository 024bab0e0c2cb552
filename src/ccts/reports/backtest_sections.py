"""A backtest's methods, side by side."""

from collections.abc import Iterator

from ccts.reports.backtest import backtest_standing, is_averaged, risk_interval
from ccts.reports.blocks import Section, Table
from ccts.reports.text import MISSING, money, number, percent, stated
from ccts.results.backtest import Backtest


def methods_section(backtest: Backtest) -> Section:
    """A column for each method, which fits a narrow screen better than a column for each score."""
    methods = backtest.summary
    scores = {
        "Days with a schedule": [number(row.days, 0) for row in methods],
        "Days without": [number(row.days_without_schedule, 0) for row in methods],
    }
    rows = [(score, *cells) for score, cells in scores.items()]
    for index, view in enumerate(backtest._by_policy(), 1):
        rows += _breaches(view, f"Policy {index}" if backtest.policies else "Policy")
    if not backtest.redispatched:
        rows.append(("Utilization", *(percent(row.utilization) for row in methods)))
        rows.append(("Shortage MWh", *(number(row.shortage_mwh) for row in methods)))
        rows.append(("Cost", *(money(row.cost) for row in methods)))
    header = ["Method", *(row.method for row in methods)]
    footnotes = [
        "The promise is about the wind committed, and is consistent when its risk lies within "
        "the interval. Utilization, shortage and cost are daily means over the days on which "
        "every method gave a schedule."
    ]
    if backtest.redispatched:
        footnotes = [
            "The promise is about the wind used, and any imbalance breaks it. It is consistent "
            "when its risk lies within the interval."
        ]
    if any(is_averaged(backtest, row) for row in methods):
        footnotes.append(
            "Where the days do not record which groups broke, the share broken is their mean, "
            "and the interval is widened to hold the worst group's risk."
        )
    elif any((row.groups or 1) > 1 for row in methods):
        footnotes.append("Shares broken and their intervals are those of the worst group.")
    table = Table(header, "<" + ">" * len(methods), rows)
    return Section("backtest", "Methods compared", (), table, footnotes)


def basis_sections(backtest: Backtest) -> Iterator[Section]:
    """The last day's basis. One that is in doubt stands in the verdict instead."""
    based = [day for day in backtest.days if day.basis]
    if based and all(day.supported is not False for day in based):
        said = f"On {based[-1].date}: {based[-1].basis}"
        yield Section("basis", "What the certificates rest on", [said])


def _breaches(backtest: Backtest, policy: str) -> Iterator[tuple[str, ...]]:
    """The rows on one policy."""
    methods, interval = backtest.summary, f"{stated(backtest.settings.confidence)} interval"
    yield f"{policy} broken", *(percent(row.broken_share) for row in methods)
    yield interval, *(_interval(risk_interval(backtest, row)) for row in methods)
    yield "Promise", *(backtest_standing(backtest, row) for row in methods)
    if not backtest.redispatched:
        yield "Broken on wind used", *(percent(row.used_broken_share) for row in methods)
        yield f"Its {interval}", *(_interval(row.used_broken_interval) for row in methods)


def _interval(ends: tuple[float, float] | None) -> str:
    return MISSING if ends is None else "-".join(map(percent, ends))

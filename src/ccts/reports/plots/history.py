"""Charts of real days: a wind model's history, and a backtest's course."""

import datetime
import itertools
from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from numpy.typing import NDArray

from ccts.reports.plots import style
from ccts.reports.wind_model import WindHistory
from ccts.results.backtest import Backtest, BacktestDay, BacktestSummary
from ccts.results.result import Result

T = TypeVar("T")

_LOOKS = "-", ":", "-."  # For each policy in turn.
_NO_HISTORY = "The case has no wind history"
_ERROR = "Wind less forecast (MW)"
_MEAN_DAYS = 30
_METHOD_COLOURS = {
    "certified": style.BLUE,
    "saa": style.ORANGE,
    "forecast": style.MUTED,
    "forecast-alone": style.GREEN,
}


def errors_by_level(result: Result, ax: Axes | None = None) -> Axes:
    """The history's forecast errors against the forecast, for all farms together."""
    history = WindHistory.of(style.needing(Result, result))
    ax = style.styled(ax, "Past errors by level of the forecast")
    if history is None:
        return style.nothing_to_draw(ax, _NO_HISTORY)
    levels, (lowest, low, median, high, highest) = history.by_level()
    today = result.case.forecast_mw.sum(axis=0)
    entries: list[tuple[Artist, str]] = [
        (ax.plot(levels, median, "o-", color=style.BLUE, markersize=4)[0], "Median"),
        (ax.fill_between(levels, low, high, color=style.BLUE, alpha=0.25, lw=0), "25–75%"),
        (ax.fill_between(levels, lowest, highest, color=style.SKY, alpha=0.25, lw=0), "5–95%"),
        (ax.plot(today, 0 * today, "|", color=style.VERMILION, ms=12)[0], "This case's forecast"),
    ]
    style.value_axis(ax.xaxis, "Forecast (MW)")
    style.value_axis(ax.yaxis, _ERROR)
    style.legend(ax, entries)
    return ax


def errors_over_time(result: Result, ax: Axes | None = None) -> Axes:
    """Each past day's mean forecast error, with the bias and the size of the errors up to it."""
    history = WindHistory.of(style.needing(Result, result))
    ax = style.styled(ax, "Past errors over time")
    if history is None:
        return style.nothing_to_draw(ax, _NO_HISTORY)
    days, errors = _date_axis(ax, history.dates), history.errors_mw
    recent = [
        slice(np.searchsorted(days, day - _MEAN_DAYS + 1), i + 1) for i, day in enumerate(days)
    ]
    bias = [errors[window].mean() for window in recent]
    size = [np.abs(errors[window]).mean() for window in recent]
    gaps = np.flatnonzero(np.diff(days) >= _MEAN_DAYS) + 1
    x, bias_mw, size_mw = np.insert(np.array([days, bias, size]), gaps, np.nan, axis=1)
    entries: list[tuple[Artist, str]] = [
        (ax.plot(days, errors.mean(axis=1), ".", color=style.SKY, ms=3.5)[0], "A day's mean"),
        (ax.plot(x, bias_mw, color=style.BLUE)[0], f"{_MEAN_DAYS}-day bias"),
        (ax.plot(x, size_mw, color=style.VERMILION)[0], f"{_MEAN_DAYS}-day size"),
    ]
    style.value_axis(ax.yaxis, _ERROR)
    style.legend(ax, entries)
    return ax


def observed_risk(result: Result, ax: Axes | None = None) -> Axes:
    """How often held-out days broke the policy, against the risk promised."""
    history = WindHistory.of(style.needing(Result, result))
    ax = style.styled(ax, "Promised against observed risk")
    if history is None or not any(by_policy := history.observed()):
        return style.nothing_to_draw(ax, "No day could be scored")
    ends = [0, max(each.promised for observed in by_policy for each in observed)]
    entries: list[tuple[Artist, str]] = [
        (ax.plot(ends, ends, color=style.VERMILION, linestyle=style.DASHED)[0], "As promised")
    ]
    for (observed, which), look in zip(_named(by_policy), itertools.cycle(_LOOKS)):
        promised = [each.promised for each in observed]
        alone, calibrated = [o.model_alone for o in observed], [o.calibrated for o in observed]
        (line,) = ax.plot(promised, alone, "s", ls=look, color=style.MUTED, mfc="white", lw=1)
        entries.append((line, "Model alone" + which))
        (line,) = ax.plot(promised, calibrated, "o", ls=look, color=style.BLUE)
        entries.append((line, "Calibrated" + which))
    style.value_axis(ax.xaxis, "Risk promised (%)", scale=100)
    style.value_axis(ax.yaxis, "Days broken (%)", scale=100)
    style.legend(ax, entries)
    return ax


def backtest_days(backtest: Backtest, ax: Axes | None = None) -> Axes:
    """Each method's running count of broken days, in its worst group, beside the count promised.

    Without a policy, the days counted are those with imbalance.
    """
    dates = sorted({day.date for day in style.needing(Backtest, backtest).days})
    counted = "Days with imbalance" if backtest.policy is None else "Days broken"
    ax = style.styled(ax, f"{counted} so far")
    if all(day.broken is None for day in backtest.days):
        return style.nothing_to_draw(ax, "No day has a schedule")
    x = _date_axis(ax, dates)
    entries: list[tuple[Artist, str]] = []
    for (view, which), look in zip(_named(backtest._by_policy()), itertools.cycle(_LOOKS)):
        for row in view.summary:
            broken = {d.date: _failed(view, row, d) for d in view.days if d.method == row.method}
            counts = np.cumsum([broken.get(date) or 0 for date in dates])
            colour, marker = _METHOD_COLOURS[row.method], "." if len(x) < 60 else ""
            (line,) = ax.step(x, counts, where="post", c=colour, marker=marker, ls=look)
            entries.append((line, row.method + which))
        risk = view.promised_imbalance_risk if view.policy is None else view.promised_risk
        if risk is not None:
            (line,) = ax.plot(
                x,
                risk * np.arange(1, len(x) + 1),
                c=style.VERMILION,
                ls=style.DASHED if look == "-" else look,
            )
            entries.append((line, "Promised" + which))
    style.value_axis(ax.yaxis, counted)
    style.legend(ax, entries)
    return ax


def _named(parts: Sequence[T]) -> list[tuple[T, str]]:
    """One for each policy, with what a legend adds to tell them apart."""
    return [(part, f", policy {n}" * (len(parts) > 1)) for n, part in enumerate(parts, 1)]


def _failed(backtest: Backtest, row: BacktestSummary, day: BacktestDay) -> float | None:
    if backtest.policy is None:
        return day.operated is not None and day.operated.lost_load_mwh + day.operated.dumped_mwh > 0
    return row.worst_group in (day.broken_groups or ()) if row.groups else day.broken


def _date_axis(ax: Axes, dates: Sequence[datetime.date]) -> NDArray[np.int_]:
    """Lay the dates along x, and return their positions."""
    days = np.array([date.toordinal() for date in dates])
    most = 6 if ax.bbox.width / ax.figure.dpi > 5.5 else 2
    step = (days[-1] - days[0]) // most + 1
    ticks = np.arange(days[0] + step // 2, days[-1] + 1, step)
    ax.set_xticks(ticks, [str(datetime.date.fromordinal(tick)) for tick in ticks])
    style.label(ax.xaxis, "Date")
    return days

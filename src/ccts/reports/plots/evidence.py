"""Charts of validations, sweeps and backtests."""

import itertools

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ccts.reports.backtest import risk_interval
from ccts.reports.frontier import frontier as frontier_of
from ccts.reports.frontier import is_certified, is_of_imbalance
from ccts.reports.plots import style
from ccts.reports.text import stated
from ccts.results.backtest import Backtest
from ccts.results.result import Validation
from ccts.results.sweep import Sweep

_BACKTEST_HEIGHT_INCHES = 2.8
_COLOURS = (style.BLUE, style.VERMILION, style.GREEN, style.ORANGE, style.PURPLE, style.SKY)
_MARKERS = "osD^v"  # One fewer than the colours, so that 30 curves all differ.


def bounds(validation: Validation, ax: Axes | None = None) -> Axes:
    """The lower and upper bounds on the true optimum, overall and in each round."""
    style.needing(Validation, validation)
    ax = style.styled(ax, "Bounds on the true optimum", bounds_height(validation))
    pairs = [(validation.lower_bound, validation.upper_bound)]
    pairs += [(each.lower_bound, each.upper_bound) for each in validation.by_round]
    lower, upper = np.array(pairs, float).T
    if np.isnan([lower, upper]).all():
        return style.nothing_to_draw(ax, "No bound was found")
    rows = np.arange(len(pairs))
    both = np.isfinite(lower + upper)
    ax.hlines(rows[both], lower[both], upper[both], color="#b3bfd1", linewidth=4)
    entries: list[tuple[Artist, str]] = [
        (ax.plot(values, rows, marker, color=colour, markersize=8)[0], name)
        for values, marker, colour, name in (
            (lower, ">", style.BLUE, "Lower bound"),
            (upper, "<", style.VERMILION, "Upper bound"),
        )
        if np.isfinite(values).any()
    ]
    if validation.objective is not None:
        cost = ax.axvline(validation.objective, color=style.INK, linestyle=style.DASHED, lw=1)
        entries.append((cost, "Schedule's cost"))
    ax.set_ylim(len(pairs) - 0.4, -0.6)
    ax.yaxis.set_major_locator(MaxNLocator(20, integer=True, min_n_ticks=1))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda y, _: f"Round {y:.0f}" if y else "Overall"))
    style.value_axis(ax.xaxis, "Cost ($)")
    style.legend(ax, entries)
    return ax


def bounds_height(validation: Validation) -> float:
    return style.rows_height(len(validation.by_round) + 1)


def frontier(sweep: Sweep, ax: Axes | None = None) -> Axes:
    """Cost against true risk, a curve for each policy. Points that are not certified are hollow."""
    found = frontier_of(style.needing(Sweep, sweep))
    against = "the risk of lost load" if is_of_imbalance(sweep) else "policy risk"
    ax = style.styled(ax, f"Cost against {against}", frontier_height(sweep))
    if not found.curves:
        return style.nothing_to_draw(ax, "No point has a schedule")
    entries: list[tuple[Artist, str]] = []
    looks = zip(itertools.cycle(_COLOURS), itertools.cycle(_MARKERS))
    any_hollow = False
    for (name, curve), (colour, marker) in zip(found.curves.items(), looks, strict=False):
        risk, cost = np.array([entry[:2] for entry in curve]).T
        hollow = np.array([not is_certified(point) for _, _, point in curve])
        (line,) = ax.plot(risk, cost, color=colour, marker=marker, markersize=6.5, linewidth=1.8)
        ax.plot(risk[hollow], cost[hollow], marker, color=colour, markersize=6.5, mfc="white")
        entries.append((line, name))
        any_hollow |= bool(hollow.any())
    if any_hollow:
        sample = Line2D([], [], linestyle="", marker="o", color=style.MUTED, mfc="white")
        entries.append((sample, "Not certified"))
    if not any(entry[0] for curve in found.curves.values() for entry in curve):
        ax.set_xlim(-0.0005, 0.01)  # Left to itself, the axis would be half of negative risks.
    style.value_axis(ax.xaxis, f"{found.risk_label} (% of outcomes)", scale=100)
    style.value_axis(ax.yaxis, "Cost ($)")
    style.legend(ax, entries)
    return ax


def frontier_height(sweep: Sweep) -> float:
    """With room for a legend in one column, as on a phone."""
    return 3.6 + 0.2 * len(frontier_of(sweep).curves)


def backtest_height(backtest: Backtest) -> float:
    return _BACKTEST_HEIGHT_INCHES + max(0, len(backtest.policies) - 1)


def backtest(backtest: Backtest, ax: Axes | None = None) -> Axes:
    """How often each method broke the policy on real days, beside the risk promised."""
    views = style.needing(Backtest, backtest)._by_policy()
    ax = style.styled(ax, "Risk on real days", backtest_height(backtest))
    if backtest.promised_risk is None:
        return style.nothing_to_draw(ax, "There is no policy")
    methods = [row for view in views for row in view.summary]
    share = np.array([row.broken_share for row in methods], float)
    if np.isnan(share).all():
        return style.nothing_to_draw(ax, "No day has a schedule")
    intervals = [risk_interval(view, row) or (None, None) for view in views for row in view.summary]
    low, high = np.array(intervals, float).T
    rows = np.arange(len(methods))
    interval = ax.hlines(rows, low, high, color="#9cc7e6", linewidth=7)
    (measured,) = ax.plot(share, rows, "o", color=style.BLUE, markersize=9)
    names = []
    for index, view in enumerate(views):  # Each policy has a band of the height, from the top.
        top, bottom = 1 - index / len(views), 1 - (index + 1) / len(views)
        risk = view.promised_risk or 0
        promised = ax.axvline(risk, bottom, top, color=style.VERMILION, linestyle=style.DASHED)
        names += [row.method + f" ({index + 1})" * (len(views) > 1) for row in view.summary]
    ax.axvline(0, color=style.RULE, linewidth=0.8, zorder=0)
    style.name_rows(ax, names)
    ax.set_ylim(len(methods) - 0.4, -0.6)
    style.value_axis(ax.xaxis, "Policy broken (% of the time)", scale=100)
    if len(views) > 1:
        style.label(ax.yaxis, "Method (policy)")
    confidence = stated(backtest.settings.confidence)
    entries: list[tuple[Artist, str]] = [
        (measured, "Measured"),
        (interval, f"{confidence} interval"),
        (promised, "Promised"),
    ]
    used = np.array([row.used_broken_share for row in methods], float)
    if np.isfinite(used).any() and not backtest.redispatched:  # There the two are the same.
        entries.append((ax.plot(used, rows, "x", color=style.INK)[0], "On wind used"))
    style.legend(ax, entries)
    return ax

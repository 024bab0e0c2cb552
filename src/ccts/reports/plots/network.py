"""Charts of congestion and prices."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from ccts.reports.plots import style
from ccts.reports.series import NEGLIGIBLE, ScheduleSeries
from ccts.results.result import Result

POLICY_HEIGHT_INCHES = 2.2
_MOST_LINES = 15
_LOADINGS = {
    "Under 50%": style.BLANK,
    "50–75%": "#c6dbef",
    "75–90%": "#7fb5da",
    "Over 90%": "#1f5f99",
    "At limit": style.ORANGE,
}


def line_loading(result: Result, ax: Axes | None = None) -> Axes:
    """Flow as a share of the limit, for the 15 lines that are dearest and then most loaded."""
    series = ScheduleSeries(style.needing(Result, result))
    lines, names = stressed_lines(series), series.names("lines")
    ax = style.styled(ax, series.titled("Line loading"), style.rows_height(len(lines)))
    if not lines:
        return style.nothing_to_draw(ax, "No line has a limit")
    levels = np.digitize(series.loading[lines], [0.5, 0.75, 0.9]) + series.binding[lines]
    style.level_map(ax, result.case, levels, _LOADINGS, [names[line] for line in lines])
    if len(lines) < len(names):
        style.label(ax.yaxis, f"Top {len(lines)} of {len(names):,} lines")
    return ax


def stressed_lines(series: ScheduleSeries) -> list[int]:
    """The rows of the line loading chart."""
    return series.lines_by_stress()[:_MOST_LINES]


def prices(result: Result, ax: Axes | None = None) -> Axes:
    """The median locational marginal price (LMP) over the buses, and their range."""
    series = ScheduleSeries(style.needing(Result, result))
    price, ax = series.price_per_mwh, style.styled(ax, series.titled("Locational marginal prices"))
    ax.use_sticky_edges = False
    edges = style.period_axis(ax, result.case)
    median = ax.stairs(
        np.median(price, axis=0), edges, baseline=None, color=style.BLUE, linewidth=2, zorder=3
    )
    entries: list[tuple[Artist, str]] = [(median, "Every bus")]
    if np.ptp(price, axis=0).max() > NEGLIGIBLE:
        low, high = price.min(axis=0), price.max(axis=0)
        spread = ax.stairs(high, edges, baseline=low, fill=True, color="#c6dbef")
        entries = [(median, "Median bus"), (spread, "All buses")]
    # From zero, or a difference of cents would fill the chart.
    ax.axhline(0, color=style.RULE, linewidth=0.8, zorder=0)
    style.value_axis(ax.yaxis, "LMP ($/MWh)")
    style.legend(ax, entries)
    return ax


def policy_prices(result: Result, ax: Axes | None = None) -> Axes:
    """The saving in each period if the policy asked one MWh less, at the dearest farm."""
    series = ScheduleSeries(style.needing(Result, result))
    price = series.policy_price_per_mwh
    ax = style.styled(ax, "What the wind policy costs", POLICY_HEIGHT_INCHES)
    if series.is_plan:
        return style.nothing_to_draw(ax, "It is not priced under redispatch")
    if not (price > NEGLIGIBLE).any():
        return style.nothing_to_draw(ax, "Nothing, at the margin")
    ax.stairs(price.max(axis=0), style.period_axis(ax, result.case), fill=True, color=style.ORANGE)
    style.value_axis(ax.yaxis, "Price ($/MWh)")
    return ax

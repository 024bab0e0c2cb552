"""Charts of a rolling horizon."""

import functools
from collections.abc import Callable

from matplotlib.axes import Axes

from ccts.reports.plots import style
from ccts.reports.roll_series import joined_result, operated_mw
from ccts.reports.series import ScheduleSeries
from ccts.results.result import Result
from ccts.results.roll import Roll


def of_joined(plot: Callable[[Result, Axes | None], Axes]) -> Callable[[Roll, Axes | None], Axes]:
    """A plot of a schedule, as one of a roll's steps."""

    @functools.wraps(plot)
    def draw(roll: Roll, ax: Axes | None) -> Axes:
        return plot(joined_result(roll), ax)

    return draw


def actual_wind(roll: Roll, ax: Axes | None = None) -> Axes:
    """The wind that came, with its forecast, the part used, and any load lost."""
    series = ScheduleSeries(joined_result(roll))
    ax = style.styled(ax, "Wind that came, and wind used")
    edges = style.period_axis(ax, series.case)
    total_mw = {key: mw.sum(axis=0) for key, mw in operated_mw(roll, series).items()}
    line = functools.partial(ax.stairs, edges=edges, baseline=None)
    entries = [
        (ax.stairs(series.committed_mw.sum(axis=0), edges, fill=True, color=style.SKY), "Used"),
        (line(total_mw["actual_mw"], color=style.INK), "Came"),
        (line(series.case.forecast_mw.sum(axis=0), color=style.MUTED, ls=style.DASHED), "Forecast"),
    ]
    if (lost_mw := total_mw["lost_load_mw"]).any():
        entries.append((ax.stairs(-lost_mw, edges, fill=True, color=style.VERMILION), "Lost load"))
    style.value_axis(ax.yaxis, "Power (MW)")
    style.legend(ax, entries)
    return ax

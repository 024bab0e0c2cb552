"""The chart of storage."""

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from ccts.reports.operated import AnySeries, OperatedSeries
from ccts.reports.plots import style
from ccts.reports.series import ScheduleSeries
from ccts.reports.storage import storage_by_use
from ccts.reports.text import counted
from ccts.results.result import Result
from ccts.results.simulation import Simulation

_COLOURS = style.PURPLE, style.BLUE, style.GREEN, style.ORANGE, style.VERMILION


def storage(document: Result | Simulation, ax: Axes | None = None) -> Axes:
    """The level of the five storage units that give the most energy, and of the rest together."""
    series: AnySeries
    if isinstance(document, Simulation):
        series = OperatedSeries(document)
    else:
        series = ScheduleSeries(style.needing(Result, document))
    ax = style.styled(ax, series.titled("Stored energy"))
    if not (units := series.case.grid.storage_units):
        return style.nothing_to_draw(ax, "The case has no storage")
    edges = style.period_axis(ax, series.case)
    levels_mwh = [
        [after[-1] if unit.initial_mwh is None else unit.initial_mwh, *after]
        for unit, after in zip(units, series.of("storage_units", "level_mwh"), strict=True)
    ]
    ranked = storage_by_use(series)
    entries: list[tuple[Artist, str]] = [
        (ax.plot(edges, levels_mwh[unit], color=colour, linewidth=2)[0], units[unit].name)
        for unit, colour in zip(ranked, _COLOURS, strict=False)
    ]
    if rest := [levels_mwh[unit] for unit in ranked[len(_COLOURS) :]]:
        total_mwh = [sum(levels) for levels in zip(*rest, strict=True)]
        (line,) = ax.plot(edges, total_mwh, color=style.MUTED, linestyle=style.DASHED)
        entries.append((line, counted(len(rest), "other unit")))
    ax.set_ylim(bottom=0)
    style.value_axis(ax.yaxis, "Level (MWh)")
    style.legend(ax, entries)
    return ax

"""Charts of what produces the power."""

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, to_hex

from ccts.domain.fields import Array, Series
from ccts.reports.fuels import UNLABELLED, output_by_fuel
from ccts.reports.plots import style
from ccts.reports.series import NEGLIGIBLE, ScheduleSeries, wind_quantiles
from ccts.reports.storage import net_storage_mw
from ccts.reports.text import counted, stated
from ccts.results.result import Result

_MOST_LAYERS = 5
_SLATE = LinearSegmentedColormap.from_list("slate", ["#3b4a63", "#c3cad6"])
_MOST_FUELS = 8
_FUEL_COLOURS = {
    "nuclear": "#0f5a50",
    "coal": "#3b4a63",
    "gas": "#a3adbf",
    "oil": style.VERMILION,
    "hydro": style.BLUE,
    "solar": "#f0c419",
    UNLABELLED["renewable_units"].lower(): style.ORANGE,
}
_SPARE_COLOURS = style.GREEN, "#8c6d31", "#a9d8cb", "#843c39", "#bcbd22", "#fbd9b5", "#6a51a3"
_LOADINGS = {
    "Off": style.BLANK,
    "At minimum": "#a9d8cb",
    "Part load": "#45a38e",
    "At maximum": "#0f5a50",
}


def dispatch(result: Result, ax: Axes | None = None) -> Axes:
    """Output stacked against the load, with storage below zero while it charges.

    Units are grouped by `fuel`. Without labels, over five running units are by their time on.
    """
    series = ScheduleSeries(style.needing(Result, result))
    ax = style.styled(ax, "Plan at the forecast" if series.is_plan else "Dispatch")
    edges = style.period_axis(ax, result.case)
    entries: list[tuple[Artist, str]] = []
    above, below = np.zeros((2, result.case.periods))
    for name, power_mw, colour in _layers(series):
        supply, demand = power_mw.clip(min=0).sum(axis=0), power_mw.clip(max=0).sum(axis=0)
        area = ax.stairs(above + supply, edges, baseline=above, fill=True, color=colour, lw=0)
        if demand.min() < -NEGLIGIBLE:
            ax.stairs(below + demand, edges, baseline=below, fill=True, color=colour, lw=0)
        entries.append((area, name))
        above, below = above + supply, below + demand
    load_mw = series.load_mw.sum(axis=0)
    load = ax.stairs(load_mw, edges, baseline=None, color=style.INK, linewidth=1.6)
    style.value_axis(ax.yaxis, "Power (MW)")
    style.legend(ax, [*entries, (load, "Load")])
    return ax


def _layers(series: ScheduleSeries) -> list[tuple[str, Array, str]]:
    layers, grid = _fuel_layers(series) or _unit_layers(series), series.case.grid
    if grid.wind_farms:
        is_taken = any(name.lower() == "wind" for name, _, _ in layers)
        layers.append(("Wind farms" if is_taken else "Wind", series.committed_mw, style.SKY))
    if grid.storage_units:
        layers.append(("Storage", net_storage_mw(series), style.PURPLE))
    return layers


def _fuel_layers(series: ScheduleSeries) -> list[tuple[str, Array, str]]:
    """The steadiest at the bottom."""
    fuels = [each for each in output_by_fuel(series).items() if np.abs(each[1]).max() > NEGLIGIBLE]
    if len(fuels) > _MOST_FUELS:
        rest = [mw for _, mw in fuels[_MOST_FUELS - 1 :]]
        fuels[_MOST_FUELS - 1 :] = [(counted(len(rest), "other fuel"), np.vstack(rest))]
    fuels.sort(key=lambda each: each[1].sum(axis=0).std() / np.abs(each[1]).sum())
    spare = iter((*_SPARE_COLOURS, style.MUTED))
    return [(fuel, mw, _FUEL_COLOURS.get(fuel.lower()) or next(spare)) for fuel, mw in fuels]


def _unit_layers(series: ScheduleSeries) -> list[tuple[str, Array, str]]:
    groups = _thermal_groups(series)
    shades = map(to_hex, _SLATE(np.linspace(0, 1, max(len(groups), 2))))
    layers = [(name, series.output_mw[units], next(shades)) for name, units in groups.items()]
    if series.case.grid.renewable_units:
        layers.append(("Renewables", series.of("renewable_units", "output_mw"), style.ORANGE))
    return layers


def _thermal_groups(series: ScheduleSeries) -> dict[str, list[int]]:
    running = [unit for unit in series.units_by_energy() if series.on[unit].any()]
    names = series.names("thermal_units")
    if len(running) <= _MOST_LAYERS:
        return {names[unit]: [unit] for unit in running}
    share_on = series.on.mean(axis=1)
    roles = {
        "always on": [unit for unit in running if share_on[unit] == 1],
        "mostly on": [unit for unit in running if 0.5 <= share_on[unit] < 1],
        "mostly off": [unit for unit in running if share_on[unit] < 0.5],
    }
    return {
        f"{counted(len(units), 'unit')} {role}": units for role, units in roles.items() if units
    }


def commitment(result: Result, ax: Axes | None = None) -> Axes:
    """Which units run when, and how hard. Of over 40 units, those that never run are left out."""
    series = ScheduleSeries(style.needing(Result, result))
    units = committed_units(series)
    title = "Commitment, and loading in the plan" if series.is_plan else "Commitment"
    ax = style.styled(ax, title, style.rows_height(len(units)))
    if not units:
        return style.nothing_to_draw(ax, "No thermal unit runs")
    fleet = result.case.grid.thermal_units
    least = result.case.table(_given(unit.min_mw_by_period, unit.min_mw) for unit in fleet)
    most = result.case.table(_given(unit.max_mw_by_period, unit.max_mw) for unit in fleet)
    output = series.output_mw
    levels = np.select(
        [~series.on, output >= most - NEGLIGIBLE, output <= least + NEGLIGIBLE], [0, 3, 1], 2
    )
    names = series.unit_labels()
    style.level_map(ax, result.case, levels[units], _LOADINGS, [names[i] for i in units])
    if len(fleet) > style.MOST_NAMED_ROWS:
        style.label(ax.yaxis, f"{len(units):,} of {counted(len(fleet), 'unit')}, by time on")
    return ax


def _given(by_period: Series | None, usual_mw: float) -> Series:
    return usual_mw if by_period is None else by_period


def committed_units(series: ScheduleSeries) -> list[int]:
    """The rows of the commitment chart."""
    if len(series.on) <= style.MOST_NAMED_ROWS:
        return list(range(len(series.on)))
    periods_on = series.on.sum(axis=1)
    order = np.lexsort((-series.output_mw.sum(axis=1), series.on.argmax(axis=1), -periods_on))
    return [int(unit) for unit in order if periods_on[unit]]


def wind(result: Result, ax: Axes | None = None) -> Axes:
    """The quantiles of the total wind available, its forecast, and that committed or planned."""
    series = ScheduleSeries(style.needing(Result, result))
    verb = "planned" if series.is_plan else "committed"
    ax = style.styled(ax, f"Wind available and {verb}")
    if not result.case.grid.wind_farms:
        return style.nothing_to_draw(ax, "The case has no wind farms")
    edges = style.period_axis(ax, result.case)
    probability, total_mw = wind_quantiles(result)
    bands: list[tuple[Artist, str]] = []
    for i, depth in enumerate(np.linspace(0.13, 0.45, len(probability) // 2)):
        colour = colormaps["Blues"](depth)
        area = ax.stairs(total_mw[-1 - i], edges, baseline=total_mw[i], fill=True, color=colour)
        bands.append((area, f"{stated(probability[i])[:-1]}–{stated(probability[-1 - i])}"))
    forecast_mw, committed_mw = result.case.forecast_mw, series.committed_mw
    forecast = ax.stairs(
        forecast_mw.sum(axis=0), edges, baseline=None, color=style.INK, ls=style.DASHED, zorder=3
    )
    committed = ax.stairs(
        committed_mw.sum(axis=0), edges, baseline=None, color=style.VERMILION, linewidth=2.2
    )
    ax.use_sticky_edges = False
    ax.set_ylim(bottom=0)
    style.value_axis(ax.yaxis, "Wind (MW)")
    style.legend(ax, [(committed, verb.title()), (forecast, "Forecast"), *bands[::-1]])
    return ax

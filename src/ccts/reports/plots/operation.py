"""Charts of a simulation."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from ccts.reports.operated import OperatedSeries
from ccts.reports.plots import style
from ccts.results.simulation import Simulation

MOST_ROWS = 15
_SHADES = ("#fbd9b5", "#f2a65e", style.VERMILION)
_LOADINGS = {
    "Always under 75%": style.BLANK,
    "Up to 90%": "#c6dbef",
    "Over 90%": "#7fb5da",
    "Sometimes at limit": style.ORANGE,
    "Mostly at limit": style.VERMILION,
}


def imbalance(simulation: Simulation, ax: Axes | None = None) -> Axes:
    """How often load is lost and power dumped in each period; for one outcome, how much."""
    series = OperatedSeries(style.needing(Simulation, simulation))
    ax = style.styled(ax, "Imbalance by period")
    if not simulation.imbalance_risk.count:
        return style.nothing_to_draw(ax, "No outcome has any")
    edges, is_one = style.period_axis(ax, simulation.case), simulation.outcomes == 1
    entries: list[tuple[Artist, str]] = []
    kinds = ("lost_load", "Load lost", style.VERMILION), ("dumped", "Power dumped", style.BLUE)
    for key, name, colour in kinds:
        if (values := series.by_period(f"{key}_mw" if is_one else f"{key}_share")).any():
            entries.append((ax.stairs(values, edges, fill=True, color=colour, alpha=0.75), name))
    style.value_axis(ax.yaxis, *(("Power (MW)", 1) if is_one else ("Outcomes (%)", 100)))
    style.legend(ax, entries)
    return ax


def imbalance_by_bus(simulation: Simulation, ax: Axes | None = None) -> Axes:
    """Mean load lost and power dumped in each period, at the 15 buses with the most."""
    series = OperatedSeries(style.needing(Simulation, simulation))
    buses, names = series.buses_by_imbalance()[:MOST_ROWS], series.names("buses")
    ax = style.styled(ax, "Imbalance by bus", style.rows_height(len(buses)))
    if not buses:
        return style.nothing_to_draw(ax, "No outcome has any")
    mw = (series.of("buses", "lost_load_mw") + series.of("buses", "dumped_mw"))[buses]
    high = 10 ** np.floor(np.log10(mw.max()))
    low = high / 10
    bands = f"Under {low:g} MW", f"{low:g} to {high:g} MW", f"Over {high:g} MW"
    key = {"None": style.BLANK, **dict(zip(bands, _SHADES, strict=True))}
    levels = np.digitize(mw, [0, low, high], right=True)
    style.level_map(ax, simulation.case, levels, key, [names[bus] for bus in buses])
    style.label(ax.yaxis, "Bus")
    return ax


def cost_tail(simulation: Simulation, ax: Axes | None = None) -> Axes:
    """The cost that each share of the outcomes does not exceed, beside the mean."""
    tail = style.needing(Simulation, simulation).cost_tail
    ax = style.styled(ax, "Cost of an outcome")
    shares, costs = [each.probability for each in tail], [each.cost for each in tail]
    (curve,) = ax.plot(shares, costs, color=style.BLUE, linewidth=2)
    mean = ax.axhline(simulation.cost, color=style.INK, linestyle=style.DASHED, linewidth=1)
    style.value_axis(ax.xaxis, "Outcomes, from the cheapest (%)", scale=100)
    style.value_axis(ax.yaxis, "Cost ($)")
    style.legend(ax, [(curve, "Quantiles"), (mean, "Mean")])
    return ax


def curtailment(simulation: Simulation, ax: Axes | None = None) -> Axes:
    """The mean wind used and curtailed in each period, beside the forecast."""
    series, case = OperatedSeries(style.needing(Simulation, simulation)), simulation.case
    ax = style.styled(ax, "Wind used and curtailed")
    edges, used = style.period_axis(ax, case), series.of("wind_farms", "used_mw").sum(axis=0)
    came = used + series.of("wind_farms", "curtailed_mw").sum(axis=0)
    forecast = case.forecast_mw.sum(axis=0)
    entries: list[tuple[Artist, str]] = [
        (ax.stairs(used, edges, fill=True, color=style.SKY), "Used"),
        (ax.stairs(came, edges, baseline=used, fill=True, color=style.ORANGE), "Curtailed"),
        (ax.stairs(forecast, edges, baseline=None, color=style.INK, ls=style.DASHED), "Forecast"),
    ]
    style.value_axis(ax.yaxis, "Mean wind (MW)" if simulation.outcomes > 1 else "Wind (MW)")
    style.legend(ax, entries)
    return ax


def congestion(simulation: Simulation, ax: Axes | None = None) -> Axes:
    """Loading over the outcomes, for the 15 lines that are longest at their limit."""
    series = OperatedSeries(style.needing(Simulation, simulation))
    lines, names = series.lines_by_stress()[:MOST_ROWS], series.names("lines")
    ax = style.styled(ax, "Line loading", style.rows_height(len(lines)))
    if not lines:
        return style.nothing_to_draw(ax, "No line has a limit")
    share = series.of("lines", "at_limit_share")[lines]
    levels = np.digitize(series.peak_loading()[lines], [0.75, 0.9]) + (share > 0) + (share > 0.5)
    style.level_map(ax, simulation.case, levels, _LOADINGS, [names[line] for line in lines])
    if len(lines) < len(names):
        style.label(ax.yaxis, f"Top {len(lines)} of {len(names):,} lines")
    return ax

"""The body of a simulation's report."""

from collections.abc import Iterator

import numpy as np

from ccts.domain.recourse import operating_terms
from ccts.reports.blocks import Section, Table
from ccts.reports.fuels import fuel_sections
from ccts.reports.operated import OperatedSeries
from ccts.reports.outages import operated_outage_sections
from ccts.reports.schedule_sections import cost_table, operating_costs
from ccts.reports.series import period_groups
from ccts.reports.storage import net_storage_mw, storage_sections
from ccts.reports.text import counted, energy, money, number, percent, spans
from ccts.results.simulation import Simulation

_MOST_ROWS = 10
_MOST_PERIOD_ROWS = 24
_TAIL = {0.5: "Median", 0.9: "90%", 0.95: "95%", 0.99: "99%", 0.999: "99.9%"}
_TIES = (
    "Unless lines decide it, load could as well be lost at another bus, and the dispatch picks "
    "any. Ramps can likewise trade one period for another."
)


def simulation_sections(simulation: Simulation) -> Iterator[Section]:
    series = OperatedSeries(simulation)
    if simulation.imbalance_risk.count:
        yield _when(series)
        yield _where(series)
    yield _costs(simulation)
    if simulation.outcomes > 1:
        yield _tail(simulation)
    yield _wind(series)
    yield from fuel_sections(series)
    yield from storage_sections(series)
    if simulation.case.grid.lines:
        yield _lines(series)
    yield from operated_outage_sections(simulation)


def simulation_periods(simulation: Simulation) -> Section:
    series = OperatedSeries(simulation)
    groups = period_groups(simulation.case.periods, _MOST_PERIOD_ROWS)
    means = {
        "Thermal\nMW": series.of("thermal_units", "output_mw").sum(axis=0),
        "Wind used\nMW": series.of("wind_farms", "used_mw").sum(axis=0),
        "Curtailed\nMW": series.of("wind_farms", "curtailed_mw").sum(axis=0),
        "Lost load\nMW": series.by_period("lost_load_mw"),
        "Dumped\nMW": series.by_period("dumped_mw"),
    }
    if simulation.case.grid.storage_units:
        means["Storage\nnet MW"] = net_storage_mw(series).sum(axis=0)
    rows = [
        [spans(range(g.start + 1, g.stop + 1)), *(number(mw[g].mean(), 2) for mw in means.values())]
        for g in groups
    ]
    table = Table(["Period", *means], ">" * (1 + len(means)), rows)
    return Section("periods", "By period", (), table, ["Each figure is a mean."])


def _when(series: OperatedSeries) -> Section:
    simulation, sentences = series.simulation, []
    for key, words in (("lost_load", "Load is lost"), ("dumped", "Power is dumped")):
        share, mw = series.by_period(f"{key}_share"), series.by_period(f"{key}_mw")
        if not share.any():
            continue
        periods = np.flatnonzero(share) + 1
        said = f"{words} in {'periods' if len(periods) > 1 else 'period'} {spans(periods, 6)}"
        if simulation.outcomes == 1:
            sentences.append(f"{said}: up to {number(mw.max())} MW, in period {mw.argmax() + 1}.")
        else:
            hours = number(share.sum() * series.case.period_hours, 3)
            sentences.append(
                f"{said}, for {hours} h on average: most often in period {share.argmax() + 1}, "
                f"in {percent(share.max(), 2)} of the outcomes."
            )
    if simulation.outcomes > 1 and (share_lost := simulation.lost_load_risk.estimate):
        sentences.append(
            f"An outcome that loses load loses {energy(simulation.lost_load_mwh / share_lost)} on "
            f"average, and the worst {energy(simulation.most_lost_load_mwh)}."
        )
    return Section("when", "Imbalance: when", sentences)


def _where(series: OperatedSeries) -> Section:
    names, buses = series.names("buses"), series.buses_by_imbalance()
    columns = {
        "Lost load\nMWh": series.summed("buses", "lost_load_mw"),
        "Hours with\nlost load": series.summed("buses", "lost_load_share"),
        "Dumped\nMWh": series.summed("buses", "dumped_mw"),
        "Hours with\ndumping": series.summed("buses", "dumped_share"),
    }
    columns = {heading: values for heading, values in columns.items() if values.any()}
    rows = [[names[b], *(number(v[b], 3) for v in columns.values())] for b in buses[:_MOST_ROWS]]
    footnotes = ["Means over all outcomes."] * (series.simulation.outcomes > 1) + [_TIES]
    if rest := buses[_MOST_ROWS:]:
        footnotes.append(f"Left out: {counted(len(rest), 'bus', 'buses')} with less.")
    table = Table(["Bus", *columns], "<" + ">" * len(columns), rows)
    return Section("where", "Imbalance: where", (), table, footnotes)


def _costs(simulation: Simulation) -> Section:
    costs, price = simulation.costs, operating_terms(simulation.case).imbalance_penalty_per_mwh
    kinds = operating_costs(simulation.case, costs)
    kinds[f"Imbalance, at {money(price)}/MWh"] = costs.imbalance
    return Section("costs", "Costs", table=cost_table(kinds, costs.total))


def _tail(simulation: Simulation) -> Section:
    """A quantile is shown only if at least one whole outcome lies beyond it."""
    rows = [
        (_TAIL[each.probability], money(each.cost), money(each.mean_beyond))
        for each in simulation.cost_tail
        if each.probability in _TAIL and (1 - each.probability) * simulation.outcomes > 1 - 1e-6
    ]
    ends = [money(each.cost) for each in simulation.cost_tail if each.probability in (0, 1)]
    table = Table(("Quantile", "Cost", "Mean beyond it"), "<>>", rows)
    return Section("tail", "The cost's tail", [f"Outcomes cost {' to '.join(ends)}."], table)


def _wind(series: OperatedSeries) -> Section:
    simulation = series.simulation
    used, curtailed = simulation.wind_used_mwh, simulation.curtailed_mwh
    mean = "On average, of" if simulation.outcomes > 1 else "Of"
    forecast = float(series.case.forecast_mw.sum()) * series.case.period_hours
    summary = (
        f"{mean} {energy(used + curtailed)} that came, {energy(used)} is used and "
        f"{energy(curtailed)} curtailed. The forecast was {energy(forecast)}."
    )
    return Section("wind", "Wind", [summary])


def _lines(series: OperatedSeries) -> Section:
    names, ranked = series.names("lines"), series.lines_by_stress()
    if not ranked:
        return Section("lines", "Line loading", ["No line has a limit."])
    hours, share = series.summed("lines", "at_limit_share"), series.of("lines", "at_limit_share")
    if not (binding := [line for line in ranked if hours[line]]):
        peak = percent(series.peak_loading()[ranked[0]].max())
        limit = "limit before an outage" if series.case.security else "limit"
        summary = (
            f"No line reaches its {limit}. The most loaded, {names[ranked[0]]}, reaches {peak}."
        )
        return Section("lines", "Line loading", [summary])
    rows = [
        (
            names[line],
            number(series.case.grid.lines[line].limit_mw),
            number(hours[line], 3),
            spans(np.flatnonzero(share[line]) + 1),
        )
        for line in binding[:_MOST_ROWS]
    ]
    table = Table(("Line", "Limit MW", "Mean hours at it", "In periods"), "<>><", rows)
    summary = f"At the limit in some outcome: {len(binding):,} of {counted(len(names), 'line')}."
    rest = len(binding) - len(rows)
    left_out = [f"Left out: {counted(rest, 'line')} with fewer hours."] if rest else []
    return Section("lines", "Line loading", [summary], table, left_out)

"""What a report says about a schedule."""

from collections.abc import Iterator

import numpy as np

from ccts.domain.fields import Array
from ccts.domain.schedule import Costs
from ccts.reports.blocks import Section, Table
from ccts.reports.series import NEGLIGIBLE, ScheduleSeries, period_groups
from ccts.reports.text import counted, money, number, percent, spans
from ccts.results.result import Result

_MOST_LINES = 10
_MOST_PERIOD_ROWS = 24


def schedule_sections(result: Result) -> Iterator[Section]:
    series = ScheduleSeries(result)
    grid = result.case.grid
    yield _dispatch(series)
    if result.costs is not None:
        yield Section("costs", "Costs", table=_costs(result.costs))
    if grid.thermal_units:
        yield _commitment(series)
    if grid.wind_farms:
        yield _wind(series)
    if grid.lines:
        yield _lines(series)
    yield _prices(series)
    yield _periods(series)


def _dispatch(series: ScheduleSeries) -> Section:
    sources = {
        "thermal units": series.output_mw,
        "wind farms": series.committed_mw,
        "renewable units": series.of("renewable_units", "output_mw"),
    }
    load = (
        f"The load is {number(series.mwh(series.load_mw))} MWh, "
        f"with a peak of {number(series.load_mw.sum(axis=0).max())} MW."
    )
    supplies = [f"{number(series.mwh(mw))} from {kind}" for kind, mw in sources.items() if mw.size]
    supply = f" Scheduled, in MWh: {'; '.join(supplies)}." if supplies else ""
    return Section("dispatch", "Dispatch", [load + supply])


def _costs(costs: Costs) -> Table:
    kinds = {
        "Production": costs.production,
        "Start-up": costs.startup,
        "Shutdown": costs.shutdown,
        "Expected wind shortage": costs.shortage,
        "Total": costs.total,
    }
    rows = [
        (kind, money(cost), percent(cost / costs.total if costs.total > 0 else None))
        for kind, cost in kinds.items()
    ]
    return Table(("Kind", "Cost", "Share"), "<>>", rows)


def _commitment(series: ScheduleSeries) -> Section:
    always, never = int(series.on.all(axis=1).sum()), int((~series.on.any(axis=1)).sum())
    summary = (
        f"Of {counted(len(series.on), 'thermal unit')}: {always:,} always on, "
        f"{len(series.on) - always - never:,} switching, {never:,} always off."
    )
    return Section("commitment", "Commitment", [summary])


def _wind(series: ScheduleSeries) -> Section:
    committed, forecast = series.mwh(series.committed_mw), series.mwh(series.case.forecast_mw)
    shortage = series.mwh(series.of("wind_farms", "shortage_mw"))
    summary = (
        f"{number(committed)} MWh is committed against a forecast of {number(forecast)} MWh; "
        f"the expected shortage is {number(shortage)} MWh."
    )
    return Section("wind", "Wind", [summary])


def _lines(series: ScheduleSeries) -> Section:
    names, ranked = series.names("lines"), series.lines_by_stress()
    binding = [line for line in ranked if series.binding[line].any()]
    if not ranked:
        return Section("lines", "Line loading", ["No line has a limit."])
    if not binding:
        peak = percent(series.loading[ranked[0]].max())
        summary = (
            f"No line binds. The most loaded, {names[ranked[0]]}, reaches {peak} of its limit."
        )
        return Section("lines", "Line loading", [summary])
    rows = [
        (
            names[line],
            number(series.limit_mw[line, 0]),
            number(np.abs(series.shadow_price_per_mwh[line]).max(), 2),
            spans(np.flatnonzero(series.binding[line]) + 1),
        )
        for line in binding[:_MOST_LINES]
    ]
    header = ("Line", "Limit MW", "Top shadow price $/MWh", "Binds in periods")
    summary = f"At the limit in some period: {len(binding):,} of {counted(len(names), 'line')}."
    rest = len(binding) - len(rows)
    left_out = [f"Left out: {counted(rest, 'binding line')} of lower worth."] if rest else []
    return Section("lines", "Line loading", [summary], Table(header, "<>><", rows), left_out)


def _prices(series: ScheduleSeries) -> Section:
    prices, buses = series.price_per_mwh, [f"bus {name}" for name in series.names("buses")]
    if np.ptp(prices) < NEGLIGIBLE:
        sentences = [f"The price is {money(prices.max(), cents=True)}/MWh throughout."]
    else:
        low, high = _at(prices, prices.argmin(), buses), _at(prices, prices.argmax(), buses)
        sentences = [f"Prices run from {low} to {high}."]
    if series.case.policy is not None and series.case.grid.wind_farms:
        sentences.append(_policy_cost(series))
    return Section("prices", "Prices", sentences)


def _policy_cost(series: ScheduleSeries) -> str:
    prices = series.policy_price_per_mwh
    periods = int((prices.max(axis=0) > NEGLIGIBLE).sum())
    if not periods:
        return "The policy costs nothing at the margin, with commitment fixed."
    return (
        f"The policy has a price in {periods:,} of {counted(series.case.periods, 'period')}: "
        f"asking it for less wind would save up to "
        f"{_at(prices, prices.argmax(), series.names('wind_farms'))}."
    )


def _at(prices: Array, flat_index: np.intp, names: list[str]) -> str:
    element, period = divmod(int(flat_index), prices.shape[1])
    price = money(prices[element, period], cents=True)
    return f"{price}/MWh ({names[element]}, period {period + 1})"


def _periods(series: ScheduleSeries) -> Section:
    case = series.case
    groups = period_groups(case.periods, _MOST_PERIOD_ROWS)

    def means(power_mw: Array) -> list[str]:
        return [number(power_mw[:, group].sum(axis=0).mean()) for group in groups]

    def highest(prices: Array) -> list[str]:
        return [number(prices[:, group].max(), 2) for group in groups]

    columns = {
        "Period": [spans(range(group.start + 1, group.stop + 1)) for group in groups],
        "Load\nMW": means(series.load_mw),
    }
    if case.grid.wind_farms:
        columns["Forecast\nwind MW"] = means(case.forecast_mw)
        columns["Committed\nwind MW"] = means(series.committed_mw)
    columns["Low price\n$/MWh"] = [number(series.price_per_mwh[:, g].min(), 2) for g in groups]
    columns["Top price\n$/MWh"] = highest(series.price_per_mwh)
    if case.grid.wind_farms and case.policy is not None:
        columns["Policy\n$/MWh"] = highest(series.policy_price_per_mwh)
    table = Table(list(columns), ">" * len(columns), list(zip(*columns.values(), strict=True)))
    merged = ["Single periods are left out: each row has mean MW and extreme prices."]
    return Section("periods", "By period", (), table, merged if groups[0].stop > 1 else ())

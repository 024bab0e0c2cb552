"""What a report says about a schedule."""

from collections.abc import Iterator

import numpy as np

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.recourse import redispatch_of
from ccts.domain.schedule import Costs
from ccts.reports.blocks import Section, Table
from ccts.reports.fuels import fuel_sections
from ccts.reports.outages import outage_sections
from ccts.reports.series import NEGLIGIBLE, ScheduleSeries, curtailed_mwh, period_groups
from ccts.reports.storage import storage_sections
from ccts.reports.text import counted, money, number, percent, spans
from ccts.results.result import Result

_MOST_LINES = 10
_MOST_PERIOD_ROWS = 24
_PLAN = (
    "Only the commitment binds. The plan is its cheapest dispatch at the forecast, with the "
    "reserve held; once the wind is known, the units are dispatched again."
)


def schedule_sections(result: Result) -> Iterator[Section]:
    series = ScheduleSeries(result)
    grid = result.case.grid
    if result.costs is not None:
        yield _costs(result, result.costs)
    yield _dispatch(series)
    yield from fuel_sections(series)
    yield from storage_sections(series)
    if grid.thermal_units:
        yield _commitment(series)
    if grid.wind_farms:
        yield _wind(series, result)
    if grid.lines:
        yield _lines(series)
    yield from outage_sections(result.case, series.binding_outages, series.titled("Line outages"))
    yield _prices(series)
    yield _periods(series)


def _dispatch(series: ScheduleSeries) -> Section:
    sources = {
        "thermal units": series.output_mw,
        "wind farms": series.committed_mw,
        "renewable units": series.of("renewable_units", "output_mw"),
        "storage": series.of("storage_units", "discharge_mw"),
    }
    load = (
        f"The load is {number(series.mwh(series.load_mw))} MWh, "
        f"with a peak of {number(series.load_mw.sum(axis=0).max())} MW."
    )
    supplies = [f"{number(series.mwh(mw))} from {kind}" for kind, mw in sources.items() if mw.size]
    verb = "Planned" if series.is_plan else "Scheduled"
    supply = f" {verb}, in MWh: {'; '.join(supplies)}." if supplies else ""
    if (charge_mw := series.of("storage_units", "charge_mw")).size:
        supply += f" Storage takes in {number(series.mwh(charge_mw))} MWh."
    if not series.is_plan:
        return Section("dispatch", "Dispatch", [load + supply])
    return Section("dispatch", "Plan", [_PLAN, load + supply])


def _averaged_over(result: Result) -> str:
    return "the sample" if result.settings.method == "saa" else "fresh draws"


def _costs(result: Result, costs: Costs) -> Section:
    kinds = operating_costs(result.case, costs)
    sentences = []
    if (recourse := redispatch_of(result.case)) is None:
        kinds["Expected wind shortage"] = costs.shortage
    else:
        kinds["Imbalance"], price = costs.imbalance, recourse.imbalance_penalty_per_mwh
        energy = f", and comes to {number(costs.imbalance / price, 3)} MWh" if price else ""
        if result.case.grid.wind_farms:
            sentences.append(
                f"These are means over {_averaged_over(result)}, not the plan's costs."
            )
        sentences.append(
            f"Imbalance, which is load lost or power dumped, costs {money(price)}/MWh{energy}."
        )
    return Section("costs", "Costs", sentences, cost_table(kinds, costs.total))


def operating_costs(case: Case, costs: Costs) -> dict[str, float]:
    """The kinds that do not depend on the recourse, by their labels."""
    kinds = {"Production": costs.production, "Start-up": costs.startup, "Shutdown": costs.shutdown}
    return kinds | ({"Extra costs": costs.extra} if case.extra_costs else {})


def cost_table(kinds: dict[str, float], total: float) -> Table:
    rows = [
        (kind, money(cost), percent(cost / total if total > 0 else None))
        for kind, cost in (kinds | {"Total": total}).items()
    ]
    return Table(("Kind", "Cost", "Share"), "<>>", rows)


def _commitment(series: ScheduleSeries) -> Section:
    on, quick = series.on[~series.is_quick], int(series.is_quick.sum())
    always, never = int(on.all(axis=1).sum()), int((~on.any(axis=1)).sum())
    summary = (
        f"Of {counted(len(series.on), 'thermal unit')}: {always:,} always on, "
        f"{len(on) - always - never:,} switching, {never:,} always off"
    )
    if quick:
        summary += (
            f", {quick:,} quick-start. A quick-start unit is committed anew in each outcome: its "
            "states here are the plan's, and bind nothing"
        )
    return Section("commitment", "Commitment", [f"{summary}.", _reserve(series)])


def _reserve(series: ScheduleSeries) -> str:
    (held_mw, required_mw), rule = series.reserve_mw, series.case.reserve
    tightest = int((held_mw - required_mw).round(4).argmin())
    kind = "capacity above the load" if rule and rule.type == "capacity" else "headroom"
    required = f"{number(required_mw[tightest])} MW" if rule else "none"
    return (
        f"The {'plan' if series.is_plan else 'schedule'}'s reserve, as {kind}, is tightest in "
        f"period {tightest + 1}: {number(held_mw[tightest])} MW, where {required} is required."
    )


def _wind(series: ScheduleSeries, result: Result) -> Section:
    counted_on = number(series.mwh(series.committed_mw))
    forecast = number(series.mwh(series.case.forecast_mw))
    if series.is_plan:
        summary = f"The plan takes {counted_on} MWh of a forecast of {forecast} MWh."
    else:
        shortage = number(series.mwh(series.of("wind_farms", "shortage_mw")))
        summary = (
            f"{counted_on} MWh is committed against a forecast of {forecast} MWh; the expected "
            f"shortage is {shortage} MWh."
        )
    if (curtailed := curtailed_mwh(result)) is not None:
        summary += (
            f" On average over {_averaged_over(result)}, {number(curtailed)} MWh is curtailed."
        )
    return Section("wind", "Wind", [summary])


def _lines(series: ScheduleSeries) -> Section:
    names, ranked = series.names("lines"), series.lines_by_stress()
    title = series.titled("Line loading")
    binding = [line for line in ranked if series.binding[line].any()]
    if not ranked:
        return Section("lines", title, ["No line has a limit."])
    if not binding:
        peak = percent(series.loading[ranked[0]].max())
        binds = "binds before an outage" if series.case.security else "binds"
        summary = (
            f"No line {binds}. The most loaded, {names[ranked[0]]}, reaches {peak} of its limit."
        )
        return Section("lines", title, [summary])
    rows = [
        (
            names[line],
            number(series.limit_mw[line, 0]),
            number(np.abs(series.shadow_price_per_mwh[line]).max(), 2),
            spans(np.flatnonzero(series.binding[line]) + 1),
        )
        for line in binding[:_MOST_LINES]
    ]
    header = ("Line", "Limit\nMW", "Top shadow price\n$/MWh", "Binds in periods")
    summary = f"At the limit in some period: {len(binding):,} of {counted(len(names), 'line')}."
    rest = len(binding) - len(rows)
    left_out = [f"Left out: {counted(rest, 'binding line')} of lower worth."] if rest else []
    return Section("lines", title, [summary], Table(header, "<>><", rows), left_out)


def _prices(series: ScheduleSeries) -> Section:
    prices, buses = series.price_per_mwh, [f"bus {name}" for name in series.names("buses")]
    if np.ptp(prices) < NEGLIGIBLE:
        price = money(prices.max(), cents=True)
        sentences = [f"The locational marginal price (LMP) is {price}/MWh throughout."]
    else:
        low, high = _at(prices, prices.argmin(), buses), _at(prices, prices.argmax(), buses)
        sentences = [f"Locational marginal prices (LMPs) run from {low} to {high}."]
    if series.is_plan:
        sentences.append("Each outcome has its own, and the policy does not apply to the plan.")
    elif series.case.policy is not None and series.case.grid.wind_farms:
        sentences.append(_policy_cost(series))
    return Section("prices", series.titled("Prices"), sentences)


def _policy_cost(series: ScheduleSeries) -> str:
    prices = series.policy_price_per_mwh
    periods = int((prices.max(axis=0) > NEGLIGIBLE).sum())
    is_one = len(series.case.policies) == 1
    if not periods:
        costs = "policy costs" if is_one else "policies cost"
        return f"The {costs} nothing at the margin, with commitment fixed."
    has, it = ("policy has", "it") if is_one else ("policies have", "them")
    return (
        f"The {has} a price in {periods:,} of {counted(series.case.periods, 'period')}: "
        f"asking {it} for less wind would save up to "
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
        verb = "Planned" if series.is_plan else "Committed"
        columns[f"{verb}\nwind MW"] = means(series.committed_mw)
    columns["Reserve\nMW"] = means(series.reserve_mw[:1])
    columns["Low LMP\n$/MWh"] = [number(series.price_per_mwh[:, g].min(), 2) for g in groups]
    columns["Top LMP\n$/MWh"] = highest(series.price_per_mwh)
    if case.grid.wind_farms and case.policy is not None and not series.is_plan:
        columns["Policy\n$/MWh"] = highest(series.policy_price_per_mwh)
    table = Table(list(columns), ">" * len(columns), list(zip(*columns.values(), strict=True)))
    title = "The plan by period" if series.is_plan else "By period"
    merged = ["Single periods are left out: each row has mean MW and extreme LMPs."]
    return Section("periods", title, (), table, merged if groups[0].stop > 1 else ())

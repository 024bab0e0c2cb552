"""The body of a rolling horizon's report."""

from collections.abc import Iterator

import attrs
import numpy as np

from ccts.domain.dispatch import IMBALANCE_MW
from ccts.domain.recourse import redispatch_of
from ccts.domain.schedule import Costs
from ccts.reports.blocks import Section, Table
from ccts.reports.promise import estimates_cell, lost_load_cell
from ccts.reports.roll_series import joined_result, total_mw
from ccts.reports.schedule_sections import cost_table, operating_costs, schedule_sections
from ccts.reports.series import ScheduleSeries
from ccts.reports.text import MISSING, counted, energy, money, percent, spans
from ccts.results.result import Result
from ccts.results.roll import Roll

_MOST_WINDOWS = 31


def roll_sections(roll: Roll) -> Iterator[Section]:
    if roll.windows:
        yield _windows(roll)
    if roll.schedule is None or roll.costs is None:
        return
    yield _costs(roll, roll.costs)
    result = joined_result(roll)
    for section in schedule_sections(result):
        if section.key != "periods":  # The windows stand in its place.
            yield section if roll.operation is None else _as_operated(section, roll, result)


def _as_operated(section: Section, roll: Roll, result: Result) -> Section:
    if section.key == "wind":
        return _wind(roll, ScheduleSeries(result))
    said = [each for each in section.sentences if "schedule's reserve" not in each]
    said = [each.replace("Scheduled,", "Supplied,") for each in said]
    if roll.case.security is not None:
        said = [each.replace("No line binds.", "No line binds before an outage.") for each in said]
    return attrs.evolve(section, sentences=said)


def _windows(roll: Roll) -> Section:
    shown = (
        roll.windows[-_MOST_WINDOWS:] if roll.status != "feasible" else roll.windows[:_MOST_WINDOWS]
    )
    columns: dict[str, list[str]] = {
        "Periods": [spans(range(w.first_period, w.last_period + 1)) for w in shown],
        "From": [str(w.date or MISSING) for w in shown],
        "Status": [w.status for w in shown],
        "Cost of\nits step": [money(w.cost) for w in shown],
        "Policy\nbroken": [estimates_cell(w.risk, len(roll.case.policies)) for w in shown],
        "Load lost\nor dumped": [
            percent(w.imbalance_risk.estimate if w.imbalance_risk else None, 2) for w in shown
        ],
        "Load\nlost": [lost_load_cell(w.lost_load_floor) for w in shown],
    }
    columns = {heading: cells for heading, cells in columns.items() if set(cells) != {MISSING}}
    align = "".join("<" if heading in ("From", "Status") else ">" for heading in columns)
    footnotes = ["The status and any risks are of the whole window, before its wind is known."]
    if rest := len(roll.windows) - len(shown):
        footnotes.append(f"Left out: {counted(rest, 'window')}, in the windows table.")
    table = Table(list(columns), align, list(zip(*columns.values(), strict=True)))
    return Section("windows", "Windows", (), table, footnotes)


def _costs(roll: Roll, costs: Costs) -> Section:
    kinds = operating_costs(roll.case, costs)
    if roll.operation is not None:
        price = money(roll.operation.imbalance_penalty_per_mwh)
        kinds[f"Imbalance, at {price}/MWh"] = costs.imbalance
    elif roll.case.grid.wind_farms and not redispatch_of(roll.case):
        kinds["Expected wind shortage"] = costs.shortage
    return Section("costs", "Costs", table=cost_table(kinds, costs.total))


def _wind(roll: Roll, series: ScheduleSeries) -> Section:
    came, used = series.mwh(total_mw(roll, "actual_mw")), series.mwh(series.committed_mw)
    sentences = [
        f"Of {energy(came)} that came, {energy(used)} was used and {energy(max(came - used, 0))} "
        f"curtailed. The forecast was {energy(series.mwh(series.case.forecast_mw))}."
    ]
    for key, words in (("lost_load_mw", "Load was lost"), ("dumped_mw", "Power was dumped")):
        if (periods := np.flatnonzero(total_mw(roll, key) > IMBALANCE_MW) + 1).size:
            sentences.append(f"{words} in period{'s' * (periods.size > 1)} {spans(periods, 6)}.")
    return Section("wind", "Wind", sentences)

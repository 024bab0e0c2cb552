"""What storage does, in a schedule or a simulation."""

from collections.abc import Iterator

import numpy as np

from ccts.domain.fields import Array
from ccts.reports.blocks import Section, Table
from ccts.reports.operated import AnySeries
from ccts.reports.series import NEGLIGIBLE
from ccts.reports.text import counted, number, spans

_MOST_ROWS = 10


def net_storage_mw(series: AnySeries) -> Array:
    """What each unit gives to its bus, as (units, periods)."""
    return series.of("storage_units", "discharge_mw") - series.of("storage_units", "charge_mw")


def storage_by_use(series: AnySeries) -> list[int]:
    """The units that give the most energy first."""
    given_mw = series.of("storage_units", "discharge_mw").sum(axis=1)
    return [int(unit) for unit in np.argsort(-given_mw, kind="stable")]


def storage_sections(series: AnySeries) -> Iterator[Section]:
    if not (names := series.names("storage_units")):
        return
    charged, discharged, spilt = (
        series.of("storage_units", key).sum(axis=1) * series.case.period_hours
        for key in ("charge_mw", "discharge_mw", "spill_mw")
    )
    level_mwh = series.of("storage_units", "level_mwh")
    columns = {"Charged": charged, "Discharged": discharged}
    columns |= {"Spilt": spilt} if spilt.max() > NEGLIGIBLE else {}
    columns |= {"Top level": level_mwh.max(axis=1), "Last level": level_mwh[:, -1]}
    shown = storage_by_use(series)[:_MOST_ROWS]
    rows = [[names[unit], *(number(mwh[unit]) for mwh in columns.values())] for unit in shown]
    table = Table(["Unit", *(f"{each}\nMWh" for each in columns)], "<" + ">" * len(columns), rows)
    rest = len(names) - len(shown)
    left_out = [f"Left out: {counted(rest, 'unit')} with less discharge."] if rest else []
    yield Section("storage", series.titled("Storage"), [_when(series)], table, left_out)


def _when(series: AnySeries) -> str:
    net_mw, said = net_storage_mw(series).sum(axis=0), []
    for verb, mw in (("charges", -net_mw), ("discharges", net_mw)):
        if len(periods := np.flatnonzero(mw > NEGLIGIBLE) + 1):
            said.append(f"{verb} in period{'s' * (len(periods) > 1)} {spans(periods)}")
    return f"On balance, storage {', and '.join(said) or 'is idle'}."

"""Units grouped by their `fuel` label, in a schedule or a simulation."""

from collections.abc import Iterator

import numpy as np

from ccts.domain.fields import Array
from ccts.reports.blocks import Section, Table
from ccts.reports.operated import AnySeries
from ccts.reports.text import counted, number

UNLABELLED = {"thermal_units": "Other thermal", "renewable_units": "Other renewables"}
_MOST_ROWS = 12


def output_by_fuel(series: AnySeries) -> dict[str, Array]:
    """Each fuel's units as (units, periods), the most energy first; empty if none is labelled."""
    rows: dict[str, list[Array]] = {}
    for kind, unlabelled in UNLABELLED.items():
        units = getattr(series.case.grid, kind)
        for unit, mw in zip(units, series.of(kind, "output_mw"), strict=True):
            rows.setdefault(unit.fuel or unlabelled, []).append(mw)
    if rows.keys() <= set(UNLABELLED.values()):
        return {}
    return {fuel: np.array(rows[fuel]) for fuel in sorted(rows, key=lambda f: -np.sum(rows[f]))}


def fuel_sections(series: AnySeries) -> Iterator[Section]:
    if not (fuels := output_by_fuel(series)):
        return
    hours = series.case.period_hours
    rows = [
        (fuel, f"{len(mw):,}", number(mw.sum() * hours), number(mw.sum(axis=0).max()))
        for fuel, mw in list(fuels.items())[:_MOST_ROWS]
    ]
    table = Table(("Fuel", "Units", "Energy\nMWh", "Peak\nMW"), "<>>>", rows)
    rest = len(fuels) - len(rows)
    left_out = [f"Left out: {counted(rest, 'fuel')} with less energy."] if rest else []
    yield Section("fuels", series.titled("Output by fuel"), (), table, left_out)

"""Charts made of characters."""

import itertools
import string
from collections.abc import Sequence

import attrs
import numpy as np

from ccts.reports.frontier import frontier
from ccts.reports.series import ScheduleSeries, period_groups
from ccts.reports.text import counted, money, percent
from ccts.results.sweep import Sweep

_MOST_UNITS = 20
_FRONTIER_ROWS = 10


@attrs.frozen
class TextChart:
    """Rows of a label and a strip of characters, then the key to them."""

    rows: Sequence[tuple[str, str]]
    key: Sequence[str]


def commitment_chart(series: ScheduleSeries, width: int, *, ascii_only: bool) -> TextChart:
    off, partly, on = ".+#" if ascii_only else "·▒█"
    groups = period_groups(series.case.periods, width)
    repeat = 2 if 2 * len(groups) <= width else 1
    units, names = _charted_units(series), series.unit_labels()
    rows = [("Period", _ruler(groups, repeat))]
    for unit in units:
        cells = (series.on[unit, group] for group in groups)
        marks = (on if cell.all() else partly if cell.any() else off for cell in cells)
        rows.append((names[unit], "".join(mark * repeat for mark in marks)))
    key = [f"{on} on  {off} off"]
    if groups[0].stop > 1:
        key[0] += f"  {partly} partly on; each column is {groups[0].stop:,} periods"
    if rest := len(names) - len(units):
        key.append(
            f"Left out: {counted(rest, 'unit')}. Shown are those that switch, then the others, "
            "by energy produced."
        )
    return TextChart(rows, key)


def _charted_units(series: ScheduleSeries) -> list[int]:
    if len(series.on) <= _MOST_UNITS:
        return list(range(len(series.on)))
    steady = [row.all() or not row.any() for row in series.on]
    return sorted(series.units_by_energy(), key=lambda unit: bool(steady[unit]))[:_MOST_UNITS]


def _ruler(groups: list[slice], repeat: int) -> str:
    step = 6 // repeat
    ruler = "".join(f"{group.start + 1:<6}" for group in groups[::step]).rstrip()
    fits = len(ruler) <= len(groups) * repeat
    return ruler if fits else ruler.rpartition(" ")[0].rstrip() or ruler


def frontier_chart(sweep: Sweep, width: int) -> TextChart:
    found = frontier(sweep)
    marks = dict(zip(found.curves, itertools.cycle(string.ascii_letters), strict=False))
    risks, costs = np.array([e[:2] for curve in found.curves.values() for e in curve]).T
    height = _FRONTIER_ROWS if np.ptp(costs) else 1
    grid = [[" "] * (width - 1) for _ in range(height)]
    for name, curve in found.curves.items():
        for risk, cost, _ in curve:
            row = grid[round((costs.max() - cost) / (np.ptp(costs) or 1) * (height - 1))]
            column = round(risk / (risks.max() or 1) * (width - 2))
            row[column] = marks[name] if row[column] in (" ", marks[name]) else "*"
    labels = {0: money(costs.max()), height - 1: money(costs.min())}
    rows = [(labels.get(index, ""), "|" + "".join(row).rstrip()) for index, row in enumerate(grid)]
    rows.append(("", "+" + "-" * (width - 1)))
    rows.append((found.risk_label, f" 0%{percent(risks.max() or 1):>{width - 3}}"))
    key = [f"{mark}: {name}" for name, mark in marks.items()]
    key += ["*: several"] if any("*" in row for row in grid) else []
    return TextChart(rows, ["   ".join(key)])

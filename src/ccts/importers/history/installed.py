"""The capacity that stood on each day."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccts.domain.fields import Array
from ccts.errors import InputError, Problem, brief
from ccts.importers.history.choices import INSTALLED, Choices, listing
from ccts.importers.history.intervals import TO_MW, unit_of
from ccts.importers.history.readings import Parts
from ccts.importers.history.rows import sort_rows
from ccts.importers.history.time_columns import spellings, time_columns
from ccts.importers.history.timeline import Times
from ccts.importers.history.value_columns import ValueColumns
from ccts.importers.history.words import plain, unit_in
from ccts.importers.omissions import Omissions
from ccts.io.tables import Table


class Steps(NamedTuple):
    """Capacities that each hold from their date until the next."""

    origin: str
    dates: Times
    mw: Array


def steps_in_columns(parts: Parts, unit: str | None) -> list[Steps]:
    """From columns beside the wind, each part of a sum by itself."""
    found = []
    for files in parts.values():
        dates = [each.timeline.times[each.rows] - int(each.timeline.ends) for each in files]
        mw = [each.values * TO_MW[unit_of(each, unit)[0]] for each in files]
        origin = f"{listing([files[0].column])} of {files[0].table.source}"
        found.append(Steps(origin, np.concatenate(dates), np.concatenate(mw)))
    return found


def steps_in_tables(
    tables: Sequence[Table],
    farms: Sequence[str],
    choices: Choices,
    omissions: Omissions,
    *,
    shared: bool,
) -> dict[str, list[Steps]]:
    """From a table of its own, by farm."""
    if len(tables) > 1:
        raise InputError("is one of several sheets with dates: save it by itself", tables[0].source)
    rows = sort_rows(_with_first_days(tables[0]), farms, choices, omissions)
    table, times = rows.table, time_columns(rows.table, choices)
    dated = [each.date for each in spellings(times) if each.date.marks != "end"]
    dated = [date for date in dated if date.named] or dated
    if len({date.header for date in dated}) != 1:
        cause = "needs one column with the date from which each capacity holds"
        table.refuse([Problem("", f"{cause}: give --column start=NAME")])
    moments = table.moments(dated[0].header, dated[0].cells)
    dates = np.array([moment.replace(tzinfo=None) for moment in moments], "datetime64[s]")
    taken = {*rows.headers, *(column.header for column in times)}
    unnamed = shared or rows.farm_header is not None
    columns = ValueColumns(table, farms, choices, holds=INSTALLED, shared=unnamed, taken=taken)
    found = defaultdict(list)
    for farm in farms:
        for header in columns.of(farm)[INSTALLED].values():
            mw = (
                table.numbers(header, gaps=True, at_least=0)
                * TO_MW[(unit_in(header, farm) or "M")[0]]
            )
            for own in rows.of(farm).values():
                _check_distinct(table, header, own, dates, mw)
                origin = f"{listing([header])} of {table.source}"
                found[farm].append(Steps(origin, dates[own], mw[own]))
        if not any((part.mw > 0).any() for part in found[farm]):
            cause = f"has no capacity for the farm {brief(farm)} in {listing(table.columns)}"
            table.refuse([Problem("", f"{cause}: give --column {f'{farm} installed=NAME'!r}")])
    return found


def on_days(parts: Sequence[Steps], days: Times, label: str, omissions: Omissions) -> Array | None:
    """The sum of the parts on each day, or None if they hold no capacity."""
    total = np.zeros(len(days))
    for part in parts:
        if not (known := ~np.isnan(part.mw)).any():
            continue
        dates, places = np.unique(part.dates[known].astype("datetime64[D]"), return_inverse=True)
        most = np.zeros(len(dates))
        np.maximum.at(most, places, part.mw[known])
        latest = np.searchsorted(dates, days, side="right") - 1
        if latest.min() < 0:
            omissions.add("days before the first installed capacity take that one", label)
        total += most[latest.clip(0)]
    if not (standing := np.flatnonzero(total > 0)).size:
        return None
    if len(standing) < len(days):
        omissions.add("an installed capacity of 0 counts as missing, and takes the next", label)
    following = np.searchsorted(standing, np.arange(len(days))).clip(0, len(standing) - 1)
    return np.asarray(total[standing[following]])


def _with_first_days(table: Table) -> Table:
    """A year or a month stands for its first day."""
    if table.find("day"):
        return table
    if (year := table.find("year")) and (month := table.find("month")):
        cells = [f"{y}-{m}-01" for y, m in zip(*map(table.texts, (year, month)), strict=True)]
        if all(cell.replace("-", "").isdecimal() for cell in cells):
            return table.with_cells(year, cells)
    for header, cells in table.columns.items():
        by_year = re.search(r"year|jahr|date", plain(header))
        if by_year and all(re.fullmatch(r"(19|20)\d\d", cell) for cell in cells):
            return table.with_cells(header, [f"{cell}-01-01" for cell in cells])
        if all(re.fullmatch(r"(19|20)\d\d[-/]\d\d?", cell) for cell in cells):
            return table.with_cells(header, [f"{cell}-01" for cell in cells])
    return table


def _check_distinct(table: Table, header: str, rows: list[int], dates: Times, mw: Array) -> None:
    first: dict[np.datetime64, int] = {}
    table.refuse(
        Problem(
            table.place(row, header),
            f"has another capacity for the date of {table.place(first[dates[row]])}: "
            "choose rows with --where",
        )
        for row in rows
        if not np.isnan(mw[row]) and mw[first.setdefault(dates[row], row)] != mw[row]
    )

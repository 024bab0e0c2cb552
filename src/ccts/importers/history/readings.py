"""From files to the readings of each farm and quantity."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ccts.domain.fields import Array
from ccts.errors import InputError, Problem, brief, suggestion
from ccts.importers.history.choices import INSTALLED, QUANTITIES, Choices, listing
from ccts.importers.history.rows import FARM, sort_rows
from ccts.importers.history.time_columns import time_columns
from ccts.importers.history.timeline import Timeline, read_timeline
from ccts.importers.history.value_columns import ACTUALS_APART, ValueColumns, usual_names
from ccts.importers.history.words import unit_in
from ccts.importers.omissions import Omissions
from ccts.io.files import PathLike
from ccts.io.tables import Table, TableOptions, read_dated_tables

_TIME = ("timestamp", "datetime", "time", "date", "year", "month", "day")


class Readings(NamedTuple):
    """Some rows of one column, as the table has them."""

    table: Table
    column: str
    unit: str | None
    """As the header names it."""
    rows: NDArray[np.intp]
    values: Array
    """NaN where the cell is empty."""
    timeline: Timeline
    """Of the whole table."""


Parts: TypeAlias = dict[tuple[int, str], list[Readings]]
"""What is added up into one series: each column and label, with its readings file by file."""


def read_tables(
    paths: Sequence[PathLike], farms: Sequence[str], options: TableOptions
) -> list[Table]:
    expect = [*_TIME, *FARM, *farms, INSTALLED, "installed capacity", "capacity"]
    expect += [name for farm in ("", *farms) for q in QUANTITIES for name in usual_names(q, farm)]
    return [table for path in paths for table in read_dated_tables(path, options, expect=expect)]


def read_series(
    tables: Sequence[tuple[Table, str | None]],
    farms: Sequence[str],
    choices: Choices,
    omissions: Omissions,
    *,
    shared: bool,
) -> dict[tuple[str, str], Parts]:
    """By farm and quantity. Each table comes with the quantity that it was given for, if any."""
    series: dict[tuple[str, str], Parts] = defaultdict(lambda: defaultdict(list))
    idle = []
    unused: dict[tuple[str, ...], tuple[Table, list[str]]] = {}
    names: set[str] = set()
    for whole, holds in tables:
        rows = sort_rows(whole, farms, choices, omissions)
        table, times = rows.table, time_columns(rows.table, choices)
        unnamed = shared or rows.farm_header is not None
        names.update(table.texts(rows.farm_header) if rows.farm_header else ())
        taken = {*rows.headers, *(column.header for column in times)}
        columns = ValueColumns(table, farms, choices, holds=holds, shared=unnamed, taken=taken)
        found = [
            (farm, what, index, header)
            for farm in farms
            for what, parts in columns.of(farm).items()
            for index, header in parts.items()
        ]
        if all(what == INSTALLED for _, what, _, _ in found):
            idle.append((table, holds))
            continue
        timeline = read_timeline(table, times, rows.labels())
        values = {h: table.numbers(h, gaps=True) for h in dict.fromkeys(h for *_, h in found)}
        _check_skipped(table, timeline, [values[h] for _, what, _, h in found if what != INSTALLED])
        for farm, what, index, header in found:
            unit = unit_in(header, farm)
            for label, chosen in rows.of(farm).items():
                own = np.array(chosen)
                own = own[~np.isnat(timeline.times[own])]
                readings = Readings(table, header, unit, own, values[header][own], timeline)
                series[farm, what][index, label].append(readings)
        used = [*rows.headers, *timeline.headers, *values]
        unused.setdefault(tuple(table.columns), (table, used))
    if problems := list(_absent(series, [table for table, _ in tables], farms, choices, names)):
        raise InputError(problems, omissions.source)
    for table, holds in idle:
        cause = f"has no column of {holds or 'forecasts or actual'}s among {listing(table.columns)}"
        table.refuse([Problem("", f"{cause}: give --column {holds or 'ROLE'}=NAME")])
    for table, used in unused.values():
        table.warn_of_unused(used)
    return dict(series)


def on_one_clock(
    series: dict[tuple[str, str], Parts], zone: str | None, source: str
) -> datetime.timedelta | None:
    """Shift all readings to one offset from UTC, and return it if it is known."""
    every = [each for parts in series.values() for files in parts.values() for each in files]
    offsets = {each.timeline.offset: each.table.source for each in every}
    known = [offset for offset in offsets if offset is not None]
    if known and None in offsets:
        cause = f"{offsets[known[0]]} states its clock, but {offsets[None]} does not"
        raise InputError(f"{cause}: give --time-zone", source)
    # Files in UTC say nothing of when the day starts, so any other clock goes first.
    common = min(filter(None, known), default=known[0] if known else None)
    if common is None or zone is not None or len(known) == 1:
        return common
    for files in (files for parts in series.values() for files in parts.values()):
        for index, each in enumerate(files):
            line = each.timeline
            shift = np.timedelta64(common - (line.offset or datetime.timedelta()), "s")
            issued = None if line.issued is None else line.issued + shift
            line = line._replace(times=line.times + shift, issued=issued, offset=common)
            files[index] = each._replace(timeline=line)
    return common


def _check_skipped(table: Table, timeline: Timeline, values: list[Array]) -> None:
    """A row for the hour that the clocks skip is harmless as long as it is empty."""
    spelling = timeline.spelling
    zone = spelling.clock or table.options.time_zone
    table.refuse(
        Problem(
            table.place(row, spelling.main.header),
            f"clocks in {zone} skip {brief(' '.join(c.cells[row] for c in spelling.columns))}, "
            "yet the row has values: empty it, or leave out --time-zone if the file's clock "
            "never changes",
        )
        for row in np.flatnonzero(np.isnat(timeline.times)).tolist()
        if not all(np.isnan(column[row]) for column in values)
    )


def _absent(
    series: dict[tuple[str, str], Parts],
    tables: Sequence[Table],
    farms: Sequence[str],
    choices: Choices,
    names: set[str],
) -> Iterator[Problem]:
    """`names` are those in the tables' columns of farms."""
    used = {each.column for parts in series.values() for files in parts.values() for each in files}
    spare = list(dict.fromkeys(h for table in tables for h in table.columns if h not in used))
    for farm in farms:
        found = [{index for index, _ in series.get((farm, what), {})} for what in QUANTITIES]
        if names and series and not any(found):
            yield Problem("", f"has no rows for the farm {brief(farm)}{suggestion(farm, names)}")
            continue
        for what, indices in zip(QUANTITIES, found, strict=True):
            role = what if names or len(farms) == 1 else f"{farm} {what}"
            asked = choices.names(f"{farm} {what}", what, farm, "wind")
            for name in (name for index, name in enumerate(asked) if index not in indices):
                yield Problem("", f"has no column {brief(name)} with {role}s: {_remedy(role)}")
            if not asked and not indices:
                hint = suggestion(role, spare) or f" among {listing(spare)}"
                yield Problem("", f"has no column {brief(role)}{hint.rstrip('?')}: {_remedy(role)}")


def _remedy(role: str) -> str:
    return f"give --column {f'{role}=NAME'!r}, by name or position, or {ACTUALS_APART}"

"""The columns that could give a row's time, told by their cells and their headers."""

import datetime
import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ccts.importers.history import words
from ccts.importers.history.choices import TIME_ROLES, Choices
from ccts.io.tables import Table
from ccts.io.tables.numbers import readings
from ccts.io.tables.times import any_reading, span_parts, without_clock_name

_SAMPLE = 12
_HOURS = re.compile(r"(\d\d?)\s?[-–]\s?\d\d?")
_COUNT = re.compile(r"(?:HE ?)?(\d{1,4})(?:\.0+)?")
_OF_VALUES = (words.WIND, words.ACTUAL, words.OUTPUT, words.NOT_WIND, words.DAY_AHEAD)


class TimeColumn(NamedTuple):
    header: str
    kind: str
    """A "stamp" is a "date" with a "clock" time. The other kinds are those of `words.COUNTS`."""
    marks: str | None
    """Whether it is the "start" or the "end" of an interval, or when a forecast was "issued"."""
    named: bool
    """By the user."""
    cells: list[str]
    """Each without the end of its range, or the name of its clock."""
    clock: datetime.tzinfo | None


class Spelling(NamedTuple):
    """One way in which a table gives times: a stamp, or a date and a time within it."""

    date: TimeColumn
    within: tuple[TimeColumn, ...] = ()

    @property
    def main(self) -> TimeColumn:
        return self.within[0] if self.within else self.date

    @property
    def columns(self) -> tuple[TimeColumn, ...]:
        return self.date, *self.within

    @property
    def clock(self) -> datetime.tzinfo | None:
        return self.main.clock or self.date.clock


def time_columns(table: Table, choices: Choices) -> list[TimeColumn]:
    roles = {
        header: role
        for role in TIME_ROLES
        for name in choices.names(role)
        if (header := choices.column(table, name))
    }
    found = [_column(table, header, roles.get(header)) for header in table.columns]
    columns = [column for column in found if column]
    if any(column.kind in ("stamp", "date", "year") for column in columns):
        return columns
    # Either the times are bare numbers, or they are faulty and reading them will say how.
    spare = [
        h for h, column in zip(table.columns, found, strict=True) if not (column or _is_value(h))
    ]
    spare.sort(key=lambda header: not words.TIME.search(words.plain(header)))
    for header in spare[:1]:
        if column := _column(table, header, None, forced=True):
            columns.append(column)
    return columns


def spellings(columns: Sequence[TimeColumn], *, issued: bool = False) -> list[Spelling]:
    """Every way to put the columns together into the time of delivery, or else of issue."""
    own = [column for column in columns if (column.marks == "issued") == issued]
    kinds = {
        kind: [c for c in own if c.kind == kind]
        for kind in ("stamp", "date", "clock", *words.COUNTS)
    }
    dates = _named_if_any(kinds["date"]) or list(_calendar(kinds))
    found = [Spelling(stamp) for stamp in kinds["stamp"]]
    finer = kinds["minute"] or [c for c in kinds["period"] if _most(c) <= 12]
    withins: list[tuple[TimeColumn, ...]] = [(column,) for column in kinds["clock"]]
    withins += [(hour, *finer[:1]) for hour in kinds["hour"]]
    withins += [(c,) for c in kinds["period"] if not (kinds["hour"] and c in finer)]
    for within in withins:
        alike = [date for date in dates if date.marks == within[0].marks]
        found += [Spelling(date, within) for date in alike or dates if date.marks != "end" or alike]
    return found or [Spelling(date) for date in dates]


def _named_if_any(columns: list[TimeColumn]) -> list[TimeColumn]:
    return [column for column in columns if column.named] or columns


def _calendar(kinds: dict[str, list[TimeColumn]]) -> Iterator[TimeColumn]:
    parts = [_named_if_any(kinds[kind])[0] for kind in ("year", "month", "day") if kinds[kind]]
    if len(parts) == 3:
        cells = ["-".join(each) for each in zip(*(part.cells for part in parts), strict=True)]
        yield parts[2]._replace(kind="calendar", cells=cells)


def _most(column: TimeColumn) -> int:
    return max(
        (int(cell) for cell in set(column.cells) if _COUNT.fullmatch(cell) and cell.isdecimal()),
        default=0,
    )


def _is_value(header: str) -> bool:
    text = words.plain(header)
    forecast = words.FORECAST.search(text) and not (
        words.TIME.search(text) or words.COUNTS["hour"].search(text)
    )
    return bool(forecast or words.unit_in(header) or any(p.search(text) for p in _OF_VALUES))


def _column(
    table: Table, header: str, role: str | None, *, forced: bool = False
) -> TimeColumn | None:
    raw = table.columns[header]
    sample = list(itertools.islice(filter(None, dict.fromkeys(raw)), _SAMPLE))
    if not role and _is_value(header) and any(map(readings, sample)):
        return None
    tails = {span_parts(cell)[1] for cell in sample} - {""}
    # An offset such as -05:00 looks like the end of a range, but takes at most two values.
    spans = len(tails) > 2 or (bool(tails) and " - " in sample[0])
    hours = bool(sample) and all(map(_HOURS.fullmatch, sample))

    def cleaned(cell: str) -> str:
        if hours and (found := _HOURS.fullmatch(cell)):
            return f"{found[1]}:00"
        cell = without_clock_name(span_parts(cell)[0] if spans else cell)
        return found[1] if (found := _COUNT.fullmatch(cell)) else cell

    kind = _kind(header, role, [cleaned(cell) for cell in sample], forced)
    if kind is None:
        return None
    by_cell = {cell: cleaned(cell) for cell in set(table.texts(header))}
    marks = _marks(header, role, kind, spans or hours)
    column = TimeColumn(
        header, kind, marks, bool(role), [by_cell[c] for c in raw], _clock(table, header)
    )
    counts_periods = kind == "hour" and _most(column) > 25 and not _by_hour(header, role)
    return column._replace(kind="period") if counts_periods else column


def _by_hour(header: str, role: str | None) -> bool:
    return role == "hour" or bool(words.COUNTS["hour"].search(words.plain(header)))


def _kind(header: str, role: str | None, sample: list[str], forced: bool) -> str | None:
    text = words.plain(header)

    def most(found: Sequence[object]) -> bool:
        return 2 * sum(map(bool, found)) > len(found)

    if most([any_reading(f"2000-01-01 {cell}") for cell in sample]):
        return "clock"
    if role in words.COUNTS:
        return role
    bare = most([readings(cell) for cell in sample])
    if most([_COUNT.fullmatch(cell) for cell in sample]):
        kind = next((kind for kind, pattern in words.COUNTS.items() if pattern.search(text)), None)
        return kind or ("hour" if role in ("start", "end") else None)
    moments = [any_reading(cell) for cell in sample]
    if not most(moments):
        return "stamp" if role or forced else None
    if bare and not (role or forced or words.TIME.search(text)):
        return None
    return "stamp" if any(m.time() != datetime.time() for m in moments if m) else "date"


def _marks(header: str, role: str | None, kind: str, spans: bool) -> str | None:
    text = words.plain(header)
    if role == "issued" or (not role and not spans and words.ISSUED.search(text)):
        return "issued"
    if spans:
        return "start"
    if role in ("start", "end"):
        return role
    if words.START.search(text):
        return "start"
    is_settlement_day = kind == "date" and "settlement" in text
    return "end" if words.END.search(text) and not is_settlement_day else None


def _clock(table: Table, header: str) -> datetime.tzinfo | None:
    """As the header names it, or the cells' last words, or a column of zones."""
    cells = table.columns[header]
    names = {cell.rpartition(" ")[2] for cell in cells if cell.endswith(("T", ")"))}
    for other, zones in table.columns.items():
        if words.ZONE_COLUMN.search(words.plain(other)):
            names.update(zones)
    return words.clock_in(header) or words.clock_in(" ".join(sorted(names)[:_SAMPLE]))

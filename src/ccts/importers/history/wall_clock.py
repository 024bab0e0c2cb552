"""The times that a table's columns spell, and whether they start or end their intervals."""

import datetime
import itertools
import zoneinfo
from typing import NamedTuple, NoReturn

import numpy as np
from numpy.typing import NDArray

from ccts.errors import InputError, Problem, brief
from ccts.importers.history.time_columns import Spelling, TimeColumn
from ccts.io.tables import Table

_DAY, _HOUR = datetime.timedelta(days=1), datetime.timedelta(hours=1)
_PERIOD_MINUTES = (60, 30, 15, 10, 5)


class WallClock(NamedTuple):
    moments: list[datetime.datetime]
    ends: bool


def wall_clock(table: Table, spelling: Spelling, zone: zoneinfo.ZoneInfo | None) -> WallClock:
    """`zone` tells which days have 23 or 25 hours, where hours or periods are numbered."""
    date, main = spelling.date, spelling.main
    if not spelling.within:
        return _by_clock(table, main, table.moments(date.header, date.cells))
    cells = list(itertools.accumulate(date.cells, _filled_down))
    dates = (moment.date() for moment in table.moments(date.header, cells))
    days = [datetime.datetime.combine(each, datetime.time()) for each in dates]
    if main.kind == "clock":
        cells = [f"{day.date()} {time}" for day, time in zip(days, main.cells, strict=True)]
        moments = table.moments(main.header, cells)
        if main.marks != "start" and _midnight_closes(days, moments):
            if main.marks is None:
                refuse_as_ambiguous(table, main, "00:00 comes last in each date")
            moments = [
                m + _DAY * (m.replace(tzinfo=None) == d) for m, d in zip(moments, days, strict=True)
            ]
        return _by_clock(table, main, moments)
    count = _periods if main.kind == "period" else _hours
    minutes, length, ends = count(table, *spelling.within)
    moments = [
        day + datetime.timedelta(minutes=n) for day, n in zip(days, minutes.tolist(), strict=True)
    ]
    if ends and _midnight_closes(days, moments):
        moments = [m + _DAY * (m == day) for m, day in zip(moments, days, strict=True)]
    return WallClock(_counted_through(table, main, days, moments, length, zone), ends)


def refuse_as_ambiguous(table: Table, column: TimeColumn, why: str) -> NoReturn:
    cause = (
        f"could mark the start or the end of each interval, since {why}: give "
        f"--column {f'start={column.header}'!r} or --column {f'end={column.header}'!r}"
    )
    raise InputError([Problem(f"column {brief(column.header)}", cause)], table.source)


def _filled_down(above: str, cell: str) -> str:
    """Some files give each date only in its first row."""
    return cell or above


def _by_clock(table: Table, column: TimeColumn, moments: list[datetime.datetime]) -> WallClock:
    if column.marks:
        return WallClock(moments, column.marks == "end")
    midnights = [
        c for c, m in zip(column.cells, moments, strict=True) if m.time() == datetime.time()
    ]
    if midnights and all("24:00" in cell for cell in midnights):
        return WallClock(moments, True)
    first, *later = sorted({moment.replace(tzinfo=None) for moment in moments})
    if len(later) > 1 and later[-1].time() == datetime.time() != first.time():
        step = later[0] - first
        if (first - step).time() == datetime.time():
            why = f"the times run from {first:%H:%M} on the first day to midnight on the last"
            refuse_as_ambiguous(table, column, why)
    return WallClock(moments, False)


def _midnight_closes(days: list[datetime.datetime], moments: list[datetime.datetime]) -> bool:
    """Whether 00:00 stands next to its date's evening, and never next to its morning."""
    hours = [(m.replace(tzinfo=None) - day) / _HOUR for m, day in zip(moments, days, strict=True)]
    beside = {
        max(one, other) > 12
        for (day, one), (same, other) in itertools.pairwise(zip(days, hours, strict=True))
        if day == same and (one == 0) != (other == 0)
    }
    return beside == {True}


def _numbers(table: Table, column: TimeColumn, most: int) -> NDArray[np.int64]:
    return table.with_cells(column.header, column.cells).whole_numbers(
        column.header, at_least=0, at_most=most
    )


def _periods(table: Table, column: TimeColumn) -> tuple[NDArray[np.int64], int, bool]:
    """Minutes from midnight, the minutes from there to the interval's end, and if that is it."""
    numbers = _numbers(table, column, 300)
    numbers -= min(1, numbers.min())
    for length in _PERIOD_MINUTES:
        if (numbers.max() + 1) * length in (23 * 60, 24 * 60, 25 * 60):
            return numbers * length, length, False
    cause = f"counts {numbers.max() + 1} periods a day, which leaves their length open"
    raise InputError(
        [Problem(f"column {brief(column.header)}", f"{cause}: give times")], table.source
    )


def _hours(
    table: Table, column: TimeColumn, finer: TimeColumn | None = None
) -> tuple[NDArray[np.int64], int, bool]:
    """As `_periods`, for hours that count from 0, or by their ends from 1."""
    hours = _numbers(table, column, 25)
    # One market lists the repeated hour in its place, but calls it 25.
    for row in np.flatnonzero(hours[1:-1] == 25) + 1:
        if hours[row - 1] <= 3 and hours[row + 1] == hours[row - 1] + 1:
            hours[row] = hours[row - 1]
    parts = np.zeros_like(hours) if finer is None else _numbers(table, finer, 60)
    minutes = 60 * hours + parts
    by_minute = finer is not None and finer.kind == "minute"
    if by_minute and hours.min() == 0 and parts.max() < 60:
        ends = bool(minutes.min() > 0 and minutes.max() >= 24 * 60)
        ends = column.marks == "end" if column.marks else ends
        return minutes, 0 if ends else 1, ends
    if column.marks is None and hours.min() > 0 and hours.max() < 24:
        refuse_as_ambiguous(table, column, "it has neither an hour 0 nor an hour 24")
    ending = column.marks == "end" if column.marks else bool(hours.min() > 0)
    if finer is None:
        return minutes, 0 if ending else 60, ending
    if by_minute:
        ends = bool(parts.max() == 60)
        return minutes - 60 * ending, 0 if ends else 1, ends
    parts -= min(1, parts.min())
    length = 60 // (int(parts.max()) + 1)
    return 60 * (hours - ending) + parts * length, length, False


def _counted_through(
    table: Table,
    column: TimeColumn,
    days: list[datetime.datetime],
    moments: list[datetime.datetime],
    length: int,
    zone: zoneinfo.ZoneInfo | None,
) -> list[datetime.datetime]:
    """Where numbers run on through a change of the clocks, they are the time since midnight."""
    last_row = {days[row]: row for row in sorted(range(len(days)), key=moments.__getitem__)}
    midnights = {}
    for day, row in last_row.items():
        counted = moments[row] - day + datetime.timedelta(minutes=length)
        start, end = (
            each.replace(tzinfo=zone or datetime.UTC).astimezone(datetime.UTC)
            for each in (day, day + _DAY)
        )
        if counted <= end - start < _DAY or _DAY < counted <= end - start:
            midnights[day] = start
        elif counted > _DAY and not (column.named and column.marks == "start"):
            hint = f"the clocks of {zone} do not go back then" if zone else "give --time-zone"
            cause = f"{day.date()} has more than 24 hours: {hint}"
            table.refuse([Problem(table.place(row, column.header), cause)])
    return [
        midnights[day] + (moment - day) if day in midnights else moment
        for day, moment in zip(days, moments, strict=True)
    ]

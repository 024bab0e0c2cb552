"""Each row's time, on a clock that never changes."""

import datetime
import zoneinfo
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ccts.errors import InputError, Problem
from ccts.importers.history import words
from ccts.importers.history.choices import listing
from ccts.importers.history.time_columns import Spelling, TimeColumn, spellings
from ccts.importers.history.wall_clock import WallClock, wall_clock
from ccts.io.tables import Table
from ccts.io.tables.numbers import MISSING
from ccts.io.tables.times import on_standard_time, standard_offset

Times: TypeAlias = NDArray[np.datetime64]

_SECOND, _HOUR = datetime.timedelta(seconds=1), datetime.timedelta(hours=1)
_NAME_IT = "give --column start=NAME or --column end=NAME"


class Timeline(NamedTuple):
    times: Times
    """NaT for a time that the clocks skipped."""
    ends: bool
    issued: Times | None
    offset: datetime.timedelta | None
    """Of these times from UTC, if it is known."""
    spelling: Spelling
    headers: list[str]
    """Of all the columns that were read."""
    issued_header: str = ""


def read_timeline(table: Table, columns: Sequence[TimeColumn], series: Sequence[str]) -> Timeline:
    """`series` tells apart rows that may share a time, such as those of two farms."""
    spelling, wall, twins = _chosen(table, spellings(columns))
    issue, issue_wall = _issue(table, columns)
    # Only vintages repeat many times. Otherwise the two rows of a repeated hour stay one series.
    if issue and len(set(zip(series, wall.moments, strict=True))) < 0.9 * len(table):
        series = [f"{name}\n{time}" for name, time in zip(series, issue_wall, strict=True)]
    times, offset = _on_standard_time(table, wall, spelling.clock, series)
    if twins and not table.options.time_zone and offset is not None:
        # UTC is the safer to read, and the local times beside it show when the day starts.
        local = min(twins.values())
        times, offset = times + np.timedelta64(local, "s"), offset + local
    read = [spelling, *([issue] if issue else [])]
    headers = [column.header for each in read for column in each.columns] + list(twins)
    if spelling.date.kind == "calendar":
        headers[:0] = [column.header for column in columns if column.kind in ("year", "month")]
    if issue is None:
        return Timeline(times, wall.ends, None, offset, spelling, headers)
    issued = _issued(table, issue_wall, issue.clock or spelling.clock, offset)
    return Timeline(times, wall.ends, issued, offset, spelling, headers, issue.main.header)


def _chosen(
    table: Table, found: list[Spelling]
) -> tuple[Spelling, WallClock, dict[str, datetime.timedelta]]:
    """The spelling meant, its times, and how far each column of local times is ahead of them."""
    if not (likeliest := _likeliest(found)):
        cause = f"has no column with the dates and times of the wind: {_NAME_IT}"
        raise InputError(f"{cause}. Its columns are {listing(table.columns)}", table.source)
    walls = [(each, wall_clock(table, each, _zone(table, each.clock))) for each in likeliest]
    walls.sort(key=lambda pair: (_own_clock(*pair) != datetime.UTC, _own_clock(*pair) is None))
    (spelling, wall), *others = walls
    twins, clock = {}, _own_clock(spelling, wall)
    for other, its in others:
        ahead = {
            theirs.replace(tzinfo=None) - ours.replace(tzinfo=None)
            for ours, theirs in zip(wall.moments, its.moments, strict=True)
        }
        if _own_clock(other, its) != clock:
            agree = max(ahead) - min(ahead) <= _HOUR and abs(min(ahead)) <= 14 * _HOUR
            if clock == datetime.UTC and its.ends == wall.ends:
                twins[other.main.header] = min(ahead)
        elif agree := its.moments == wall.moments:
            wall = wall._replace(ends=wall.ends or its.ends)
        else:  # The end of an hour, numbered from 1, agrees with a stamp at its start.
            agree = ahead == {(its.ends - wall.ends) * _HOUR}
        if not agree:
            one, two = (listing(c.header for c in each.columns) for each in (spelling, other))
            hint = "give --column date=NAME" if other.within == spelling.within != () else _NAME_IT
            raise InputError(
                f"the times could be those of {one}, or of {two}: {hint}", table.source
            )
    return spelling, wall, twins


def _likeliest(found: list[Spelling]) -> list[Spelling]:
    """What the user named; or else starts, ends and times of delivery, in that order."""
    found = [each for each in found if each.main.named] or found
    distinct = [len(set(zip(*(c.cells for c in each.columns), strict=True))) for each in found]
    # A date and an hour beside five-minute stamps only repeat a part of them.
    found = [
        each
        for each, count in zip(found, distinct, strict=True)
        if 3 * count > 2 * max(distinct) or (each.main.marks and not each.within)
    ]

    def rank(each: Spelling) -> tuple[bool, ...]:
        target = any(words.TARGET.search(words.plain(column.header)) for column in each.columns)
        return each.main.marks == "start", each.main.marks == "end", target

    best = max(map(rank, found), default=())
    return [each for each in found if rank(each) == best]


def _own_clock(spelling: Spelling, wall: WallClock) -> datetime.tzinfo | None:
    stated = spelling.main.kind in ("stamp", "clock")
    return (wall.moments[0].tzinfo if stated else None) or spelling.clock


def _zone(table: Table, clock: datetime.tzinfo | None) -> zoneinfo.ZoneInfo | None:
    """The changing clock that a column follows, if any."""
    if clock is None and table.options.time_zone:
        return zoneinfo.ZoneInfo(table.options.time_zone)
    return clock if isinstance(clock, zoneinfo.ZoneInfo) else None


def _on_standard_time(
    table: Table, wall: WallClock, clock: datetime.tzinfo | None, series: Sequence[str]
) -> tuple[Times, datetime.timedelta | None]:
    """The times on the standard time of the user's zone, or else of their own; and its offset."""
    moments, wanted = wall.moments, _zone(table, None)
    if isinstance(clock, datetime.timezone):
        moments = [moment if moment.tzinfo else moment.replace(tzinfo=clock) for moment in moments]
    zone = _zone(table, clock) or wanted
    if zone is None:
        offsets = {moment.utcoffset() for moment in moments}
        if None in offsets and len(offsets) > 1:
            table.refuse([Problem("", "only some times have an offset: give --time-zone")])
        offset = min((each for each in offsets if each is not None), default=None)
        return np.array(on_standard_time(moments, None, series), "datetime64[s]"), offset
    # An interval that ends as the clocks change is stamped by the old clock or by the new one.
    shifts = [_SECOND, 0 * _SECOND] if wall.ends else [0 * _SECOND]
    readings = [
        np.array(on_standard_time([m - shift for m in moments], zone.key, series), "datetime64[s]")
        + np.timedelta64(shift, "s")
        for shift in shifts
    ]
    times = max(readings, key=lambda each: len(np.unique(each[~np.isnat(each)])))
    own, offset = (standard_offset(each, moments[0].year) for each in (zone, wanted or zone))
    return times + np.timedelta64(offset - own, "s"), offset


def _issue(
    table: Table, columns: Sequence[TimeColumn]
) -> tuple[Spelling | None, list[datetime.datetime | None]]:
    """The columns that say when each row was published, and what they say, where they do."""
    for issue in _likeliest(spellings(columns, issued=True)):
        rows = [row for row, cell in enumerate(issue.main.cells) if cell.casefold() not in MISSING]
        date, *within = (c._replace(cells=[c.cells[row] for row in rows]) for c in issue.columns)
        try:
            wall = (
                wall_clock(table.rows(rows), Spelling(date, tuple(within)), None) if rows else None
            )
        except InputError:
            if issue.main.named:
                raise
            continue  # It is then named as unused, and asked for if there are vintages.
        if wall is not None:
            by_row = dict(zip(rows, wall.moments, strict=True))
            return issue, [by_row.get(row) for row in range(len(table))]
    return None, []


def _issued(
    table: Table,
    moments: list[datetime.datetime | None],
    clock: datetime.tzinfo | None,
    offset: datetime.timedelta | None,
) -> Times | None:
    """The moments on the clock of the table's other times; None if that clock is unknown."""
    distinct = [moment for moment in dict.fromkeys(moments) if moment]
    times, own = _on_standard_time(table, WallClock(distinct, False), clock, [""] * len(distinct))
    if own is not None:
        if offset is None:
            return None
        times = times + np.timedelta64(offset - own, "s")
    # A daily run's hour may be the one that the clocks skipped.
    by_moment = {
        moment: time or moment.replace(tzinfo=None)
        for moment, time in zip(distinct, times.tolist(), strict=True)
    }
    return np.array([moment and by_moment[moment] for moment in moments], "datetime64[s]")

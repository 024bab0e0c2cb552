"""Dates and times in their common spellings."""

import contextlib
import datetime
import functools
import re
import zoneinfo
from collections.abc import Iterable, Sequence

from ccts.errors import brief

_MONTHS = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
]
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_CLOCK = re.compile(
    r"(?:,? (?:at )?|t|_)(?P<hour>\d\d?)(?=:| ?[ap]\.?m)"
    r"(?::(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?)? ?(?:(?P<half>[ap])\.?m\.?)?"
    r" ?(?P<zone>(?:z|utc|gmt)?(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?)$"
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[t _]?(\d\d)(\d\d)?(\d\d)?(z?))?")
_SERIAL = re.compile(r"[2-7]\d{4}(?:[.,]\d+)?")  # Spreadsheets' day numbers, 1954 to 2119.
_SERIAL_ORIGIN = datetime.datetime(1899, 12, 30)
_UNIX = re.compile(r"1\d{9}(?:000)?")  # In seconds or milliseconds.
_YEAR_LAST = re.compile(r"(\d\d?)[./ -]+(\d\d?)[./ -]+(?:\d{4}|\d\d)(?!\d)")
_LONGEST = 60
_SPAN = re.compile(
    r"(.*?\d:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m|z|[+-]\d\d:\d\d(?=[ /]))?(?: \(?[a-z]{3,4}\)?)?)"
    r" ?(?:[-–—/]|to|bis) ?(\d.*:\d\d.*)",
    re.IGNORECASE,
)
_CLOCK_NAME = re.compile(
    r" \(?(?:[A-Z]{1,3}T|UTC)(?:/[A-Z]{2,3}T)?\)?$|(?<=\d)(?: ?\*|[ABX](?=:|$))"
)
"""After a time: its zone, or the mark of the hour that a change of the clocks repeats."""


def span_parts(cell: str) -> tuple[str, str]:
    """The two ends of "00:00 - 01:00", or the cell and "". An offset may pass for an end."""
    found = _SPAN.fullmatch(cell[: 2 * _LONGEST])
    return (found[1], found[2]) if found else (cell, "")


def without_clock_name(cell: str) -> str:
    return cell if cell.endswith((" UTC", " GMT")) else _CLOCK_NAME.sub("", cell)


def is_date(cell: str) -> bool:
    """Whether a cell starts with a date, in either order of day and month."""
    return any_reading(without_clock_name(span_parts(cell)[0])) is not None


def any_reading(cell: str) -> datetime.datetime | None:
    for order in ("day-first", "month-first"):
        with contextlib.suppress(ValueError):
            return parse_time(cell, order)
    return None


def order_shown(cells: Iterable[str]) -> str | None:
    """The order of day and month, if a number past 12 gives it away."""
    for cell in cells:
        if found := _YEAR_LAST.match(_tidy(cell)):
            first, second = map(int, found.groups())
            if (first > 12) != (second > 12):
                return "day-first" if first > 12 else "month-first"
    return None


def parse_time(cell: str, order: str | None) -> datetime.datetime:
    """A date with or without a time, which is aware if it has an offset. Raises ValueError."""
    try:
        moment = _moment(_tidy(cell), order)
    except _AmbiguousError:
        raise ValueError(
            f"{brief(cell)} could have the day or the month first: "
            "give --date-order day-first or --date-order month-first"
        ) from None
    except (ValueError, OverflowError):
        how = f"a {order} date" if order and _YEAR_LAST.match(cell) else "a date and time"
        cause = f"{brief(cell)} is not {how}, such as 2020-03-05 14:00" if cell else "is empty"
        raise ValueError(cause) from None
    if not 1900 <= moment.year <= 2200:
        raise ValueError(f"{brief(cell)} is not between the years 1900 and 2200")
    return moment


def on_standard_time(
    moments: Sequence[datetime.datetime], time_zone: str | None, series: Sequence[str]
) -> list[datetime.datetime | None]:
    """The moments on a clock that never changes, so that every day has 24 hours.

    None stands for a time that the clock skipped. `series` says which rows belong together:
    within one, the hour that the clock repeats is first summer time, then standard time.
    """
    if time_zone is None:
        offsets = [offset for moment in moments if (offset := moment.utcoffset()) is not None]
        if not offsets:
            return list(moments)
        standard = datetime.timezone(min(offsets))
        return [moment.astimezone(standard).replace(tzinfo=None) for moment in moments]
    zone = zoneinfo.ZoneInfo(time_zone)
    newest_first = moments[0].replace(tzinfo=None) > moments[-1].replace(tzinfo=None)
    seen: set[tuple[str, datetime.datetime]] = set()
    times = []
    for name, moment in zip(series, moments, strict=True):
        times.append(_standard(moment, zone, second=((name, moment) in seen) != newest_first))
        seen.add((name, moment))
    return times


def _standard(
    moment: datetime.datetime, zone: zoneinfo.ZoneInfo, *, second: bool
) -> datetime.datetime | None:
    local = moment if moment.tzinfo else moment.replace(tzinfo=zone, fold=int(second))
    universal = local.astimezone(datetime.UTC)
    if not moment.tzinfo and universal.astimezone(zone).replace(tzinfo=None) != moment:
        return None
    return universal.replace(tzinfo=None) + standard_offset(zone, moment.year)


@functools.lru_cache(maxsize=64)
def standard_offset(zone: zoneinfo.ZoneInfo, year: int) -> datetime.timedelta:
    seasons = (zone.utcoffset(datetime.datetime(year, month, 1)) for month in (1, 7))
    return min(offset or datetime.timedelta() for offset in seasons)


class _AmbiguousError(ValueError):
    pass


def _tidy(cell: str) -> str:
    return _WEEKDAY.sub("", " ".join(cell[:_LONGEST].casefold().split()))


def _moment(text: str, order: str | None) -> datetime.datetime:
    if _SERIAL.fullmatch(text):
        minutes = round(float(text.replace(",", ".")) * 24 * 60)
        return _SERIAL_ORIGIN + datetime.timedelta(minutes=minutes)
    if compact := _COMPACT.fullmatch(text):
        text = "{}-{}-{} {}:{}:{}".format(*compact.groups("00")) + (compact[7] or "")
    elif _UNIX.fullmatch(text):
        return datetime.datetime.fromtimestamp(int(text[:10]), datetime.UTC)
    if not (clock := _CLOCK.search(text)):
        return _midnight(text, order)
    moment = _midnight(text[: clock.start()], order) + _time_of_day(clock)
    if not clock["zone"]:
        return moment
    offset = datetime.timedelta(hours=int(clock["hours"] or 0), minutes=int(clock["minutes"] or 0))
    return moment.replace(tzinfo=datetime.timezone(-offset if clock["sign"] == "-" else offset))


def _time_of_day(clock: re.Match[str]) -> datetime.timedelta:
    hour, minute = int(clock["hour"]), int(clock["minute"] or 0)
    second = round(float((clock["second"] or "0").replace(",", ".")))
    if minute > 59 or second > 60 or (hour, minute, second) > (24, 0, 0):
        raise ValueError
    if clock["half"]:
        if hour > 12:
            raise ValueError
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    return datetime.timedelta(hours=hour, minutes=minute, seconds=second)


@functools.lru_cache(maxsize=1024)
def _midnight(text: str, order: str | None) -> datetime.datetime:
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th)\b| of\b|[年月日]", " ", text)
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text)
    parts = re.findall(r"\d+|[a-z]+|[^\s,./-]", text)
    if len(parts) != 3:
        raise ValueError
    if words := [part for part in parts if part.isalpha()]:
        (month,) = (n for n, name in enumerate(_MONTHS, 1) if name.startswith(words[0]))
        day, year = (part for part in parts if part != words[0])
        parts = [day, str(month), year]
        order = "day-first"
    if len(parts[0]) == 4:
        return datetime.datetime(int(parts[0]), int(parts[1]), int(parts[2]))
    first, second, full_year = map(int, parts)
    if len(parts[2]) == 2:
        full_year += 1900 if full_year >= 69 else 2000
    if order is None and first != second and max(first, second) <= 12:
        raise _AmbiguousError
    if order == "month-first":
        return datetime.datetime(full_year, first, second)
    return datetime.datetime(full_year, second, first)

"""What was read, in words by which the user can check it."""

import datetime
from collections.abc import Sequence

import numpy as np

from ccts.errors import some_of
from ccts.importers.history.choices import listing
from ccts.importers.history.intervals import Intervals, spelt, unit_of
from ccts.importers.history.readings import Readings


def clock_account(offset: datetime.timedelta | None, zone: str | None) -> str:
    if offset is None:
        return "Times below are as written: no time zone is stated."
    if zone is not None:
        return f"Times below are in the standard time of {zone}, {datetime.timezone(offset)}."
    hint = "" if offset else " For local days, give --time-zone."
    return f"Times below are in {datetime.timezone(offset)}.{hint}"


def series_account(
    label: str, files: Sequence[Readings], intervals: Intervals, unit: str | None, vintage: str
) -> list[str]:
    """`vintage` says which issue was taken, if there was a choice."""
    sources: dict[tuple[str, str], list[str]] = {}
    for each in files:
        own = unit_of(each, unit)
        values = f"{listing([each.column])}, in {own}{' per interval' if own[-1] == 'h' else ''}"
        sources.setdefault((values, _times(each)), []).append(each.table.source)
    lines = []
    for (values, times), names in sources.items():
        lines += [f"{label}: {values}, from {some_of(names)}", f"  {times}"]
    if vintage:
        issued = dict.fromkeys(each.timeline.issued_header for each in files)
        lines.append(f"  of the issues in {listing(issued)}, {vintage}")
    if intervals.late:
        lines.append(f"  {intervals.late:,} were issued after their horizon began: see --issued-by")
    first, last = (_span(intervals.starts[n], intervals.seconds[n]) for n in (0, -1))
    lengths, counts = np.unique(intervals.seconds, return_counts=True)
    minutes = " and ".join(f"{each / 60:g}" for each in lengths[np.argsort(-counts)[:3]])
    return [*lines, f"  first interval {first}, last {last}; {minutes} minutes each"]


def _times(readings: Readings) -> str:
    line = readings.timeline
    headers = [column.header for column in line.spelling.columns]
    if line.spelling.date.kind == "calendar":
        headers = line.headers[: len(headers) + 2]
    clock = f", on the clock of {line.spelling.clock}" if line.spelling.clock else ""
    how = "ends" if line.ends else "starts"
    what = "periods numbered by" if line.spelling.main.kind == "period" else f"interval {how} in"
    return f"{what} {listing(headers)}{clock}"


def _span(start: float, seconds: float) -> str:
    begins, ends = spelt(start), spelt(start + seconds)
    return f"{begins} to {ends.removeprefix(begins[:11])}"

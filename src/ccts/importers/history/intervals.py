"""One value for each interval, from readings that may repeat, overlap or come in vintages."""

import datetime
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccts.domain.fields import Array
from ccts.errors import Problem, brief
from ccts.importers.history.readings import Readings
from ccts.importers.history.resolution import TELEMETRY_SECONDS, steps_after
from ccts.importers.omissions import Omissions
from ccts.io.tables.numbers import readings as numbers_in
from ccts.io.tables.times import is_date

CLOCK_HINT = "if the clocks changed, give --time-zone"
TO_MW = {"k": 1e-3, "M": 1.0, "G": 1e3}
_OWN_USE = 0.05
"""An idle farm draws a little power: as a share of its peak, the most that is believed."""
_RECORD = np.dtype(
    [(name, float) for name in ("start", "seconds", "mw", "issued")]
    + [("file", np.intp), ("row", np.intp)]
)
"""Times are in seconds since 1970. A time of issue that is not known is NaN."""


class Intervals(NamedTuple):
    """In order of time, without overlap."""

    starts: Array
    seconds: Array
    mw: Array
    vintages: bool
    """Whether some were chosen among several, by their time of issue."""
    late: int
    """How many were issued after the deadline, and kept for want of another."""

    def averages(self, edges: Array) -> tuple[Array, Array]:
        """The mean between each two edges, in seconds, and the share of that time with values.

        `edges` is (horizons, periods + 1), and both answers are (horizons, periods). Each is a
        difference of running integrals, of the power and of the time that has a value.
        """
        latest = (np.searchsorted(self.starts, edges, side="right") - 1).clip(0)
        into = (edges - self.starts[latest]).clip(0, self.seconds[latest])
        whole = self.mw * self.seconds
        covered = np.diff((self.seconds.cumsum() - self.seconds)[latest] + into)
        energy = np.diff((whole.cumsum() - whole)[latest] + self.mw[latest] * into)
        return (energy / covered.clip(1e-9)).clip(0), covered / np.diff(edges)


class Deadline(NamedTuple):
    """By when a forecast must have been issued."""

    of: Callable[[Array], Array]
    """For the intervals with these starts."""
    given: bool
    """By the user. Otherwise it only serves to choose among vintages."""


def unit_of(readings: Readings, unit: str | None) -> str:
    return readings.unit or unit or "MW"


def intervals_of(
    files: Sequence[Readings],
    label: str,
    unit: str | None,
    deadline: Deadline | None,
    omissions: Omissions,
) -> Intervals:
    records = np.concatenate([_records(each, index, unit) for index, each in enumerate(files)])
    if not len(records):
        files[0].table.refuse([Problem(label, "needs values at two times or more")])
    records = records[np.lexsort((records["issued"], records["start"]))]
    records, vintages = _one_vintage(records, files, deadline)
    records = _distinct(records, files, omissions)
    mw = records["mw"]
    if len(negative := records[mw < -_OWN_USE * mw.max()]):
        file = negative["file"][0]
        files[file].table.refuse(
            Problem(
                _place(files, each),
                f"{each['mw']:g} MW is negative: leave the cell empty if the value is missing",
            )
            for each in negative[negative["file"] == file]
        )
    if mw.min() < 0:
        omissions.add("slightly negative values count as 0", label)
    dated = records[~np.isnan(records["issued"])]
    late = int((dated["issued"] > deadline.of(dated["start"])).sum()) if deadline else 0
    return Intervals(records["start"], records["seconds"], mw.clip(0), vintages, late)


def spelt(seconds: float) -> str:
    time = datetime.datetime(1970, 1, 1) + datetime.timedelta(seconds=seconds)
    return time.isoformat(" ", "seconds").removesuffix(":00")


def _records(readings: Readings, file: int, unit: str | None) -> NDArray[np.void]:
    table, column, _, rows, values, timeline = readings
    rows, values = rows[~np.isnan(values)], values[~np.isnan(values)]
    records = np.zeros(len(rows), _RECORD)
    if not len(rows):
        return records
    # An end stands for the time before it, as a start does for the time after.
    sign = -1 if timeline.ends else 1
    times = timeline.times[rows].astype(float)
    distinct, firsts, places = np.unique(sign * times, return_index=True, return_inverse=True)
    if len(distinct) < 2:
        table.refuse([Problem(f"column {brief(column)}", "needs values at two times or more")])
    spacings = np.diff(distinct)
    steps = steps_after(spacings)
    table.refuse(
        Problem(
            table.place(rows[firsts[index + 1]], column),
            f"is {spacings[index] / 60:g} minutes from the value next to it, but those around "
            f"are {steps[index] / 60:g} minutes apart: the resolution must be regular",
        )
        for index in np.flatnonzero((spacings < steps[:-1]) & (steps[:-1] > TELEMETRY_SECONDS))[:1]
    )
    seconds = np.minimum(steps, np.append(spacings, np.inf))[places]
    unit = unit_of(readings, unit)
    records["start"] = times - seconds * timeline.ends
    records["seconds"], records["file"], records["row"] = seconds, file, rows
    records["mw"] = values * TO_MW[unit[0]] * (3600 / steps[places] if unit[-1] == "h" else 1)
    issued = np.datetime64("NaT", "s") if timeline.issued is None else timeline.issued[rows]
    records["issued"] = (issued - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    return records


def _one_vintage(
    records: NDArray[np.void], files: Sequence[Readings], deadline: Deadline | None
) -> tuple[NDArray[np.void], bool]:
    """Of each interval's issues, the last before the deadline; and whether there was a choice."""
    several = bool(((np.diff(records["start"]) == 0) & (np.diff(records["issued"]) > 0)).any())
    if deadline is not None and (several or deadline.given):
        for each in files:
            if each.timeline.issued is None:
                known = each.timeline.issued_header
                hint = "give --time-zone" if known else "give --column issued=NAME"
                each.table.refuse([Problem("", f"does not say when forecasts were issued: {hint}")])
        records = records[records["issued"] <= deadline.of(records["start"])]
        if not len(records):
            files[0].table.refuse([Problem("", "has no forecast that was issued early enough")])
    last = np.searchsorted(records["start"], records["start"], side="right") - 1
    return records[~(records["issued"] < records["issued"][last])], several


def _distinct(
    records: NDArray[np.void], files: Sequence[Readings], omissions: Omissions
) -> NDArray[np.void]:
    """Each interval only once."""
    earlier, later = records[:-1], records[1:]
    overlap = later["start"] < earlier["start"] + earlier["seconds"]
    same = overlap & (later["start"] == earlier["start"]) & (later["mw"] == earlier["mw"])
    same &= later["seconds"] == earlier["seconds"]
    if (clashes := np.flatnonzero(overlap & ~same)).size:
        first, second = earlier[clashes[0]], later[clashes[0]]
        one, other = files[first["file"]], files[second["file"]]
        place = one.table.place(first["row"])
        place += "" if one.table is other.table else f" of {one.table.source}"
        more = f", like {len(clashes) - 1:,} more" if len(clashes) > 1 else ""
        cause = f"duplicate time {spelt(second['start'])}, with another value than on {place}{more}"
        hint = _remedy(one, other, first["row"], second["row"], 10 * len(clashes) > len(records))
        other.table.refuse([Problem(_place(files, second), cause + hint)])
    for start in later["start"][same]:
        omissions.add("duplicate rows count once", spelt(start))
    return np.delete(records, np.flatnonzero(same) + 1)


def _remedy(one: Readings, other: Readings, row: int, other_row: int, common: bool) -> str:
    """What would tell two rows of one time apart. A change of the clocks repeats only a few."""
    table = one.table
    if table is not other.table:
        sheets = ", sheet " in table.source
        return "; give --sheet" if sheets else "; files must follow one another, or be --actuals"
    if not common and one.timeline.offset is None:
        return f"; {CLOCK_HINT}"
    if one.timeline.issued_header and one.timeline.issued is None:
        return "; to choose by the time of issue, give --time-zone"
    for header, cells in table.columns.items():
        cell = cells[row]
        if cell and cell != cells[other_row] and not numbers_in(cell):
            if is_date(cell):
                return f"; for vintages of a forecast, give --column {f'issued={header}'!r}"
            return (
                f"; to keep some rows, give --where {f'{header}={cell}'[:200]!r}, "
                f"or to add them up, --where {f'{header}=*'!r}"
            )
    return "; if another column tells them apart, give --where COLUMN=VALUE or --column ROLE=NAME"


def _place(files: Sequence[Readings], record: np.void) -> str:
    readings: Readings = files[record["file"]]
    return readings.table.place(record["row"], readings.column)

"""The files of an RTS-GMLC folder: source tables, and the series that they point to."""

import datetime
import hashlib
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ccts.domain.fields import Array
from ccts.errors import InputError, Problem, brief
from ccts.io.files import PathLike
from ccts.io.tables import Table, read_table

HOURS = 24
_STAMP = ("Year", "Month", "Day", "Period")


class Folder:
    """Reads each file once, so that many dates cost little more than one."""

    def __init__(self, path: PathLike) -> None:
        given = Path(path)
        places = (given, given / "RTS_Data", given.resolve().parent)
        root = next((p for p in places if given.is_dir() and (p / "SourceData").is_dir()), None)
        if root is None:
            raise InputError("is not RTS-GMLC's RTS_Data folder, which holds SourceData", str(path))
        self.root = root
        self._tables: dict[Path, Table] = {}
        self._days: dict[Path, tuple[list[datetime.date], NDArray[np.intp]]] = {}
        self._series: dict[tuple[str, str, str], dict[datetime.date, Array]] = {}
        pointers = self.source("timeseries_pointers.csv", "Simulation")
        keys = zip(*map(pointers.texts, ("Simulation", "Object", "Parameter")), strict=True)
        self.pointers = dict(zip(keys, pointers.texts("Data File"), strict=True))

    def alias(self, name: str, pointed_at: str) -> None:
        """For a series whose pointer names a unit's part, and whose column names the unit."""
        for (simulation, each, parameter), file in list(self.pointers.items()):
            if each == pointed_at:
                self.pointers.setdefault((simulation, name, parameter), file)

    def has(self, name: str) -> bool:
        return self._located(name).exists()

    def source(self, name: str, first_column: str) -> Table:
        return self._table(self._located(name), first_column)

    def on(self, date: datetime.date, name: str, parameter: str) -> Array:
        """One day of a day-ahead series."""
        days = self.series("DAY_AHEAD", name, parameter)
        if date not in days:
            cause = f"has no {parameter} of {name} on {date}: it covers {min(days)} to {max(days)}"
            raise InputError(cause, str(self.root))
        return days[date]

    def over(self, dates: Iterable[datetime.date], name: str, parameter: str) -> tuple[float, ...]:
        """Those days of it, joined."""
        return tuple(np.concatenate([self.on(date, name, parameter) for date in dates]).tolist())

    def digest(self, dates: Iterable[datetime.date]) -> str:
        """Of every day-ahead series read so far, on these dates, which each must cover."""
        read = sorted(pointer[1:] for pointer in self._series if pointer[0] == "DAY_AHEAD")
        values = np.array([self.on(date, *series) for date in dates for series in read], "<f8")
        return hashlib.sha256(values.tobytes()).hexdigest()

    def series(self, simulation: str, name: str, parameter: str) -> dict[datetime.date, Array]:
        """Hourly means by date. They are in MW already, whatever `Scaling Factor` says."""
        pointer = simulation, name, parameter
        if pointer not in self.pointers:
            cause = f"timeseries_pointers.csv has no {simulation} {parameter} of {brief(name)}"
            raise InputError(cause, str(self.root))
        if pointer not in self._series:
            path = self._located(self.pointers[pointer])
            table = self._table(path, _STAMP[0])
            if path not in self._days:
                self._days[path] = _rows_by_day(table)
            dates, rows = self._days[path]
            mw = table.numbers(name, at_least=0)[rows].reshape(len(dates), HOURS, -1).mean(axis=2)
            self._series[pointer] = dict(zip(dates, mw.round(6), strict=True))
        return self._series[pointer]

    def _table(self, path: Path, first_column: str) -> Table:
        if path not in self._tables:
            self._tables[path] = read_table(path, expect=[first_column])
        return self._tables[path]

    def _located(self, relative: str) -> Path:
        """A path from SourceData, in any letter case: the pointers' own is wrong."""
        parts = ["SourceData"]
        for part in relative.replace("\\", "/").split("/"):
            if ":" in part or "\0" in part or (part == ".." and not parts):
                raise InputError(f"{brief(relative)} points outside the folder", str(self.root))
            parts = parts[:-1] if part == ".." else [*parts, part]
        path = self.root
        for part in parts:
            siblings = sorted(path.iterdir()) if path.is_dir() else []
            alike = (each for each in siblings if each.name.casefold() == part.casefold())
            path = path / part if path / part in siblings else next(alike, path / part)
        return path


def _rows_by_day(table: Table) -> tuple[list[datetime.date], NDArray[np.intp]]:
    """The dates, and the rows in order of time."""
    year, month, day, period = (table.whole_numbers(n, at_least=1, at_most=9999) for n in _STAMP)
    stamps = (year * 10_000 + month) * 10_000 + day
    _, firsts, counts = np.unique(stamps, return_index=True, return_counts=True)
    dates = []
    for row in firsts:
        try:
            dates.append(datetime.date(year[row], month[row], day[row]))
        except ValueError as error:
            table.refuse([Problem(table.place(row), f"is not a date: {error}")])
    rows = np.lexsort((period, stamps))
    per_day = HOURS * -(-int(np.median(counts)) // HOURS)
    whole = np.arange(1, per_day + 1)
    table.refuse(
        Problem(str(date), f"needs each of the periods 1 to {per_day} once")
        for date, periods in zip(dates, np.split(period[rows], counts.cumsum()[:-1]), strict=True)
        if not np.array_equal(periods, whole)
    )
    return dates, rows

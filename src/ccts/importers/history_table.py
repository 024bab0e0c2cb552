"""The layouts of a history table, each read into one series per farm and quantity."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from ccts.domain.fields import Array
from ccts.errors import Problem, brief, suggestion
from ccts.importers.omissions import Omissions
from ccts.io.files import PathLike
from ccts.io.tables import Table, TableOptions, read_table
from ccts.io.tables.headers import key

QUANTITIES = ("forecast", "actual")
_TIME = ("timestamp", "datetime", "time", "date")
_FARM = ("farm", "wind farm")
_CALENDAR = ("year", "month", "day")


class Readings(NamedTuple):
    """One farm's forecasts or actuals, as the table has them."""

    table: Table
    column: str
    label: str
    times: NDArray[np.datetime64]
    mw: Array
    """NaN where the cell is empty."""


def read_history(
    path: PathLike, farms: Sequence[str], options: TableOptions | None, omissions: Omissions
) -> list[Readings]:
    """For each farm in turn, its forecasts and then its actuals."""
    wide = [name for farm in farms for what in QUANTITIES for name in _spellings(what, farm)]
    plain = [name for what in QUANTITIES for name in _spellings(what)]
    table = read_table(path, options, expect=[*_TIME, *_FARM, *_CALENDAR, *wide, *plain, *farms])
    per = table.find(*_FARM)
    # A column needs no farm's name if the rows have it, or if there is only one farm.
    unnamed = per is not None or len(farms) == 1
    columns = {(f, what): _column(table, what, f, unnamed) for f in farms for what in QUANTITIES}
    table.refuse(_absent(table, columns, per))
    used = [per, *columns.values()]
    times, time_columns = _times(table, per, used)
    table.warn_of_unused([*used, *time_columns])
    readings = []
    for farm, rows in zip(farms, _rows_of(table, per, farms, omissions), strict=True):
        own = table if per is None else table.rows(rows)
        for what in QUANTITIES:
            column = str(columns[farm, what])
            mw = own.numbers(column, gaps=True)
            readings.append(Readings(own, column, f"{farm} {what}", times[rows], mw))
    return readings


def _spellings(quantity: str, farm: str = "") -> list[str]:
    words = [quantity, f"{quantity}s", f"{quantity} mw"]
    if not farm:
        return words
    forms = ("{1} {0}", "{0} {1}", "{1} ({0})", "{0} ({1})", "{1}.{0}", "{1}:{0}", "{0}:{1}")
    return [form.format(word, farm) for form in forms for word in words]


def _column(table: Table, quantity: str, farm: str, unnamed: bool) -> str | None:
    return table.find(*_spellings(quantity, farm), *(_spellings(quantity) if unnamed else ()))


def _absent(
    table: Table, columns: dict[tuple[str, str], str | None], per: str | None
) -> Iterator[Problem]:
    spare = [header for header in table.columns if header not in columns.values()]
    wanted = (what if per else f"{f} {what}" for (f, what), found in columns.items() if not found)
    for name in dict.fromkeys(wanted):
        yield Problem("", f"has no column {brief(name)}{suggestion(name, spare)}")


def _times(
    table: Table, per: str | None, used: list[str | None]
) -> tuple[NDArray[np.datetime64], list[str | None]]:
    """The timestamps, and the columns that they came from."""
    date, clock, hour = table.find("date"), table.find("time"), table.find("hour", "hour ending")
    if whole := table.find("timestamp", "datetime"):
        return table.times(whole, per=per), [whole]
    sources = [date, clock or hour]
    if date is None and all(calendar := [table.find(name) for name in _CALENDAR]):
        parts = zip(*map(table.texts, _CALENDAR), strict=True)
        table, date = _with(table, "date", ["-".join(each) for each in parts]), "date"
        sources += calendar
    if date and hour and not clock:
        table, clock = _with(table, hour, _hours_as_clock(table, hour)), hour
    if date and clock:
        return table.times(date, clock, per=per), sources
    first = date or clock or next((name for name in table.columns if name not in used), None)
    return table.times(first or _TIME[0], per=per), [first]


def _with(table: Table, name: str, cells: list[str]) -> Table:
    return attrs.evolve(table, columns={**table.columns, name: cells})


def _hours_as_clock(table: Table, name: str) -> list[str]:
    """Hours count from 0 to 23, or by their ends from 1 to 24."""
    if ":" in table.texts(name)[0]:
        return table.texts(name)
    hours = table.whole_numbers(name, at_least=0, at_most=24)
    by_end = hours.min() > 0 and hours.max() == 24
    return [f"{hour}:00" for hour in hours - int(by_end)]


def _rows_of(
    table: Table, per: str | None, farms: Sequence[str], omissions: Omissions
) -> list[list[int]]:
    if per is None:
        return [list(range(len(table)))] * len(farms)
    by_key = {key(farm): farm for farm in farms}
    rows: dict[str, list[int]] = {farm: [] for farm in farms}
    for row, cell in enumerate(table.texts(per)):
        if farm := cell if cell in rows else by_key.get(key(cell)):
            rows[farm].append(row)
        else:
            omissions.add("rows of farms that the case lacks are left out", brief(cell))
    names = set(table.texts(per))
    table.refuse(
        Problem("", f"has no rows for the farm {brief(farm)}{suggestion(farm, names)}")
        for farm in farms
        if not rows[farm]
    )
    return list(rows.values())

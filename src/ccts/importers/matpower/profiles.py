"""The tables that give a grid a horizon: its load, and its wind farms."""

from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np

from ccts import limits
from ccts.domain.fields import Array
from ccts.domain.units import WindFarm
from ccts.errors import InputError, Problem, brief
from ccts.importers.matpower.cells import optional_numbers
from ccts.io.files import PathLike
from ccts.io.tables import Table, TableOptions, read_table
from ccts.io.tables.labels import series_labels

_PERIOD = ("period", "hour")
_FACTOR = ("factor", "load_factor", "multiplier", "scale")
_TOTAL = ("load_mw", "load", "demand_mw", "demand")
_FARM = ("name", "farm", "wind_farm")
_FORECAST = ("forecast_mw", "forecast")
_CAPACITY = ("capacity_mw", "capacity")


def read_load(path: PathLike, options: TableOptions | None, base_mw: dict[str, float]) -> Array:
    """Each bus's load as (buses, periods), from a factor, a total, or the buses' own columns."""
    table = read_table(path, options, expect=[*_PERIOD, *_FACTOR, *_TOTAL])
    most = min(limits.PERIODS, limits.ELEMENT_PERIODS // len(base_mw))
    if len(table) > most:
        raise InputError(f"has {len(table):,} periods, past the limit of {most:,}", table.source)
    factor, total = table.find(*_FACTOR), table.find(*_TOTAL)
    own = {bus: header for bus in base_mw if (header := table.find(bus, f"bus {bus}"))}
    if [bool(factor), bool(total), bool(own)].count(True) != 1:
        cause = "needs exactly one of: a column 'factor', a column 'load_mw', or columns named by"
        raise InputError(f"{cause} bus numbers; it has {brief(list(table.columns))}", table.source)
    load_mw = np.outer(list(base_mw.values()), np.ones(len(table)))
    if factor:
        load_mw *= table.numbers(factor, at_least=0)
    if total:
        if sum(base_mw.values()) <= 0:
            raise InputError("cannot be shared out: the grid has no load of its own", table.source)
        load_mw *= table.numbers(total, at_least=0) / sum(base_mw.values())
    for index, bus in enumerate(base_mw):
        if bus in own:
            load_mw[index] = table.numbers(own[bus])
    order = _in_order(table, _periods(table), range(len(table)), "the profile")
    table.warn_of_unused([factor, total, table.find(*_PERIOD), *own.values()])
    return load_mw[:, order]


def read_wind(
    path: PathLike, options: TableOptions | None, buses: Collection[str], periods: int | None
) -> list[WindFarm]:
    """Farms from a row per farm and period. A farm with one row has a constant forecast."""
    table = read_table(path, options, expect=[*_PERIOD, *_FARM, "bus", *_FORECAST, *_CAPACITY])
    forecast, bus = table.require(table.find(*_FORECAST) or _FORECAST[0], "bus")
    name, capacity = table.find(*_FARM), table.find(*_CAPACITY)
    forecast_mw = table.numbers(forecast, at_least=0)
    bus_numbers = optional_numbers(table, bus)
    capacity_mw = optional_numbers(table, capacity, at_least=0) if capacity else None
    numbers, farms = _periods(table), []
    farm_rows = defaultdict(list)
    for row, cell in enumerate(series_labels(table, name or bus, numbers)):
        farm_rows[cell if name else f"W{cell}"].append(row)
    periods = periods or max(map(len, farm_rows.values()))
    for farm, rows in farm_rows.items():
        label = f"farm {brief(farm)}"
        series = forecast_mw[_in_order(table, numbers, rows, label)]
        at = _constant(table, bus, bus_numbers, rows)
        most = None if capacity_mw is None else _constant(table, str(capacity), capacity_mw, rows)
        if cause := _misfit(at, series, most, buses, periods):
            table.refuse([Problem(label, cause)])
        shaped = series if len(series) > 1 else series[0]
        farms.append(WindFarm(name=farm, bus=f"{at:.0f}", forecast_mw=shaped, capacity_mw=most))
    table.warn_of_unused([forecast, bus, name, capacity, table.find(*_PERIOD)])
    return farms


def _misfit(
    bus: float | None, series: Array, most: float | None, buses: Collection[str], periods: int
) -> str | None:
    if bus is None:
        return "has no bus"
    if not bus.is_integer() or f"{bus:.0f}" not in buses:
        return f"there is no bus {bus:.15g} in service"
    if len(series) not in (1, periods):
        return f"has {len(series)} periods, but the case has {periods}"
    if most is not None and series.max() > most:
        return f"its forecast of {series.max():g} MW is above its capacity, {most:g} MW"
    return None


def _constant(
    table: Table, column: str, values: list[float | None], rows: list[int]
) -> float | None:
    """What a farm's rows agree on; all but one may leave it empty."""
    given = [row for row in rows if values[row] is not None]
    table.refuse(
        Problem(table.place(row, column), f"differs from {table.place(given[0])}, of the same farm")
        for row in given
        if values[row] != values[given[0]]
    )
    return values[given[0]] if given else None


def _periods(table: Table) -> list[int] | None:
    """Each row's period, from 1 even where the table counts hours from 0."""
    if (column := table.find(*_PERIOD)) is None:
        return None
    numbers = table.whole_numbers(column, at_least=0, at_most=limits.PERIODS)
    periods: list[int] = (numbers + (numbers.min() == 0)).tolist()
    return periods


def _in_order(table: Table, periods: list[int] | None, rows: Sequence[int], what: str) -> list[int]:
    """The rows of one series by period, which must neither repeat nor skip."""
    if periods is None:
        return list(rows)
    first: dict[int, int] = {}
    table.refuse(
        Problem(table.place(row), f"repeats the period of {table.place(first[periods[row]])}")
        for row in rows
        if first.setdefault(periods[row], row) != row
    )
    if lacking := [period for period in range(1, max(first)) if period not in first]:
        table.refuse([Problem("", f"{what} lacks the periods {brief(lacking)}")])
    return [first[period] for period in sorted(first)]

"""The table of commitment data, which MATPOWER's format has no place for."""

from collections.abc import Collection, Sequence
from typing import Any

import attrs

from ccts.domain.units import InitialState
from ccts.errors import InputError, Problem, brief, some_of, suggestion
from ccts.importers.matpower.cells import optional_numbers
from ccts.io.files import PathLike
from ccts.io.tables import Table, TableOptions, read_table

_NAME = ("name", "unit", "gen", "generator")
_NUMBERS = (
    "min_mw",
    "max_mw",
    "min_up_hours",
    "min_down_hours",
    "ramp_up_mw_per_hour",
    "ramp_down_mw_per_hour",
    "startup_limit_mw",
    "shutdown_limit_mw",
    "startup_cost",
    "shutdown_cost",
    "initial_hours",
    "initial_output_mw",
)
_FLAGS = ("must_run", "quick_start", "initial_on")
_TRUTH = dict.fromkeys(("1", "true", "yes", "on"), True) | dict.fromkeys(
    ("0", "false", "no", "off"), False
)


@attrs.frozen
class Changes:
    """One row: the fields of `ThermalUnit` that it sets, and where it stands."""

    fields: dict[str, Any]
    place: str


def read_commitment(
    path: PathLike, options: TableOptions | None, names: Collection[str]
) -> dict[str, Changes]:
    """The rows by unit name. An empty cell changes nothing."""
    table = read_table(path, options, expect=[*_NAME, *_NUMBERS, *_FLAGS])
    (name_column,) = table.require(table.find(*_NAME) or _NAME[0])
    headers = {key: header for key in (*_NUMBERS, *_FLAGS) if (header := table.find(key))}
    _refuse_misspelt(table, name_column, headers)
    columns = {key: _values(table, key) for key in headers}
    rows: dict[str, Changes] = {}
    found = []
    for row, cell in enumerate(table.texts(name_column)):
        name = "G" + cell.upper().removeprefix("G").strip()
        fields = {key: values[row] for key, values in columns.items() if values[row] is not None}
        try:
            if name not in names:
                raise InputError(f"there is no unit {brief(cell)} among {some_of(list(names))}")
            if name in rows:
                raise InputError(f"{name} has a row already")
            rows[name] = Changes(_with_initial(fields), f"{table.place(row)} of {table.source}")
        except InputError as error:
            found += [Problem(table.place(row), str(problem)) for problem in error.problems]
    table.refuse(found)
    table.warn_of_unused([name_column, *headers.values()])
    return rows


def _refuse_misspelt(table: Table, name_column: str, headers: dict[str, str]) -> None:
    """To go on without a limit that the user meant to set would give a wrong schedule."""
    absent = [key for key in (*_NUMBERS, *_FLAGS) if key not in headers]
    spare = [header for header in table.columns if header not in (name_column, *headers.values())]
    table.refuse(
        Problem("", f"unknown column {brief(header)}{hint}")
        for header in spare
        if (hint := suggestion(header, absent))
    )


def _values(table: Table, key: str) -> Sequence[float | None]:
    if key in _FLAGS:
        cells = table.texts(key)
        table.refuse(
            Problem(table.place(row, key), f"must be true or false, or 1 or 0, not {brief(cell)}")
            for row, cell in enumerate(cells)
            if cell and cell.casefold() not in _TRUTH
        )
        return [_TRUTH.get(cell.casefold()) for cell in cells]
    return optional_numbers(table.without("$", key) if key.endswith("_cost") else table, key)


def _with_initial(fields: dict[str, Any]) -> dict[str, Any]:
    """The initial_ columns gathered into one field."""
    keys = [key for key in fields if key.startswith("initial_")]
    if keys and "initial_on" not in keys:
        raise InputError(f"{keys[0]} needs initial_on")
    initial = {key.removeprefix("initial_"): fields.pop(key) for key in keys}
    return fields | {"initial": InitialState(**initial)} if initial else fields

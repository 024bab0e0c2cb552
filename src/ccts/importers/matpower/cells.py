"""Columns in which a cell may be left empty."""

import math
import warnings

from ccts.errors import DataWarning, Problem, brief
from ccts.io.tables import Table
from ccts.io.tables.numbers import MISSING

_WORDS = MISSING - {"", "-", "–", "—"}


def optional_numbers(table: Table, column: str, **bounds: float) -> list[float | None]:
    """None for an empty cell, but not for a failed calculation, which was meant to give a value."""
    cells = table.texts(column)
    table.refuse(
        Problem(table.place(row, column), f"{brief(cell)} {cause}")
        for row, cell in enumerate(cells)
        if (cause := _failure(cell))
    )
    if words := [row for row, cell in enumerate(cells) if cell.casefold() in _WORDS]:
        more = f", as do {len(words) - 1:,} more" if len(words) > 1 else ""
        place = f"{table.source}: {table.place(words[0], column)}"
        message = f"{place}: {brief(cells[words[0]])} counts as an empty cell{more}"
        warnings.warn(message, DataWarning, stacklevel=2)
    values = table.numbers(column, gaps=True, **bounds).tolist()
    return [None if math.isnan(value) else value for value in values]


def _failure(cell: str) -> str | None:
    if cell.casefold() == "nan":
        return "is not a number: give a value, or leave the cell empty"
    return "is a spreadsheet's error, not a number" if cell.startswith("#") else None

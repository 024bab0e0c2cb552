"""Columns in which a cell may be left empty."""

import math

from ccts.errors import Problem, brief
from ccts.io.tables import Table


def optional_numbers(table: Table, column: str, **bounds: float) -> list[float | None]:
    """None for an empty cell, but not for a failed formula, which was meant to give a value."""
    table.refuse(
        Problem(table.place(row, column), f"{brief(cell)} is a spreadsheet's error, not a number")
        for row, cell in enumerate(table.texts(column))
        if cell.startswith("#")
    )
    values = table.numbers(column, gaps=True, **bounds).tolist()
    return [None if math.isnan(value) else value for value in values]

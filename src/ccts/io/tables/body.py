"""The rows below a header, as columns."""

import itertools
import warnings
from collections.abc import Iterable

from ccts import limits
from ccts.errors import DataWarning, InputError, Problem, brief
from ccts.io.tables.delimited import TOO_MANY_CELLS
from ccts.io.tables.headers import Line, key
from ccts.io.tables.numbers import readings

MOST_PROBLEMS = 10
_UNITS = {"", "mw", "h", "hour", "hours", "#", "text", "date", "time", "unit", "units"}
_UNITS |= {"mw/h", "$", "$/start", "%"}
_OTHER_UNITS = {"kw", "gw", "kwh", "mwh", "gwh", "utc"}
"""These change what a column means, so only a reader that converts them may pass them over."""
_TOTALS = {"total", "totals", "sum", "grandtotal"}


def first_few(problems: Iterable[Problem]) -> list[Problem]:
    found = list(itertools.islice(problems, MOST_PROBLEMS + 1))
    if len(found) > MOST_PROBLEMS:
        found[-1] = Problem("", "and more")
    return found


def is_units(line: Line, *, other_units: bool = True) -> bool:
    known = _UNITS | _OTHER_UNITS if other_units else _UNITS
    return all(_unit(cell) in known for cell in line.cells)


def with_units(header: Line, body: list[Line]) -> Line:
    """The header, with whatever a row of units below it adds to the meaning of its names."""
    units = body[0].cells if body and is_units(body[0]) else []
    names = [
        f"{name} ({unit.strip('[]()')})" if _unit(unit) in _OTHER_UNITS else name
        for name, unit in itertools.zip_longest(header.cells, units, fillvalue="")
    ]
    return Line(header.number, names)


def _unit(cell: str) -> str:
    return key(cell.strip("[]()"))


def without_remarks(
    header: Line, body: list[Line], source: str, *, other_units: bool = False
) -> list[Line]:
    """Leave out repeats of the header, a row of units below it, and closing notes and totals."""
    body = [line for line in body if line.cells != header.cells]
    if body and is_units(body[0], other_units=other_units):
        del body[0]
    notes = []
    while len(body) > 1 and sum(map(bool, header.cells)) > 1 and _is_note(body[-1]):
        notes.append(body.pop())
    if notes:
        message = (
            f"{source}: the text below the table is left out, from line {notes[-1].number}: "
            f"{brief(notes[-1].cells[0])}"
        )
        warnings.warn(message, DataWarning, stacklevel=3)
    if not body:
        raise InputError(f"has no rows below its header, {brief(header.cells)}")
    return body


def _is_note(line: Line) -> bool:
    first = line.cells[0]
    if any(line.cells[1:]):
        return key(first).rstrip(":") in _TOTALS or line.cells[1] == "END OF REPORT"
    return not first[0].isdigit() and not readings(first)


def columns_of(header: Line, body: list[Line], delimiter: str) -> dict[str, list[str]]:
    width = len(header.cells)
    if width * len(body) > limits.FILE_VALUES:
        raise InputError(TOO_MANY_CELLS)
    hint = "; with decimal commas, part the cells by semicolons" if delimiter == "," else ""
    found = first_few(
        Problem(f"line {line.number}", f"has more cells than the header's {width}{hint}")
        for line in body
        if any(line.cells[width:])
    )
    columns: dict[str, list[str]] = {}
    for index, name in enumerate(header.cells):
        cells = [line.cells[index] if index < len(line.cells) else "" for line in body]
        if name in columns:
            found.append(Problem(f"line {header.number}", f"duplicate column {brief(name)}"))
        elif name or any(cells):
            columns[name or f"unnamed column {index + 1}"] = cells
    if found:
        raise InputError(first_few(found))
    return columns

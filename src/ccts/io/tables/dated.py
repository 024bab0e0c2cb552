"""The header of a table whose rows have dates, which tell it from a title whatever its names."""

import statistics
from collections import Counter
from collections.abc import Collection, Sequence

from ccts.io.tables.body import is_units
from ccts.io.tables.headers import SEARCHED_ROWS, Line, find_header, known_names
from ccts.io.tables.numbers import MISSING, readings
from ccts.io.tables.times import is_date

_SURE_NAMES = 2
"""A title may hold one expected name, such as "Date"."""


def split_dated(lines: Sequence[Line], expected: Collection[str]) -> tuple[Line, list[Line]]:
    """The header and the rows below it. Without a header, columns are named by position."""
    index = find_header(lines, expected)
    named = known_names(lines[index], expected) >= _SURE_NAMES
    if named or (first := _first_dated(lines)) is None:
        return lines[index], list(lines[index + 1 :])
    least = max(2, sum(map(bool, lines[first].cells)) - 1)
    for index in reversed(range(first)):
        line = lines[index]
        below_names = index > 0 and is_units(line) and _wide(lines[index - 1], least)
        if _wide(line, least) and not below_names and not _dates(line):
            return line, list(lines[index + 1 :])
    while first and _dates(lines[first - 1])[:1] == _dates(lines[first])[:1]:
        first -= 1
    width = max(len(line.cells) for line in lines[first:])
    return Line(0, [f"column {n + 1}" for n in range(width)]), list(lines[first:])


def told_apart(header: Line) -> Line:
    """The header with a position after each name that it repeats."""
    counts = Counter(header.cells)
    names = [
        f"{name} (column {number})" if name and counts[name] > 1 else name
        for number, name in enumerate(header.cells, start=1)
    ]
    return Line(header.number, names)


def dated_fit(head: Sequence[Line], expected: Collection[str]) -> tuple[int, bool]:
    """How likely a sheet with these first rows is to be meant."""
    names = known_names(head[find_header(head, expected)], expected)
    return names if names >= _SURE_NAMES else 0, _first_dated(head) is not None


def _first_dated(lines: Sequence[Line]) -> int | None:
    """The first row with a value, and with a date where most have one: a title may be dated too."""
    positions = {
        index: dates[0]
        for index, line in enumerate(lines[:SEARCHED_ROWS])
        if any(readings(cell) or cell.casefold() in MISSING for cell in line.cells if cell)
        and (dates := _dates(line))
    }
    usual = statistics.mode(reversed(positions.values())) if positions else None
    return next((index for index, position in positions.items() if position == usual), None)


def _wide(line: Line, least: int) -> bool:
    return sum(map(bool, line.cells)) >= least


def _dates(line: Line) -> list[int]:
    """The positions of a row's dates. A bare number counts only at the start of the row."""
    return [
        index
        for index, cell in enumerate(line.cells[:SEARCHED_ROWS])
        if (index == 0 or not readings(cell)) and is_date(cell)
    ]

"""Numbers, with either decimal mark and any digit grouping."""

import math
import re
from collections.abc import Iterable

from ccts.errors import brief

MARKS = {"point": ".", "comma": ","}
MISSING = frozenset(
    {"", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none", "#div/0!", "#value!"}
    | {"n/e", "n.a.", "n.e.", "k.a.", "nd", "--"}  # As system operators write it.
)
_PLAIN = str.maketrans("−\uff0d\uff0e\uff0c", "--.,")  # The minus sign, and full-width forms.

_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group}'’\s]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}


class StoredNumber(str):
    """A workbook's number: its decimal mark is a point, whatever the locale."""

    __slots__ = ()


def readings(cell: str) -> dict[str, float]:
    """What a cell is worth under each decimal mark that it can be read with."""
    if isinstance(cell, StoredNumber):
        return dict.fromkeys(_NUMBER, float(cell))
    text = (cell if cell.isascii() else cell.translate(_PLAIN)).removesuffix("MW").rstrip()
    return {
        mark: float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(mark, "."))
        for mark, pattern in _NUMBER.items()
        if pattern.fullmatch(text)
    }


def marks_shown(cells: Iterable[str]) -> set[str]:
    """The decimal marks of those cells that can be read in only one way."""
    shown: set[str] = set()
    for cell in cells:
        if ("." in cell or "," in cell) and len(found := readings(cell)) == 1:
            shown.update(found)
    return shown


def parse_number(cell: str, mark: str | None) -> float:
    """A finite number; with no `mark`, only if it does not matter. Raises ValueError."""
    found = readings(cell)
    values = {value for each, value in found.items() if mark in (None, each)}
    if len(values) > 1:
        raise ValueError(
            f"{brief(cell)} could be {min(values):g} or {max(values):g}: "
            "give --decimal point or --decimal comma"
        )
    if not values:
        under = f" with the decimal mark {mark!r}" if found else ""
        raise ValueError(f"{brief(cell)} is not a number{under}" if cell else "is empty")
    if not math.isfinite(value := values.pop()):
        raise ValueError(f"{brief(cell)} is not a finite number")
    return value

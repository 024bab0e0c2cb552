"""Column names, however they are spelt, and the row that holds them."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from typing import NamedTuple

SEARCHED_ROWS = 100
"""How far down a header is looked for."""

_UNIT = re.compile(r"[(\[]mw[)\]]$")
_SPACING = re.compile(r"[\s_\-\u200b\ufeff]+")


class Line(NamedTuple):
    """A row that is not empty, with its number as an editor shows it."""

    number: int
    cells: list[str]


def key(name: str) -> str:
    """What is left of a name without its letter case, its spacing and a closing "(MW)"."""
    return _UNIT.sub("", _SPACING.sub("", unicodedata.normalize("NFKC", name).casefold()))


def known_names(line: Line, expected: Collection[str]) -> int:
    """How many of the `expected` keys a row holds."""
    return len({key(cell) for cell in line.cells}.intersection(expected))


def find_header(lines: Sequence[Line], expected: Collection[str]) -> int:
    """The first row with the most expected names; failing that, the first of the usual width."""
    head = lines[:SEARCHED_ROWS]
    hits = [known_names(line, expected) for line in head]
    if max(hits):
        return hits.index(max(hits))
    widths = [sum(map(bool, line.cells)) for line in head]
    usual = sorted(widths)[len(widths) // 2]
    return next(index for index, width in enumerate(widths) if width >= usual)

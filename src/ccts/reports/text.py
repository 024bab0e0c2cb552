"""Numbers and users' text, as every report writes them."""

import itertools
import math
import re
from collections.abc import Iterable

MISSING = "-"

# Controls, line separators, overrides of the writing direction, and what no encoding can hold.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_SPELLINGS = {
    "ε": "epsilon",
    "β": "beta",
    "γ": "gamma",
    "θ": "theta",
    "τ": "tau",
    "×": "x",
    "−": "-",
    "–": "-",
    "’": "'",
    "≤": "<=",
    "≥": ">=",
    "±": "+/-",
    "…": "...",
}


def printable(text: str, encoding: str = "utf-8", *, multiline: bool = False) -> str:
    """`text` with control characters, and whatever `encoding` lacks, spelt out."""
    if multiline:
        return "\n".join(printable(line, encoding) for line in text.split("\n"))
    text = _UNPRINTABLE.sub(lambda found: _escaped(found[0]), text)
    if text.isascii():
        return text
    return "".join(
        char if char.encode(encoding, "ignore") else _SPELLINGS.get(char, _escaped(char))
        for char in text
    )


def _escaped(char: str) -> str:
    return char.encode("unicode_escape").decode("ascii")


def number(value: float | None, decimals: int = 1) -> str:
    return MISSING if value is None else f"{value:z,.{decimals}f}"


def money(value: float | None, *, cents: bool = False) -> str:
    if value is None:
        return MISSING
    digits = number(value, 2 if cents or 0 < abs(value) < 100 else 0)
    return f"-${digits[1:]}" if digits.startswith("-") else f"${digits}"


def percent(share: float | None, decimals: int = 1) -> str:
    """A measured share. One that is not zero never reads as zero."""
    if share is None:
        return MISSING
    if 1e-9 < abs(share) < 0.01:
        decimals = max(decimals, math.ceil(-math.log10(abs(share) * 100)))
    return f"{share:z,.{decimals}%}"


def stated(share: float | None) -> str:
    """A share that the user chose, with the digits that they gave."""
    return MISSING if share is None else f"{share * 100:.10g}%"


def energy(mwh: float) -> str:
    """An amount that is not zero never reads as zero."""
    return f"{mwh:.2g} MWh" if 1e-6 < mwh < 1 else f"{number(mwh)} MWh"


def duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.1f} s"
    return f"{seconds / 60:.1f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {plural or noun + 's'}"


def spans(numbers: Iterable[int], most: int = 3) -> str:
    """Rising numbers as "1-4, 9", with a count of those past the first `most` runs."""
    groups = itertools.groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0])
    runs = [[value for _, value in run] for _, run in groups]
    shown = ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else f"{run[0]}" for run in runs[:most])
    rest = sum(map(len, runs[most:]))
    return f"{shown} and {rest:,} more" if rest else shown

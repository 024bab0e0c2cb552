"""Rows from delimited text, whatever its encoding and its delimiter."""

import contextlib
import csv
import io
import itertools
import warnings
from collections.abc import Collection, Iterator

from ccts import limits
from ccts.errors import DataWarning, InputError
from ccts.io.files import unicode_encoding
from ccts.io.tables.headers import SEARCHED_ROWS, Line, find_header, key, known_names

TOO_MANY_CELLS = f"holds more than the limit of {limits.FILE_VALUES:,} cells"
_DELIMITERS = "\t;|,"  # On a tie the first wins: a comma may well be a decimal mark.
_HEAD = 2**20
_CODE_PAGES = [f"cp{n}" for n in (1252, 1250, 1251, *range(1253, 1259), 932, 936, 949, 950, 874)]


def delimited_lines(
    data: bytes, encoding: str | None, expected: Collection[str], source: str
) -> tuple[list[Line], str]:
    """The rows, and the delimiter that parts their cells."""
    text, guessed = _decoded(data, encoding, expected)
    if "\0" in text:
        raise InputError("is not a table: save it as CSV, TSV or xlsx")
    text = text.removeprefix("\ufeff").removesuffix("\x1a")
    rows = max(text.count("\n"), text.count("\r"))
    if max(map(text.count, _DELIMITERS)) > limits.FILE_VALUES:
        raise InputError(TOO_MANY_CELLS)
    if rows > limits.TABLE_ROWS:
        raise InputError(f"holds more than the limit of {limits.TABLE_ROWS:,} rows")
    delimiter = max(_DELIMITERS, key=lambda each: _fit(text[:_HEAD], each, expected))
    lines = list(_lines(text, delimiter))
    if guessed and lines:
        _warn_of_guess(lines[find_header(lines, expected) :], source)
    return lines, delimiter


def _decoded(data: bytes, encoding: str | None, expected: Collection[str]) -> tuple[str, bool]:
    """The text, and whether its encoding is only a guess."""
    marked = unicode_encoding(data)
    chosen = encoding if encoding and marked == "utf-8" else marked
    try:
        return data.decode(chosen), False
    except UnicodeError as error:
        if encoding or marked != "utf-8":
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(f"line {line} is not valid {chosen}") from error
    # No mark tells code pages apart, but only the right one spells the expected names.
    foreign = [name for name in expected if not name.isascii()]
    spelt = {}
    for page in _CODE_PAGES if foreign else ():
        head = key(data[:_HEAD].decode(page, "replace"))
        spelt[page] = sum(name in head for name in foreign)
    if any(spelt.values()):
        return data.decode(max(spelt, key=spelt.__getitem__), "replace"), False
    return data.decode(_CODE_PAGES[0], "replace"), True


def _warn_of_guess(lines: list[Line], source: str) -> None:
    for line in lines:
        for cell in line.cells:
            if not cell.isascii() and not key(cell).isascii():
                message = (
                    f"{source} is not Unicode, and was read as Windows-1252, in which line "
                    f"{line.number} has {cell[:40]!r}. If that is misspelt, give --encoding"
                )
                warnings.warn(message, DataWarning, stacklevel=2)
                return


def _fit(head: str, delimiter: str, expected: Collection[str]) -> tuple[float, ...]:
    """How well a delimiter makes a table of the file's first rows."""
    lines = []
    with contextlib.suppress(InputError):
        for line in itertools.islice(_lines(head, delimiter), SEARCHED_ROWS):
            lines.append(line)
    if not lines:
        return ()
    header = lines[find_header(lines, expected)]
    alike = sum(len(line.cells) == len(header.cells) for line in lines)
    return known_names(header, expected), len(header.cells) > 1, alike / len(lines)


def _lines(text: str, delimiter: str) -> Iterator[Line]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for row in reader:
            if len(row) > limits.ELEMENTS:
                raise InputError(f"line {number} is past the limit of {limits.ELEMENTS:,} columns")
            cells = [cell.strip() for cell in row]
            if any(cells):
                yield Line(number, cells)
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {number}: {error}; is a quotation mark left open?") from error

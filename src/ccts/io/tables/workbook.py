"""Rows from an xlsx workbook."""

import datetime
import functools
import io
import itertools
import warnings
import zipfile
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

from ccts import limits
from ccts.errors import InputError, brief, import_extra, suggestion
from ccts.io.tables.delimited import TOO_MANY_CELLS
from ccts.io.tables.headers import SEARCHED_ROWS, Line, key
from ccts.io.tables.numbers import StoredNumber

Choose: TypeAlias = Callable[[dict[str, list[Line]]], list[str]]
"""From the first rows of each sheet, the names of those to read."""


class UnsavedFormula(str):
    """A formula that the workbook holds no value for, as when a program wrote it."""

    __slots__ = ()


def workbook_lines(data: bytes, choose: Choose) -> dict[str, list[Line]]:
    """The rows of each sheet chosen."""
    try:
        _check_archive(data)
        openpyxl = import_extra("openpyxl", "xlsx")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of styles and extensions, which hold no values.
            load = functools.partial(openpyxl.load_workbook, read_only=True)
            book = load(io.BytesIO(data), data_only=True)
            heads = {
                sheet.title: list(itertools.islice(_lines(sheet), SEARCHED_ROWS))
                for sheet in book.worksheets
            }

            def with_formulas(name: str) -> list[Line]:
                return list(_lines(book[name], _Formulas(lambda: load(io.BytesIO(data))[name])))

            return {name: with_formulas(name) for name in choose(heads)}
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its XML and zip readers raise.
        raise InputError(f"is not a readable xlsx workbook: {brief(error)}") from error


def _check_archive(data: bytes) -> None:
    """Before openpyxl starts, which would take minutes to reach a limit."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "[Content_Types].xml" not in archive.namelist():
            raise InputError(
                "is a zip archive, not an xlsx workbook: unpack it, or save it as xlsx"
            )
        # zipfile never unpacks more of a member than the size that it declares.
        if sum(member.file_size for member in archive.infolist()) > limits.FILE_BYTES:
            raise InputError(f"unpacks to more than the limit of {limits.FILE_BYTES >> 20} MiB")
        elements = 0
        for member in archive.infolist():
            with archive.open(member) as part:
                while chunk := part.read(2**20):
                    elements += chunk.count(b"<") - chunk.count(b"</")
    if elements > limits.FILE_VALUES:
        raise InputError(f"holds more than the limit of {limits.FILE_VALUES:,} XML elements")


def sheets_meant(
    heads: dict[str, list[Line]], sheet: str | None, fit: Callable[[list[Line]], Any]
) -> list[str]:
    """The sheet named, or else those whose first rows fit best."""
    if sheet:
        for name in [sheet] if sheet in heads else heads:
            if key(name) == key(sheet):
                return [name]
        raise InputError(f"has no sheet {brief(sheet)}{suggestion(sheet, heads)}")
    fits = {name: fit(head) for name, head in heads.items() if head}
    if not fits:
        raise InputError("is empty")
    best = max(fits.values())
    return [name for name in fits if fits[name] == best]


class _Formulas:
    """A sheet's formulas. openpyxl gives those or their values, so this is a second reading.

    It starts only when a cell without a value is met, and moves down with the first.
    """

    def __init__(self, open_sheet: Callable[[], Any]) -> None:
        self._rows = self._read(open_sheet)

    def in_row(self, number: int) -> Iterator[tuple[int, UnsavedFormula]]:
        """Each formula, after its column from 0."""
        row = next(cells for each, cells in self._rows if each == number)
        for index, cell in enumerate(row):
            if cell.data_type == "f":
                yield index, UnsavedFormula(getattr(cell.value, "text", cell.value))

    @staticmethod
    def _read(open_sheet: Callable[[], Any]) -> Iterator[tuple[int, Any]]:
        yield from _rows(open_sheet())


def _rows(sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # Some programs declare a wrong size, which would cut rows off.
    return enumerate(sheet.iter_rows(), start=1)


def _lines(sheet: Any, formulas: _Formulas | None = None) -> Iterator[Line]:
    count = 0
    for number, row in _rows(sheet):
        count += len(row)
        if count > limits.FILE_VALUES or number > limits.TABLE_ROWS:
            raise InputError(TOO_MANY_CELLS)
        cells = [cell_text(cell.value) for cell in row]
        if formulas is not None and any(map(_lacks_value, row)):
            for index, formula in formulas.in_row(number):
                if _lacks_value(row[index]):
                    cells[index] = formula
        if any(cells):
            yield Line(number, cells)


def _lacks_value(cell: Any) -> bool:
    """Whether the file has the cell, but no value for it. A formula's saved "" is a value."""
    return cell.value is None and cell.data_type != "str" and hasattr(cell, "row")


def cell_text(value: Any) -> str:
    if value is None:
        return ""
    if type(value) in (int, float):
        return StoredNumber(repr(value).removesuffix(".0"))
    if isinstance(value, datetime.datetime):
        # Times filled down a column drift by milliseconds.
        return (value + datetime.timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value).strip()

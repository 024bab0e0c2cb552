"""Rows from an xlsx workbook."""

import datetime
import functools
import io
import itertools
import warnings
import zipfile
from collections.abc import Callable, Collection, Iterator
from typing import Any

from ccts import limits
from ccts.errors import InputError, brief, import_extra, suggestion
from ccts.io.tables.delimited import TOO_MANY_CELLS
from ccts.io.tables.headers import SEARCHED_ROWS, Line, find_header, key, known_names
from ccts.io.tables.numbers import StoredNumber


class UnsavedFormula(str):
    """A formula that the workbook holds no value for, as when a program wrote it."""

    __slots__ = ()


def workbook_lines(data: bytes, sheet: str | None, expected: Collection[str]) -> list[Line]:
    """The rows of the sheet named, or else of the only one that fits."""
    openpyxl = import_extra("openpyxl", "xlsx")
    try:
        _check_size(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of styles and extensions, which hold no values.
            load = functools.partial(openpyxl.load_workbook, read_only=True)
            book = load(io.BytesIO(data), data_only=True)
            sheets = {each.title: each for each in book.worksheets}
            name = _named(sheet, sheets) if sheet else _fitting(sheets, expected)
            formulas = _Formulas(lambda: load(io.BytesIO(data))[name])
            return list(_lines(sheets[name], formulas))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its XML and zip readers raise.
        raise InputError(f"is not a readable xlsx workbook: {brief(error)}") from error


def _check_size(data: bytes) -> None:
    """Before openpyxl starts, which would take minutes to reach a limit."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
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


def _named(sheet: str, sheets: dict[str, Any]) -> str:
    for name in [sheet] if sheet in sheets else sheets:
        if key(name) == key(sheet):
            return name
    raise InputError(f"has no sheet {brief(sheet)}{suggestion(sheet, sheets)}")


def _fitting(sheets: dict[str, Any], expected: Collection[str]) -> str:
    fits = {}
    for name, sheet in sheets.items():
        if head := list(itertools.islice(_lines(sheet), SEARCHED_ROWS)):
            fits[name] = known_names(head[find_header(head, expected)], expected)
    best = [name for name, fit in fits.items() if fit == max(fits.values())]
    if not best:
        raise InputError("is empty")
    if len(best) > 1:
        raise InputError(f"has several sheets that could be meant, {brief(best)}: give --sheet")
    return best[0]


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
        cells = [_text(cell.value) for cell in row]
        if formulas is not None and any(map(_lacks_value, row)):
            for index, formula in formulas.in_row(number):
                if _lacks_value(row[index]):
                    cells[index] = formula
        if any(cells):
            yield Line(number, cells)


def _lacks_value(cell: Any) -> bool:
    """Whether the file has the cell, but no value for it. A formula's saved "" is a value."""
    return cell.value is None and cell.data_type != "str" and hasattr(cell, "row")


def _text(value: Any) -> str:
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

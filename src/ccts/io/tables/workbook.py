"""Rows from an xlsx workbook."""

import datetime
import io
import itertools
import warnings
import zipfile
from collections.abc import Collection, Iterator
from typing import Any

from ccts import limits
from ccts.errors import InputError, brief, import_extra, suggestion
from ccts.io.tables.delimited import TOO_MANY_CELLS
from ccts.io.tables.headers import SEARCHED_ROWS, Line, find_header, key, known_names
from ccts.io.tables.numbers import StoredNumber


def workbook_lines(data: bytes, sheet: str | None, expected: Collection[str]) -> list[Line]:
    """The rows of the sheet named, or else of the only one that fits."""
    openpyxl = import_extra("openpyxl", "xlsx")
    try:
        _check_size(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of styles and extensions, which hold no values.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = {each.title: each for each in book.worksheets}
            name = _named(sheet, sheets) if sheet else _fitting(sheets, expected)
            return list(_lines(sheets[name]))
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


def _lines(sheet: Any) -> Iterator[Line]:
    sheet.reset_dimensions()  # Some programs declare a wrong size, which would cut rows off.
    count = 0
    for number, row in enumerate(sheet.iter_rows(values_only=True), start=1):
        count += len(row)
        if count > limits.FILE_VALUES or number > limits.TABLE_ROWS:
            raise InputError(TOO_MANY_CELLS)
        if row.count(None) < len(row) and any(cells := [_text(value) for value in row]):
            yield Line(number, cells)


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

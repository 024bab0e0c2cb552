"""Rows from an xls workbook, the format of Excel before 2007."""

import datetime
import io
import itertools
from collections.abc import Iterator
from typing import Any

from ccts import limits
from ccts.errors import InputError, import_extra
from ccts.io.tables.delimited import TOO_MANY_CELLS
from ccts.io.tables.headers import SEARCHED_ROWS, Line
from ccts.io.tables.workbook import Choose, cell_text

_REMEDY = "save it as xlsx or CSV"


def old_workbook_lines(data: bytes, choose: Choose) -> dict[str, list[Line]]:
    """The rows of each sheet chosen."""
    try:
        xlrd = import_extra("xlrd", "xlsx")
    except InputError as error:
        raise InputError(f"is an xls workbook: {_REMEDY}. To read it as it is, {error}") from None
    try:
        book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
        sheets = {sheet.name: sheet for sheet in book.sheets()}
        if sum(sheet.nrows * sheet.ncols for sheet in sheets.values()) > limits.FILE_VALUES:
            raise InputError(TOO_MANY_CELLS)
        heads = {
            name: list(itertools.islice(_lines(xlrd, sheet), SEARCHED_ROWS))
            for name, sheet in sheets.items()
        }
        return {name: list(_lines(xlrd, sheets[name])) for name in choose(heads)}
    except InputError:
        raise
    except Exception as error:  # xlrd lets through whatever a damaged record makes it raise.
        cause = f"is not a readable xls workbook, or has a password: {_REMEDY}"
        raise InputError(cause) from error


def _lines(xlrd: Any, sheet: Any) -> Iterator[Line]:
    for number, row in enumerate(sheet.get_rows(), start=1):
        cells = [cell_text(_value(xlrd, cell, sheet.book.datemode)) for cell in row]
        if any(cells):
            yield Line(number, cells)


def _value(xlrd: Any, cell: Any, date_mode: int) -> Any:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[cell.value]
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype != xlrd.XL_CELL_DATE:
        return cell.value
    if cell.value <= 1:  # A time of day, up to 24:00.
        return datetime.timedelta(days=cell.value)
    return xlrd.xldate_as_datetime(cell.value, date_mode)

"""From a file to its tables."""

import functools
from collections.abc import Collection, Iterable

from ccts.errors import InputError, brief, naming
from ccts.io.files import PathLike, read_bytes
from ccts.io.tables.body import columns_of, with_units, without_remarks
from ccts.io.tables.dated import dated_fit, split_dated, told_apart
from ccts.io.tables.delimited import delimited_lines
from ccts.io.tables.headers import Line, find_header, key, known_names
from ccts.io.tables.old_workbook import old_workbook_lines
from ccts.io.tables.options import TableOptions
from ccts.io.tables.table import Table
from ccts.io.tables.workbook import Choose, sheets_meant, workbook_lines


def read_table(
    path: PathLike, options: TableOptions | None = None, *, expect: Iterable[str] = ()
) -> Table:
    """Read delimited text or a workbook.

    `expect` lists names that the header may hold. None is required: they tell the header from a
    title above it, and the right sheet, delimiter and code page from the others.
    """
    options = options or TableOptions()
    expected = {key(name) for name in expect} - {""}

    def fit(head: list[Line]) -> int:
        return known_names(head[find_header(head, expected)], expected)

    def only_sheet(heads: dict[str, list[Line]]) -> list[str]:
        if len(best := sheets_meant(heads, options.sheet, fit)) > 1:
            raise InputError(f"has several sheets that could be meant, {brief(best)}: give --sheet")
        return best

    sheets, delimiter = _sheets(path, options, expected, only_sheet)
    (lines,) = sheets.values()
    header, *body = lines[find_header(lines, expected) :]
    with naming(path):
        body = without_remarks(header, body, str(path))
        columns = columns_of(header, body, delimiter)
    return Table(str(path), columns, [line.number for line in body], delimiter, options)


def read_dated_tables(
    path: PathLike, options: TableOptions, *, expect: Iterable[str] = ()
) -> list[Table]:
    """Read a file whose rows have dates: it needs no header, and may go on over several sheets."""
    expected = {key(name) for name in expect} - {""}
    fit = functools.partial(dated_fit, expected=expected)
    choose = functools.partial(sheets_meant, sheet=options.sheet, fit=fit)
    sheets, delimiter = _sheets(path, options, expected, choose)
    tables = []
    for name, lines in sheets.items():
        source = f"{path}, sheet {brief(name)}" if len(sheets) > 1 else str(path)
        with naming(source):
            header, body = split_dated(lines, expected)
            names = told_apart(with_units(header, body))
            body = without_remarks(header, body, source, other_units=True)
            columns = columns_of(names, body, delimiter)
        tables.append(Table(source, columns, [line.number for line in body], delimiter, options))
    return tables


def _sheets(
    path: PathLike, options: TableOptions, expected: Collection[str], choose: Choose
) -> tuple[dict[str, list[Line]], str]:
    """The rows by sheet, and their delimiter, which a workbook lacks."""
    data = read_bytes(path)
    with naming(path):
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            sheets, delimiter = old_workbook_lines(data, choose), ""
        elif data.startswith(b"PK\x03\x04"):
            sheets, delimiter = workbook_lines(data, choose), ""
        else:
            lines, delimiter = delimited_lines(data, options.encoding, expected, str(path))
            sheets = {"": lines}
        if not all(sheets.values()):
            raise InputError("is empty")
    return sheets, delimiter

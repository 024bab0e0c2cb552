"""Results as tidy tables: pandas frames, and CSV that spreadsheets open safely."""

import csv
import functools
import io
import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from ccts.errors import InputError, brief, import_extra
from ccts.io.files import PathLike
from ccts.reports.arrays import to_arrays
from ccts.reports.arrays.columns import Columns
from ccts.reports.blocks import AnyResult
from ccts.reports.destinations import Pending, write_all
from ccts.reports.text import printable

# Where a spreadsheet splits on semicolons, a cell also starts after each of those.
_FORMULA_START = re.compile(r'(^|;)(?=[\s"]*[=+\-@\uff1d\uff0b\uff0d\uff20])')


def to_frames(document: AnyResult) -> dict[str, Any]:
    """A result's tables as tidy pandas frames: a row for each element and period.

    They come by name, such as `thermal_units` and `buses`: docs/reports.md lists them. Needs the
    `pandas` extra.
    """
    pandas = import_extra("pandas", "pandas")
    return {name: pandas.DataFrame(_tidy(table)) for name, table in to_arrays(document).items()}


def save_tables(document: AnyResult, folder: PathLike) -> list[Path]:
    """Write each table as a CSV file in `folder`, which is created if need be.

    Returns the files' paths. docs/reports.md lists the tables.
    """
    return write_all(table_files(document, folder), [folder])


def table_files(document: AnyResult, folder: PathLike) -> list[Pending]:
    return [
        (Path(folder, f"{name}.csv"), functools.partial(_csv, table))
        for name, table in to_arrays(document).items()
    ]


def to_csv(document: AnyResult, table: str) -> str:
    """One table's CSV text. It starts with the byte-order mark by which Excel knows UTF-8."""
    tables = to_arrays(document)
    if table not in tables:
        raise InputError(f"{brief(table)} is not among this result's tables ({', '.join(tables)})")
    return _csv(tables[table])


def _tidy(table: Columns) -> Columns:
    if all(column.ndim == 1 for column in table.values()):
        return table
    (first, elements), (_, periods), *series = table.items()
    axes = {first: elements.repeat(len(periods)), "period": np.tile(periods, len(elements))}
    return axes | {key: values.ravel() for key, values in series}


def _csv(table: Columns) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(table)
    columns = (map(_cell, column.tolist()) for column in _tidy(table).values())
    writer.writerows(zip(*columns, strict=True))
    return "\ufeff" + text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, str):
        return _FORMULA_START.sub(r"\1'", printable(value))
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(value + 0.0).removesuffix(".0")
    return int(value) if isinstance(value, bool) else value

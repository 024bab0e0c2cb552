"""A table: columns found by name, and read as text, numbers or times."""

import contextlib
import datetime
import functools
import itertools
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

import attrs
import numpy as np
from numpy.typing import NDArray

from ccts.domain.fields import About, Array
from ccts.errors import DataWarning, InputError, Problem, brief, suggestion
from ccts.io.tables.body import MOST_PROBLEMS, first_few
from ccts.io.tables.headers import key
from ccts.io.tables.numbers import MARKS, MISSING, marks_shown, parse_number
from ccts.io.tables.options import TableOptions
from ccts.io.tables.times import order_shown, parse_time
from ccts.io.tables.workbook import UnsavedFormula

T = TypeVar("T")

_UNSAVED = "has no saved value: open the workbook in a spreadsheet program and save it"


@attrs.frozen(eq=False)
class Table:
    """Cells by column. A column's name may be given in any letter case and spacing."""

    source: str
    columns: dict[str, list[str]]
    line_numbers: list[int]
    delimiter: str
    options: TableOptions

    def __len__(self) -> int:
        return len(self.line_numbers)

    def find(self, *spellings: str) -> str | None:
        """The header of the column that goes by the first of these names to be there."""
        for name in spellings:
            found = [name] if name in self.columns else self._headers.get(key(name), [])
            if len(found) > 1:
                self.refuse([Problem("", f"the columns {brief(found)} all stand for {name!r}")])
            if found:
                return found[0]
        return None

    def require(self, *names: str) -> list[str]:
        """The headers of these columns, all of which must be there."""
        found = {name: self.find(name) for name in names}
        spare = [header for header in self.columns if header not in found.values()]
        self.refuse(
            Problem("", f"has no column {brief(name)}{suggestion(name, spare) or self._listing}")
            for name, header in found.items()
            if header is None
        )
        return [str(found[name]) for name in names]

    def warn_of_unused(self, used: Iterable[str | None]) -> None:
        """Name the columns that are not among the headers `used`."""
        wanted = set(used)
        if unused := [header for header in self.columns if header not in wanted]:
            names = ", ".join(map(brief, unused[:MOST_PROBLEMS]))
            more = ", ..." if len(unused) > MOST_PROBLEMS else ""
            message = f"{self.source}: these columns are not used: {names}{more}"
            warnings.warn(message, DataWarning, stacklevel=2)

    def rows(self, chosen: Iterable[int]) -> "Table":
        """A table of only some rows, counted from 0."""
        kept = list(chosen)
        columns = {name: [cells[row] for row in kept] for name, cells in self.columns.items()}
        numbers = [self.line_numbers[row] for row in kept]
        decimal: Any = next((word for word, mark in MARKS.items() if mark == self._mark), None)
        options = attrs.evolve(self.options, decimal=decimal)
        return attrs.evolve(self, columns=columns, line_numbers=numbers, options=options)

    def without(self, symbol: str, name: str) -> "Table":
        """The table with a unit's symbol taken off either end of a column's cells."""
        cells = [
            cell.strip(symbol).strip() if symbol in cell else cell for cell in self.texts(name)
        ]
        return self.with_cells(self.require(name)[0], cells)

    def with_cells(self, header: str, cells: list[str]) -> "Table":
        return attrs.evolve(self, columns=self.columns | {header: cells})

    def texts(self, name: str) -> list[str]:
        cells = self.columns[self.require(name)[0]]
        self.refuse(
            Problem(self.place(row, name), f"the formula {brief(cell)} {_UNSAVED}")
            for row, cell in enumerate(() if self.delimiter else cells)
            if isinstance(cell, UnsavedFormula)
        )
        return cells

    def numbers(self, name: str, *, gaps: bool = False, **bounds: float) -> Array:
        """Finite numbers within `bounds`, which are `About`'s. With `gaps`, NaN for none."""
        cells, limit = self.texts(name), About(name, **bounds)
        text = "".join(cells)
        if "_" not in text and ("." not in text or self._mark == "."):
            with contextlib.suppress(ValueError):  # Most columns need no more than this.
                values = np.array(cells, dtype=float)
                if not cells or not (limit.breach(values.min()) or limit.breach(values.max())):
                    return values

        def number(cell: str) -> float:
            if gaps and cell.casefold() in MISSING:
                return np.nan
            if cause := limit.breach(value := parse_number(cell, self._mark)):
                raise ValueError(cause)
            return value

        return np.array(self._parsed(name, cells, number), dtype=float)

    def whole_numbers(self, name: str, **bounds: float) -> NDArray[np.int64]:
        values = self.numbers(name, gaps=False, **bounds)
        self.refuse(
            Problem(self.place(row, name), f"must be a whole number, not {values[row]:g}")
            for row in np.flatnonzero(values % 1).tolist()
        )
        return values.astype(np.int64)

    def moments(self, name: str, cells: Sequence[str] | None = None) -> list[datetime.datetime]:
        """A column's dates and times, or those of `cells` that stand for it."""
        cells = self.texts(name) if cells is None else cells
        order = self.options.date_order or order_shown(dict.fromkeys(cells))
        return self._parsed(name, cells, functools.cache(lambda cell: parse_time(cell, order)))

    def place(self, row: int, name: str = "") -> str:
        """How messages point at a row, counted from 0, or at one of its cells."""
        line = f"{'line' if self.delimiter else 'row'} {self.line_numbers[row]}"
        return f"{line}, column {brief(name)}" if name else line

    def refuse(self, problems: Iterable[Problem]) -> None:
        """Raise the first few problems, if there are any."""
        if found := first_few(problems):
            raise InputError(found, self.source)

    def _parsed(self, name: str, cells: Sequence[str], parse: Callable[[str], T]) -> list[T]:
        values: list[T] = []

        def problems() -> Iterator[Problem]:
            for row, cell in enumerate(cells):
                try:
                    values.append(parse(cell))
                except ValueError as error:
                    yield Problem(self.place(row, name), str(error))
                    if "give --" in str(error):  # One option settles all the others too.
                        return

        self.refuse(problems())
        return values

    @functools.cached_property
    def _headers(self) -> dict[str, list[str]]:
        headers: dict[str, list[str]] = {}
        for header in self.columns:
            headers.setdefault(key(header), []).append(header)
        return headers

    @functools.cached_property
    def _listing(self) -> str:
        return f" among {brief(list(self.columns))}"

    @functools.cached_property
    def _mark(self) -> str | None:
        """The decimal mark, if the options or the cells themselves settle it."""
        if self.options.decimal:
            return MARKS[self.options.decimal]
        columns = self.columns.values()
        if self.delimiter == "," and not any("," in "".join(cells) for cells in columns):
            return "."
        shown = marks_shown(itertools.chain.from_iterable(columns))
        return shown.pop() if len(shown) == 1 else None

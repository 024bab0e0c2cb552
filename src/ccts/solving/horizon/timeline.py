"""A copy of a program in order of time, from which a window is cut in time of its own size."""

import copy
from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ccts.domain.fields import Array
from ccts.model.base import UnitModel
from ccts.model.matrix import Matrix
from ccts.model.terms import ABSENT, Index

Mask = NDArray[np.bool_]


class Window(NamedTuple):
    """The columns of some periods, and every row that has any of them."""

    columns: Index
    rows: Index
    matrix: Matrix
    """With all other columns left out."""

    def holding(self, activity: Array, values: Array) -> "Window":
        """With the other columns at `values`, which give the whole program's rows `activity`."""
        matrix = self.matrix
        rest = activity[self.rows] - matrix.rows @ values[self.columns]
        held = attrs.evolve(matrix, least=matrix.least - rest, most=matrix.most - rest)
        return self._replace(matrix=held)

    def charging(self, charged: Mask, duals: Array, values: Array) -> Matrix:
        """With these of its rows charged for at their duals y.

        The cost is c·x − y·A (x − values), so at `values` it is the window's own.
        """
        charges = np.where(charged, duals[self.rows], 0) @ self.matrix.rows
        constant = float(charges @ values[self.columns])
        return attrs.evolve(self.matrix, costs=self.matrix.costs - charges, constant=constant)

    def pricing(self, priced: Mask, duals: Array, values: Array) -> Matrix:
        """With these of its rows charged for, in place of being enforced."""
        matrix = self.charging(priced, duals, values)
        return matrix.part(np.flatnonzero(~priced), np.arange(len(self.columns)))


class Timeline:
    """Each column has a period, and each row a `first` and a `last`."""

    def __init__(self, model: UnitModel) -> None:
        self.matrix, self.periods = model.program.matrix(), model.case.periods
        self._given = model.program.column_periods(self.periods)
        self.period = _completed(self._given, self.matrix.rows)
        self.first, self.last = spans(self.period, self.matrix.rows)
        self._order = np.argsort(self.period, kind="stable")
        self._starts = np.searchsorted(self.period[self._order], np.arange(self.periods + 1))
        self._entries = self.matrix.rows.tocsc()[:, self._order]

    def lasting(self, periods: int) -> Mask:
        """The integers of no one period, such as whether a scenario is excused from a promise.

        Each is in several rows that reach further than this.
        """
        reaching = self.matrix.rows[np.flatnonzero(self.last - self.first > periods)]
        counts = np.bincount(reaching.indices, minlength=len(self.period))
        return np.asarray(self.matrix.integer & (self._given == ABSENT) & (counts > 1))

    def fixing(self, columns: Index, values: Array) -> "Timeline":
        fixed = copy.copy(self)
        fixed.matrix = self.matrix.fixing(columns, values)
        return fixed

    def window(self, start: int, stop: int) -> Window:
        """Of the periods from `start` to before `stop`, as far as the horizon has them."""
        places = slice(*self._starts[np.clip([start, stop], 0, self.periods)])
        columns, entries, whole = self._order[places], self._entries[:, places], self.matrix
        rows, own = np.unique(entries.indices, return_inverse=True)
        block = sparse.csc_array((entries.data, own, entries.indptr), (len(rows), len(columns)))
        matrix = Matrix(
            costs=whole.costs[columns],
            lower=whole.lower[columns],
            upper=whole.upper[columns],
            integer=whole.integer[columns],
            rows=block.tocsr(),
            least=whole.least[rows],
            most=whole.most[rows],
        )
        return Window(columns, rows.astype(np.intp), matrix)

    def alone(self, start: int, stop: int, duals: Array, values: Array) -> tuple[Index, Matrix]:
        """A window's columns, and its program with every row that leaves it priced."""
        window = self.window(start, stop)
        return window.columns, window.pricing(self.leaving(window, start, stop), duals, values)

    def leaving(self, window: Window, start: int, stop: int) -> Mask:
        """Which of a window's rows reach outside these periods."""
        return (self.first[window.rows] < start) | (self.last[window.rows] >= stop)

    def leeway(self, rows: Index, start: int, values: Array) -> tuple[Array, Array]:
        """How far rows can fall and rise, if columns from period `start` on leave `values`."""
        whole, entries = self.matrix, self.matrix.rows[rows].tocoo()
        later = (self.period[entries.col] >= start) & (entries.data != 0)
        row, column, weight = entries.row[later], entries.col[later], entries.data[later]
        moves = weight * (np.array([whole.lower[column], whole.upper[column]]) - values[column])
        fall, rise = (np.bincount(row, each, len(rows)) for each in np.sort(moves, axis=0))
        return -fall.astype(float), rise.astype(float)

    def padded(self, duals: Array) -> Array:
        """With a price of 0 for each row that was added since."""
        return np.pad(duals, (0, len(self.first) - len(duals)))


def spans(period: Index, rows: sparse.csr_array) -> tuple[Index, Index]:
    """Each row's first and last period, among the columns that have one. Else both are absent."""
    own, filled = period[rows.indices], np.diff(rows.indptr) > 0
    first, last = np.full((2, len(filled)), ABSENT)
    starts = rows.indptr[:-1][filled]
    last[filled] = np.maximum.reduceat(own, starts)
    first[filled] = np.minimum.reduceat(np.where(own == ABSENT, period.max(), own), starts)
    return np.minimum(first, last), last


def _completed(period: Index, rows: sparse.csr_array) -> Index:
    """A column without a period takes the last of its shortest row. Any choice would be valid."""
    period, entries = period.copy(), rows.tocoo()
    while True:
        first, last = spans(period, rows)
        tells = (period[entries.col] == ABSENT) & (last[entries.row] != ABSENT)
        if not tells.any():
            return period.clip(0)
        row, column = entries.row[tells], entries.col[tells]
        order = np.lexsort((-last[row], (last - first)[row]))
        columns, best = np.unique(column[order], return_index=True)
        period[columns] = last[row[order][best]]

"""What is left of a program once its fixed columns are substituted.

A solver's presolve finds the same, but takes seconds where nearly all of a large model is fixed.
"""

from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from ccts.domain.fields import Array
from ccts.model.matrix import Matrix
from ccts.model.terms import Index

_NOISE = 1e-9
_PASSES = 6  # Each carries a fixing one row further: from on, to start and stop, to output.


class Reduction(NamedTuple):
    matrix: Matrix
    rows: Index
    columns: Index
    """The original place of each that is left, like `rows`."""
    fixed: Array
    """The values of all the others, in the original's places."""

    def expanded(self, values: Array) -> Array:
        whole = self.fixed.copy()
        whole[self.columns] = values
        return whole


def reduced(matrix: Matrix, keeping: NDArray[np.bool_] | None = None) -> Reduction:
    """With the same solutions and costs. A row that cannot hold stays, for the solver to see.

    Nothing is concluded from the rows that it is `keeping`, so their duals are the original's.
    """
    keeping = np.zeros(len(matrix.least), dtype=bool) if keeping is None else keeping
    columns, fixed = np.arange(len(matrix.costs)), np.zeros(len(matrix.costs))
    rows = np.arange(len(matrix.least))
    for _ in range(_PASSES):
        matrix, is_needed = _tightened(matrix, keeping[rows])
        is_free = matrix.lower != matrix.upper
        is_free[0] = True  # A solver needs a column.
        values = np.where(is_free, 0, matrix.lower)
        fixed[columns] += values
        rows, columns = rows[is_needed], columns[is_free]
        matrix = matrix.part(np.flatnonzero(is_needed), np.flatnonzero(is_free), others=values)
    return Reduction(matrix, rows, columns, fixed)


def _tightened(matrix: Matrix, keeping: NDArray[np.bool_]) -> tuple[Matrix, NDArray[np.bool_]]:
    """With bounds in place of the rows that say no more than they can, and which rows still do."""
    rows, lower, upper = matrix.rows, matrix.lower.copy(), matrix.upper.copy()
    lengths, column, is_positive = np.diff(rows.indptr), rows.indices, rows.data > 0
    row = np.repeat(np.arange(len(lengths)), lengths)
    ends = (np.where(side, lower[column], upper[column]) for side in (is_positive, ~is_positive))
    lowest, highest = (np.bincount(row, rows.data * end, len(lengths)) for end in ends)
    may_go = ~keeping & (lowest <= matrix.most + _NOISE) & (highest >= matrix.least - _NOISE)
    always_holds = (lowest >= matrix.least - _NOISE) & (highest <= matrix.most + _NOISE)

    # A row on one column is a bound, and one that only just holds leaves its columns no choice.
    alone = (may_go & (lengths == 1))[row]
    sides = np.array([matrix.least[row[alone]], matrix.most[row[alone]]])
    least, most = np.sort(sides / rows.data[alone], axis=0)
    np.maximum.at(lower, column[alone], least)
    np.minimum.at(upper, column[alone], most)
    for only_just, falls in (
        (lowest >= matrix.most - _NOISE, is_positive),
        (highest <= matrix.least + _NOISE, ~is_positive),
    ):
        forced = (may_go & only_just & (lengths > 1))[row]
        np.minimum.at(upper, column[forced & falls], matrix.lower[column[forced & falls]])
        np.maximum.at(lower, column[forced & ~falls], matrix.upper[column[forced & ~falls]])
    lower = np.where(matrix.integer, np.ceil(lower - 1e-6), lower)
    upper = np.where(matrix.integer, np.floor(upper + 1e-6), upper)
    upper = np.where(np.abs(upper - lower) <= _NOISE, lower, upper)
    is_needed = ~(may_go & (always_holds | (lengths == 1)))
    return attrs.evolve(matrix, lower=lower, upper=upper), is_needed

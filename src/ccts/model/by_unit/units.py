"""A program's columns and rows sorted by the unit that they belong to, and the units' responses."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ccts.domain.fields import Array
from ccts.model.highs_copy import HighsCopy, States
from ccts.model.matrix import Matrix
from ccts.model.terms import Index

SHARED = -1
"""In place of a unit."""

_BATCH = 8_000  # Columns solved at once.


class InfeasibleError(Exception):
    """Some part has no solution. The whole program may be asked whether it has one."""


class Response(NamedTuple):
    """Each array is as long as the program's columns, or rows. Only the units asked are in it."""

    values: Array
    column_states: States
    row_states: States


class Units:
    """Whatever short rows tie to a unit is part of it. Any such split gives true bounds."""

    def __init__(self, matrix: Matrix, on: Index, priced: Index) -> None:
        """Only shared rows get duals, so the `priced` ones are shared however short they are."""
        short = np.setdiff1d(np.flatnonzero(np.diff(matrix.rows.indptr) < len(on) / 2), priced)
        ties = matrix.rows[short].tocoo()
        size = sum(ties.shape)
        graph = sparse.coo_array((ties.data, (ties.row + ties.shape[1], ties.col)), (size, size))
        count, parts = connected_components(graph, directed=False)
        of_column, of_short = np.split(parts, [len(matrix.costs)])
        is_endless = np.isinf(matrix.upper - matrix.lower)  # Its response might be.
        kept = np.setdiff1d(of_column[on], of_column[is_endless])
        numbers = np.full(count, SHARED)
        numbers[kept] = np.arange(len(kept))
        self.count = len(kept)
        self._of_column = numbers[of_column]
        self._of_row = np.full(len(matrix.least), SHARED)
        self._of_row[short] = numbers[of_short]
        self._batches: dict[int, tuple[Index, Index, HighsCopy]] = {}
        self._batch_of = np.bincount(self._of_column[self._of_column != SHARED]).cumsum() // _BATCH

    def owners(self, matrix: Matrix) -> tuple[Index, Index]:
        """Of each row and of each column. Those added since are shared."""
        rows, columns = (
            np.pad(known, (0, size - len(known)), constant_values=SHARED)
            for known, size in zip((self._of_row, self._of_column), matrix.rows.shape, strict=True)
        )
        return rows, columns

    def sums(self, by_column: NDArray[np.generic]) -> Array:
        """Over each unit's columns."""
        weights = by_column[: len(self._of_column)].astype(float)
        return np.asarray(np.bincount(self._of_column + 1, weights, self.count + 1)[1:], float)

    def respond(
        self, matrix: Matrix, costs: Array, asked: NDArray[np.bool_], seconds: float
    ) -> Response:
        """What is cheapest at these costs for each unit `asked`, and perhaps for others."""
        height, width = matrix.rows.shape
        found = Response(np.zeros(width), np.zeros(width, np.int8), np.zeros(height, np.int8))
        for number in np.unique(self._batch_of[asked]).tolist():
            rows, columns, copy = self._batch(number, matrix)
            copy.set_costs(costs[columns])
            vertex = copy.vertex(matrix.lower[columns], matrix.upper[columns], seconds)
            if vertex is None:
                raise InfeasibleError
            found.values[columns] = vertex.values
            found.column_states[columns], found.row_states[rows] = np.split(
                vertex.basis, [len(columns)]
            )
        return found

    def _batch(self, number: int, matrix: Matrix) -> tuple[Index, Index, HighsCopy]:
        if number not in self._batches:
            members = np.append(self._batch_of == number, False)  # The last stands for SHARED.
            rows, columns = (np.flatnonzero(members[of]) for of in (self._of_row, self._of_column))
            self._batches[number] = rows, columns, HighsCopy(matrix.part(rows, columns))
        return self._batches[number]

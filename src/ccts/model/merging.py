"""Merging what a program cannot tell apart, such as identical units.

Columns and rows are sorted into classes until each member of a class meets each other class with
the same coefficients: colour refinement (Grohe, Kersting, Mladenov and Selman). Averaging any
solution over the classes then keeps it feasible, and keeps its cost and each class's sum. So the
program in those sums has the same linear optimum, and with whole sums it is a relaxation.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ccts.model.matrix import Matrix
from ccts.model.terms import Index


def merged(matrix: Matrix, apart: Index) -> tuple[Matrix, Index]:
    """The program in sums, and each column's sum in it. Columns `apart` are merged with none."""
    row_class, column_class = _classes(matrix, apart)
    rows, columns = (np.unique(each, return_index=True)[1] for each in (row_class, column_class))
    heights, widths = np.bincount(row_class), np.bincount(column_class)
    means = sparse.csr_array(
        (1 / widths[column_class], (np.arange(len(column_class)), column_class))
    )
    sums = Matrix(
        costs=matrix.costs[columns],
        lower=matrix.lower[columns] * widths,
        upper=matrix.upper[columns] * widths,
        integer=matrix.integer[columns],
        rows=sparse.csr_array(sparse.diags_array(heights * 1.0) @ matrix.rows[rows] @ means),
        least=matrix.least[rows] * heights,
        most=matrix.most[rows] * heights,
        constant=matrix.constant,
    )
    return sums, column_class


def _classes(matrix: Matrix, apart: Index) -> tuple[Index, Index]:
    """Of the rows and of the columns. What each meets is compared by a 64-bit hash."""
    rng = np.random.default_rng(0)

    def hashed(*keys: NDArray[np.generic]) -> NDArray[np.uint64]:
        total = np.zeros(len(keys[0]), dtype=np.uint64)
        for key in keys:
            distinct, places = np.unique(key, return_inverse=True)
            total += rng.integers(2**64, size=len(distinct), dtype=np.uint64)[places]
        return total

    entries = matrix.rows
    meets = sparse.csr_array((hashed(entries.data), entries.indices, entries.indptr), entries.shape)
    own = np.zeros(len(matrix.costs))
    own[apart] = 1 + np.arange(len(apart))
    rows = hashed(matrix.least, matrix.most)
    columns = hashed(matrix.costs, matrix.lower, matrix.upper, matrix.integer, own)
    count = 0
    while count < (count := len(np.unique(rows)) + len(np.unique(columns))):
        rows = hashed(rows + meets @ columns)
        columns = hashed(columns + meets.T @ rows)
    return _numbered(rows), _numbered(columns)


def _numbered(keys: NDArray[np.uint64]) -> Index:
    """From 0, in order of first appearance."""
    _, first, places = np.unique(keys, return_index=True, return_inverse=True)
    return np.asarray(np.argsort(np.argsort(first))[places])

"""Rows with their fixed columns substituted: most rows of a fixed commitment are then bounds."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ccts.domain.fields import Array


class Folded(NamedTuple):
    """The rows that still tie two columns together, and the bounds that say the rest."""

    kept: NDArray[np.bool_]
    matrix: sparse.csr_array
    sides: Array
    lower: Array
    upper: Array


def fold(matrix: sparse.csr_array, sense: str, sides: Array, lower: Array, upper: Array) -> Folded:
    """Rows on fixed columns alone are dropped unread: the checker judges a fixed commitment."""
    fixed = lower == upper
    sides = sides - matrix @ np.where(fixed, lower, 0)
    matrix = sparse.csr_array(matrix * ~fixed)
    matrix.eliminate_zeros()
    lengths = np.diff(matrix.indptr)
    entry = matrix.indptr[:-1][lengths == 1]
    column, coefficient = matrix.indices[entry], matrix.data[entry]
    limit = sides[lengths == 1] / coefficient
    caps = (coefficient > 0) == (sense == "<")
    lower, upper = lower.copy(), upper.copy()
    np.minimum.at(upper, column, np.where(caps | (sense == "="), limit, np.inf))
    np.maximum.at(lower, column, np.where(~caps | (sense == "="), limit, -np.inf))
    upper = np.where(np.abs(upper - lower) < 1e-9, lower, upper)
    kept = lengths > 1
    return Folded(kept, matrix[kept], sides[kept], lower, upper)

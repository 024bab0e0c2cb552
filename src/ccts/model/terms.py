"""Blocks of rows, written as sums of terms that broadcast like NumPy arrays."""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

Index: TypeAlias = NDArray[np.intp]

ABSENT = -1
"""In place of a column: the term is left out, as for the period before the first."""


class Term(NamedTuple):
    """Coefficients times columns."""

    coefficient: ArrayLike
    columns: Index
    into: Index | None = None
    """For a sum: the row of the block, counted flat, that each product is added to."""


def weighted(weights: sparse.csr_array, columns: Index) -> Term:
    """A sum for each row of `weights`, which has a weight for each of `columns`, counted flat."""
    entries = weights.tocoo()
    return Term(entries.data, columns.ravel()[entries.col], entries.row.astype(np.intp))


def lagged(columns: Index, lag: int) -> Index:
    """The columns of `lag` periods earlier, or later if it is negative."""
    periods = np.arange(columns.shape[-1]) - lag
    inside = (periods >= 0) & (periods < len(periods))
    return np.where(inside, columns[..., periods * inside], ABSENT)


def by_owner(owner: Index, periods: int) -> Index:
    """`Term.into` for adding each element to its owner's row of the same period."""
    return owner[:, None] * periods + np.arange(periods)


def assemble(
    terms: list[Term], shape: tuple[int, ...], where: ArrayLike, width: int
) -> tuple[sparse.csr_array, NDArray[np.bool_]]:
    """The matrix of the rows that `where` keeps, and `where` in the block's shape."""
    shape = np.broadcast_shapes(shape, *(t.columns.shape for t in terms if t.into is None))
    kept = np.broadcast_to(np.asarray(where, dtype=bool), shape)
    own = np.arange(math.prod(shape)).reshape(shape)
    number = np.where(kept.ravel(), kept.ravel().cumsum() - 1, ABSENT)
    parts = []
    for term in terms:
        rows = number[own if term.into is None else term.into]
        values, rows, columns = np.broadcast_arrays(term.coefficient, rows, term.columns)
        used = (rows != ABSENT) & (columns != ABSENT) & (np.abs(values) > 1e-11)
        parts.append((values[used].astype(float), rows[used], columns[used]))
    values, rows, columns = (np.concatenate(part) for part in zip(*parts, strict=True))
    return sparse.csr_array((values, (rows, columns)), shape=(kept.sum(), width)), kept

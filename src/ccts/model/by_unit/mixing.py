"""A first guess at the relaxation, as a mix of each unit's responses (Dantzig and Wolfe).

A small program mixes the responses seen so far to meet the shared rows, and its duals are the
next prices to try. They are kept in a box around the best so far, or they would swing wildly.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import sparse

from ccts.domain.fields import Array
from ccts.model.by_unit.units import SHARED, InfeasibleError, Units
from ccts.model.highs_copy import HighsCopy
from ccts.model.matrix import Matrix

_ROUNDS = 40
_PRECISION = 2e-3
_SHRINK = 0.6  # Of the box, after prices that were no better.
_MEMORY = 4  # Rounds for which an unused response is kept.


def mixed(matrix: Matrix, units: Units, box: float, seconds: Callable[[], float]) -> Array:
    """Values that keep each unit's own rows, and nearly the shared ones. `box` is a price."""
    of_row, of_column = units.owners(matrix)
    rows, own = np.flatnonzero(of_row == SHARED), np.flatnonzero(of_column != SHARED)
    rest, shared = matrix.part(rows, np.flatnonzero(of_column == SHARED)), matrix.rows[rows]
    tied = np.flatnonzero(np.diff(shared[:, own].indptr))
    responses = sparse.csr_array((0, len(matrix.costs)))
    owners, ages = np.zeros((2, 0), dtype=np.intp)
    prices = centre = np.zeros(len(rows))
    values, promised, best = np.zeros(len(matrix.costs)), -math.inf, -math.inf
    for turn in range(_ROUNDS):
        costs = matrix.costs - prices @ shared
        response = units.respond(matrix, costs, np.ones(units.count, dtype=bool), seconds()).values
        gains = units.sums(costs * (values - response)) if turn else np.ones(units.count)
        if (dual := promised - gains.sum()) > best:
            best, centre = dual, prices
        elif turn:
            box *= _SHRINK
        if turn and promised - best <= _PRECISION * abs(promised):
            break

        new = np.flatnonzero(gains > 1e-6)
        used = own[response[own] != 0]
        by_unit = sparse.csr_array(
            (response[used], (of_column[used], used)), (units.count, len(response))
        )
        responses = sparse.csr_array(sparse.vstack([responses, by_unit[new]]))
        owners, ages = np.append(owners, new), np.append(ages, 0 * new)
        master = _master(rest, shared @ responses.T, responses @ matrix.costs, owners)
        master = master.with_slacks(tied, centre[tied] + box, box - centre[tied])
        if (vertex := HighsCopy(master).vertex(master.lower, master.upper, seconds())) is None:
            raise InfeasibleError
        weights = vertex.values[: len(owners)]
        values, promised, prices = weights @ responses, vertex.cost, vertex.duals[: len(rows)]
        ages = np.where(weights > 0, 0, ages + 1)
        responses, owners, ages = (each[ages <= _MEMORY] for each in (responses, owners, ages))
    return values


def _master(rest: Matrix, uses: sparse.sparray, costs: Array, owners: np.ndarray) -> Matrix:
    """A weight for each response, which `uses` the shared rows. Each unit's weights sum to 1."""
    count = len(owners)
    sums = sparse.csr_array((np.ones(count), (owners, np.arange(count))))
    ones = np.ones(sums.shape[0])
    return Matrix(
        costs=np.append(costs, rest.costs),
        lower=np.append(np.zeros(count), rest.lower),
        upper=np.append(np.full(count, np.inf), rest.upper),
        integer=np.zeros(count + len(rest.costs), dtype=bool),
        rows=sparse.csr_array(sparse.block_array([[uses, rest.rows], [sums, None]])),
        least=np.append(rest.least, ones),
        most=np.append(rest.most, ones),
    )

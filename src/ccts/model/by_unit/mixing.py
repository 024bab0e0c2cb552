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
from ccts.model.terms import Index

_ROUNDS = 40
_PRECISION = 2e-3
_SHRINK = 0.6  # Of the box, after prices that were no better.
_MEMORY = 4  # Rounds for which an unused response is kept.


def mixed(matrix: Matrix, units: Units, box: float, seconds: Callable[[], float]) -> Array:
    """Values that keep each unit's own rows, and nearly the shared ones. `box` is a price."""
    of_row, of_column = units.owners(matrix)
    mix, everyone = _Mix(matrix, of_row, of_column), np.ones(units.count, dtype=bool)
    centre = np.zeros(len(of_row))
    mix.add(units.respond(matrix, matrix.costs, everyone, seconds()).values, np.arange(units.count))
    best = -math.inf
    for _ in range(_ROUNDS):
        promised, values, prices = mix.solve(centre, box, seconds())
        costs = matrix.costs - prices @ matrix.rows
        response = units.respond(matrix, costs, everyone, seconds()).values
        gains = units.sums(costs * (values - response))
        if (dual := promised - float(gains.sum())) > best:
            best, centre = dual, prices
        else:
            box *= _SHRINK
        if promised - best <= _PRECISION * abs(promised):
            break
        mix.add(response, np.flatnonzero(gains > 1e-6))
    return values


class _Mix:
    """The responses so far, as (responses, columns), each with its unit, weight and age."""

    def __init__(self, matrix: Matrix, of_row: Index, of_column: Index) -> None:
        self._matrix, self._of_column = matrix, of_column
        self._rows = np.flatnonzero(of_row == SHARED)
        self._shared = matrix.rows[self._rows]
        self._tied = np.flatnonzero(abs(self._shared) @ (of_column != SHARED))
        self._responses = sparse.csr_array((0, len(of_column)))
        self._owners, self._ages = np.zeros((2, 0), dtype=np.intp)
        self._weights: Array = np.zeros(0)

    def add(self, values: Array, units: Index) -> None:
        used = np.flatnonzero((values != 0) & np.isin(self._of_column, units))
        places = np.searchsorted(units, self._of_column[used]), used
        new = sparse.csr_array((values[used], places), (len(units), len(values)))
        self._responses = sparse.csr_array(sparse.vstack([self._responses, new]))
        self._owners = np.append(self._owners, units)
        self._ages = np.append(self._ages, np.zeros_like(units))
        self._weights = np.append(self._weights, np.zeros(len(units)))

    def solve(self, centre: Array, box: float, seconds: float) -> tuple[float, Array, Array]:
        """The least cost, its values in the units' columns, and the price of each row.

        Each unit starts from its heaviest response, and a weight moves it toward another.
        """
        self._keep(np.lexsort((-self._weights, self._owners)))
        firsts = np.unique(self._owners, return_index=True)[1]
        others = np.delete(np.arange(len(self._owners)), firsts)
        owners = self._owners[others]
        start: Array = np.asarray(self._responses[firsts].sum(axis=0))
        moves = sparse.csr_array(self._responses[others] - self._responses[firsts[owners]])
        middle = centre[self._rows[self._tied]]
        master = self._master(start, moves, owners)
        master = master.with_slacks(self._tied, middle + box, box - middle)
        if (vertex := HighsCopy(master).vertex(master.lower, master.upper, seconds)) is None:
            raise InfeasibleError

        weights = self._weights[others] = vertex.values[: len(others)]
        self._weights[firsts] = 1 - np.bincount(owners, weights, len(firsts))
        self._ages = np.where(self._weights > 1e-9, 0, self._ages + 1)
        self._keep(np.flatnonzero(self._ages <= _MEMORY))
        prices = np.zeros(len(centre))
        prices[self._rows] = vertex.duals[: len(self._rows)]
        return vertex.cost, start + moves.T.dot(weights), prices

    def _master(self, start: Array, moves: sparse.csr_array, owners: Index) -> Matrix:
        rest = self._matrix.part(self._rows, np.flatnonzero(self._of_column == SHARED), start)
        count, units = len(owners), int(self._owners.max()) + 1
        sums = sparse.csr_array((np.ones(count), (owners, np.arange(count))), (units, count))
        own = sparse.vstack([self._shared @ moves.T, sums])
        shared = sparse.vstack([rest.rows, sparse.csr_array((units, len(rest.costs)))])
        return Matrix(
            costs=np.append(moves.dot(self._matrix.costs), rest.costs),
            lower=np.append(np.zeros(count), rest.lower),
            upper=np.append(np.ones(count), rest.upper),
            integer=np.zeros(count + len(rest.costs), dtype=bool),
            rows=sparse.csr_array(sparse.hstack([own, shared])),
            least=np.append(rest.least, np.full(units, -np.inf)),
            most=np.append(rest.most, np.ones(units)),
            constant=rest.constant,
        )

    def _keep(self, places: Index) -> None:
        self._responses, self._owners = self._responses[places], self._owners[places]
        self._ages, self._weights = self._ages[places], self._weights[places]

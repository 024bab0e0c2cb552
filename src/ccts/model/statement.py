"""A Python-MIP model's columns and rows, added and changed in whole arrays."""

import contextlib
import math
import weakref
from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias

import mip
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from ccts.domain.fields import Array
from ccts.errors import SolverError
from ccts.model.folding import fold
from ccts.model.switches import Switches
from ccts.model.terms import ABSENT, Index, Term, assemble

Sense: TypeAlias = Literal["<", ">", "="]


class _Block(NamedTuple):
    prefix: str = ""
    weight: ArrayLike = 1.0
    whole: bool = True


class Statement:
    """Columns and rows are known by their indices, in arrays of any shape."""

    def __init__(self, model: mip.Model, *, named: bool = False) -> None:
        self._model = model
        # A model is a reference cycle, so its solver's memory would wait for a full collection.
        weakref.finalize(self, setattr, model, "solver", None)
        self._named = named
        self.integer: NDArray[np.bool_] = np.zeros(0, dtype=bool)
        self.costs: Array = np.zeros(0)
        """As the columns were added with, plus `added_costs`."""
        self.added_costs: list[tuple[Index, Array]] = []
        self.substitutes = False
        """Whether `folding` does anything."""
        self._switches = Switches()
        self._kinds: dict[str, list[slice]] = {}
        self._tables: list[tuple[slice, int]] = []
        self._block, self._is_folding = _Block(), False
        self.add_columns("nothing", (), upper=0)  # Python-MIP will not solve without a column.

    def add_columns(
        self,
        name: str,
        shape: tuple[int, ...],
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = math.inf,
        cost: ArrayLike = 0.0,
        integer: bool = False,
        weighted: bool = True,
    ) -> Index:
        """Unless they are `weighted`, their cost is as given, whatever the `block`."""
        first, count = len(self.integer), math.prod(shape)
        cost = np.multiply(cost, self._block.weight if weighted else 1)
        integer = integer and self._block.whole
        flat = [np.broadcast_to(a, shape).astype(float).ravel() for a in (lower, upper, cost)]
        if count:
            self._load_columns(self._names(name, np.ones(shape, dtype=bool)), flat, integer)
        self.integer = np.append(self.integer, np.full(count, integer))
        self.costs = np.append(self.costs, flat[2])
        self._kinds.setdefault(name.rstrip("_0123456789"), []).append(slice(first, first + count))
        if len(shape) > 1:
            self._tables.append((slice(first, first + count), shape[-1]))
        return np.arange(first, first + count).reshape(shape)

    def add_costs(self, columns: Index, costs: Array) -> None:
        """On top of those that the columns were added with, and weighted by the `block`."""
        costs = np.multiply(costs, self._block.weight)
        kept = (columns != ABSENT) & (costs != 0)
        self.added_costs.append((columns[kept], costs[kept]))
        self.costs[columns[kept]] += costs[kept]
        self._load_costs(columns[kept])

    def add_switches(self, name: str, first: Index, second: Index) -> Index:
        """Binaries, for rows that allow only one of two columns. See `Switches`.

        Each is continuous until an answer uses both of its columns.
        """
        columns = self.add_columns(name, first.shape, upper=1)
        if self._block.whole:
            self._switches.add(columns, first, second)
        return columns

    @property
    def discrete(self) -> Index:
        """The integers, and the switches that have yet to become so."""
        return np.union1d(np.flatnonzero(self.integer), self._switches.columns)

    def make_integer(self, columns: Index) -> None:
        self.integer[columns] = True
        for j in columns.tolist():
            self._model.vars[j].var_type = mip.INTEGER

    def add_rows(
        self, name: str, terms: list[Term], sense: Sense, right: ArrayLike, where: ArrayLike = True
    ) -> Index:
        """A block of rows, shaped like `right` and the plain terms. Absent outside `where`."""
        matrix, kept = assemble(terms, np.shape(right), where, len(self.integer))
        sides = np.broadcast_to(right, kept.shape)[kept].astype(float)
        if not (np.isfinite(sides).all() and np.isfinite(matrix.data).all()):
            raise SolverError(f"the {name} rows hold a number that is not finite")
        if self._is_folding and len(sides):
            matrix, sides, kept = self._fold(matrix, sense, sides, kept)
        rows = np.full(kept.shape, ABSENT)
        rows[kept] = self.row_count + np.arange(len(sides))
        if len(sides):
            self._load_rows(self._names(name, kept), matrix, sense, sides)
        return rows

    @contextlib.contextmanager
    def block(self, prefix: str, weight: ArrayLike, *, whole: bool = True) -> Iterator[None]:
        """Meanwhile, names get a prefix and costs a weight. Unless `whole`, nothing is integer."""
        before, self._block = self._block, _Block(prefix, weight, whole)
        yield
        self._block = before

    @contextlib.contextmanager
    def folding(self) -> Iterator[None]:
        """Meanwhile, rows get their fixed columns substituted, if this program `substitutes`."""
        self._is_folding = self.substitutes
        yield
        self._is_folding = False

    def columns_of(self, *names: str) -> Index:
        """All that have one of these names, with or without a number after it. Flat."""
        parts = (part for name in names for part in self._kinds.get(name, ()))
        return np.concatenate([np.arange(0), *(np.arange(p.start, p.stop) for p in parts)])

    def column_periods(self, periods: int) -> Index:
        """Each column's period, if it was added in a table of that many. Otherwise absent."""
        period = np.full(len(self.integer), ABSENT)
        for columns, width in self._tables:
            if width == periods:
                period[columns] = np.arange(columns.stop - columns.start) % periods
        return period

    def set_costs(self, costs: Array) -> None:
        """Minimise these in place of `costs`, which stay as they were."""
        for variable, cost in zip(self._model.vars, costs.tolist(), strict=True):
            variable.obj = cost

    def held_costs(self) -> Array:
        """Those that the solver has now."""
        return np.array([variable.obj for variable in self._model.vars], dtype=float)

    @property
    def row_count(self) -> int:
        return int(self._model.solver.num_rows())

    @contextlib.contextmanager
    def lent(self) -> Iterator[mip.Model]:
        """The model itself, for code that adds to it with Python-MIP's own interface."""
        yield self._model
        added = [
            self._model.vars[j] for j in range(len(self.integer), self._model.solver.num_cols())
        ]
        for variable in () if self._block.whole else added:
            variable.var_type = mip.CONTINUOUS
        integer = np.array([var.var_type != mip.CONTINUOUS for var in added], dtype=bool)
        self.integer = np.append(self.integer, integer)
        self.costs = np.append(self.costs, np.zeros(len(integer)))

    def bounds(self, columns: Index) -> tuple[Array, Array]:
        variables = [self._model.vars[j] for j in columns.tolist()]
        return np.array([v.lb for v in variables]), np.array([v.ub for v in variables])

    def set_bounds(self, columns: Index, lower: Array, upper: Array) -> None:
        for j, low, high in zip(columns.tolist(), lower.tolist(), upper.tolist(), strict=True):
            variable = self._model.vars[j]
            variable.lb, variable.ub = low, high

    @contextlib.contextmanager
    def fixed(self, columns: Index, values: Array) -> Iterator[None]:
        before = self.bounds(columns)
        self.set_bounds(columns, values, values)
        try:
            yield
        finally:
            self.set_bounds(columns, *before)

    def _fold(
        self, matrix: sparse.csr_array, sense: Sense, sides: Array, kept: NDArray[np.bool_]
    ) -> tuple[sparse.csr_array, Array, NDArray[np.bool_]]:
        used = np.unique(matrix.indices).astype(np.intp)
        lower, upper = np.zeros((2, len(self.integer)))
        lower[used], upper[used] = self.bounds(used)
        folded = fold(matrix, sense, sides, lower, upper)
        moved = np.flatnonzero((folded.lower != lower) | (folded.upper != upper))
        self.set_bounds(moved, folded.lower[moved], folded.upper[moved])
        still = np.zeros(kept.shape, dtype=bool)
        still[kept] = folded.kept
        return folded.matrix, folded.sides, still

    def _names(self, name: str, kept: NDArray[np.bool_]) -> list[str] | None:
        if not self._named:
            return None
        return [
            "_".join([self._block.prefix + name, *map(str, place)])
            for place in np.argwhere(kept) + 1
        ]

    def _load_columns(self, names: list[str] | None, flat: list[Array], integer: bool) -> None:
        kind = mip.INTEGER if integer else mip.CONTINUOUS
        for j, (lower, upper, cost) in enumerate(np.transpose(flat).tolist()):
            self._model.add_var(names[j] if names else "", lower, upper, cost, kind)

    def _load_costs(self, columns: Index) -> None:
        for j, cost in zip(columns.tolist(), self.costs[columns].tolist(), strict=True):
            self._model.vars[j].obj = cost

    def _load_rows(
        self, names: list[str] | None, matrix: sparse.csr_array, sense: Sense, sides: Array
    ) -> None:
        variables = self._model.vars
        used = [variables[j] for j in matrix.indices.tolist()]
        values, ends = matrix.data.tolist(), matrix.indptr.tolist()
        for i, side in enumerate(sides.tolist()):
            row = dict(zip(used[ends[i] : ends[i + 1]], values[ends[i] : ends[i + 1]], strict=True))
            expression = mip.LinExpr(const=-side, sense=sense, expr=row)
            self._model.add_constr(expression, names[i] if names else "")

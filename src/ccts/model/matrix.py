"""A copy of a program as plain arrays, and smaller programs that stand for it."""

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ccts.domain.fields import Array
from ccts.model.terms import Index


@attrs.frozen(kw_only=True, eq=False)
class Matrix:
    """min constant + costs·x, subject to least ≤ rows x ≤ most and lower ≤ x ≤ upper."""

    costs: Array
    lower: Array
    upper: Array
    integer: NDArray[np.bool_]
    rows: sparse.csr_array
    least: Array
    most: Array
    constant: float = 0.0

    def with_sums(self, sums: sparse.csr_array) -> "Matrix":
        """With a last column for each row of `sums`, which adds up some integer columns."""
        count = sums.shape[0]
        zeros = np.zeros(count)
        own = -sparse.eye_array(len(self.least) + count, count, k=-len(self.least))
        rows = sparse.hstack([sparse.vstack([self.rows, sums]), own])
        return attrs.evolve(
            self,
            costs=np.append(self.costs, zeros),
            lower=np.append(self.lower, sums @ self.lower),
            upper=np.append(self.upper, sums @ self.upper),
            integer=np.append(self.integer, np.ones(count, dtype=bool)),
            rows=sparse.csr_array(rows),
            least=np.append(self.least, zeros),
            most=np.append(self.most, zeros),
        )

    def with_slacks(self, rows: Index, adding: Array, taking: Array) -> "Matrix":
        """With last columns that add to these rows, then take from them, at these costs."""
        count = 2 * len(rows)
        signs, places = np.repeat([1.0, -1.0], len(rows)), (np.tile(rows, 2), np.arange(count))
        slacks = sparse.csr_array((signs, places), (len(self.least), count))
        return attrs.evolve(
            self,
            costs=np.concatenate([self.costs, adding, taking]),
            lower=np.append(self.lower, np.zeros(count)),
            upper=np.append(self.upper, np.full(count, np.inf)),
            integer=np.append(self.integer, np.zeros(count, dtype=bool)),
            rows=sparse.csr_array(sparse.hstack([self.rows, slacks])),
        )

    def fixing(self, columns: Index, values: Array) -> "Matrix":
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[columns] = upper[columns] = values
        return attrs.evolve(self, lower=lower, upper=upper)

    def part(self, rows: Index, columns: Index, others: Array | None = None) -> "Matrix":
        """These rows and columns. The rest are at their values in `others`, or else at 0."""
        entries, held = self.rows[rows], np.zeros(len(self.costs))
        if others is not None:
            held = others.copy()
            held[columns] = 0
        taken = entries @ held
        return Matrix(
            costs=self.costs[columns],
            lower=self.lower[columns],
            upper=self.upper[columns],
            integer=self.integer[columns],
            rows=entries[:, columns],
            least=self.least[rows] - taken,
            most=self.most[rows] - taken,
            constant=self.constant + float(self.costs @ held),
        )

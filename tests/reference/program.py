"""Rows in Python-MIP's notation, solved by SciPy, whose solver is not the one that ccts loads."""

import mip
import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

OPTIMAL, INFEASIBLE = 0, 2


class Program:
    def __init__(self):
        self._columns, self._rows, self._solution = [], [], None

    def add_var(self, lb=0.0, ub=np.inf, var_type=mip.CONTINUOUS):
        binary = var_type == mip.BINARY
        self._columns.append((0, 1, 1) if binary else (lb, ub, 0))
        return mip.Var(self, len(self._columns) - 1)

    def __iadd__(self, row):
        self._rows.append(row)
        return self

    def minimum(self, objective):
        """The least value, with no gap, or None if the rows have no solution."""
        prices = self._matrix([objective]).toarray()[0]
        lower, upper, integer = np.array(self._columns, dtype=float).T
        rows = LinearConstraint(
            self._matrix(self._rows),
            [-np.inf if row.sense == "<" else -row.const for row in self._rows],
            [np.inf if row.sense == ">" else -row.const for row in self._rows],
        )
        problem = {"integrality": integer, "bounds": (lower, upper), "constraints": rows}
        for presolve in (True, False):  # HiGHS now and then fails on a presolved problem.
            found = milp(prices, **problem, options={"mip_rel_gap": 0, "presolve": presolve})
            if found.status in (OPTIMAL, INFEASIBLE):
                break
        if found.status == INFEASIBLE:
            return None
        assert found.status == OPTIMAL, found.message
        # Solved again with whole numbers, as a binary of 1e-6 would let a large M leak.
        lower, upper = (np.where(integer, found.x.round(), bound) for bound in (lower, upper))
        found = milp(prices, bounds=Bounds(lower, upper), constraints=rows)
        assert found.status == OPTIMAL, found.message
        self._solution = found.x
        return self.value(objective)

    def value(self, expression):
        """At the latest minimum."""
        expression = mip.xsum([expression])
        terms = (k * self._solution[x.idx] for x, k in expression.expr.items())
        return float(expression.const + sum(terms))

    def _matrix(self, expressions):
        terms = [(i, x.idx, k) for i, row in enumerate(expressions) for x, k in row.expr.items()]
        rows, columns, factors = np.reshape(terms, (-1, 3)).T
        shape = (len(expressions), len(self._columns))
        return sparse.csr_array((factors, (rows.astype(int), columns.astype(int))), shape=shape)

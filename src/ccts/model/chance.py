"""The chance constraint, (17): a level for each row of the policy, which the wind must reach."""

import functools
from collections.abc import Callable

import mip
import numpy as np
from numpy.typing import ArrayLike

from ccts.domain.fields import Array
from ccts.model.formulations import FormulationStrategy
from ccts.model.lending import lent_for_rows
from ccts.model.program import Program
from ccts.model.slack import Slacks
from ccts.model.terms import Index, Term, weighted
from ccts.model.totals import Totals, add_star
from ccts.model.wind import Wind
from ccts.policies.rows import PolicyRows


class Chance:
    """Whatever enforces the policy acts on `levels` alone, and so serves every policy."""

    def __init__(
        self,
        program: Program,
        rows: PolicyRows,
        columns: Index,
        most_mw: Array,
        slacks: Slacks,
        wind: Wind | None = None,
    ) -> None:
        """The rows weigh `columns`. `wind` is their shortage, if they are committed wind."""
        self._program = program
        self.rows, self.columns, self._wind = rows, columns, wind
        count = len(rows.names)
        self._least = rows.least_totals(most_mw)
        self.levels = program.add_columns("level", (count,), lower=self._least)
        totals = weighted(rows.weights, columns)
        terms = [totals, Term(-1, self.levels), Term(1, slacks.of("policy", (count,)))]
        self._links = program.add_rows("policy", terms, ">", 0)

    def require(self, levels_mw: Array) -> Array:
        """Ask for at least these levels, in place of any before. Returns them, made finite."""
        lower = np.maximum(levels_mw, self._least)
        self._program.set_bounds(self.levels, lower, np.full(len(lower), np.inf))
        return np.asarray(lower)

    def formulate(self, strategy: FormulationStrategy, required: Array, allowed: ArrayLike) -> None:
        """Let at most its own `allowed` of a sample's scenarios break each group."""
        self._formulate(strategy.formulate, required, allowed, len(required))

    def formulate_atoms(self, required: Array, counts: Array, allowed: ArrayLike) -> None:
        """Likewise, where each stands for `counts` equal ones."""
        star = functools.partial(add_star, step_type=mip.CONTINUOUS, counts=counts)
        self._formulate(star, required, allowed, counts.sum())

    def _formulate(
        self, add: Callable[..., None], required: Array, allowed: ArrayLike, size: float
    ) -> None:
        groups = self.rows.groups
        allowances = np.broadcast_to(allowed, len(groups)).tolist()
        if min(allowances) >= size:
            return
        with lent_for_rows(self._program, "formulation") as model:
            totals = [Totals(model.vars[j] for j in self.levels[g].tolist()) for g in groups]
            for group, own, allowance in zip(groups, totals, allowances, strict=True):
                if allowance < size:
                    add(model, own, required[:, group], allowance)
        lower, upper = self._program.bounds(self.levels)
        floors_mw = np.concatenate([own.floors_mw for own in totals])
        self._program.set_bounds(self.levels, np.maximum(lower, floors_mw), upper)
        if self._wind is None:
            return
        self._wind.price_steps(
            [
                (self.rows.weights_of(group.start + row), staircase)
                for group, own in zip(groups, totals, strict=True)
                for row, staircase in own.staircases.items()
            ]
        )

    def row_prices(self, duals: Array) -> Array:
        """What one more MW of each level costs."""
        return duals[self._links]

    def prices(self, duals: Array) -> Array:
        """What the policy costs per MW at each farm in each period."""
        return np.reshape(self.row_prices(duals) @ self.rows.weights, self.rows.wind_shape)

"""The chance constraint, (17): a level for each row of the policy, which the wind must reach."""

import mip
import numpy as np

from ccts.domain.fields import Array
from ccts.model.formulations import AutoFormulation, FormulationStrategy
from ccts.model.program import Program
from ccts.model.slack import Slacks
from ccts.model.star import Staircase, add_star_rows, floors_of
from ccts.model.terms import Term
from ccts.model.wind import Wind
from ccts.policies.rows import PolicyRows


class Chance:
    """Whatever enforces the policy acts on `levels` alone, and so serves every policy."""

    def __init__(
        self, program: Program, rows: PolicyRows, wind: Wind, most_mw: Array, slacks: Slacks
    ) -> None:
        self._program = program
        self.rows, self._wind = rows, wind
        count = len(rows.names)
        self._least = (rows.weights.clip(max=0) * most_mw).sum(axis=(1, 2))
        self.levels = program.add_columns("level", (count,), lower=self._least)
        totals = Term(rows.weights, wind.committed, np.arange(count).reshape(-1, 1, 1))
        terms = [totals, Term(-1, self.levels), Term(1, slacks.of("policy", (count,)))]
        self._links = program.add_rows("policy", terms, ">", 0)

    def require(self, levels_mw: Array) -> Array:
        """Ask for at least these levels, in place of any before. Returns them, made finite."""
        lower = np.maximum(levels_mw, self._least)
        self._program.set_bounds(self.levels, lower, np.full(len(lower), np.inf))
        return np.asarray(lower)

    def formulate(self, strategy: FormulationStrategy, required: Array, allowed: int) -> None:
        """Let at most `allowed` of a sample's scenarios break each group."""
        if allowed >= len(required):
            return
        if type(strategy) is AutoFormulation:
            self._add_priced_staircases(required, allowed)
            return
        with self._program.lent() as model:
            for group in self.rows.groups:
                strategy.formulate(model, self._totals(model, group), required[:, group], allowed)

    def _add_priced_staircases(self, required: Array, allowed: int) -> None:
        # In bulk: in HiGHS, setting one bound through Python-MIP scans the whole matrix.
        self.require(floors_of(required, allowed))
        staircases: list[tuple[Array, Staircase]] = []
        with self._program.lent() as model:
            for group in self.rows.groups:
                totals, weights = self._totals(model, group), self.rows.weights[group]
                found = add_star_rows(model, totals, required[:, group], allowed, mip.CONTINUOUS)
                staircases += [(weights[row], each) for row, each in found.items()]
        self._wind.price_steps(staircases)

    def _totals(self, model: mip.Model, group: slice) -> list[mip.Var]:
        return [model.vars[j] for j in self.levels[group].tolist()]

    def row_prices(self, duals: Array) -> Array:
        """What one more MW of each level costs."""
        return duals[self._links]

    def prices(self, duals: Array) -> Array:
        """What the policy costs per MW at each farm in each period."""
        return np.tensordot(self.row_prices(duals), self.rows.weights, axes=1)

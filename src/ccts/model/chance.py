"""The chance constraint, (17): a level for each row of the policy, which the wind must reach."""

import functools
from collections.abc import Callable

import mip
import numpy as np

from ccts.domain.fields import Array
from ccts.model.formulations import FormulationStrategy
from ccts.model.program import Program
from ccts.model.slack import Slacks
from ccts.model.terms import Term
from ccts.model.totals import Totals, add_star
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
        if allowed < len(required):
            self._formulate(strategy.formulate, required, allowed)

    def formulate_atoms(self, required: Array, counts: Array, allowed: int) -> None:
        """Likewise, where each scenario stands for `counts` equal ones."""
        if allowed < counts.sum():
            star = functools.partial(add_star, step_type=mip.CONTINUOUS, counts=counts)
            self._formulate(star, required, allowed)

    def _formulate(self, add: Callable[..., None], required: Array, allowed: int) -> None:
        groups = self.rows.groups
        with self._program.lent() as model:
            totals = [Totals(model.vars[j] for j in self.levels[g].tolist()) for g in groups]
            for group, own in zip(groups, totals, strict=True):
                add(model, own, required[:, group], allowed)
        lower, upper = self._program.bounds(self.levels)
        floors_mw = np.concatenate([own.floors_mw for own in totals])
        self._program.set_bounds(self.levels, np.maximum(lower, floors_mw), upper)
        self._wind.price_steps(
            [
                (self.rows.weights[group][row], staircase)
                for group, own in zip(groups, totals, strict=True)
                for row, staircase in own.staircases.items()
            ]
        )

    def row_prices(self, duals: Array) -> Array:
        """What one more MW of each level costs."""
        return duals[self._links]

    def prices(self, duals: Array) -> Array:
        """What the policy costs per MW at each farm in each period."""
        return np.tensordot(self.row_prices(duals), self.rows.weights, axes=1)

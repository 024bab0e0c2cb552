"""Outer approximation: a relaxation of the sampled problem, tightened where its optimum lies."""

import numpy as np

from ccts.allocation.minorant import Minorant
from ccts.allocation.tails import UNDER_MW
from ccts.domain.fields import Array
from ccts.domain.policy import TOLERANCE_MW
from ccts.domain.schedule import Status
from ccts.model.builder import CommitmentModel
from ccts.policies.rows import Counts
from ccts.solving.control import Control
from ccts.solving.search import Search


class CuttingPlanes:
    """Every schedule that breaks at most `allowed` of the scenarios obeys all of its cuts."""

    def __init__(
        self, model: CommitmentModel, required: Array, allowed: Counts, centre_mw: Array
    ) -> None:
        assert model.chance is not None
        self._model, self._groups = model, model.chance.rows.groups
        self._required, self._allowed = required, allowed
        self._centres_mw = [centre_mw]

    def minorant(self) -> Minorant:
        return Minorant.around(self._centres_mw, self._required, self._groups, self._allowed)

    def tighten(self, rounds: int, gap: float, control: Control) -> Status:
        """Solve the relaxation and cut its solution off, again and again. Returns the last status.

        If that is `infeasible`, so is the sampled problem.
        """
        status: Status = "no-solution"
        for _ in range(rounds):
            minorant = self.minorant()
            counts = minorant.count(self._required, self._groups)
            budgets = minorant.impose(self._model, counts, self._allowed)
            search = Search(self._model, gap, control)
            status = search.run()
            for budget in budgets:
                budget.lift()
            if search.best is None:
                break
            totals = self._model.totals_mw(search.best.values) + UNDER_MW  # For rounding.
            if (self._broken(totals) <= 1.01 * self._allowed).all():
                break
            self._centres_mw.append(totals)
        return status

    def _broken(self, totals_mw: Array) -> Counts:
        short = self._required > totals_mw + TOLERANCE_MW
        return np.array([short[:, group].any(axis=1).sum() for group in self._groups])

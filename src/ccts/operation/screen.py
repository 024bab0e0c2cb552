"""Which draws have imbalance, mostly without a solver.

Wind can be curtailed, so a balanced dispatch that needs little wind serves every draw with at
least that much. If one farm has too little, others on its island may make up for it, as long as
the lines allow. Only the draws that no such dispatch serves are solved.
"""

import attrs
import numpy as np
from numpy.typing import NDArray

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.errors import SolverError
from ccts.model.view import ExtraRows
from ccts.operation.operator import Operator
from ccts.operation.trials import Tester, Trials
from ccts.solving.control import Control

_DISPATCHES = 40
_TRIES = 3  # For each batch of draws.


class Screen:
    """For one commitment. It knows nothing of the policy, which cannot cause imbalance."""

    def __init__(
        self, case: Case, on: NDArray[np.bool_], control: Control, extra_rows: ExtraRows | None
    ) -> None:
        self._operator = Operator(attrs.evolve(case, policy=None), on, control, extra_rows)
        self.tester = Tester(self._operator, control)
        self._block = self._operator.model.dispatch
        network = self._block.balance.network
        self._buses = np.array([network.bus_index[f.bus] for f in case.grid.wind_farms], dtype=int)
        island = network.island[self._buses]
        # A user's rows may tell the farms apart.
        self._shares = island[:, None] == island if extra_rows is None else np.eye(len(island))
        self._frugal: list[Array] = []

    def trials(self, wind_mw: Array) -> Trials:
        """With a row only for the draws that have imbalance."""
        left_mw = wind_mw
        for known in self._frugal:
            left_mw = self._unserved(known, left_mw)
        weights = 1 / wind_mw.sum(axis=1).mean(axis=0).clip(1) + np.zeros(wind_mw.shape[1:])
        for index in range(_TRIES):
            if len(left_mw) <= index or len(self._frugal) == _DISPATCHES:
                break
            if (values := self._operator.with_least_wind(left_mw[index], weights)) is not None:
                before, left_mw = len(left_mw), self._unserved(values, left_mw, checked=True)
                self._frugal += [values] * (len(left_mw) < before - 1)
        solved = self.tester.trials(left_mw)
        return attrs.evolve(solved.only(solved.is_imbalanced), draws=len(wind_mw))

    def _unserved(self, values: Array, wind_mw: Array, *, checked: bool = False) -> Array:
        """The draws, (draws, farms, periods), that the dispatch in `values` does not serve.

        Where farms lack wind, farm f of the same island makes up spare_f · Σ lack / Σ spare. The
        arrays between have a row for each draw and period that lacks any, and a column per farm.
        """
        needed_mw = values[self._block.wind]
        draw, period = np.nonzero((wind_mw < needed_mw - 1e-9).any(axis=1))
        surplus_mw = wind_mw[draw, :, period] - needed_mw[:, period].T
        lack_mw, spare_mw = (-surplus_mw).clip(0), surplus_mw.clip(0)
        all_lack_mw, all_spare_mw = lack_mw @ self._shares, spare_mw @ self._shares
        moved_mw = spare_mw * all_lack_mw / all_spare_mw.clip(1e-12) - lack_mw
        served = (all_lack_mw <= all_spare_mw + 1e-9).all(axis=1)
        served[served] = self._block.balance.admits(
            values, self._buses, moved_mw[served], period[served]
        )
        left = np.isin(np.arange(len(wind_mw)), draw[~served])
        if checked and not left.all():  # The draw that departs furthest from the dispatch.
            chosen = np.where(left, -1, np.bincount(draw, lack_mw.sum(axis=1), len(left))).argmax()
            own, values = draw == chosen, values.copy()
            values[self._block.wind[:, period[own]]] += moved_mw[own].T
            outcome = self._operator.read(values, wind_mw[chosen], np.zeros(0))
            self._operator.check(outcome, priced=False)
            if outcome.failed:
                raise SolverError("a dispatch that was held to balance does not")
        return wind_mw[left]

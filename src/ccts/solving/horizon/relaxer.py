"""The relaxations of a long model, in time about linear in its horizon."""

import functools
import math
import time

import numpy as np

from ccts.domain.fields import Array
from ccts.model.base import UnitModel
from ccts.model.program import Answer
from ccts.model.terms import Index
from ccts.solving.horizon.basis import start_by_windows
from ccts.solving.horizon.long_rows import SETTLED, LongRow, long_rows
from ccts.solving.horizon.sampling import guessed_prices
from ccts.solving.horizon.timeline import Timeline


class Relaxer:
    """Solves a model's relaxations, and remembers its long rows' prices from one to the next."""

    def __init__(self, model: UnitModel) -> None:
        self._model, self._program = model, model.program
        self._last = Answer("limit")
        self._has_settled = False
        """Whether the last solve hardly moved the prices."""

    def relax(self, seconds: float) -> Answer:
        program, rows, deadline = self._program, self._rows, time.monotonic() + seconds

        def solve() -> Answer:
            start_by_windows(self._model, deadline - time.monotonic())
            return program.relax(max(0, deadline - time.monotonic()))

        if not rows:
            return solve()
        costs, before = program.held_costs(), [row.price for row in rows]
        if not self._has_settled:
            self._set_prices(
                guessed_prices(Timeline(self._model), self._indices, self._last, seconds)
            )

        def solve_priced() -> Answer:
            priced = costs.copy()
            for row in rows:
                priced[row.columns] -= row.price * row.weights
            program.set_costs(priced)
            return solve()

        given = [(row.least, row.most) for row in rows]
        try:
            self._set_sides([(-math.inf, math.inf)] * len(rows))
            answer = solve_priced()
            for row in rows:
                answer = row.search(answer, solve_priced)
            if answer.found:
                self._set_sides(sides := [row.binding_sides(answer) for row in rows])
                if (answer := solve()).stop == "infeasible" and sides == given:
                    return answer
        finally:
            self._set_sides(given)
            program.set_costs(costs)
        if (answer := solve()).found:
            self._set_prices(prices := answer.duals[self._indices])
            self._last, self._has_settled = answer, np.allclose(prices, before, rtol=SETTLED)
        return answer

    @property
    def _indices(self) -> Index:
        return np.array([row.index for row in self._rows])

    def _set_prices(self, prices: Array | None) -> None:
        for row, price in zip(self._rows, () if prices is None else prices.tolist(), strict=False):
            row.price = price

    def _set_sides(self, sides: list[tuple[float, float]]) -> None:
        self._program.set_sides(self._indices, *np.transpose(sides))

    @functools.cached_property
    def _rows(self) -> list[LongRow]:
        """Those that the model had at the first solve."""
        return long_rows(self._model)

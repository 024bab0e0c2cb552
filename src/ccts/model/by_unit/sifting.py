"""The relaxation with most units' commitments held, and a proof of how little that costs.

Let z be the optimum with them held, and y its prices on the shared rows. At those prices, a held
unit might gain by changing its commitment. z less all such gains is the Lagrangian bound at y on
the whole relaxation. The units that would gain most are let go, until the gains are negligible.
"""

import math
import time
from collections.abc import Callable

import attrs
import numpy as np
from numpy.typing import NDArray

from ccts.domain.fields import Array
from ccts.model.by_unit.lazy_rows import vertex_from
from ccts.model.by_unit.mixing import mixed
from ccts.model.by_unit.units import SHARED, InfeasibleError, Response, Units
from ccts.model.fleet import Fleet
from ccts.model.highs import BASIC
from ccts.model.highs_copy import HighsCopy
from ccts.model.matrix import Matrix
from ccts.model.program import Answer, Program
from ccts.model.reduction import reduced
from ccts.model.terms import Index

_MANY_UNITS = 200
_NOISE = 1e-7
_LET_GO = 0.05  # Of the units, at a step.
_CROWDED = 0.1  # With more than this share let go, those that have settled are held again.


class Sifter:
    """Keeps its commitments and its basis from one step to the next."""

    def __init__(self, program: Program, fleet: Fleet, units: Units) -> None:
        self._program, self._fleet, self._units = program, fleet, units
        self._values: Array | None = None
        self._is_loose = np.zeros(units.count, dtype=bool)
        self._column_states, self._row_states = np.zeros((2, 0), dtype=np.int8)
        self._cost = math.inf
        self._is_far = False
        """Whether units were just let go, so that the next optimum is many pivots away."""
        dearest = fleet.dearest_per_mwh
        self._penalties = [10 * fleet.typical_per_mwh, 30 * dearest, 1e3 * dearest]
        """On breaking a shared row. While it is mild, the gains still show who is cheap.

        One that has proved too mild is dropped, or its steps would undo the next one's for ever.
        """

    @classmethod
    def of(cls, program: Program, fleet: Fleet, on: Index, priced: Index) -> "Sifter | None":
        """None where the solver is as quick on the whole. The `priced` rows will have duals."""
        if not (program.can_be_copied and program.is_large and len(on) >= _MANY_UNITS):
            return None
        units = Units(program.matrix(), on, priced)
        return cls(program, fleet, units) if units.count >= _MANY_UNITS else None

    def step(self, precision: float, seconds: float) -> Answer:
        """An answer that stops at a `limit`, but has values, is on its way: step again."""
        deadline = time.monotonic() + seconds

        def left() -> float:
            return max(0.0, deadline - time.monotonic())

        try:
            return self._step(self._program.matrix(), max(precision, 1e-9), left)
        except TimeoutError:
            return Answer("limit")
        except InfeasibleError:
            return self._program.relax(left())

    def _step(self, matrix: Matrix, precision: float, left: Callable[[], float]) -> Answer:
        units = self._units
        of_column = units.owners(matrix)[1]
        is_choice = matrix.integer & (matrix.lower != matrix.upper) & (of_column != SHARED)
        if self._values is None and is_choice.any():
            box = self._fleet.typical_per_mwh * self._fleet.period_hours / 4
            self._values = mixed(matrix, units, box, left)
        before = np.resize(matrix.lower if self._values is None else self._values, len(of_column))
        is_off = np.abs(before.round().clip(matrix.lower, matrix.upper) - before) > _NOISE
        is_held = ~self._is_loose & (units.sums(is_choice) > 0) & ~self._any(matrix, is_off)
        held = np.flatnonzero(is_choice & is_held[of_column])
        restricted = matrix.fixing(held, before[held].round())

        for penalty in self._penalties:
            answer, is_broken = self._solve(restricted, penalty, left())
            costs = matrix.costs - answer.duals @ matrix.rows
            response = units.respond(matrix, costs, is_held, left())
            gains = units.sums(costs * (answer.values - response.values)).clip(0) * is_held
            tolerance = precision * abs(answer.objective) + 1e-8
            if gains.sum() > tolerance or not is_broken:
                break
        else:
            raise InfeasibleError
        self._penalties = [each for each in self._penalties if each >= penalty]
        if self._values is not None:
            self._values = np.where(is_choice, answer.values, before)
            self._is_loose |= ~is_held & (units.sums(is_choice) > 0)
        self._is_far = bool(gains.sum() > tolerance)
        if not self._is_far:
            values = self._program.settled(answer.values)
            return attrs.evolve(answer, values=values, bound=answer.objective - float(gains.sum()))

        if self._is_loose.mean() > _CROWDED and answer.objective < self._cost - tolerance:
            self._is_loose[:] = False  # Those with fractions are let go again at once.
        self._cost = answer.objective
        most = np.argsort(-gains, kind="stable")[: math.ceil(_LET_GO * units.count)]
        self._let_go(most[gains[most] > 0.1 * tolerance / units.count], matrix, response)
        return attrs.evolve(answer, stop="limit")

    def _any(self, matrix: Matrix, is_so: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Whether it is so of any of each unit's integers."""
        return self._units.sums(matrix.integer & is_so) > 0

    def _let_go(self, chosen: Index, matrix: Matrix, response: Response) -> None:
        """Their responses' bases are optimal at the prices, so the simplex method goes on."""
        self._is_loose[chosen] = True
        rows, columns = (np.isin(owners, chosen) for owners in self._units.owners(matrix))
        self._row_states[rows] = response.row_states[rows]
        self._column_states[columns] = response.column_states[columns]

    def _solve(self, matrix: Matrix, penalty: float, seconds: float) -> tuple[Answer, bool]:
        """With duals on the shared rows alone; and whether it paid the penalty to break any."""
        height, width = matrix.rows.shape
        of_row, of_column = self._units.owners(matrix)
        is_tied = (of_row == SHARED) & (abs(matrix.rows) @ (of_column != SHARED) > 0)
        linear = attrs.evolve(matrix, integer=np.zeros(width, dtype=bool))
        part = reduced(linear, keeping=of_row == SHARED)
        tied = np.flatnonzero(is_tied[part.rows])
        price = np.full(len(tied), penalty * self._fleet.period_hours)
        slack = part.matrix.with_slacks(tied, price, price)

        is_warm = bool(len(self._row_states))
        self._column_states = np.pad(self._column_states, (0, width - len(self._column_states)))
        new_rows = np.full(height - len(self._row_states), BASIC, dtype=np.int8)
        self._row_states = np.append(self._row_states, new_rows)
        if is_warm:
            unused = np.zeros(2 * len(tied), dtype=np.int8)
            states = self._column_states[part.columns], unused, self._row_states[part.rows]
            vertex = vertex_from(slack, np.concatenate(states), seconds, lazily=self._is_far)
        else:
            vertex = HighsCopy(slack).vertex(slack.lower, slack.upper, seconds)
        if vertex is None:
            raise InfeasibleError
        kept = len(part.columns)
        self._column_states[part.columns] = vertex.basis[:kept]
        self._row_states[part.rows] = vertex.basis[len(slack.costs) :]

        duals = np.zeros(height)
        duals[part.rows] = vertex.duals * (of_row[part.rows] == SHARED)
        answer = Answer("optimal", part.expanded(vertex.values[:kept]), vertex.cost, duals=duals)
        return answer, bool(vertex.values[kept:].max(initial=0) > _NOISE)

"""Relaxations with a row over the whole horizon, such as the `horizon` policy's.

While such a row binds, a pivot anywhere changes the prices everywhere, so the simplex method takes
time in the square of the horizon. With a price in the row's place it does not. So the price is
searched for first, and the program itself is solved last, from a basis that is all but optimal.
Only that last solve gives the answer: a poor price costs time, and nothing else.
"""

import math
from collections.abc import Callable

import attrs
import numpy as np

from ccts.domain.fields import Array
from ccts.model.base import UnitModel
from ccts.model.program import Answer
from ccts.model.terms import Index
from ccts.solving.horizon.timeline import spans

_LEAST_PERIODS = 600  # With fewer, the pivots take less time than the search.
_MOST_ROWS = 4  # Each has a search of its own.
_TRIALS = 12
SETTLED = 0.005  # A small change, as a share of a price.
_FEW_COLUMNS = 300  # If no more of a row's move between two prices, pivots may do the rest.


@attrs.define(kw_only=True, eq=False)
class LongRow:
    """least ≤ weights·x[columns] ≤ most, with one side endless or both the same."""

    index: int
    columns: Index
    weights: Array
    least: float
    most: float
    price: float = 0.0
    slope: float | None = None
    """By how much its total rose with the price, in the last search."""

    @property
    def side(self) -> float:
        return self.least if self.least > -math.inf else self.most

    def miss(self, answer: Answer) -> float:
        return float(self.weights @ answer.values[self.columns]) - self.side

    def search(self, answer: Answer, solve: Callable[[], Answer]) -> Answer:
        """For the price at which it just holds: by doubling steps, and then by false position."""
        if not answer.found or abs(miss := self.miss(answer)) < 1e-7:
            return answer
        lowest = -math.inf if self.most < math.inf else 0.0
        highest = math.inf if self.least > -math.inf else 0.0
        step, ends = self._first_step(answer), {miss > 0: (self.price, miss)}
        for _ in range(_TRIALS):
            before, values = self.price, answer.values[self.columns]
            self.price = min(max(before + step, lowest), highest)
            if self.price == before or not (answer := solve()).found:
                break
            miss = self.miss(answer)
            ends[miss > 0] = self.price, miss
            if len(ends) == 1:
                step *= 2
                continue
            (low, under), (high, over) = ends[False], ends[True]
            self.slope = (over - under) / (high - low) if high > low else None
            if np.count_nonzero(abs(answer.values[self.columns] - values) > 1e-9) <= _FEW_COLUMNS:
                break
            step = low + min(max(under / (under - over), 0.1), 0.9) * (high - low) - self.price
        return answer

    def binding_sides(self, answer: Answer) -> tuple[float, float]:
        """A row that has a price must bind, or taking the price away would undo the basis."""
        is_slack = self.price * self.miss(answer) > 0
        return (self.side, self.side) if is_slack else (self.least, self.most)

    def _first_step(self, answer: Answer) -> float:
        """Short, since the price is a good guess already and a step too far is paid for twice."""
        miss = self.miss(answer)
        size = float(abs(self.weights) @ abs(answer.values[self.columns])) + abs(self.side)
        step = SETTLED * (abs(self.price) or abs(answer.objective) / size)
        return -math.copysign(min(step, abs(miss) / self.slope) if self.slope else step, miss)


def long_rows(model: UnitModel) -> list[LongRow]:
    """Empty, unless they are few enough to price."""
    program, periods = model.program, model.case.periods
    if not program.can_be_copied or periods < _LEAST_PERIODS:
        return []
    matrix = program.matrix()
    first, last = spans(program.column_periods(periods), matrix.rows)
    reach = np.minimum(last - first + 1, np.diff(matrix.rows.indptr))
    indices = np.flatnonzero(reach >= _LEAST_PERIODS / 2).tolist()
    if len(indices) > _MOST_ROWS:
        return []
    return [
        LongRow(
            index=index,
            columns=(own := matrix.rows[[index]]).indices.astype(np.intp),
            weights=own.data,
            least=float(matrix.least[index]),
            most=float(matrix.most[index]),
        )
        for index in indices
    ]

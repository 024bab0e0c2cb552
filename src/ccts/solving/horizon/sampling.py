"""What long rows are worth, guessed from a few windows that are spread over the horizon."""

import numpy as np
from scipy import sparse

from ccts.domain.fields import Array
from ccts.model.highs_copy import HighsCopy
from ccts.model.matrix import Matrix
from ccts.model.program import Answer
from ccts.model.terms import Index
from ccts.solving.horizon.timeline import Timeline

_WINDOWS, _PERIODS = 4, 96
_DEAR = 1e3  # Times the dearest column: the price of a row that the windows cannot meet.


def guessed_prices(timeline: Timeline, rows: Index, last: Answer, seconds: float) -> Array | None:
    """The duals of `rows`, if the windows must make up their share of what `last` misses.

    `last` is an earlier solution, if there is one. Its duals price the windows' edges.
    """
    whole = timeline.matrix
    values = np.pad(last.values, (0, len(whole.costs) - len(last.values)))
    values, duals = values.clip(whole.lower, whole.upper), timeline.padded(last.duals)
    duals[rows] = 0
    middles = (np.arange(_WINDOWS) + 0.5) * timeline.periods / _WINDOWS
    starts = (middles - _PERIODS / 2).astype(int).tolist()
    windows = [timeline.alone(start, start + _PERIODS, duals, values) for start in starts]
    columns, parts = np.concatenate([own for own, _ in windows]), [part for _, part in windows]

    weights, share = whole.rows[rows], _WINDOWS * _PERIODS / timeline.periods
    own, totals = weights[:, columns], weights @ values
    least, most = (
        own @ values[columns] + share * (side[rows] - totals) for side in (whole.least, whole.most)
    )

    def joined(key: str) -> Array:
        return np.concatenate([getattr(part, key) for part in parts])

    sample = Matrix(
        costs=joined("costs"),
        lower=joined("lower"),
        upper=joined("upper"),
        integer=np.zeros(len(columns), dtype=bool),
        rows=sparse.csr_array(sparse.vstack([sparse.block_diag([p.rows for p in parts]), own])),
        least=np.append(joined("least"), least),
        most=np.append(joined("most"), most),
    )
    long = np.arange(len(sample.least))[-len(rows) :]
    dear = np.full(len(rows), _DEAR * abs(whole.costs).max())
    answer = HighsCopy(sample.with_slacks(long, dear, dear)).relax(seconds)
    return answer.duals[long] if answer.found else None

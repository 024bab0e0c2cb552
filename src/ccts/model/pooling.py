"""Farms that nothing but their shortage tells apart, as one column and one set of tangents."""

import numpy as np

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.model.program import Program
from ccts.model.star import Staircase
from ccts.model.terms import Index
from ccts.model.wind import Wind
from ccts.policies.rows import PolicyRows
from ccts.uncertainty.pools import Pools
from ccts.uncertainty.shortage import Shortage

_LEAST_SAVED = 8  # Farms. The tangents of fewer take less time than sharing out a total does.


def pools_of(case: Case, rows: PolicyRows | None, shortage: Shortage) -> Pools | None:
    """Farms on one bus, with the same weights and prices. None if pooling would gain too little."""
    farms, periods = case.grid.wind_farms, case.periods
    if shortage.quantile is None or len(farms) <= _LEAST_SAVED:
        return None
    weights = None if rows is None else rows.weights.T.tocsr()

    def weighing(farm: int) -> tuple[bytes, ...]:
        if weights is None:
            return ()
        own = weights[farm * periods : (farm + 1) * periods]
        return own.indptr.tobytes(), own.indices.tobytes(), own.data.tobytes()

    prices: dict[str, list[object]] = {farm.name: [] for farm in farms}
    for cost in case.extra_costs:
        if cost.per == "wind_mwh":
            prices[cost.element].append(cost.price)
    numbers: dict[object, int] = {}
    keys = ((farm.bus, weighing(k), *prices[farm.name]) for k, farm in enumerate(farms))
    pool = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
    if len(farms) - len(numbers) < _LEAST_SAVED:
        return None
    return Pools(pool, shortage, case.capacity_mw)


class PooledWind(Wind):
    """In the model, the first farm of each pool commits its total, and the others nothing."""

    def __init__(self, program: Program, penalty: Array, pools: Pools) -> None:
        super().__init__(program, pools.totals(pools.most_mw), penalty, pools.shortage())
        self._pools = pools
        shape = len(pools.pool), self.committed.shape[1]
        self._of_farms = program.add_columns("pooled", shape, upper=0)
        self._of_farms[pools.first] = self.committed

    @property
    def of_farms(self) -> Index:
        return self._of_farms

    def read(self, values: Array) -> tuple[Array, Array]:
        committed_mw = self._pools.shared(values[self.committed])[0]
        return committed_mw, self._pools.apart.tangent(committed_mw)[0]

    def price_steps(self, staircases: list[tuple[Array, Staircase]]) -> None:
        super().price_steps([(weights[self._pools.first], each) for weights, each in staircases])

"""Line flows as linear functions of a dispatch's columns."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.model.terms import Index, Term
from ccts.network.dc import Network
from ccts.network.outages import Pairs

OVERLOAD_MW = 1e-6
PER_PERIOD = 30  # Relieving the worst overloads relieves most of the others.
BLOCK = 500  # Of rows built at once: they are dense.


class Injection(NamedTuple):
    """Columns, as (elements, periods), that feed buses."""

    buses: list[str]
    columns: Index
    coefficient: Array | float = 1.0


class Flows:
    """`columns`, `bus` and `coefficient` have a row for each element that feeds a bus."""

    def __init__(self, case: Case, injections: list[Injection]) -> None:
        self.network = network = Network.of(case.grid)
        self.columns = np.concatenate([each.columns for each in injections])
        buses = [network.bus_index[bus] for each in injections for bus in each.buses]
        self.bus = np.array(buses, dtype=np.intp)
        self.coefficient = np.concatenate(
            [np.broadcast_to(np.ravel(each.coefficient), len(each.buses)) for each in injections]
        )
        places, shape = (self.bus, np.arange(len(buses))), (len(case.grid.buses), len(buses))
        self._feeds = sparse.csr_array((self.coefficient, places), shape=shape)
        self.fixed_mw = -case.table(each.load_mw for each in case.grid.buses)
        for link in case.grid.dc_links:
            self.fixed_mw[network.bus_index[link.to_bus]] -= link.loss_mw
        self._base_mw = network.flows(self.fixed_mw)

    def of(self, values: Array) -> Array:
        """As (lines, periods)."""
        return self.network.flows(self.fixed_mw + self._feeds @ values[self.columns])

    def written(self, pairs: Pairs, period: Index, sign: Array) -> tuple[Term, Array]:
        """Each pair's flow in its period, times its sign: a row's terms, and a constant."""
        lines, places = np.unique([pairs.line, pairs.outage], return_inverse=True)
        line, outage = places.reshape(2, -1)
        own = Pairs(line, outage, pairs.factor)
        factors = own.after(self.network.shift_factors(lines) @ self._feeds) * sign[:, None]
        term = Term(factors, self.columns[:, period].T, np.arange(len(period))[:, None])
        base_mw = self._base_mw[pairs.line, period]
        return term, sign * (base_mw + pairs.factor * self._base_mw[pairs.outage, period])


def intact(line: Index) -> Pairs:
    """Lines with no outage."""
    return Pairs(line, line, np.zeros(len(line)))

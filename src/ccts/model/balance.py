"""Power balance, (12)–(14), and line limits, (16), which are added as they are needed."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.model.program import Program
from ccts.model.slack import Slacks
from ccts.model.terms import ABSENT, Index, Term, by_owner
from ccts.network.dc import Network

_OVERLOAD_MW = 1e-6
_PER_PERIOD = 30  # Relieving the worst overloads relieves most of the others.
_BLOCK = 500  # Of rows built at once: they are dense.
_DIRECTIONS = np.array([1, -1]).reshape(2, 1, 1)


class Injection(NamedTuple):
    """Columns, as (elements, periods), that feed buses."""

    buses: list[str]
    columns: Index
    coefficient: Array | float = 1.0


class Balance:
    """Ties the injections together through the network."""

    def __init__(
        self, program: Program, case: Case, injections: list[Injection], slacks: Slacks
    ) -> None:
        self._program = program
        self.network = network = Network(case.grid)
        self._period_hours = case.period_hours
        self._columns = np.concatenate([each.columns for each in injections])
        bus = np.array([network.bus_index[b] for each in injections for b in each.buses], dtype=int)
        coefficient = np.concatenate(
            [np.broadcast_to(np.ravel(each.coefficient), len(each.buses)) for each in injections]
        )
        shape = len(case.grid.buses), len(bus)
        self._feeds = sparse.csr_array((coefficient, (bus, np.arange(len(bus)))), shape=shape)
        self._fixed_mw = -case.table(each.load_mw for each in case.grid.buses)
        for link in case.grid.dc_links:
            self._fixed_mw[network.bus_index[link.to_bus]] -= link.loss_mw

        demand = np.zeros((network.island_count, case.periods))
        np.subtract.at(demand, network.island, self._fixed_mw)
        terms = [
            Term(coefficient[:, None], self._columns, by_owner(network.island[bus], case.periods)),
            Term(1, slacks.of("unserved", demand.shape)),
            Term(-1, slacks.of("surplus", demand.shape)),
        ]
        self._balance_rows = program.add_rows("balance", terms, "=", demand)

        limits = [np.inf if line.limit_mw is None else line.limit_mw for line in case.grid.lines]
        self._limit_mw = np.array(limits, dtype=float).reshape(-1, 1)
        self._is_limited = bool(np.isfinite(self._limit_mw).any())
        self._base_flow_mw = network.flows(self._fixed_mw)
        self._limit_rows = np.full((2, len(limits), case.periods), ABSENT)
        self._overload = slacks.of("line", (len(limits), case.periods))

    def flows(self, values: Array) -> Array:
        return self.network.flows(self._fixed_mw + self._feeds @ values[self._columns])

    def admits(self, values: Array, buses: Index, moved_mw: Array, periods: Index) -> np.ndarray:
        """Whether the lines hold if a solution's injections at `buses` change.

        `moved_mw` is (changes, buses), with a period for each change. Each must sum to 0.
        """
        factors, flows = self.network.bus_factors(buses), self.flows(values)
        reach_mw = np.abs(factors) @ np.abs(moved_mw).max(axis=0, initial=0)
        near = np.abs(flows).max(axis=1) + reach_mw > self._limit_mw[:, 0]
        holds = np.ones(len(periods), dtype=bool)
        for line in np.flatnonzero(near):
            flow_mw = flows[line, periods] + moved_mw @ factors[line]
            holds &= np.abs(flow_mw) <= self._limit_mw[line, 0] + _OVERLOAD_MW
        return holds

    def tighten(self, values: Array) -> int:
        """Add the limits that a solution breaks. Returns how many."""
        if not self._is_limited:
            return 0
        excess = _DIRECTIONS * self.flows(values) - self._limit_mw
        excess[self._limit_rows != ABSENT] = 0
        chosen = excess > _OVERLOAD_MW
        if chosen.sum(axis=(0, 1)).max() > _PER_PERIOD:
            worst = np.where(chosen, excess / self._limit_mw.clip(1), 0)
            chosen &= worst >= np.sort(worst.max(axis=0), axis=0)[-_PER_PERIOD]
        return self._add_limits(chosen)

    def surround(self, values: Array, loading: float) -> None:
        """Add the limits that a solution's neighbours are likely to break."""
        self._add_limits(_DIRECTIONS * self.flows(values) >= loading * self._limit_mw)

    def add_every_limit(self) -> None:
        self._add_limits(np.isfinite(self._limit_mw))

    def prices(self, duals: Array) -> tuple[Array, Array]:
        """In $/MWh: each bus's price, and each line's shadow price."""
        known = (self._limit_rows != ABSENT) & (self._limit_rows < len(duals))
        limit = np.where(known, duals[self._limit_rows * known], 0)
        congestion = self.network.weighted_shift_factors((_DIRECTIONS * limit).sum(axis=0))
        energy = duals[self._balance_rows][self.network.island]
        return (energy + congestion) / self._period_hours, -limit.sum(axis=0) / self._period_hours

    def _add_limits(self, chosen: np.ndarray) -> int:
        line, side, period = np.nonzero((chosen & (self._limit_rows == ABSENT)).swapaxes(0, 1))
        for first in range(0, len(line), _BLOCK):
            block = slice(first, first + _BLOCK)
            self._add_block(side[block], line[block], period[block], f"line{first // _BLOCK + 1}")
        return len(line)

    def _add_block(self, side: Index, line: Index, period: Index, name: str) -> None:
        lines, position = np.unique(line, return_inverse=True)
        sign = _DIRECTIONS.ravel()[side]
        factors = (self.network.shift_factors(lines) @ self._feeds)[position] * sign[:, None]
        terms = [
            Term(factors, self._columns[:, period].T, np.arange(len(line))[:, None]),
            Term(-1, self._overload[line, period]),
        ]
        room = self._limit_mw[line, 0] - sign * self._base_flow_mw[line, period]
        self._limit_rows[side, line, period] = self._program.add_rows(name, terms, "<", room)

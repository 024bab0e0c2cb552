"""Power balance, (12)–(14), and line limits, (16), which are added as they are needed."""

import numpy as np
from numpy.typing import NDArray

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.model.flows import BLOCK, OVERLOAD_MW, PER_PERIOD, Flows, Injection, intact
from ccts.model.outages import OutageLimits
from ccts.model.program import Program
from ccts.model.slack import Slacks
from ccts.model.terms import ABSENT, Index, Term, by_owner

_DIRECTIONS = np.array([1, -1]).reshape(2, 1, 1)


class Balance:
    """Ties the injections together through the network."""

    def __init__(
        self, program: Program, case: Case, injections: list[Injection], slacks: Slacks
    ) -> None:
        self._program, self._period_hours = program, case.period_hours
        self.flows = flows = Flows(case, injections)
        self.network = network = flows.network

        demand = np.zeros((network.island_count, case.periods))
        np.subtract.at(demand, network.island, flows.fixed_mw)
        island = by_owner(network.island[flows.bus].astype(np.intp), case.periods)
        terms = [
            Term(flows.coefficient[:, None], flows.columns, island),
            Term(1, slacks.of("unserved", demand.shape)),
            Term(-1, slacks.of("surplus", demand.shape)),
        ]
        self._balance_rows = program.add_rows("balance", terms, "=", demand)
        self.covers: Index = np.full((2, case.periods), ABSENT)
        """Rows that restate the balance of all islands together, and so may take its price."""

        limits = [np.inf if line.limit_mw is None else line.limit_mw for line in case.grid.lines]
        self._limit_mw = np.array(limits, dtype=float).reshape(-1, 1)
        self._limit_rows = np.full((2, len(limits), case.periods), ABSENT)
        self._overload = slacks.of("line", (len(limits), case.periods))
        is_secured = case.security is not None and bool(limits)
        self.outages = OutageLimits(program, case, flows, slacks) if is_secured else None
        self._is_limited = is_secured or bool(np.isfinite(self._limit_mw).any())

    @property
    def load_rows(self) -> Index:
        """Those whose duals make up the price of energy. Flat."""
        return np.append(self._balance_rows, self.covers)

    def admits(
        self, values: Array, buses: Index, moved_mw: Array, periods: Index
    ) -> NDArray[np.bool_]:
        """Whether the lines hold if a solution's injections at `buses` change.

        `moved_mw` is (changes, buses), with a period for each change. Each must sum to 0.
        """
        factors, flows = self.network.bus_factors(buses), self.flows.of(values)
        reach_mw = np.abs(factors) @ np.abs(moved_mw).max(axis=0, initial=0)
        near = np.abs(flows).max(axis=1) + reach_mw > self._limit_mw[:, 0]
        holds = np.ones(len(periods), dtype=bool)
        for line in np.flatnonzero(near):
            flow_mw = flows[line, periods] + moved_mw @ factors[line]
            holds &= np.abs(flow_mw) <= self._limit_mw[line, 0] + OVERLOAD_MW
        if self.outages is not None:
            holds &= self.outages.admits(flows, factors, moved_mw, periods)
        return holds

    def tighten(self, values: Array) -> int:
        """Add the limits that a solution breaks. Returns how many."""
        if not self._is_limited:
            return 0
        flow_mw = self.flows.of(values)
        excess = _DIRECTIONS * flow_mw - self._limit_mw
        excess[self._limit_rows != ABSENT] = 0
        chosen = excess > OVERLOAD_MW
        if chosen.sum(axis=(0, 1)).max() > PER_PERIOD:
            worst = np.where(chosen, excess / self._limit_mw.clip(1), 0)
            chosen &= worst >= np.sort(worst.max(axis=0), axis=0)[-PER_PERIOD]
        added = 0 if self.outages is None else self.outages.tighten(values, flow_mw)
        return added + self._add_limits(chosen)

    def surround(self, values: Array, loading: float) -> None:
        """Add the limits that a solution's neighbours are likely to break."""
        flow_mw = self.flows.of(values)
        self._add_limits(_DIRECTIONS * flow_mw >= loading * self._limit_mw)
        if self.outages is not None:
            self.outages.surround(flow_mw, (1 + loading) / 2)

    def add_every_limit(self) -> None:
        self._add_limits(np.isfinite(self._limit_mw))
        if self.outages is not None:
            self.outages.add_every_limit(self._limit_mw[:, 0])

    def prices(self, duals: Array) -> tuple[Array, Array]:
        """In $/MWh: each bus's price, and each line's shadow price.

        price_bt = λ_island(b),t + σ_t + Σ_l shift_lb · μ_lt, where λ is the dual of a balance, σ
        sums those of the covers, and μ those of a line's limits, signed by their direction. Both
        prices have a column for each period.
        """
        known = (self._limit_rows != ABSENT) & (self._limit_rows < len(duals))
        limit = np.where(known, duals[self._limit_rows * known], 0)
        weights = (_DIRECTIONS * limit).sum(axis=0)
        if self.outages is not None:
            weights += self.outages.congestion(duals)
        congestion = self.network.weighted_shift_factors(weights)
        energy = duals[self._balance_rows][self.network.island]
        energy += np.where(self.covers == ABSENT, 0, duals[self.covers]).sum(axis=0)
        return (energy + congestion) / self._period_hours, -limit.sum(axis=0) / self._period_hours

    def _add_limits(self, chosen: np.ndarray) -> int:
        line, side, period = np.nonzero((chosen & (self._limit_rows == ABSENT)).swapaxes(0, 1))
        for first in range(0, len(line), BLOCK):
            block = slice(first, first + BLOCK)
            self._add_block(side[block], line[block], period[block], f"line{first // BLOCK + 1}")
        return len(line)

    def _add_block(self, side: Index, line: Index, period: Index, name: str) -> None:
        term, base_mw = self.flows.written(intact(line), period, _DIRECTIONS.ravel()[side])
        terms = [term, Term(-1, self._overload[line, period])]
        room = self._limit_mw[line, 0] - base_mw
        self._limit_rows[side, line, period] = self._program.add_rows(name, terms, "<", room)

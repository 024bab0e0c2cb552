"""Emergency limits after line outages, added as they are needed: there are millions."""

import numpy as np
from numpy.typing import NDArray

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.schedule import BindingOutage
from ccts.model.flows import BLOCK, OVERLOAD_MW, PER_PERIOD, Flows, intact
from ccts.model.program import Program
from ccts.model.slack import Slacks
from ccts.model.terms import ABSENT, Index, Term
from ccts.network.outages import OutageFactors, Pairs

_NO_LIMIT_MW = 1e18
_BINDING_MW = 1e-5
_VALUES = 2_000_000


class OutageLimits:
    """|f_lt + d_lk f_kt| ≤ the emergency limit of line l, for each outage k."""

    def __init__(self, program: Program, case: Case, flows: Flows, slacks: Slacks) -> None:
        assert case.security is not None
        self._program, self._case, self._flows = program, case, flows
        outages = case.security._places(case.grid)
        self._factors = OutageFactors(flows.network, outages, len(case.grid.lines))
        limits = [line._after_outage_mw for line in case.grid.lines]
        self._limit_mw = np.array(limits, dtype=float).reshape(-1, 1)
        self._overload = slacks.of("outage", (len(limits), case.periods))
        self._rows: dict[tuple[int, int, int, float], tuple[float, int]] = {}
        """From a line, an outage, a period and a direction, to the outage factor and the row."""

    def tighten(self, values: Array, flow_mw: Array) -> int:
        """Add the limits that a solution breaks most. Returns how many."""
        slack_mw = np.where(self._overload == ABSENT, 0, values[self._overload])
        return self._add_worst(flow_mw, self._limit_mw + slack_mw + OVERLOAD_MW)

    def surround(self, flow_mw: Array, loading: float) -> None:
        self._add_worst(flow_mw, np.broadcast_to(loading * self._limit_mw, flow_mw.shape))

    def add_every_limit(self, normal_mw: Array) -> None:
        """Over columns for the flows, or each row would be dense. `normal_mw` rules many out."""
        program, shape = self._program, self._overload.shape
        flow = program.add_columns("flow", shape, lower=-np.inf)
        for line, columns in enumerate(flow):
            every = intact(np.full(len(columns), line)), np.arange(len(columns))
            term, base_mw = self._flows.written(*every, np.ones(len(columns)))
            program.add_rows(f"flow{line + 1}", [term, Term(-1, columns)], "=", -base_mw)
        found = self._factors.pairs(normal_mw.clip(max=_NO_LIMIT_MW), self._limit_mw[:, 0], _VALUES)
        for index, pairs in enumerate(found, start=1):
            terms = [Term(1, flow[pairs.line]), Term(pairs.factor[:, None], flow[pairs.outage])]
            program.add_rows(f"outage{index}_most", terms, "<", self._limit_mw[pairs.line])
            program.add_rows(f"outage{index}_least", terms, ">", -self._limit_mw[pairs.line])

    def admits(
        self, flow_mw: Array, factors: Array, moved_mw: Array, periods: Index
    ) -> NDArray[np.bool_]:
        """As `Balance.admits`, with the shift factors of the buses at which power is moved."""
        moves_mw = np.abs(moved_mw).max(axis=0, initial=0)
        most_mw = np.abs(flow_mw).max(axis=1) + np.abs(factors) @ moves_mw
        holds = np.ones(len(periods), dtype=bool)
        for pairs in self._factors.pairs(most_mw, self._limit_mw[:, 0], BLOCK):
            after = pairs.after(flow_mw), pairs.after(factors), self._limit_mw[pairs.line, 0]
            for own_mw, own, limit_mw in zip(*after, strict=True):
                if np.abs(own_mw).max() + np.abs(own) @ moves_mw > limit_mw:
                    holds &= np.abs(own_mw[periods] + moved_mw @ own) <= limit_mw + OVERLOAD_MW
        return holds

    def congestion(self, duals: Array) -> Array:
        """The duals of these rows as weights on the flows before any outage: (lines, periods)."""
        weights = np.zeros(self._overload.shape)
        for (line, outage, period, sign), (factor, row) in self._rows.items():
            if row < len(duals):
                weights[line, period] += sign * duals[row]
                weights[outage, period] += sign * duals[row] * factor
        return weights

    def at_limit(self, flow_mw: Array) -> tuple[Pairs, Index]:
        """Each line's worst outage, with each period in which that takes it to its limit."""
        near_mw = np.broadcast_to(self._limit_mw - _BINDING_MW, flow_mw.shape)
        return self._factors.worst(flow_mw, near_mw)[:2]

    def binding(self, flow_mw: Array, duals: Array) -> tuple[BindingOutage, ...]:
        """Each pair that has a price, and the worst for any other line that is at its limit."""
        pairs, periods = self.at_limit(flow_mw)
        priced = {
            key[:3]: (factor, -duals[row] / self._case.period_hours)
            for key, (factor, row) in self._rows.items()
            if row < len(duals) and duals[row] < -1e-9
        }
        named = {(line, period) for line, _, period in priced}
        for line, outage, factor, period in zip(*pairs, periods, strict=True):
            if (line, period) not in named:
                priced[line, outage, period] = factor, 0.0
        lines = self._case.grid.lines
        return tuple(
            BindingOutage(
                outage=lines[outage].name,
                line=lines[line].name,
                period=int(period) + 1,
                flow_mw=round(float(flow_mw[line, period] + factor * flow_mw[outage, period]), 9),
                shadow_price_per_mwh=round(float(price), 9),
            )
            for (line, outage, period), (factor, price) in sorted(priced.items())
        )

    def worst_outage(self, flow_mw: Array, line: int, period: int) -> int:
        limit_mw = np.where(np.arange(len(flow_mw)) == line, 0, np.inf)[:, None]
        return int(self._factors.worst(flow_mw[:, [period]], limit_mw)[0].outage[0])

    def _add_worst(self, flow_mw: Array, limit_mw: Array) -> int:
        pairs, period, after_mw = self._factors.worst(flow_mw, limit_mw)
        sign = np.sign(after_mw)
        keys = list(zip(*(a.tolist() for a in (*pairs[:2], period, sign)), strict=True))
        new = np.flatnonzero([key not in self._rows for key in keys])
        loading = np.abs(after_mw) / self._limit_mw[pairs.line, 0].clip(1)
        new = new[np.lexsort((-loading[new], period[new]))]
        new = new[np.arange(len(new)) - np.searchsorted(period[new], period[new]) < PER_PERIOD]
        for first in range(0, len(new), BLOCK):
            block = new[first : first + BLOCK]
            own = pairs.only(block)
            term, base_mw = self._flows.written(own, period[block], sign[block])
            terms = [term, Term(-1, self._overload[own.line, period[block]])]
            rows = self._program.add_rows(
                "outage", terms, "<", self._limit_mw[own.line, 0] - base_mw
            )
            for index, row in zip(block.tolist(), rows.tolist(), strict=True):
                self._rows[keys[index]] = float(pairs.factor[index]), row
        return len(new)

"""One dispatch of the whole horizon, in bus angles: the plan, or an outcome of the wind."""

import math

import attrs
import numpy as np
from mip import xsum

from ccts.domain.dispatch import Dispatch
from ccts.domain.recourse import operating_terms
from tests.reference.quantities import given, mw_per_radian, networks, shift_factors
from tests.reference.rows import hold_reserve, renewable_cost
from tests.reference.storage import Store
from tests.reference.units import Commitment, Output


class _Block:
    """Variables are lists of elements, each a list of periods. Each kind has a method."""

    def __init__(self, m, case, commitments, wind_mw):
        self.m, self.case, self.grid, self.periods = m, case, case.grid, range(case.periods)
        self.wind_mw = np.clip(wind_mw, 0, case.capacity_mw)
        self.index = {bus.name: b for b, bus in enumerate(self.grid.buses)}
        self.load_mw = case.table(bus.load_mw for bus in self.grid.buses)
        self.injection = [[xsum([-mw]) for mw in row] for row in self.load_mw.tolist()]
        # More than can be left over in a period. Whatever can give power adds to it.
        self.surplus_mw = float(np.maximum(-self.load_mw, 0).sum(axis=0).max())
        self._thermal_units(commitments)
        self._wind_and_renewables()
        self._links()
        self._storage()

    def _between(self, least, most):
        pairs = np.stack(np.broadcast_arrays(least, most), axis=-1).tolist()
        return [[self.m.add_var(lb=lb, ub=ub) for lb, ub in row] for row in pairs]

    def _inject(self, bus, series):
        for t in self.periods:
            self.injection[self.index[bus]][t] += series[t]

    def _thermal_units(self, commitments):
        self.units = [Output(self.m, self.case, commitment) for commitment in commitments]
        for each in self.units:
            self._inject(each.unit.bus, each.q)
            self.surplus_mw += max(each.unit.max_mw, 0)

    def _wind_and_renewables(self):
        farms, units = self.grid.wind_farms, self.grid.renewable_units
        most_mw = self.case.table(unit.max_mw for unit in units)
        self.used = self._between(0, self.wind_mw)
        self.renewable = self._between(self.case.table(unit.min_mw for unit in units), most_mw)
        for source, series in zip((*farms, *units), self.used + self.renewable, strict=True):
            self._inject(source.bus, series)
        self.surplus_mw += float(np.vstack([self.wind_mw, most_mw]).clip(0).sum(axis=0).max())

    def _links(self):
        links, table = self.grid.dc_links, self.case.table
        self.sent = self._between(table(k.min_mw for k in links), table(k.max_mw for k in links))
        for link, sent in zip(links, self.sent, strict=True):
            self._inject(link.from_bus, [-x for x in sent])
            self._inject(link.to_bus, [(1 - link.loss_fraction) * x - link.loss_mw for x in sent])
            self.surplus_mw += abs(link.loss_mw) + abs(link.loss_fraction * link.min_mw)

    def _storage(self):
        self.stores = [Store(self.m, self.case, unit) for unit in self.grid.storage_units]
        for each in self.stores:
            self._inject(each.unit.bus, each.net)
            self.surplus_mw += float(np.max(each.unit.discharge_mw))

    def _network(self):
        """Called once the injections are complete."""
        self.flow, *_ = (self._flows(*network) for network in networks(self.case))

    def _flows(self, lines, limits_mw):
        """Flows on these lines alone, within these limits, that balance every bus."""
        m, index = self.m, self.index
        island = shift_factors(attrs.evolve(self.grid, lines=lines), index)[0].tolist()
        reach = self.case.table(np.inf if k in island[:b] else 0 for b, k in enumerate(island))
        angle = self._between(-reach, reach)
        limit_mw = self.case.table(given(mw, np.inf) for mw in limits_mw)
        flows = self._between(-limit_mw, limit_mw)
        left = [[mw.copy() for mw in row] for row in self.injection]
        for line, flow in zip(lines, flows, strict=True):
            i, j = index[line.from_bus], index[line.to_bus]
            shift = math.radians(line.phase_shift_degrees)
            for t in self.periods:
                m += flow[t] == mw_per_radian(self.grid, line) * (angle[i][t] - angle[j][t] - shift)
                left[i][t] -= flow[t]
                left[j][t] += flow[t]
        for row in left:
            for mw in row:
                m += mw == 0
        return flows


class Plan(_Block):
    """At the forecast: it balances and holds the reserve."""

    def __init__(self, m, case, commitments):
        super().__init__(m, case, commitments, case.forecast_mw)
        hold_reserve(m, case, self.units)
        self._network()


class Outcome(_Block):
    """Quick-start units are committed afresh, and the reserve is released. `cost` is the whole."""

    def __init__(self, m, case, commitments, wind_mw):
        own = [Commitment(m, case, c.unit) if c.unit.quick_start else c for c in commitments]
        super().__init__(m, attrs.evolve(case, reserve=None), own, wind_mw)
        self._imbalance()
        self._network()
        penalty = operating_terms(case).imbalance_penalty_per_mwh
        self.cost = xsum(each.cost for each in own + self.units + self.stores)
        self.cost += penalty * self.imbalance_mwh
        for unit, outputs in zip(self.grid.renewable_units, self.renewable, strict=True):
            self.cost += xsum(renewable_cost(case, unit, t, q) for t, q in enumerate(outputs))

    def _imbalance(self):
        self.lost = self._between(0, np.maximum(self.load_mw, 0))
        self.dumped = self._between(np.zeros_like(self.load_mw), np.inf)
        for bus, lost, dumped in zip(self.grid.buses, self.lost, self.dumped, strict=True):
            self._inject(bus.name, [x - y for x, y in zip(lost, dumped, strict=True)])
        total_mw = xsum(x for row in self.lost + self.dumped for x in row)
        self.imbalance_mwh = self.case.period_hours * total_mw

    def balance_unless(self, excused):
        m = self.m
        for t in self.periods:
            load_mw = float(np.maximum(self.load_mw[:, t], 0).sum())
            m += xsum(row[t] for row in self.lost) <= load_mw * excused
            m += xsum(row[t] for row in self.dumped) <= self.surplus_mw * excused

    def policy_rows(self):
        """For each group with rows, how far each falls short, and the most that it can."""
        policies = self.case.policies if self.grid.wind_farms else ()
        return [group for policy in policies for group in self._groups_of(policy)]

    def _groups_of(self, policy):
        groups = [list(group) for group in policy.groups(self.case)]
        weights = np.array([row.weights for group in groups for row in group])
        if not weights.size:
            return []
        required_mw = iter(policy.required(weights, self.wind_mw[None])[0].tolist())
        return [
            [self._short(r.weights, next(required_mw)) for r in rows] for rows in groups if rows
        ]

    def _short(self, weights, required_mw):
        counted = xsum(float(k) * self.used[f][t] for (f, t), k in np.ndenumerate(weights))
        least_mw = float((np.minimum(weights, 0) * self.wind_mw).sum())
        return required_mw - counted, max(required_mw - least_mw, 0)

    def solution(self):
        def values(rows):
            cells = [self.m.value(row[t]) for row in rows for t in self.periods]
            return np.reshape(cells, (len(rows), len(self.periods)))

        return Dispatch(
            on=values([each.o for each in self.units]) > 0.5,
            output_mw=values([each.q for each in self.units]),
            wind_used_mw=values(self.used),
            renewable_mw=values(self.renewable),
            link_mw=values(self.sent),
            flow_mw=values(self.flow),
            lost_load_mw=values(self.lost),
            dumped_mw=values(self.dumped),
            storage={
                key: values([getattr(each, key) for each in self.stores])
                for key in ("charge_mw", "discharge_mw", "spill_mw", "level_mwh")
            },
        )

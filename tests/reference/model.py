"""The model of Wang, Guan and Wang, row for row, on plain Python-MIP.

It judges the product's optima and is the benchmarks' baseline, so it is neither tightened nor
slowed. Rows carry the paper's numbers, and variables its letters. A row without a number extends
the paper to the rest of the case format, and is absent from a case that does not need it.
"""

import math
from typing import NamedTuple

import attrs
import mip
import numpy as np
from mip import BINARY, INF, xsum

from ccts.model.backend import open_model
from ccts.policies.published import HorizonPolicy, HourlyPolicy, JointPolicy
from tests.reference.quantities import (
    droppable,
    given,
    least_periods,
    networks,
    output_limits,
    owed_periods,
    shift_factors,
    switch_limits,
)
from tests.reference.rows import (
    fix_commitment,
    hold_reserve,
    renewable_cost,
    running_cost,
    tiered_start,
)
from tests.reference.storage import Store

STATUSES = {
    mip.OptimizationStatus.OPTIMAL: "optimal",
    mip.OptimizationStatus.FEASIBLE: "feasible",
    mip.OptimizationStatus.INFEASIBLE: "infeasible",
    mip.OptimizationStatus.INT_INFEASIBLE: "infeasible",
    # HiGHS's word for "unbounded or infeasible"; the cost is bounded below.
    mip.OptimizationStatus.UNBOUNDED: "infeasible",
    mip.OptimizationStatus.NO_SOLUTION_FOUND: "no-solution",
}


class Answer(NamedTuple):
    status: str
    objective: float | None = None
    bound: float | None = None


def solve_reference(
    case, wind_mw, *, formulation="strong", solver="cbc", gap=1e-7, time_limit=None
):
    """Solve the sampled problem. `wind_mw` is (scenarios, farms, periods), or None without wind."""
    model = build_reference(case, wind_mw, formulation=formulation, solver=solver)
    model.max_mip_gap = gap
    status = STATUSES[model.optimize(max_seconds=given(time_limit, INF))]
    if status not in ("optimal", "feasible"):
        return Answer(status)  # Neither solver's bound means anything here.
    objective = model.objective_value
    bound = model.objective_bound if model.num_int else objective
    # CBC can call a solution optimal that its own bound shows not to be.
    proven = objective - bound <= (gap + 1e-7) * max(abs(objective), abs(bound)) + 1e-4
    return Answer(status if proven else "feasible", objective, bound)


def build_reference(case, wind_mw, *, formulation="strong", solver="cbc"):
    joint_rows = {"strong": _strong, "big-m": _big_m}[formulation]
    m = open_model(solver)
    grid, costs = case.grid, []
    units = [_Unit(m, case, unit, costs) for unit in grid.thermal_units]
    committed = [  # (19)
        [m.add_var(ub=given(farm.capacity_mw, INF)) for _ in range(case.periods)]
        for farm in grid.wind_farms
    ]
    _network(m, case, units, committed, costs)
    hold_reserve(m, case, units)
    if grid.wind_farms:
        wind_mw = np.clip(wind_mw, 0, case.capacity_mw)
        _shortage(m, case, committed, wind_mw, costs)
        for policy in case.policies:
            _policy(m, case, policy, committed, wind_mw, joint_rows)
    m.objective = mip.minimize(xsum(costs))  # (4)
    return m


class _Unit:
    """One thermal unit. Periods count from 0, and -1 is the initial state if that is known."""

    def __init__(self, m, case, unit, costs):
        self.m, self.case, self.unit, self.costs = m, case, unit, costs
        self.periods = periods = range(case.periods)
        self.o = {t: m.add_var(var_type=BINARY) for t in periods}
        self.q = {t: m.add_var(lb=min(0, unit.min_mw), ub=max(0, unit.max_mw)) for t in periods}
        headroom = case.reserve is not None and case.reserve.type == "headroom"
        self.spare = {t: m.add_var() if headroom else 0 for t in periods}
        if initial := unit.initial:
            self.o[-1] = int(initial.on)
            if not initial.on or initial.output_mw is not None:
                self.q[-1] = given(initial.output_mw, 0)
        self._output_limits(headroom)
        self._minimum_times()
        fix_commitment(m, unit, self.o)
        self._starts_and_stops()
        self._ramps()
        for t in periods:
            costs += running_cost(m, case, unit, t, self.o[t], self.q[t])

    def _output_limits(self, headroom):
        m, unit, o, q, spare = self.m, self.unit, self.o, self.q, self.spare
        stop_margin = max(0, unit.max_mw - switch_limits(self.case, unit)[1])
        least_mw, most_mw = output_limits(self.case, unit)
        for t in self.periods:
            m += least_mw[t] * o[t] <= q[t]  # (5)
            m += q[t] + spare[t] <= most_mw[t] * o[t]  # (5)
            if headroom and t + 1 in o:
                m += q[t] + spare[t] <= unit.max_mw * o[t] - stop_margin * (o[t] - o[t + 1])

    def _minimum_times(self):
        m, case, unit, o = self.m, self.case, self.unit, self.o
        up, down, owed = (
            least_periods(case, unit, on=True),
            least_periods(case, unit, on=False),
            owed_periods(case, unit),
        )
        for t in self.periods:
            if unit.must_run:
                m += o[t] == 1
            if t < owed:
                m += o[t] == o[-1]
            if t - 1 in o:  # The printed rows for k = t say only that o is from 0 to 1.
                for k in self.periods[t + 1 : t + up]:
                    m += -o[t - 1] + o[t] - o[k] <= 0  # (6)
                for k in self.periods[t + 1 : t + down]:
                    m += o[t - 1] - o[t] + o[k] <= 1  # (7)

    def _starts_and_stops(self):
        m, unit, o = self.m, self.unit, self.o
        for t in self.periods:
            if t - 1 in o:
                u, v = m.add_var(var_type=BINARY), m.add_var(var_type=BINARY)
                m += -o[t - 1] + o[t] - u <= 0  # (8)
                m += o[t - 1] - o[t] - v <= 0  # (9)
                tiered = isinstance(unit.startup_cost, tuple)
                paid = tiered_start(m, self.case, unit, o, t) if tiered else unit.startup_cost * u
                self.costs.append(paid)
                self.costs.append(unit.shutdown_cost * v)

    def _ramps(self):
        """(10) and (11), which need care in three places.

        The printed LB is what limits a start in (10) and a stop in (11), so the unit's own limits
        replace it. A unit without a ramp rate can cross its whole range. And (10) is meant to be
        idle when the unit is off at t, and (11) when it is off at t − 1, but as printed that is so
        only for LB ≥ 0: `idle` makes up the difference.
        """
        m, unit, o, q = self.m, self.unit, self.o, self.q
        up, down = (
            unit.max_mw - unit.min_mw if rate is None else rate * self.case.period_hours
            for rate in (unit.ramp_up_mw_per_hour, unit.ramp_down_mw_per_hour)
        )
        start, stop = switch_limits(self.case, unit)
        idle = 2 * max(0, -unit.min_mw)
        for t in self.periods:
            if t - 1 in q:
                off, step = 2 - o[t - 1] - o[t], o[t] - o[t - 1]
                rise = off * start + (1 - step) * up + idle * (1 - o[t])
                fall = off * stop + (1 + step) * down + idle * (1 - o[t - 1])
                m += q[t] + self.spare[t] - q[t - 1] <= rise  # (10)
                m += q[t - 1] - q[t] <= fall  # (11)


def _network(m, case, units, committed, costs):
    grid = case.grid
    index = {bus.name: b for b, bus in enumerate(grid.buses)}
    island, limited = shift_factors(grid, index)[0], []
    for lines, limits_mw in networks(case):
        _, factors, shifted_mw = shift_factors(attrs.evolve(grid, lines=lines), index)
        limited += zip(limits_mw, factors, shifted_mw.tolist(), strict=True)
    stores = [Store(m, case, unit) for unit in grid.storage_units]
    costs += [each.cost for each in stores]
    demand_mw = case.table(bus.load_mw for bus in grid.buses)
    for link in grid.dc_links:
        demand_mw[index[link.to_bus]] += link.loss_mw
    least_mw = case.table(unit.min_mw for unit in grid.renewable_units)
    most_mw = case.table(unit.max_mw for unit in grid.renewable_units)
    nothing = m.add_var(ub=0)  # Python-MIP mishandles a row without a variable.

    for t in range(case.periods):
        sources = [(each.unit.bus, 1, each.q[t]) for each in units]
        sources += [(f.bus, 1, q[t]) for f, q in zip(grid.wind_farms, committed, strict=True)]
        for i, unit in enumerate(grid.renewable_units):
            output = m.add_var(lb=least_mw[i, t], ub=most_mw[i, t])
            sources.append((unit.bus, 1, output))
            costs.append(renewable_cost(case, unit, t, output))
        sources += [(each.unit.bus, 1, each.net[t]) for each in stores]
        for link in grid.dc_links:
            sent = m.add_var(lb=link.min_mw, ub=link.max_mw)
            sources += [(link.from_bus, -1, sent), (link.to_bus, 1 - link.loss_fraction, sent)]

        def injection(weights, t=t, sources=sources):
            k = weights.tolist()
            terms = [k[index[bus]] * share * x for bus, share, x in sources if k[index[bus]]]
            return xsum(terms or [nothing]) - float(weights @ demand_mw[:, t])

        for each in np.unique(island):
            m += injection(1.0 * (island == each)) == 0  # (12), with (13) and (14) put in
        for limit_mw, k, constant in limited:
            if limit_mw is not None:
                flow = injection(k)
                m += flow <= limit_mw - constant  # (16)
                m += flow >= -limit_mw - constant  # (16)


def _shortage(m, case, committed, wind_mw, costs):
    gamma = case.table([case.shortage_penalty_per_mwh])[0]
    price = (gamma * case.period_hours / len(wind_mw)).tolist()
    for scenario in wind_mw.tolist():
        for q, w in zip(committed, scenario, strict=True):
            for t in range(case.periods):
                shortage = m.add_var()
                m += q[t] <= w[t] + shortage  # (18)
                costs.append(price[t] * shortage)


def _policy(m, case, policy, committed, wind_mw, joint_rows):
    """(17), by section IV."""
    total = [xsum(q[t] for q in committed) for t in range(case.periods)]  # (13)
    h = policy.utilization * wind_mw.sum(axis=1)
    q = droppable(policy.risk, len(h))
    if type(policy) is HorizonPolicy:
        _sorted(m, xsum(total), h.sum(axis=1), q)  # (20)
    elif type(policy) is HourlyPolicy:
        for t in range(case.periods):
            _sorted(m, total[t], h[:, t], q)  # (21)
    elif type(policy) is JointPolicy:
        z = [m.add_var(var_type=BINARY) for _ in h]
        m += xsum(z) <= q
        joint_rows(m, total, h, z, q)  # (22)
    else:
        raise TypeError(f"the paper has no {type(policy).__name__}")


def _sorted(m, total, h, q):
    if q < len(h):
        m += total >= sorted(h.tolist())[len(h) - q - 1]


def _big_m(m, total, h, z, q):
    big = math.ceil(h.max())  # One M, as printed, and no larger than it has to be.
    for j, scenario in enumerate(h.tolist()):
        for t, required in enumerate(scenario):
            m += required - total[t] <= big * z[j]


def _strong(m, total, h, z, q):
    """The paper leaves q undefined: it is ⌊εN⌋. When q is N, the h after the last is 0."""
    for t, column in enumerate(h.T):
        order = np.argsort(-column)
        level = [*column[order].tolist(), 0.0]
        r = [m.add_var(var_type=BINARY) for _ in range(q)]
        for j in range(q):
            if j + 1 < q:
                m += r[j] - r[j + 1] >= 0
            m += z[order[j]] - r[j] >= 0
        m += total[t] + xsum((level[j] - level[j + 1]) * r[j] for j in range(q)) >= level[0]  # (26)

"""The optimum of a tiny case, by trying every commitment and every set of dropped scenarios.

No integer variable is involved: each choice leaves a linear program in bus angles, for SciPy.
"""

import itertools
import math
from collections import defaultdict

import numpy as np
from scipy.optimize import linprog

from tests.reference.quantities import (
    curve,
    droppable,
    given,
    is_convex,
    least_periods,
    mw_per_radian,
    owed_periods,
    start_cost,
)


def enumerate_optimum(case, wind_mw):
    """The least cost, or None if the case is infeasible."""
    wind_mw = np.clip(wind_mw, 0, case.capacity_mw) if case.grid.wind_farms else None
    requirements = list(_requirements(case, wind_mw))
    best = math.inf
    for plans in itertools.product(*(_plans(case, unit) for unit in case.grid.thermal_units)):
        program, committed = _dispatch(case, wind_mw, plans)
        if (relaxed := program.minimum()) >= best:
            continue
        for rows in requirements:
            extra = [(zip(committed, -weights.ravel(), strict=True), -mw) for weights, mw in rows]
            best = min(best, program.minimum(extra) if extra else relaxed)
    return None if best == math.inf else best


def switching_cost(case, unit, on):
    """What the starts and stops of one on/off pattern cost, or None if it is not allowed."""
    if unit.must_run and not all(on):
        return None
    runs = [(state, len(list(run))) for state, run in itertools.groupby(on)]
    initial = unit.initial
    if initial is not None and initial.on != on[0]:
        runs.insert(0, (initial.on, 0))
    cost = 0
    for number, (state, length) in enumerate(runs[:-1]):
        if length < (least_periods(case, unit, state) if number else owed_periods(case, unit)):
            return None
        hours_before = 0 if number else initial.hours if initial else None
        cost += unit.shutdown_cost if state else start_cost(case, unit, length, hours_before)
    return cost


def _plans(case, unit):
    """(cost of switching, each period's convex part of the curve or None when off), in all ways."""
    mw, dollars, slopes = curve(unit)
    pieces = list(zip(mw, mw[1:], dollars, slopes, strict=False)) or [(mw[0], mw[0], dollars[0], 0)]
    parts = [pieces] if is_convex(slopes) else [[piece] for piece in pieces]
    for plan in itertools.product([None, *parts], repeat=case.periods):
        cost = switching_cost(case, unit, [part is not None for part in plan])
        if cost is not None:
            yield cost, plan


def _requirements(case, wind_mw):
    """Each way to drop scenarios, as the (weights, MW) that the committed wind must then reach."""
    choices = []
    policies = case.policies if wind_mw is not None else ()
    for policy, group in ((each, group) for each in policies for group in each.groups(case)):
        weights = np.stack([row.weights for row in group])
        required = policy.required(weights, wind_mw)
        if kept := len(wind_mw) - droppable(policy.risk, len(wind_mw)):
            levels = {tuple(np.max(some, 0)) for some in itertools.combinations(required, kept)}
            least = [a for a in levels if sum(all(np.less_equal(b, a)) for b in levels) == 1]
            choices.append([list(zip(weights, level, strict=True)) for level in least])
    return (list(itertools.chain(*choice)) for choice in itertools.product(*choices))


class _Program:
    """A row is (pairs of variable and coefficient, right-hand side)."""

    def __init__(self):
        self.constant, self.costs, self.bounds, self.at_most, self.equal = 0, [], [], [], []

    def variable(self, least=0, most=None, cost=0):
        self.costs.append(cost)
        self.bounds.append((least, most))
        return len(self.costs) - 1

    def minimum(self, extra=()):
        rows = (*self._dense([*self.at_most, *extra]), *self._dense(self.equal))
        found = linprog(self.costs, *rows, bounds=self.bounds)
        assert found.status in (0, 2), found.message
        return self.constant + found.fun if found.success else math.inf

    def _dense(self, rows):
        matrix = np.zeros((len(rows), len(self.costs)))
        for i, (terms, _) in enumerate(rows):
            for variable, coefficient in terms:
                matrix[i, variable] += coefficient
        return matrix, np.array([side for _, side in rows], dtype=float)


def _dispatch(case, wind_mw, plans):
    grid, lp = case.grid, _Program()
    supply = defaultdict(list)  # By bus and period.
    reserve = defaultdict(list)  # By rule and period.
    for unit, (cost, plan) in zip(grid.thermal_units, plans, strict=True):
        lp.constant += cost
        _unit(lp, case, unit, plan, supply, reserve)
    committed = []
    for (f, farm), t in itertools.product(enumerate(grid.wind_farms), range(case.periods)):
        committed.append(wind := lp.variable(most=farm.capacity_mw))
        supply[farm.bus, t].append((wind, 1))
        price = _at(case.shortage_penalty_per_mwh, t) * case.period_hours / len(wind_mw)
        lp.at_most += [([(wind, 1), (lp.variable(cost=price), -1)], w) for w in wind_mw[:, f, t]]
    for t in range(case.periods):
        _network(lp, grid, t, supply)
        if case.reserve is not None:
            needed_mw = _at(case.reserve.requirement_mw, t)
            if case.reserve.type == "capacity":
                needed_mw += sum(_at(bus.load_mw, t) for bus in grid.buses)
            lp.at_most.append(([(x, -1) for x in reserve[case.reserve.type, t]], -needed_mw))
    return lp, committed


def _unit(lp, case, unit, plan, supply, reserve):
    hours, initial = case.period_hours, unit.initial
    was_on = initial.on if initial else plan[0] is not None
    known = initial is not None and initial.output_mw is not None
    before = lp.variable(initial.output_mw, initial.output_mw) if known else None
    reach = [(before, 1)] if known else []  # Output plus spare.
    for t, part in enumerate(plan):
        if part is None:
            if was_on:
                limit_mw = given(unit.shutdown_limit_mw, unit.min_mw)
                lp.at_most += [(reach, limit_mw)] if reach else []
            was_on = False
            continue
        output, spare = lp.variable(part[0][0], part[-1][1]), lp.variable()
        rate = lp.variable(least=None, cost=hours)
        lp.at_most += [([(output, s), (rate, -1)], s * mw - cost) for mw, _, cost, s in part]
        reach = [(output, 1), (spare, 1)]
        lp.at_most.append((reach, unit.max_mw))
        if not was_on:
            lp.at_most.append((reach, given(unit.startup_limit_mw, unit.min_mw)))
        if was_on and before is not None and unit.ramp_up_mw_per_hour is not None:
            lp.at_most.append(([*reach, (before, -1)], unit.ramp_up_mw_per_hour * hours))
        if was_on and before is not None and unit.ramp_down_mw_per_hour is not None:
            lp.at_most.append(([(before, 1), (output, -1)], unit.ramp_down_mw_per_hour * hours))
        supply[unit.bus, t].append((output, 1))
        reserve["headroom", t].append(spare)
        reserve["capacity", t].append(lp.variable(unit.max_mw, unit.max_mw))
        was_on, before = True, output


def _network(lp, grid, t, supply):
    angle = {bus.name: lp.variable(least=None) for bus in grid.buses}
    for unit in grid.renewable_units:
        supply[unit.bus, t].append((lp.variable(_at(unit.min_mw, t), _at(unit.max_mw, t)), 1))
    for link in grid.dc_links:
        sent, lost = lp.variable(link.min_mw, link.max_mw), lp.variable(link.loss_mw, link.loss_mw)
        supply[link.from_bus, t].append((sent, -1))
        supply[link.to_bus, t] += [(sent, 1 - link.loss_fraction), (lost, -1)]
    for line in grid.lines:
        limit_mw, b = given(line.limit_mw, math.inf), mw_per_radian(grid, line)
        flow = lp.variable(-limit_mw, limit_mw)
        terms = [(angle[line.from_bus], b), (angle[line.to_bus], -b), (flow, -1)]
        lp.equal.append((terms, b * math.radians(line.phase_shift_degrees)))
        supply[line.from_bus, t].append((flow, -1))
        supply[line.to_bus, t].append((flow, 1))
    lp.equal += [(supply[bus.name, t], _at(bus.load_mw, t)) for bus in grid.buses]


def _at(series, t):
    return series[t] if isinstance(series, tuple) else series

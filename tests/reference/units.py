"""A thermal unit in the textbook's three binaries: one commitment, and any number of outputs.

The paper's rows are too loose to solve with a copy for each outcome. Periods count from 0, and -1
is the initial state if that is known.
"""

from mip import BINARY, xsum

from tests.reference.quantities import least_periods, output_limits, owed_periods, switch_limits
from tests.reference.rows import fix_commitment, running_cost, tiered_start


class Commitment:
    """On (o), starting (u) and stopping (v). `cost` is that of the starts and stops."""

    def __init__(self, m, case, unit):
        self.unit, periods = unit, range(case.periods)
        self.o = o = {t: m.add_var(var_type=BINARY) for t in periods}
        if unit.initial:
            o[-1] = int(unit.initial.on)
        self.u = u = {t: m.add_var(var_type=BINARY) for t in periods if t - 1 in o}
        self.v = v = {t: m.add_var(var_type=BINARY) for t in u}
        for t in periods:
            if unit.must_run:
                m += o[t] == 1
            if t < owed_periods(case, unit):
                m += o[t] == o[-1]
        fix_commitment(m, unit, o)
        up, down = (max(1, least_periods(case, unit, on)) for on in (True, False))
        tiered = isinstance(unit.startup_cost, tuple)
        self.cost = xsum(unit.shutdown_cost * x for x in v.values())
        for t in u:
            m += u[t] - v[t] == o[t] - o[t - 1]
            m += xsum(u[k] for k in u if t - up < k <= t) <= o[t]
            m += xsum(v[k] for k in v if t - down < k <= t) <= 1 - o[t]
            self.cost += tiered_start(m, case, unit, o, t) if tiered else unit.startup_cost * u[t]


class Output:
    """Output (q) and headroom (spare) under a commitment. `cost` is that of running."""

    def __init__(self, m, case, commitment):
        self.unit = unit = commitment.unit
        self.o, periods = commitment.o, range(case.periods)
        self.q = {t: m.add_var(lb=min(0, unit.min_mw), ub=max(0, unit.max_mw)) for t in periods}
        headroom = case.reserve is not None and case.reserve.type == "headroom"
        self.spare = {t: m.add_var() if headroom else 0 for t in periods}
        self.cost = xsum(
            xsum(running_cost(m, case, unit, t, self.o[t], self.q[t])) for t in periods
        )
        self._limits(m, case, commitment)
        self._ramps(m, case, commitment)

    def _limits(self, m, case, commitment):
        unit, o, u, v = self.unit, self.o, commitment.u, commitment.v
        start_cut, stop_cut = (max(0, unit.max_mw - mw) for mw in switch_limits(case, unit))
        least_mw, most_mw = output_limits(case, unit)
        for t, q in self.q.items():
            m += q >= least_mw[t] * o[t]
            m += q + self.spare[t] <= most_mw[t] * o[t]
            m += q + self.spare[t] <= unit.max_mw * o[t] - start_cut * u.get(t, 0)
            m += q + self.spare[t] <= unit.max_mw * o[t] - stop_cut * v.get(t + 1, 0)

    def _ramps(self, m, case, commitment):
        """On p, the output above the minimum. An unknown initial output limits nothing."""
        unit, o, u, v = self.unit, self.o, commitment.u, commitment.v
        p = {t: q - unit.min_mw * o[t] for t, q in self.q.items()}
        if unit.initial and unit.initial.on and unit.initial.output_mw is not None:
            p[-1] = unit.initial.output_mw - unit.min_mw
        up, down = (
            unit.max_mw - unit.min_mw if rate is None else rate * case.period_hours
            for rate in (unit.ramp_up_mw_per_hour, unit.ramp_down_mw_per_hour)
        )
        start, stop = (mw - unit.min_mw for mw in switch_limits(case, unit))
        for t in self.q:
            if t - 1 in p:
                stays_on = o[t] - u[t]
                m += p[t] + self.spare[t] - p[t - 1] <= up * stays_on + start * u[t]
                m += p[t - 1] - p[t] <= down * stays_on + stop * v[t]

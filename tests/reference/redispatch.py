"""Redispatch written out: a plan, and a whole dispatch for each outcome of the wind."""

from typing import NamedTuple

import numpy as np
from mip import BINARY, xsum

from ccts.domain.dispatch import Dispatch
from ccts.domain.recourse import operating_terms
from tests.reference.dispatch import Outcome, Plan
from tests.reference.program import Program
from tests.reference.quantities import droppable
from tests.reference.units import Commitment

ROUNDING = 1e-6  # What a later step of the rule may give up of an earlier one, in MW or MWh.


class Committed(NamedTuple):
    cost: float
    on: np.ndarray
    """(units, periods). A quick-start unit's row is that of some plan, and binds nothing."""


class Operated(NamedTuple):
    """The numbers are unique, to a few `ROUNDING`. The dispatch and its broken groups are not."""

    imbalance_mwh: float
    shortfall_mw: float
    """Summed over the policy's rows."""
    cost: float
    """With the commitment's, and the penalty for imbalance."""
    dispatch: Dispatch


def solve_redispatch_reference(case, wind_mw):
    """The optimum of the sampled problem, or None if it is infeasible.

    `wind_mw` is (scenarios, farms, periods), or None for the forecast alone.
    """
    committed = commit_reference(case, wind_mw)
    return None if committed is None else committed.cost


def commit_reference(case, wind_mw):
    """The same, with a commitment that reaches it."""
    m = Program()
    units = [Commitment(m, case, unit) for unit in case.grid.thermal_units]
    Plan(m, case, units)
    scenarios_mw = [case.forecast_mw] if wind_mw is None else wind_mw
    outcomes = [Outcome(m, case, units, mw) for mw in scenarios_mw]
    _promises(m, case, outcomes)
    total = m.minimum(xsum(outcome.cost for outcome in outcomes))
    if total is None:
        return None
    on = [m.value(each.o[t]) > 0.5 for each in units for t in range(case.periods)]
    return Committed(total / len(outcomes), np.reshape(on, (-1, case.periods)))


def _promises(m, case, outcomes):
    imbalanced = [m.add_var(var_type=BINARY) for _ in outcomes]
    for outcome, z in zip(outcomes, imbalanced, strict=True):
        outcome.balance_unless(z)
    if (risk := operating_terms(case).imbalance_risk) is not None:
        m += xsum(imbalanced) <= droppable(risk, len(outcomes))
    groups = zip(*(outcome.policy_rows() for outcome in outcomes), strict=True)
    risks = [policy.risk for policy in case.policies for rows in policy.groups(case) if list(rows)]
    for group, risk in zip(groups, risks, strict=bool(case.grid.wind_farms)):
        broken = [m.add_var(var_type=BINARY) for _ in outcomes]
        m += xsum(broken) <= droppable(risk, len(outcomes))
        for rows, y, z in zip(group, broken, imbalanced, strict=True):
            m += y >= z
            for short, most_mw in rows:
                m += short <= most_mw * y


def least_imbalance_reference(case, committed_on, wind_mw):
    """In MWh: the first step of the rule alone."""
    m, outcome = _outcome(case, committed_on, wind_mw)
    return m.minimum(outcome.imbalance_mwh)


def _outcome(case, committed_on, wind_mw):
    m = Program()
    units = [Commitment(m, case, unit) for unit in case.grid.thermal_units]
    for each, on in zip(units, committed_on, strict=True):
        for t in range(0 if each.unit.quick_start else case.periods):
            m += each.o[t] == int(on[t])
    return m, Outcome(m, case, units, wind_mw)


def operate_reference(case, committed_on, wind_mw):
    """Least imbalance, then least shortfall from the policy, then least cost, in one outcome.

    `wind_mw` is (farms, periods). None if no dispatch exists, even with imbalance.
    """
    m, outcome = _outcome(case, committed_on, wind_mw)
    shortfall = xsum([])
    for rows in outcome.policy_rows():
        for short, _ in rows:
            excess = m.add_var()
            m += excess >= short
            shortfall += excess
    least = []
    for aim in (outcome.imbalance_mwh, shortfall, outcome.cost):
        least.append(m.minimum(aim))
        if least == [None]:
            return None
        assert least[-1] is not None, "the solver lost the solution of the step before"
        m += aim <= least[-1] + ROUNDING
    return Operated(*least, outcome.solution())

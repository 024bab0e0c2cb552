"""Policies to hold together on the two periods of `closed_form`, with their true risks."""

import attrs
import numpy as np
from scipy import optimize, stats

import ccts
from tests import closed_form
from tests.closed_form import MEAN, SHARE, STD


class Late(ccts.ChanceConstraintPolicy):
    """A plain class with no utilization: commit all but so many MW in one period, if it exists."""

    def __init__(self, spare_mw=5.0, period=2, **shared):
        super().__init__(**shared)
        self.spare_mw, self.period = spare_mw, period

    def groups(self, case):
        if self.period <= case.periods:
            yield [ccts.Row.total(case, period=self.period)]

    def required(self, weights, wind_mw):
        return np.einsum("rft,sft->sr", weights, wind_mw) - self.spare_mw


ccts.register("late", Late)


def hourly(risk, utilization=SHARE):
    return ccts.HourlyPolicy(utilization=utilization, risk=risk)


def horizon(risk, utilization=SHARE):
    return ccts.HorizonPolicy(utilization=utilization, risk=risk)


def joint(risk, utilization=SHARE):
    return ccts.JointPolicy(utilization=utilization, risk=risk)


def holding(*policies, **changes):
    return attrs.evolve(closed_form.case("joint"), policy=policies, **changes)


def true_risk(policy, committed):
    if isinstance(policy, Late):
        return stats.norm.sf(committed[1] + policy.spare_mw, MEAN[1], STD[1])
    name = next(name for name, kind in closed_form.POLICIES.items() if type(policy) is kind)
    return closed_form.true_risk(name, committed * SHARE / policy.utilization)


def true_optimum(policies):
    """The cost is convex, and so is the set that keeps the promises."""
    limits = [
        {"type": "ineq", "fun": lambda mw, p=p: 100 * (p.risk - true_risk(p, mw))} for p in policies
    ]
    found = optimize.minimize(
        lambda mw: closed_form.true_cost(mw) / 100, MEAN + 1.5 * STD, constraints=limits, tol=1e-9
    )
    assert found.success
    return 100 * found.fun

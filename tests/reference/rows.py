"""Rows that the published model and the redispatch model have in common."""

import numpy as np
from mip import BINARY, xsum

from tests.reference.quantities import curve, is_convex, output_limits, start_cost


def tiered_start(m, case, unit, o, t):
    """A row for each period in which the unit may last have run, so tiers need not rise."""
    paid = m.add_var()
    for last in range(min(o), t - 1):
        pattern = o[last] + o[t] - 1 - xsum(o[k] for k in range(last + 1, t))
        m += paid >= start_cost(case, unit, t - last - 1) * pattern
    if unit.initial is None or not unit.initial.on:
        hours_before = unit.initial.hours if unit.initial else None
        pattern = o[t] - xsum(o[k] for k in range(t))
        m += paid >= start_cost(case, unit, t, hours_before) * pattern
    return paid


def fix_commitment(m, unit, o):
    for t, on in enumerate(unit.fixed_on or ()):
        if on is not None:
            m += o[t] == int(on)


def running_cost(m, case, unit, t, o, q):
    """α·o + F(q) in one period, as terms. Only a curve that is not convex orders its pieces."""
    mw, dollars, slopes = curve(unit)
    widths = np.diff(mw).tolist()
    weight = case.period_hours * float(case.table([unit.cost_multiplier])[0, t])
    pieces = [m.add_var(ub=width) for width in widths]
    m += q == mw[0] * o + xsum(pieces)
    for k in range(0 if is_convex(slopes) else len(pieces) - 1):
        full = m.add_var(var_type=BINARY)
        m += pieces[k] >= widths[k] * full
        m += pieces[k + 1] <= widths[k + 1] * full
    return [weight * dollars[0] * o, *(weight * s * x for s, x in zip(slopes, pieces, strict=True))]


def renewable_cost(case, unit, t, q):
    return case.period_hours * float(case.table([unit.cost_per_mwh])[0, t]) * q


def hold_reserve(m, case, units):
    if case.reserve is None:
        return
    requirement_mw = case.table([case.reserve.requirement_mw])[0].tolist()
    load_mw = case.table(bus.load_mw for bus in case.grid.buses).sum(axis=0).tolist()
    nothing = m.add_var(ub=0)
    for t in range(case.periods):
        if case.reserve.type == "capacity":
            capacity = xsum(output_limits(case, each.unit)[1][t] * each.o[t] for each in units)
            m += nothing + capacity >= requirement_mw[t] + load_mw[t]  # (15)
        else:
            m += nothing + xsum(each.spare[t] for each in units) >= requirement_mw[t]

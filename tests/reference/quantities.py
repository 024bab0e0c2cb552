"""What the case format's words mean in numbers, for the reference model and the enumeration."""

import math
from fractions import Fraction

import numpy as np
from scipy.sparse.csgraph import connected_components

from ccts.domain.costs import PiecewiseCost


def exact(number):
    """The fraction that a decimal stands for, so that rounding up or down is safe."""
    return Fraction(number).limit_denominator(10**9)


def given(value, default):
    return default if value is None else value


def droppable(risk, scenarios):
    """⌊εN⌋"""
    return math.floor(exact(risk) * scenarios)


def least_periods(case, unit, on, served_hours=0):
    """For how many more periods a unit must stay on, or off."""
    hours = given(unit.min_up_hours if on else unit.min_down_hours, case.period_hours)
    return max(0, math.ceil((exact(hours) - exact(served_hours)) / exact(case.period_hours)))


def owed_periods(case, unit):
    """For how many periods a unit must keep its initial state."""
    if unit.initial is None or unit.initial.hours is None:
        return 0
    return least_periods(case, unit, unit.initial.on, unit.initial.hours)


def output_limits(case, unit):
    """The least and the most output while on, each as a list over the periods."""
    least, most = (
        given(unit.min_mw_by_period, unit.min_mw),
        given(unit.max_mw_by_period, unit.max_mw),
    )
    return case.table([least, most]).tolist()


def switch_limits(case, unit):
    """The most output in the first period on, and in the last."""
    highest_minimum = max(output_limits(case, unit)[0])
    return [given(mw, highest_minimum) for mw in (unit.startup_limit_mw, unit.shutdown_limit_mw)]


def start_cost(case, unit, periods_off, hours_before=0):
    """After `periods_off` periods, and `hours_before` before the horizon; None means for ever."""
    tiers = unit.startup_cost
    if not isinstance(tiers, tuple):
        return tiers
    if hours_before is None:
        return tiers[-1].cost
    hours = periods_off * exact(case.period_hours) + exact(hours_before)
    reached = [tier for tier in tiers if exact(tier.after_hours) <= hours]
    return (reached[-1] if reached else tiers[0]).cost


def curve(unit):
    """The corners of the running cost in MW and $/h, and the slopes between them."""
    cost = unit.cost
    if isinstance(cost, PiecewiseCost):
        inner = [mw for mw, _ in cost.points if unit.min_mw < mw < unit.max_mw]
        mw = np.unique([unit.min_mw, *inner, unit.max_mw])
        dollars = np.interp(mw, *zip(*cost.points, strict=True))
    else:
        mw = np.unique(np.linspace(unit.min_mw, unit.max_mw, cost.segments + 1))
        dollars = cost.no_load + cost.linear * mw + cost.quadratic * mw**2
    return mw.tolist(), dollars.tolist(), (np.diff(dollars) / np.diff(mw)).tolist()


def is_convex(slopes):
    return bool((np.diff(slopes) >= -1e-9).all())


def networks(case):
    """Lines and their limits: the whole network's, then what is left after each outage."""
    grid = case.grid
    yield grid.lines, [line.limit_mw for line in grid.lines]
    listed = case.security.line_outages if case.security else ()
    for lost in grid.lines:
        rest = [line for line in grid.lines if line is not lost]
        if not splits(grid, lost) if listed == "all" else lost.name in listed:
            yield rest, [given(line.emergency_limit_mw, line.limit_mw) for line in rest]


def splits(grid, lost):
    """Whether no other path joins a line's ends."""
    reached, rest = {lost.from_bus}, [line for line in grid.lines if line is not lost]
    for _ in grid.buses:
        for line in rest:
            if reached & {line.from_bus, line.to_bus}:
                reached |= {line.from_bus, line.to_bus}
    return lost.to_bus not in reached


def mw_per_radian(grid, line):
    return grid.base_mva / (line.reactance * line.tap_ratio)


def shift_factors(grid, index):
    """Each bus's island, the dense k of (16), and the flows that phase shifts cause alone."""
    incidence = np.zeros((len(grid.lines), len(grid.buses)))
    for row, line in zip(incidence, grid.lines, strict=True):
        row[index[line.from_bus]], row[index[line.to_bus]] = 1, -1
    island = connected_components(incidence.T @ incidence != 0)[1]
    free = [b for b in range(len(island)) if island[b] in island[:b]]
    susceptance = np.array([mw_per_radian(grid, line) for line in grid.lines])
    by_angle = susceptance[:, None] * incidence[:, free]
    factors = np.zeros_like(incidence)
    factors[:, free] = by_angle @ np.linalg.inv(incidence[:, free].T @ by_angle)
    factors[np.abs(factors) < 1e-12] = 0
    pushed_mw = susceptance * np.radians([line.phase_shift_degrees for line in grid.lines])
    return island, factors, factors @ incidence.T @ pushed_mw - pushed_mw

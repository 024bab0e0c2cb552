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

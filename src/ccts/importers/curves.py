"""Cost curves as files hold them: true only up to the digits that were printed."""

import itertools
from collections.abc import Sequence

import numpy as np

from ccts.domain.costs import PiecewiseCost
from ccts.domain.fields import Array
from ccts.errors import InputError

Point = tuple[float, float]

_CENT = 0.01
_NOISE = 1e-12


def rounded_curve(points: Sequence[Point]) -> PiecewiseCost:
    """The curve through (MW, $/h) points, made convex if that moves it by under a cent an hour.

    A non-convex curve costs a binary variable per segment and period, so rounding must not
    make one.
    """
    curve = PiecewiseCost(points=tuple(points))
    mw, cost = np.array(curve.points).T
    largest = np.abs(cost).max()
    hull = _lower_hull(curve.points, _NOISE * largest)
    moved = cost - np.interp(mw, [x for x, _ in hull], [y for _, y in hull])
    # Where costs are in thousands of dollars, a cent is no longer mere rounding.
    is_rounding = moved.max() <= min(_CENT, 1e-4 * largest)
    return PiecewiseCost(points=hull) if is_rounding else curve


def extended_curve(given: Array, least: float, most: float) -> PiecewiseCost:
    """The curve, with its first and last pieces extended to cover the unit's range."""
    points = [point for point, _ in itertools.groupby((mw, cost) for mw, cost in given.tolist())]
    points = list(rounded_curve(points).points)
    if len(points) == 1:
        if not least == most == points[0][0]:
            raise InputError("a piecewise cost needs at least two different points")
        return PiecewiseCost(points=points)

    def extended(end: int, neighbour: int, mw: float) -> tuple[float, float]:
        (mw0, cost0), (mw1, cost1) = points[end], points[neighbour]
        return mw, cost0 + (mw - mw0) * (cost1 - cost0) / (mw1 - mw0)

    if least < points[0][0]:
        points[0] = extended(0, 1, least)
    if most > points[-1][0]:
        points[-1] = extended(-1, -2, most)
    return PiecewiseCost(points=points)


def _lower_hull(points: Sequence[Point], noise: float) -> tuple[Point, ...]:
    """The points at which the slope truly rises, and both ends."""
    hull: list[Point] = []
    for mw, cost in points:
        while len(hull) > 1:
            (mw0, cost0), (mw1, cost1) = hull[-2:]
            if cost1 < cost0 + (cost - cost0) * (mw1 - mw0) / (mw - mw0) - noise:
                break
            hull.pop()
        hull.append((mw, cost))
    return tuple(hull)

"""How a row's count of broken scenarios rises as its level falls, and where it jumps."""

import math
from typing import NamedTuple

import numpy as np

from ccts.domain.fields import Array
from ccts.model.terms import Index

_MOST_JUMPS = 8


class RiskCurve(NamedTuple):
    """Counts at falling levels. `counts` may have leading axes, for several ways to count."""

    levels_mw: Array
    counts: Array


def lower_hull(levels_mw: Array, counts: Array) -> Index:
    """The points of a curve that are corners of its convex hull from below."""
    lowest_of_its_count = np.append(np.diff(counts) > 0, True)
    lowest_of_its_count[0] = True
    hull: list[tuple[float, float, int]] = []
    points = np.flatnonzero(lowest_of_its_count)
    for level, count, point in zip(
        levels_mw[points].tolist(), counts[points].tolist(), points.tolist(), strict=True
    ):
        while len(hull) > 1:
            (level_0, count_0, _), (level_1, count_1, _) = hull[-2:]
            if (count_1 - count_0) * (level_0 - level) < (count - count_0) * (level_0 - level_1):
                break
            hull.pop()
        if not hull or level < hull[-1][0]:
            hull.append((level, count, point))
    return np.array([point for *_, point in hull])


def jumps_of(curve: RiskCurve, allowed: float, share: float = 0.01) -> Array:
    """The falling levels just under each jump that the convex hull would hide.

    The curve is split at the point furthest above its hull, and then its parts are, until what
    is hidden is under `share` of `allowed` or could be sampling noise.
    """
    tolerance = max(share * allowed, 3 * math.sqrt(allowed))
    ends = [0, len(curve.counts)]
    hidden = _above_hull(curve, slice(None))
    while len(ends) - 2 < _MOST_JUMPS and hidden.max() > tolerance:
        split = int(hidden.argmax())
        place = int(np.searchsorted(ends, split))
        ends.insert(place, split)
        for part in (slice(ends[place - 1], split), slice(split, ends[place + 1])):
            hidden[part] = _above_hull(curve, part)
    return curve.levels_mw[ends[1:-1]]


def _above_hull(curve: RiskCurve, part: slice) -> Array:
    levels, counts = curve.levels_mw[part], curve.counts[part]
    corners = lower_hull(levels, counts)
    return np.asarray(counts - np.interp(-levels, -levels[corners], counts[corners]))

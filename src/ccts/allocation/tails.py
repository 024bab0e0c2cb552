"""The top order statistics of each row's requirements: only those scenarios can be dropped."""

import functools
import math
from collections.abc import Iterable, Sequence

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ccts.allocation.curves import RiskCurve, jumps_of
from ccts.domain.fields import Array
from ccts.domain.policy import TOLERANCE_MW
from ccts.model.star import floors_of

Ranks = NDArray[np.intp]

_STEPS = np.sinh(np.linspace(-4.5, 4.5, 31)) / 8  # Logarithms of ranks, dense near zero.
_SHARES = np.linspace(0, 1, 60) ** 2  # Of the allowance: where to look for jumps.
_CLUSTER, _ATOM = 0.15, 0.001  # Of the allowance.

UNDER_MW = 2 * TOLERANCE_MW
"""A level this far under a requirement breaks it."""


@attrs.frozen(eq=False)
class Tail:
    """For each row of one group, its `allowed` + 1 largest requirements, in falling order."""

    group: slice
    needs_mw: Array
    """(rows, allowed + 1)"""
    scenarios: Ranks
    """Which scenario each is from."""
    sample_size: int

    @property
    def allowed(self) -> int:
        return int(self.needs_mw.shape[1]) - 1

    @property
    def has_choice(self) -> bool:
        """Whether risk can be moved between rows. If not, `floor_mw` is the whole answer."""
        return int(np.count_nonzero(self.needs_mw[:, 0] > self.floor_mw + TOLERANCE_MW)) > 1

    @property
    def floor_mw(self) -> Array:
        """The level below which a row breaks too many scenarios by itself."""
        return self.needs_mw[:, -1]

    def broken(self, levels_mw: Array) -> int:
        """How many scenarios break the group at levels that are not below the floor."""
        return int(np.count_nonzero(self._breaches(self._ranks(levels_mw))))

    def rescaled(self, levels_mw: Array) -> Array:
        """Levels that use up the allowance, with each row's share of the risk kept.

        A scenario's score is the least, over rows, of its rank over the rank of the row's level.
        The `allowed` scenarios with the lowest scores are dropped.
        """
        share = self._ranks(levels_mw) + 1
        score = self._last_of_equals / share[:, None]
        lowest = np.full(self.sample_size, np.inf)
        np.minimum.at(lowest, self.scenarios.ravel(), score.ravel())
        cut = np.partition(lowest, self.allowed)[self.allowed]
        kept = (lowest[self.scenarios] >= cut) | (np.arange(self.allowed + 1) == self.allowed)
        return self._at(kept.argmax(axis=1))

    def raised(self, levels_mw: Array) -> Array:
        """The levels, all raised by the least amount that keeps within the allowance."""
        short_mw = np.full(self.sample_size, -np.inf)
        np.maximum.at(
            short_mw, self.scenarios.ravel(), (self.needs_mw - levels_mw[:, None]).ravel()
        )
        rise_mw = max(0.0, np.partition(short_mw, -self.allowed - 1)[-self.allowed - 1])
        return np.minimum(levels_mw + rise_mw, self.needs_mw[:, 0])

    @functools.cached_property
    def jumps_mw(self) -> list[Array]:
        """For each row, the levels just under its jumps.

        Quantiles fitted to data have small bumps in every row, which are not worth a binary. So
        unless some row shows a large cluster, only atoms count.
        """
        curves = [
            RiskCurve(knots, _exceeding(needs, knots).astype(float))
            for needs, knots in zip(self.needs_mw, self._knots_mw, strict=True)
        ]
        found = [jumps_of(curve, self.allowed) for curve in curves]
        if not any(map(len, found)) or self._rows_with_inner(
            [jumps_of(curve, self.allowed, _CLUSTER) for curve in curves]
        ):
            return found
        least = 1 + _ATOM * self.allowed
        return [
            jumps[_exceeding(needs, jumps) - _exceeding(needs, jumps + 2 * UNDER_MW) > least]
            for needs, jumps in zip(self.needs_mw, found, strict=True)
        ]

    @property
    def is_clustered(self) -> bool:
        """Whether many rows jump below their top. A cap alone makes a jump at the top."""
        return 4 * self._rows_with_inner(self.jumps_mw) >= len(self.needs_mw)

    def _rows_with_inner(self, jumps_mw: list[Array]) -> int:
        tops = self.needs_mw[:, 0] - 2 * UNDER_MW
        return sum(bool((jumps < top).any()) for jumps, top in zip(jumps_mw, tops, strict=True))

    def local_curves(self, levels_mw: Array, *, safe: bool) -> tuple[list[RiskCurve], int]:
        """Each row's own count as it alone moves from `levels_mw`, and the count that rows share.

        Their sum is exact when one row moves. When several do, it misses a scenario that one row
        stops breaking and another starts to, unless it is `safe`: then it never understates.
        """
        ranks = self._ranks(levels_mw)
        breaches = self._breaches(ranks)
        curves, shared = [], int(np.count_nonzero(breaches))
        for row, (needs, rank) in enumerate(zip(self.needs_mw, ranks, strict=True)):
            others = breaches[self.scenarios[row]]
            if safe:
                others -= 1
            else:
                others[:rank] -= 1
            alone = np.concatenate([[0], np.cumsum(others <= 0)])
            nearby = ((rank + 1) * np.exp(_STEPS)).round().astype(int) - 1
            knots = needs[np.append(nearby, [0, self.allowed]).clip(0, self.allowed)]
            further = self._knots_mw[row] if len(self.jumps_mw[row]) else knots
            knots = np.union1d(knots, further)[::-1]
            curves.append(RiskCurve(knots, alone[_exceeding(needs, knots)].astype(float)))
            shared -= alone[rank]
        return curves, shared

    def spread_mw(self, levels_mw: Array) -> Array:
        """How far each level must move to change its row's risk by a factor of about e.

        The ranks compared lie on either side of any atom at the level.
        """
        upper = self._ranks(levels_mw) // 3
        lower = np.minimum(3 * self._ranks(levels_mw - UNDER_MW) + 5, self.allowed)
        spread = (self._at(upper) - self._at(lower)) / np.log((lower + 2) / (upper + 1))
        return np.asarray(spread.clip(TOLERANCE_MW))

    @functools.cached_property
    def _knots_mw(self) -> list[Array]:
        """For each row, falling levels that span its tail, with one just under each atom."""
        ranks = (_SHARES * self.allowed).round().astype(int)
        knots = []
        for needs in self.needs_mw:
            values = needs[ranks]
            ties = _exceeding(needs, values - UNDER_MW) - _exceeding(needs, values)
            under = values[ties > 1] - UNDER_MW
            knots.append(np.union1d(values, under[under > needs[-1]])[::-1])
        return knots

    @functools.cached_property
    def _last_of_equals(self) -> Ranks:
        """Each requirement's rank from 1. Equal ones share the last, as they break together."""
        ranks = np.arange(1, self.allowed + 2)
        ends = np.diff(self.needs_mw, append=-np.inf) < 0
        latest = np.where(ends, ranks, ranks[-1])
        return np.asarray(np.minimum.accumulate(latest[:, ::-1], axis=1)[:, ::-1])

    def _at(self, ranks: Ranks) -> Array:
        return np.take_along_axis(self.needs_mw, ranks.clip(0, self.allowed)[:, None], 1)[:, 0]

    def _ranks(self, levels_mw: Array) -> Ranks:
        """How many scenarios each row breaks."""
        ranks = [_exceeding(*row) for row in zip(self.needs_mw, levels_mw, strict=True)]
        return np.array(ranks).clip(max=self.allowed)

    def _breaches(self, ranks: Ranks) -> Ranks:
        """How many rows each scenario breaks."""
        broken = [row[:rank] for row, rank in zip(self.scenarios, ranks, strict=True)]
        return np.bincount(np.concatenate(broken), minlength=self.sample_size)


def _exceeding(falling_mw: Array, levels_mw: Array) -> Ranks:
    """How many of a row's requirements exceed each level by more than rounding."""
    met = np.searchsorted(falling_mw[::-1], levels_mw + TOLERANCE_MW / 10, side="right")
    return np.asarray(len(falling_mw) - met)


def tails_of(
    batches: Iterable[Array], groups: Sequence[slice], allowed: ArrayLike, size: float = math.inf
) -> list[Tail]:
    """From batches of requirements, (scenarios, rows), holding little more than the tails.

    A group that may break in all `size` scenarios asks for nothing, and gets no tail.
    """
    allowances = zip(groups, np.broadcast_to(allowed, len(groups)).tolist(), strict=True)
    held = [
        (group, [_Largest(count + 1) for _ in range(group.start, group.stop)])
        for group, count in allowances
        if count < size
    ]
    seen = 0
    for required in batches:
        by_row = np.ascontiguousarray(required.T)
        for group, rows in held:
            for row, needs in zip(rows, by_row[group], strict=True):
                row.add(needs, seen)
        seen += len(required)
    tails = []
    for group, rows in held:
        needs, scenarios = map(np.stack, zip(*(row.falling() for row in rows), strict=True))
        tails.append(Tail(group, needs, scenarios, seen))
    return tails


def row_floors(required: Array, allowed: Ranks, counts: Array | None = None) -> Array:
    """`floors_of`, where each row has an allowance of its own; −∞ if that is the whole sample."""
    floors_mw = np.full(len(allowed), -np.inf)
    size = len(required) if counts is None else counts.sum()
    for count in np.unique(allowed[allowed < size]).tolist():
        floors_mw[allowed == count] = floors_of(required[:, allowed == count], count, counts)
    return floors_mw


class _Largest:
    """The largest values of a stream, and where in it they came."""

    def __init__(self, count: int) -> None:
        self._count, self._held, self._threshold = count, 0, -np.inf
        self._parts: list[tuple[Array, Ranks]] = []

    def add(self, values: Array, first: int) -> None:
        kept = np.flatnonzero(values > self._threshold)
        self._parts.append((values[kept], kept + first))
        self._held += len(kept)
        if self._held > 2 * self._count:
            self._prune()

    def falling(self) -> tuple[Array, Ranks]:
        self._prune()
        values, places = self._parts[0]
        order = np.argsort(-values)
        return values[order], places[order]

    def _prune(self) -> None:
        values, places = map(np.concatenate, zip(*self._parts, strict=True))
        kept = np.argpartition(values, -self._count)[-self._count :]
        self._parts, self._held = [(values[kept], places[kept])], self._count
        self._threshold = values[kept[0]]

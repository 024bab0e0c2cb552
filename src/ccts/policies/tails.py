"""The scenarios of a sample that ask the most of each row: only they can be dropped."""

from collections.abc import Iterable
from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from ccts.domain.fields import Array
from ccts.domain.policy import TOLERANCE_MW

Ranks = NDArray[np.intp]

_STEPS = np.sinh(np.linspace(-4.5, 4.5, 31)) / 8  # Logarithms of ranks, dense near zero.


class RiskCurve(NamedTuple):
    """How many scenarios one row answers for, as its level falls."""

    levels_mw: Array
    counts: Array


@attrs.frozen(eq=False)
class Tail:
    """For each row of one group, its `allowed` + 1 largest requirements, in falling order."""

    group: slice
    needs_mw: Array
    scenarios: Ranks
    sample_size: int

    @property
    def allowed(self) -> int:
        return int(self.needs_mw.shape[1]) - 1

    @property
    def has_choice(self) -> bool:
        """Whether risk can be moved between rows. If not, `floor_mw` is the whole answer."""
        return len(self.needs_mw) > 1 and self.allowed > 0

    @property
    def floor_mw(self) -> Array:
        """The level below which a row breaks too many scenarios by itself."""
        return self.needs_mw[:, -1]

    def broken(self, levels_mw: Array) -> int:
        """How many scenarios break the group at levels that are not below the floor."""
        return int(np.count_nonzero(self._breaches(self._ranks(levels_mw))))

    def levelled(self, levels_mw: Array) -> Array:
        """Levels that use up the allowed scenarios, with each row's share of the risk kept."""
        share = self._ranks(levels_mw) + 1
        score = np.arange(1, self.allowed + 2) / share[:, None]
        lowest = np.full(self.sample_size, np.inf)
        np.minimum.at(lowest, self.scenarios.ravel(), score.ravel())
        cut = np.partition(lowest, self.allowed)[self.allowed]
        return self._at((score < cut).sum(axis=1))

    def local_curves(self, levels_mw: Array) -> tuple[list[RiskCurve], int]:
        """Each row's effect on the count when it alone moves, and the count that is left over."""
        ranks = self._ranks(levels_mw)
        breaches = self._breaches(ranks)
        curves, shared = [], int(np.count_nonzero(breaches))
        for needs, scenarios, rank in zip(self.needs_mw, self.scenarios, ranks, strict=True):
            others = breaches[scenarios]
            others[:rank] -= 1
            alone = np.concatenate([[0], np.cumsum(others == 0)])
            nearby = ((rank + 1) * np.exp(_STEPS)).round().astype(int) - 1
            knots = np.unique(needs[np.append(nearby, [0, self.allowed]).clip(0, self.allowed)])
            counts = alone[np.searchsorted(-needs, -knots[::-1])]
            curves.append(RiskCurve(knots[::-1], counts.astype(float)))
            shared -= alone[rank]
        return curves, shared

    def spread_mw(self, levels_mw: Array) -> Array:
        """How far each level must move to change its row's risk by a factor of about e."""
        ranks = self._ranks(levels_mw)
        upper, lower = ranks // 3, np.minimum(3 * ranks + 5, self.allowed)
        spread = (self._at(upper) - self._at(lower)) / np.log((lower + 2) / (upper + 1))
        return np.asarray(spread.clip(TOLERANCE_MW))

    def _at(self, ranks: Ranks) -> Array:
        return np.take_along_axis(self.needs_mw, ranks.clip(0, self.allowed)[:, None], 1)[:, 0]

    def _ranks(self, levels_mw: Array) -> Ranks:
        """How many scenarios each row breaks."""
        above = self.needs_mw > levels_mw[:, None] + TOLERANCE_MW / 10
        return np.asarray(np.count_nonzero(above, axis=1)).clip(max=self.allowed)

    def _breaches(self, ranks: Ranks) -> Ranks:
        """How many rows each scenario breaks."""
        broken = [row[:rank] for row, rank in zip(self.scenarios, ranks, strict=True)]
        return np.bincount(np.concatenate(broken), minlength=self.sample_size)


def tails_of(batches: Iterable[Array], groups: Iterable[slice], allowed: int) -> list[Tail]:
    """From batches of requirements, (scenarios, rows), holding little more than the tails."""
    rows: list[_Largest] = []
    size = 0
    for required in batches:
        rows = rows or [_Largest(allowed + 1) for _ in range(required.shape[1])]
        for row, needs in zip(rows, np.ascontiguousarray(required.T), strict=True):
            row.add(needs, size)
        size += len(required)
    needs, scenarios = map(np.stack, zip(*(row.falling() for row in rows), strict=True))
    return [Tail(group, needs[group], scenarios[group], size) for group in groups]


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

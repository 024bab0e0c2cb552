"""Many outcomes of one commitment, reduced to what certificates and bounds count."""

from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from ccts.domain.fields import Array
from ccts.domain.schedule import Costs
from ccts.operation.operator import Operated, Operator
from ccts.solving.control import Control

_CHECKED = 50  # The checker sees every outcome that fails, and one in this many of the rest.
_REMEMBERED = 2_000
_KINDS = len(attrs.fields(Costs))


class OutOfTimeError(Exception):
    """Outcomes were left when the deadline came."""


@attrs.frozen(kw_only=True, eq=False)
class Trials:
    """A row for each outcome listed. Equal draws may share a row."""

    draws: int
    """How many were made. Any that the rows do not count were balanced."""
    counts: Array
    wind_mw: Array
    costs: Array
    """(outcomes, kinds), in the order of `Costs`."""
    used_mw: Array
    """Wind used, summed over farms and periods."""
    imbalance_mw: Array
    """(outcomes, periods)"""
    shortfall_mw: Array
    """(outcomes, rows of the policy)"""
    broken: Array
    """(outcomes, groups of the policy), as 0 or 1."""

    @classmethod
    def joined(cls, parts: Sequence["Trials"]) -> "Trials":
        names = [field.name for field in attrs.fields(cls)[1:]]
        arrays = {name: np.concatenate([getattr(p, name) for p in parts]) for name in names}
        return cls(draws=sum(part.draws for part in parts), **arrays)

    def only(self, kept: NDArray[np.bool_]) -> "Trials":
        arrays = {field.name: getattr(self, field.name)[kept] for field in attrs.fields(Trials)[1:]}
        return Trials(draws=self.draws, **arrays)

    @property
    def is_imbalanced(self) -> NDArray[np.bool_]:
        return np.asarray(self.imbalance_mw.any(axis=1))

    @property
    def imbalanced_draws(self) -> int:
        return int(self.counts @ self.is_imbalanced)

    @property
    def broken_draws(self) -> NDArray[np.intp]:
        """For each group."""
        return (self.counts @ self.broken).astype(np.intp)

    @property
    def imbalance_costs(self) -> Array:
        return self.costs[:, -1]

    @property
    def operating_costs(self) -> Array:
        return np.asarray(self.costs[:, :-1].sum(axis=1))


class Tester:
    """Operates draws and has them checked. It solves no wind twice, within its memory."""

    def __init__(self, operator: Operator, control: Control) -> None:
        self.operator, self._control = operator, control
        self.solves = 0
        self._known: dict[bytes, tuple[Array, ...]] = {}

    def operate(self, wind_mw: Array) -> Operated:
        """One outcome. Raises `OutOfTimeError` past the deadline."""
        if not self._control.seconds():
            raise OutOfTimeError
        outcome = self.operator.operate(wind_mw)
        if not self.operator.is_relaxed and (outcome.failed or self.solves % _CHECKED == 0):
            self.operator.check(outcome)
        self.solves += 1
        return outcome

    def trials(self, wind_mw: Array) -> Trials:
        """`wind_mw` is (draws, farms, periods)."""
        places: dict[bytes, list[int]] = {}
        for place, wind in enumerate(wind_mw):
            places.setdefault(wind.tobytes(), []).append(place)
        wind_mw = wind_mw[[each[0] for each in places.values()]]
        found = [self._summary(key, wind) for key, wind in zip(places, wind_mw, strict=True)]
        rows = self.operator.model.rows
        sizes = (0, 0) if rows is None else (len(rows.names), len(rows.groups))
        costs, used, imbalance, shortfall, broken = (
            np.array([each[kind] for each in found], dtype=float).reshape(len(found), width)
            for kind, width in enumerate((_KINDS, 1, self.operator.case.periods, *sizes))
        )
        counts = np.array([len(each) for each in places.values()], dtype=float)
        return Trials(
            draws=int(counts.sum()),
            counts=counts,
            wind_mw=wind_mw,
            costs=costs,
            used_mw=used[:, 0],
            imbalance_mw=imbalance,
            shortfall_mw=shortfall,
            broken=broken,
        )

    def _summary(self, key: bytes, wind_mw: Array) -> tuple[Array, ...]:
        if (known := self._known.get(key)) is None:
            outcome = self.operate(wind_mw)
            known = (
                np.array(attrs.astuple(outcome.costs)),
                np.array([outcome.dispatch.wind_used_mw.sum()]),
                outcome.imbalance_mw,
                outcome.shortfall_mw,
                outcome.broken.astype(float),
            )
            if len(self._known) < _REMEMBERED:
                self._known[key] = known
        return known

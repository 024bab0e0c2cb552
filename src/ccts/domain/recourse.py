"""What happens once the wind is known."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import attrs

from ccts.domain.fields import about
from ccts.domain.strategy import Strategy
from ccts.errors import Problem

if TYPE_CHECKING:
    from ccts.domain.case import Case


@attrs.frozen(kw_only=True)
class Recourse(Strategy):
    """The second stage."""

    def _problems_with(self, case: "Case") -> Iterator[Problem]:
        """What `case` lacks for this recourse. Called when the case is made."""
        yield Problem("recourse", "must be a ShortageRecourse or a RedispatchRecourse")

    def _redispatch(self) -> "RedispatchRecourse | None":
        return None


@attrs.frozen(kw_only=True)
class ShortageRecourse(Recourse):
    """The paper's, (18): committed wind that does not come is paid for, and nobody supplies it."""

    def _problems_with(self, case: "Case") -> Iterator[Problem]:
        if case.grid.wind_farms and case.shortage_penalty_per_mwh is None:
            yield Problem("shortage_penalty_per_mwh", "is needed with wind farms")


@attrs.frozen(kw_only=True)
class RedispatchRecourse(Recourse):
    """In each outcome of the wind, the committed units are dispatched again, knowing that wind."""

    imbalance_penalty_per_mwh: float = attrs.field(
        default=5_000.0,
        metadata=about("Price of load that is not served, and of power that is dumped", at_least=0),
    )
    imbalance_risk: float | None = attrs.field(
        default=None,
        metadata=about(
            "Most probability of any imbalance over the horizon; no promise if absent",
            at_least=0,
            at_most=1,
        ),
    )

    def _problems_with(self, case: "Case") -> Iterator[Problem]:
        return iter(())

    def _redispatch(self) -> "RedispatchRecourse":
        return self


def redispatch_of(case: "Case") -> RedispatchRecourse | None:
    """The case's recourse, if it redispatches."""
    return None if case.recourse is None else case.recourse._redispatch()


def operating_terms(case: "Case") -> RedispatchRecourse:
    """What any case's commitment is operated under: its own redispatch, or the default one."""
    return redispatch_of(case) or RedispatchRecourse()

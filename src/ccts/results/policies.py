"""What a result keeps of each of several policies."""

from collections.abc import Sequence
from typing import Protocol, Self, TypeVar

import attrs

from ccts.domain.fields import about


@attrs.frozen(kw_only=True)
class PolicyTerms:
    """One of several policies."""

    policy: str = attrs.field(metadata=about("Its name"))
    promised_risk: float = attrs.field(metadata=about("The policy's `risk` (ε)"))
    promised_utilization: float | None = attrs.field(
        metadata=about("Its `utilization` (β); null if it has none")
    )


class _Measured(Protocol):
    @property
    def by_policy(self) -> Sequence[Self]: ...


M = TypeVar("M", bound=_Measured)


def each_policy(measured: M | None, count: int) -> list[M | None]:
    """What was measured of each of `count` policies; None where that is not recorded."""
    if count == 1:
        return [measured]
    parts = () if measured is None else measured.by_policy
    return list(parts) if len(parts) == count else [None] * count


def listed_terms(
    several: tuple[PolicyTerms, ...], name: str | None, risk: float | None, share: float | None
) -> tuple[PolicyTerms, ...]:
    """Those of a list, or else of the one policy, if there is one."""
    if several or name is None or risk is None:
        return several
    return (PolicyTerms(policy=name, promised_risk=risk, promised_utilization=share),)

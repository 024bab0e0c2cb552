"""Policies 1, 2 and 3 of Wang, Guan and Wang."""

from collections.abc import Iterable

import attrs

from ccts.domain.case import Case
from ccts.domain.fields import about
from ccts.domain.policy import ChanceConstraintPolicy, Row


@attrs.frozen(kw_only=True)
class _SharePolicy(ChanceConstraintPolicy):
    """A policy that needs its `utilization`. attrs would put `risk` first unless both are here."""

    utilization: float = attrs.field(
        metadata=about("Share of the wind to commit (β)", at_least=0, at_most=1)
    )
    risk: float = attrs.field(metadata=attrs.fields(ChanceConstraintPolicy).risk.metadata)


@attrs.frozen(kw_only=True)
class HorizonPolicy(_SharePolicy):
    """Commit the share of the whole horizon's wind: Policy 1, (20).

    Except with the probability `risk`, the wind committed over all farms and periods is at least
    `utilization` times the wind that comes.
    """

    def groups(self, case: Case) -> Iterable[Iterable[Row]]:
        yield [Row.total(case)]

    def describe_promise(self, verb: str = "commit") -> str:
        return _described(self, HorizonPolicy, verb, "over the horizon")


@attrs.frozen(kw_only=True)
class HourlyPolicy(_SharePolicy):
    """Commit the share in each period, each with its own risk: Policy 2, (21).

    In any one period, the wind committed at all farms together is at least `utilization` times the
    wind that comes, except with the probability `risk`. That some period fails is likelier.
    """

    def groups(self, case: Case) -> Iterable[Iterable[Row]]:
        for t in range(1, case.periods + 1):
            yield [Row.total(case, period=t)]

    def describe_promise(self, verb: str = "commit") -> str:
        return _described(self, HourlyPolicy, verb, "in each period, taken singly")


@attrs.frozen(kw_only=True)
class JointPolicy(_SharePolicy):
    """Commit the share in all periods at once: Policy 3, (22).

    Except with the probability `risk`, the wind committed at all farms together is at least
    `utilization` times the wind that comes, in every period.
    """

    def groups(self, case: Case) -> Iterable[Iterable[Row]]:
        yield (Row.total(case, period=t) for t in range(1, case.periods + 1))

    def describe_promise(self, verb: str = "commit") -> str:
        return _described(self, JointPolicy, verb, "in all periods at once")


def _described(
    policy: ChanceConstraintPolicy, published: type[ChanceConstraintPolicy], verb: str, scope: str
) -> str:
    """A subclass that changes the rows does not inherit the published promise."""
    own = type(policy)
    if own.groups is not published.groups or own.required is not published.required:
        return ChanceConstraintPolicy.describe_promise(policy, verb)
    return f"{verb} at least {policy.utilization * 100:.10g}% of the wind {scope}"

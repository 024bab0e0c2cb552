"""Policies 1, 2 and 3 of Wang, Guan and Wang."""

from collections.abc import Iterable

import attrs

from ccts.domain.case import Case
from ccts.domain.policy import ChanceConstraintPolicy, Row


@attrs.frozen(kw_only=True)
class HorizonPolicy(ChanceConstraintPolicy):
    """Use the share of the whole horizon's wind: Policy 1, (20)."""

    def groups(self, case: Case) -> Iterable[Iterable[Row]]:
        yield [Row.total(case)]


@attrs.frozen(kw_only=True)
class HourlyPolicy(ChanceConstraintPolicy):
    """Use the share in each period, each with its own risk: Policy 2, (21)."""

    def groups(self, case: Case) -> Iterable[Iterable[Row]]:
        for t in range(1, case.periods + 1):
            yield [Row.total(case, period=t)]


@attrs.frozen(kw_only=True)
class JointPolicy(ChanceConstraintPolicy):
    """Use the share in all periods at once: Policy 3, (22)."""

    def groups(self, case: Case) -> Iterable[Iterable[Row]]:
        yield (Row.total(case, period=t) for t in range(1, case.periods + 1))

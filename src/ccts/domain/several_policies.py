"""A list of policies, as the one value that a case's `policy` holds."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, TypeAlias

import attrs

from ccts.domain.annotations import mismatch
from ccts.domain.fields import Absent, Array, Invalid
from ccts.domain.policy import ChanceConstraintPolicy, Row
from ccts.errors import InputError, Problem

if TYPE_CHECKING:
    from ccts.domain.case import Case

PolicyOrList: TypeAlias = ChanceConstraintPolicy | Sequence[ChanceConstraintPolicy]
"""What a policy may be given as."""


@attrs.frozen(kw_only=True, repr=False)
class SeveralPolicies(ChanceConstraintPolicy):
    """Two or more, each with its own risk. Whatever enforces them reads `Case.policies`."""

    policies: tuple[ChanceConstraintPolicy, ...]
    utilization: float | Absent = attrs.field(init=False, default=None)
    risk: float = attrs.field(
        init=False,
        default=attrs.Factory(lambda self: max(p.risk for p in self.policies), takes_self=True),
    )
    """The highest, so that it is still true of every group."""

    def groups(self, case: "Case") -> Iterable[Iterable[Row]]:
        return itertools.chain.from_iterable(policy.groups(case) for policy in self.policies)

    def required(self, weights: Array, wind_mw: Array) -> Array:
        raise InputError("the case has several policies: ask each of `case.policies`")

    def describe_promise(self, verb: str = "commit") -> str:
        return in_one_sentence(self.policies, [p.describe_promise(verb) for p in self.policies])

    def __repr__(self) -> str:
        return repr(list(self.policies))


def as_policy(given: PolicyOrList | None) -> ChanceConstraintPolicy | None:
    """A list as one policy. Anything else is left for validation to judge."""
    if not isinstance(given, list | tuple):
        return given  # type: ignore[return-value]
    if wrong := list(_wrong_items(given)):
        raise Invalid(wrong)
    policies = tuple(policy for each in given for policy in policies_in(each))
    return SeveralPolicies(policies=policies) if len(policies) > 1 else next(iter(policies), None)


def policies_in(policy: ChanceConstraintPolicy | None) -> tuple[ChanceConstraintPolicy, ...]:
    if isinstance(policy, SeveralPolicies):
        return policy.policies
    return () if policy is None else (policy,)


def in_one_sentence(policies: Sequence[ChanceConstraintPolicy], promises: Sequence[str]) -> str:
    """The words of one policy as they are, or those of several with their numbers and risks."""
    if len(promises) == 1:
        return promises[0]
    return "; and ".join(
        f"({number}) {words}, failing in at most {100 * policy.risk:.10g}% of outcomes"
        for number, (policy, words) in enumerate(zip(policies, promises, strict=True), 1)
    )


def policy_called(index: int, count: int) -> str:
    """How a sentence refers to the policy at this index, from 0, among so many."""
    return "the policy" if count == 1 else f"policy {index + 1}"


def _wrong_items(given: Sequence[object]) -> Iterator[Problem]:
    for index, each in enumerate(given):
        if not isinstance(each, ChanceConstraintPolicy):
            yield Problem(f"policy[{index}]", mismatch(each, ChanceConstraintPolicy))

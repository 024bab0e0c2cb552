"""A case with parts of its policy replaced, as options and sweeps ask."""

import attrs

from ccts import plugins
from ccts.domain.case import Case
from ccts.domain.fields import fields_of
from ccts.domain.policy import ChanceConstraintPolicy
from ccts.errors import InputError


def changed_policy(
    base: ChanceConstraintPolicy | None,
    policy: str | ChanceConstraintPolicy | None = None,
    risk: float | None = None,
    utilization: float | None = None,
) -> ChanceConstraintPolicy | None:
    """`base`, or `policy` in its place. A name takes `base`'s risk and utilization."""
    changes = {k: v for k, v in (("risk", risk), ("utilization", utilization)) if v is not None}
    if isinstance(policy, ChanceConstraintPolicy):
        base, policy = policy, None
    kind: type[ChanceConstraintPolicy] | None = None
    if policy is not None:
        kind = plugins.named(ChanceConstraintPolicy, policy)
    if base is not None and kind in (None, type(base)):
        return attrs.evolve(base, **changes)
    if kind is None and not changes:
        return None
    if base is not None:
        changes = {"risk": base.risk, "utilization": base.utilization} | changes
    if kind is None:
        raise InputError("the case has no policy: give --policy, --risk and --utilization")
    needed = [field.alias for field in fields_of(kind) if field.default is attrs.NOTHING]
    if missing := [key for key in needed if key not in changes]:
        raise InputError(f"the policy {policy!r} also needs {' and '.join(missing)}")
    return kind(**changes)


def with_policy(
    case: Case,
    policy: str | ChanceConstraintPolicy | None = None,
    risk: float | None = None,
    utilization: float | None = None,
) -> Case:
    changed = changed_policy(case.policy, policy, risk, utilization)
    return case if changed == case.policy else attrs.evolve(case, policy=changed)

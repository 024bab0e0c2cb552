"""A case with parts of its policy, recourse or security replaced, as options and sweeps ask."""

import warnings
from collections.abc import Sequence

import attrs

from ccts import plugins
from ccts.domain.case import Case
from ccts.domain.construction import parameters_of, replaced
from ccts.domain.policy import ChanceConstraintPolicy
from ccts.domain.recourse import Recourse, operating_terms
from ccts.domain.security import Security
from ccts.domain.several_policies import PolicyOrList, as_policy, policies_in
from ccts.errors import InputError

_SHARED = ("risk", "utilization")


def changed_policy(
    base: ChanceConstraintPolicy | None,
    policy: str | PolicyOrList | None = None,
    risk: float | None = None,
    utilization: float | None = None,
) -> ChanceConstraintPolicy | None:
    """`base`, or `policy` in its place. `risk` and `utilization` reach each policy of a list.

    A name picks the one of its kind from `base`, or else takes the values that `base` agrees on.
    """
    changes = {k: v for k, v in (("risk", risk), ("utilization", utilization)) if v is not None}
    if not isinstance(policy, str):
        return _changed(base if policy is None else as_policy(policy), changes)
    made = _named(base, policy, changes)
    if (count := len(policies_in(base))) > 1:
        _warn(f"The policy {policy!r} alone takes the place of the case's {count} policies.")
    return made


def _named(
    base: ChanceConstraintPolicy | None, policy: str, changes: dict[str, float]
) -> ChanceConstraintPolicy | None:
    kind: type[ChanceConstraintPolicy] = plugins.named(ChanceConstraintPolicy, policy)
    if len(alike := [each for each in policies_in(base) if type(each) is kind]) == 1:
        return _changed(alike[0], changes)
    inherited = {}
    for key in _SHARED:
        if len(values := _values(base, key)) == 1:
            inherited[key] = values[0]
    taken = parameters_of(kind)
    arguments = {k: v for k, v in (inherited | changes).items() if k in taken}
    if missing := [key for key, each in taken.items() if each.required and key not in arguments]:
        differ = any(len(_values(base, key)) > 1 for key in missing if key in _SHARED)
        reason = ", as the case's policies differ" * differ
        raise InputError(f"the policy {policy!r} also needs {' and '.join(missing)}{reason}")
    try:
        made = kind(**arguments)
    except TypeError as error:
        raise InputError(f"the policy {policy!r} cannot be made by name: {error}") from error
    rest = {key: value for key, value in changes.items() if key not in taken}
    return replaced(made, **rest) if rest else made


def _changed(
    policy: ChanceConstraintPolicy | None, changes: dict[str, float]
) -> ChanceConstraintPolicy | None:
    if not changes:
        return policy
    if policy is None:
        raise InputError("the case has no policy: give --policy, --risk and --utilization")
    if "utilization" in changes and all(each.utilization is None for each in policies_in(policy)):
        raise InputError(f"utilization: the policy {plugins.name_of(policy)!r} has none")
    changed = []
    for each in policies_in(policy):
        own = {key: value for key, value in changes.items() if getattr(each, key) is not None}
        changed.append(replaced(each, **own) if own else each)
    for key in changes:
        if len(values := _values(policy, key)) > 1:
            listed = ", ".join(f"{value:g}" for value in values)
            _warn(f"The policies differ in their {key} ({listed}), but all now get the one given.")
    return as_policy(changed)


def _values(policy: ChanceConstraintPolicy | None, key: str) -> list[float]:
    """The distinct ones, in the policies' order."""
    values = (getattr(each, key) for each in policies_in(policy))
    return [value for value in dict.fromkeys(values) if value is not None]


def _warn(message: str) -> None:
    """From one place, so that a sweep says it once and not at each point."""
    warnings.warn(message, stacklevel=1)


def with_policy(
    case: Case,
    policy: str | PolicyOrList | None = None,
    risk: float | None = None,
    utilization: float | None = None,
) -> Case:
    changed = changed_policy(case.policy, policy, risk, utilization)
    return case if changed is case.policy else attrs.evolve(case, policy=changed)


def with_recourse(
    case: Case,
    recourse: str | None = None,
    imbalance_penalty: float | None = None,
    imbalance_risk: float | None = None,
) -> Case:
    """The case with a recourse by name, and with these terms of its redispatch."""
    chosen = case.recourse
    if recourse is not None and not isinstance(chosen, kind := plugins.named(Recourse, recourse)):
        chosen = kind()
    given = {"imbalance_penalty_per_mwh": imbalance_penalty, "imbalance_risk": imbalance_risk}
    if changes := {key: value for key, value in given.items() if value is not None}:
        if chosen is None or chosen._redispatch() is None:
            raise InputError("an imbalance penalty or risk needs --recourse redispatch")
        chosen = replaced(chosen, **changes)
    return case if chosen is case.recourse else attrs.evolve(case, recourse=chosen)


def with_line_outages(case: Case, line_outages: str | Sequence[str] | None = None) -> Case:
    """The case, secure against `all` outages, `none`, or those of the lines named."""
    if line_outages is None:
        return case
    if not isinstance(line_outages, str):
        return attrs.evolve(case, security=Security(line_outages=tuple(line_outages)))
    if line_outages not in ("all", "none"):
        return with_line_outages(case, [line_outages])
    security = Security(line_outages="all") if line_outages == "all" else None
    return attrs.evolve(case, security=security)


def as_operated(case: Case, imbalance_penalty: float | None = None) -> Case:
    """A case of either recourse, with the redispatch under which its commitment is operated."""
    redispatched = attrs.evolve(case, recourse=operating_terms(case))
    return with_recourse(redispatched, imbalance_penalty=imbalance_penalty)

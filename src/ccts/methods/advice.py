"""When nothing can be certified: the nearest promises that can."""

import time
from collections.abc import Iterator, Sequence

import attrs

from ccts.domain.case import Case
from ccts.domain.construction import replaced
from ccts.errors import SolverError
from ccts.methods.certified import Certifier

_GAP = 0.05  # Any certified schedule will do.
_SECONDS = 30.0  # For each search.
_PERCENTS = [percent / 100 for percent in range(100)]
_RISKS = (1e-5, 1e-4, 1e-3, 0.002, 0.005, *_PERCENTS[1:])
_NO_SINGLE_CHANGE = (
    "The case has a schedule without its policies, but no change to one of them alone was found "
    "that gives a certified one."
)


def nearest_promises(certifier: Certifier) -> tuple[str, ...]:
    """Each value named was certified by a solve of its own; bisection found it."""
    case = certifier.case
    if case.policy is None or not case.grid.wind_farms:
        return ()
    certifier.control.say("Finding the nearest promise that can be certified")
    if not _certifies(certifier, attrs.evolve(case, policy=None), certifier.control.deadline):
        return ()  # The policy is not the obstacle, or there is no time to find out.
    if len(case.policies) == 1:
        return tuple(_nearest_values(certifier, 0))
    lines: list[str] = []
    for index in range(len(case.policies)):
        others = attrs.evolve(case, policy=case.policies[:index] + case.policies[index + 1 :])
        if _certifies(certifier, others, certifier.control.deadline):
            found = _nearest_values(certifier, index)
            lines += (f"Changing policy {index + 1} alone: {line}" for line in found)
    return tuple(lines) or (_NO_SINGLE_CHANGE,)


def _nearest_values(certifier: Certifier, index: int) -> Iterator[str]:
    policy = certifier.case.policies[index]
    shares = [share for share in reversed(_PERCENTS) if share < (policy.utilization or 0)]
    risks = [risk for risk in _RISKS if risk > policy.risk]
    same_share = "As the policy stands," if policy.utilization is None else "At this utilization,"
    for held, key, nearest, values in (
        ("At this risk,", "utilization", "highest", shares),
        (same_share, "risk", "lowest", risks),
    ):
        value, is_nearest = _nearest(certifier, index, key, values)
        if value is not None and is_nearest:
            yield f"{held} the {nearest} {key} that can be certified is {value:g}."
        elif value is not None:
            yield f"{held} a {key} of {value:g} can be certified, and perhaps a nearer one."


def _nearest(
    certifier: Certifier, index: int, key: str, values: Sequence[float]
) -> tuple[float | None, bool]:
    """The first of `values` that was certified, and whether the one before it cannot be."""
    deadline = min(certifier.control.deadline, time.time() + _SECONDS)
    low, high, ruled_out = 0, len(values), True
    while low < high and time.time() < deadline:
        middle, policies = (low + high) // 2, list(certifier.case.policies)
        policies[index] = replaced(policies[index], **{key: values[middle]})
        if verdict := _certifies(
            certifier, attrs.evolve(certifier.case, policy=policies), deadline
        ):
            high = middle
        else:
            low, ruled_out = middle + 1, verdict is not None
    return values[high] if high < len(values) else None, ruled_out and low == high


def _certifies(certifier: Certifier, case: Case, deadline: float) -> bool | None:
    """None if the search gave up, ran out of time or failed."""
    trial = attrs.evolve(
        certifier,
        case=case,
        settings=attrs.evolve(certifier.settings, gap=max(_GAP, certifier.settings.gap)),
        control=attrs.evolve(certifier.control, say=lambda _: None, offer=None, deadline=deadline),
        effort=None,
        explained=False,
    )
    try:
        found = trial.run()
    except SolverError:  # Advice is not worth losing the answer for.
        return None
    if found.result.schedule is not None:
        return True
    return False if found.conclusive else None

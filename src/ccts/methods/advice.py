"""When nothing can be certified: the nearest promises that can."""

import bisect
from collections.abc import Sequence

import attrs

from ccts.domain.case import Case
from ccts.methods.certified import Certifier

_GAP = 0.05  # Any certified schedule will do.
_RISKS = (1e-5, 1e-4, 1e-3, 0.002, 0.005, *(percent / 100 for percent in range(1, 100)))


def nearest_promises(certifier: Certifier) -> tuple[str, ...]:
    """Each value named was certified by a solve of its own; bisection found it."""
    case = certifier.case
    if case.policy is None or not case.grid.wind_farms:
        return ()
    certifier.control.say("Finding the nearest promise that can be certified")
    quiet = attrs.evolve(certifier.control, say=lambda _: None, offer=None)
    settings = attrs.evolve(certifier.settings, gap=max(_GAP, certifier.settings.gap))
    trial = attrs.evolve(certifier, settings=settings, control=quiet, effort=1, explained=False)

    def certifies(changed: Case) -> bool:
        return attrs.evolve(trial, case=changed).run().result.schedule is not None

    def nearest(key: str, values: Sequence[float]) -> float | None:
        def works(value: float) -> bool:
            assert case.policy is not None
            return certifies(attrs.evolve(case, policy=attrs.evolve(case.policy, **{key: value})))

        if not values or not works(values[-1]):
            return None
        return values[bisect.bisect(values, False, hi=len(values) - 1, key=works)]

    if not certifies(attrs.evolve(case, policy=None)):
        return ()  # The policy is not the obstacle.
    risk, share = case.policy.risk, case.policy.utilization
    lines = ["No schedule can be certified for this policy."]
    lower = [percent / 100 for percent in range(99, -1, -1) if percent / 100 < share]
    if (highest := nearest("utilization", lower)) is not None:
        lines.append(f"At this risk, the highest utilization that can be certified is {highest:g}.")
    if (lowest := nearest("risk", [value for value in _RISKS if value > risk])) is not None:
        lines.append(f"At this utilization, the lowest risk that can be certified is {lowest:g}.")
    return tuple(lines) if quiet.seconds() else (lines[0],)

"""Whether a promise was kept, and how to say so."""

import math
from collections.abc import Iterable, Sequence
from typing import Literal, TypeAlias

from ccts.domain.case import Case
from ccts.methods import binomial
from ccts.reports.text import MISSING, percent, stated
from ccts.results.policies import each_policy
from ccts.results.risk import LostLoadFloor, Risk

Standing: TypeAlias = Literal["certified", "model only", "not shown", "not kept"]
WORST_FIRST: tuple[Standing, ...] = "not kept", "not shown", "model only", "certified"

ONLY_WIND_USED = "Not promised: counting only the wind used, which is committed and also comes,"
USE_REDISPATCH = (
    "For a schedule with a certified risk of lost load, use --recourse redispatch "
    "--imbalance-risk 0.01."
)


def standing(risk: Risk, promised: float) -> Standing:
    """`not kept` takes evidence too: an estimate just above the promise may be chance."""
    if risk.certified:
        return "certified" if risk.supported else "model only"
    # The upper limit's margin allows for the estimate being the worst of many groups.
    beyond_margin = risk.estimate - promised > risk.upper_limit - risk.estimate
    broken = round(risk.estimate * risk.draws)
    unlikely = binomial.lower_limit(broken, risk.draws, 1 - risk.confidence) > promised
    return "not kept" if beyond_margin and unlikely else "not shown"


def worst_standing(risk: Risk | None, promised: Sequence[float]) -> Standing:
    """Of a promise on one policy or several, each judged against its own risk."""
    pairs = zip(each_policy(risk, len(promised)), promised, strict=True)
    found = ("not shown" if own is None else standing(own, most) for own, most in pairs)
    return min(found, key=WORST_FIRST.index)


def risks_promised(case: Case) -> list[float]:
    return [policy.risk for policy in case.policies]


def promise(
    policy: str,
    promised_to: str | None,
    risks: Sequence[float],
    verb: str = "commit",
    *,
    with_risk: bool = True,
) -> str:
    """`policy` is only a label: the words are the policy's own, if the file has them.

    Those of several policies state their risks already.
    """
    words = promised_to or f"{verb} the wind that the policy's rows require"
    if len(risks) > 1:
        return f"Promised ({policy} policies): {words}."
    at_risk = f", failing in at most {stated(risks[0])} of outcomes" if with_risk else ""
    return f"Promised ({policy} policy): {words}{at_risk}."


def wind_promise(index: int, count: int) -> str:
    """The subject of a sentence on one of `count` policies."""
    return "The wind promise" if count == 1 else f"The promise of policy {index + 1}"


def side_by_side(cells: Iterable[str]) -> str:
    """One cell for a figure of each policy."""
    listed = list(cells)
    return MISSING if set(listed) <= {MISSING} else " / ".join(listed)


def estimates_cell(risk: Risk | None, count: int, key: str = "estimate") -> str:
    return side_by_side(percent(getattr(own, key, None)) for own in each_policy(risk, count))


def least_lost(floor: LostLoadFloor) -> float:
    """The share of outcomes that is shown to lose load."""
    return floor.estimate if floor.lower_limit is None else floor.lower_limit


def lost_load_cell(floor: LostLoadFloor | None) -> str:
    if floor is None:
        return MISSING
    return f"≥{at_least(least_lost(floor))}" if floor.estimate else "unknown"


def at_least(share: float) -> str:
    """Rounded down, to two figures or a whole percent, so that it stays a floor."""
    if share <= 0:
        return percent(0, 0)
    decimals = max(0, 1 - math.floor(math.log10(100 * share)))
    scale = 10 ** (decimals + 2)
    return f"{math.floor(share * scale + 1e-9) / scale:.{decimals}%}"

"""Whether a promise was kept, and how to say so."""

import math
from typing import Literal, TypeAlias

from ccts.methods import binomial
from ccts.reports.text import MISSING, percent, stated
from ccts.results.result import LostLoadFloor, Risk

Standing: TypeAlias = Literal["certified", "model only", "not shown", "not kept"]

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


def promise(
    policy: str, promised_to: str | None, risk: float | None = None, verb: str = "commit"
) -> str:
    """`policy` is only a label: the words are the policy's own, if the file has them."""
    words = promised_to or f"{verb} the wind that the policy's rows require"
    at_risk = "" if risk is None else f", failing in at most {stated(risk)} of outcomes"
    return f"Promised ({policy} policy): {words}{at_risk}."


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

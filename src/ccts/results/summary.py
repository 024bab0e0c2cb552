"""The rows of a result's `repr` and notebook view."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ccts.domain.recourse import operating_terms, redispatch_of
from ccts.domain.several_policies import policy_called
from ccts.results.policies import each_policy

if TYPE_CHECKING:
    from ccts.results.result import Result
    from ccts.results.risk import LostLoadFloor, Risk


def result_rows(result: "Result") -> Iterator[tuple[str, str]]:
    case = result.case
    yield "case", case.name
    yield "status", result.status
    yield "cost", dollars(result.objective)
    if result.schedule is None or not case.grid.wind_farms:
        return
    count = len(case.policies)
    for index, risk in enumerate(each_policy(result.risk, count)):
        label = f"risk of breaking {policy_called(index, count)}"
        yield label, _risk(risk, case.policies[index].risk)
    if redispatch_of(case):
        promised = operating_terms(case).imbalance_risk
        yield "risk of imbalance", _risk(result.imbalance_risk, promised)
    else:
        yield "risk of lost load", lost_load(result.lost_load_floor)


def dollars(cost: float | None) -> str:
    return "" if cost is None else f"{'-' * (cost < 0)}${abs(cost):,.2f}"


def lost_load(floor: "LostLoadFloor | None") -> str:
    if floor is None or not floor.estimate:
        return "unknown"
    share = floor.estimate if floor.lower_limit is None else floor.lower_limit
    among = " of the scenarios" if floor.lower_limit is None else ""
    return (
        f"at least {math.floor(1e3 * share + 1e-9) / 10:g}%{among}" if share >= 1e-3 else "above 0"
    )


def _risk(risk: "Risk | None", promised: float | None) -> str:
    if risk is None:
        return "not measured"
    measured = f"{100 * risk.estimate:.3g}%"
    if promised is None:
        return f"{measured}, not promised"
    scope = " for the fitted model only" if risk.certified and not risk.supported else ""
    verdict = "certified" if risk.certified else "not certified"
    return f"{measured}, {verdict} to be at most {100 * promised:.10g}%{scope}"

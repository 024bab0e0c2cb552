"""`check` under redispatch. A result stores no outcome's dispatch, so they are made again."""

import math
from collections.abc import Iterator

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import special

from ccts.domain.fields import Array
from ccts.domain.recourse import operating_terms
from ccts.errors import Problem
from ccts.io.absent import AbsentPlugin
from ccts.methods.redispatch.evidence import Evidence, Examiner, standard_error
from ccts.methods.redispatch.promises import Promises
from ccts.methods.redispatch.results import commitment_of
from ccts.methods.redispatch.sampled import UNMEASURED, SampledProblem
from ccts.results.result import Result
from ccts.solving.control import Control
from ccts.uncertainty.draws import Stream
from ccts.validation.claims import (
    bound_problems,
    by_policy_problems,
    certificate_problems,
    estimate_problems,
    policy_claims,
    tolerance_of,
)

_ERRORS = 6  # Standard errors by which two means of one cost may differ.
_PILOT = 0.05
_MISSING = "is missing, though the case has a distribution"


def redispatch_problems(result: Result) -> Iterator[Problem]:
    """Of a result whose plan has passed the checker."""
    case, costs = result.case, result.costs
    assert result.schedule is not None
    if result.objective is None or costs is None:
        yield Problem("objective", "and the costs must be given with a schedule")
        return
    if abs(result.objective - costs.total) > tolerance_of(costs.total):
        yield Problem("objective", f"is {result.objective}, but its costs come to {costs.total}")
    yield from bound_problems(result, result.objective)

    # A file holds only the name of a user's rows. Without them, nothing can get harder.
    extra_rows = result.settings.extra_rows
    settings = attrs.evolve(
        result.settings, extra_rows=None if isinstance(extra_rows, AbsentPlugin) else extra_rows
    )
    on, control = commitment_of(case, result.schedule), Control("highs")
    wind_mw = result.scenarios_mw if case.grid.wind_farms else np.zeros((1, *case.wind_shape))
    if wind_mw is not None:
        yield from _sample_problems(result, SampledProblem(case, settings, wind_mw, control), on)
    elif settings.method == "saa":
        yield Problem("scenarios_mw", "is missing, though the method is saa")
    is_unmeasured = UNMEASURED in result.notes and not (result.risk or result.imbalance_risk)
    if case.uncertainty is None or not case.grid.wind_farms or is_unmeasured:
        return
    promises = Promises.of(case, 1 - settings.confidence)
    examiner = Examiner(case, on, settings, control)
    evidence = examiner.test(examiner.rehearse(promises, _PILOT).needed, Stream.CHECK)
    yield from _risk_problems(result, promises, evidence)
    if wind_mw is None and settings.extra_rows is extra_rows:
        yield from _mean_problems(result, evidence)


def _sample_problems(
    result: Result, problem: SampledProblem, on: NDArray[np.bool_]
) -> Iterator[Problem]:
    assert result.objective is not None
    wind_mw: Array = problem.wind_mw
    if wind_mw.shape[1:] != result.case.wind_shape or not np.isfinite(wind_mw).all():
        yield Problem("scenarios_mw", "must be finite, and shaped as (scenarios, farms, periods)")
        return
    search = problem.search()
    with search.model.holding(on):
        again = problem.checked(search, search.run())
    if again.objective is None or again.bound is None:
        yield Problem("schedule", "cannot keep the promises on the result's scenarios")
    elif result.objective < again.bound - tolerance_of(again.bound):
        cause = f"is {result.objective}, but the schedule costs at least {again.bound:,.2f}"
        yield Problem("objective", cause)
    elif problem.settings.extra_rows is result.settings.extra_rows:
        yield from bound_problems(attrs.evolve(result, status="feasible"), again.objective)


def _risk_problems(result: Result, promises: Promises, evidence: Evidence) -> Iterator[Problem]:
    case, operated, screened = result.case, evidence.operated, evidence.screened
    if (risk := result.imbalance_risk) is None:
        yield Problem("imbalance_risk", _MISSING)
    else:
        stated = risk.estimate, risk.upper_limit
        seen = screened.imbalanced_draws, screened.draws
        yield from certificate_problems(
            "imbalance_risk", risk, operating_terms(case).imbalance_risk
        )
        yield from estimate_problems("imbalance_risk.", risk, stated, seen, 1)
    if (rows := promises.rows) is None:
        return
    if result.risk is None:
        yield Problem("risk", _MISSING)
        return
    yield from by_policy_problems(result.risk, case)
    worst = rows.worst(operated.broken_draws)
    for index, place, own in policy_claims(result.risk, len(rows.policies)):
        if rows.group_counts[index]:
            stated, seen = (own.estimate, own.upper_limit), (int(worst[index]), operated.draws)
            yield from estimate_problems(f"{place}.", own, stated, seen, len(rows.groups))


def _mean_problems(result: Result, evidence: Evidence) -> Iterator[Problem]:
    """The cost of imbalance comes from too few draws for the normal approximation to judge it."""
    assert result.costs is not None
    assert result.objective is not None
    low, high = result.objective_interval or (math.nan, math.nan)
    if not low <= result.objective <= high:
        yield Problem("objective_interval", "must hold the objective")
        return
    stated_error = (high - low) / 2 / max(special.ndtri((1 + result.settings.confidence) / 2), 1e-9)
    error = standard_error(evidence.operated, evidence.operated.operating_costs)
    stated, cost = (each.total - each.imbalance for each in (result.costs, evidence.costs))
    allowed = _ERRORS * math.hypot(error, stated_error) + result.settings.gap * abs(cost)
    if abs(stated - cost) > allowed + tolerance_of(cost):
        cause = f"come to {stated:,.2f} before imbalance, but new draws give {cost:,.2f}"
        yield Problem("costs", cause)

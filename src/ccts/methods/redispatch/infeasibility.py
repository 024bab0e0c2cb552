"""`infeasible` under redispatch: only with a proof, whose draws mislead once in a million."""

import math

import attrs
import numpy as np

from ccts.domain.case import Case
from ccts.domain.recourse import operating_terms
from ccts.methods import binomial
from ccts.methods.redispatch.limits import floors_of
from ccts.methods.redispatch.sizes import affordable_solves
from ccts.model.bounding import BoundingModel
from ccts.operation.operator import Operator
from ccts.operation.trials import OutOfTimeError, Tester, Trials
from ccts.results.settings import Settings
from ccts.solving.control import Control
from ccts.solving.outcome import Outcome
from ccts.solving.search import Search
from ccts.uncertainty.draws import Stream, batches, generator

_ERROR = 1e-6
_ANY_GAP = 0.9
_STEP = 100  # Draws between two looks at the counts.
_MISSED = 0.001  # The chance, at a look, of giving up on a proof that more draws would give.
_DRAWN = "This rests on fresh draws, which would mislead less than once in a million tries."
_IMBALANCE = "No commitment has imbalance as rarely as promised"


def proven_infeasible(case: Case, settings: Settings, control: Control) -> Outcome | None:
    """For a case that has a plan. None if there is no proof, which says nothing either way."""
    control.say("Looking for a proof that there is no schedule")
    control = attrs.evolve(control, say=lambda _: None)
    try:
        reason = _by_floors(case, settings, control) or _by_outcomes(case, settings, control)
    except OutOfTimeError:
        return None
    return None if reason is None else Outcome(status="infeasible", explanation=(reason, _DRAWN))


def _broken(case: Case) -> str:
    which = "every policy" if len(case.policies) > 1 else "the policy"
    return f"No commitment keeps {which} as often as promised"


def _by_floors(case: Case, settings: Settings, control: Control) -> str | None:
    floors = floors_of(case, generator(settings.seed, Stream.PROOF, 0), _ERROR / 2)
    model = BoundingModel(control.open(), case, settings.extra_rows)
    model.program.set_costs(np.zeros(len(model.program.costs)))
    risk, broken = operating_terms(case).imbalance_risk, _broken(case)
    is_stricter = risk is not None and all(risk <= policy.risk for policy in case.policies)
    model.add_balance_floors(floors)
    if Search(model, _ANY_GAP, control).run() == "infeasible":
        promise = _IMBALANCE if is_stricter else f"{broken}, as imbalance breaks it"
        return f"{promise}: the units cannot make up for the wind where it is low."
    model.add_policy_floors(floors)
    if Search(model, _ANY_GAP, control).run() == "infeasible":
        return (
            f"{broken}: the units that the plan and low winds need leave too little room for the "
            "wind, or the load and the lines do."
        )
    return None


def _by_outcomes(case: Case, settings: Settings, control: Control) -> str | None:
    """Count the draws that fail even if any unit may run at any output.

    The count to exceed is set for all the draws, so stopping early cannot make a proof false.
    """
    tester, draws = Tester(Operator(case, None, control), control), affordable_solves(case)
    rows, risk = tester.operator.model.rows, operating_terms(case).imbalance_risk
    # Which group a shortfall lands in may be a choice, so count only those that break any.
    risks = 1 if risk is None else risk, 1 if rows is None else math.fsum(rows.risks)
    allowed = [binomial.most_to_expect(draws, min(1, each), _ERROR / 4) for each in risks]
    rng, counts, seen = generator(settings.seed, Stream.PROOF, 1), [0, 0], 0

    def may_exceed(count: int, most: int) -> bool:
        return binomial.upper_limit(count, seen, _MISSED) * draws > most

    while seen < draws and any(map(may_exceed, counts, allowed)):
        winds = batches(case, min(_STEP, draws - seen), rng)
        trials = Trials.joined(list(map(tester.trials, winds)))
        seen += trials.draws
        counts[0] += trials.imbalanced_draws
        counts[1] += int(trials.counts @ trials.broken.any(axis=1))
        for promise, count, most in zip((_IMBALANCE, _broken(case)), counts, allowed, strict=True):
            if count > most:
                return (
                    f"{promise}: whichever units run, the load and the lines make it fail in "
                    f"{count:,} of {seen:,} draws."
                )
    return None

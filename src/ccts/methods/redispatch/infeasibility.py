"""`infeasible` under redispatch: only with a proof, whose draws mislead once in a million."""

import attrs
import numpy as np

from ccts.domain.case import Case
from ccts.domain.recourse import operating_terms
from ccts.methods import binomial
from ccts.methods.redispatch.evidence import affordable_solves
from ccts.methods.redispatch.limits import floors_of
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
_DRAWN = "This rests on fresh draws, which would mislead less than once in a million tries."
_IMBALANCE = "No commitment has imbalance as rarely as promised"
_POLICY = "No commitment keeps the policy as often as promised"


def proven_infeasible(case: Case, settings: Settings, control: Control) -> Outcome | None:
    """For a case that has a plan. None if there is no proof, which says nothing either way."""
    control.say("Looking for a proof that there is no schedule")
    control = attrs.evolve(control, say=lambda _: None)
    try:
        reason = _by_floors(case, settings, control) or _by_outcomes(case, settings, control)
    except OutOfTimeError:
        return None
    return None if reason is None else Outcome(status="infeasible", explanation=(reason, _DRAWN))


def _by_floors(case: Case, settings: Settings, control: Control) -> str | None:
    floors = floors_of(case, generator(settings.seed, Stream.PROOF, 0), _ERROR / 2)
    model = BoundingModel(control.open(), case, settings.extra_rows)
    model.program.set_costs(np.zeros(len(model.program.costs)))
    risk = operating_terms(case).imbalance_risk
    is_stricter = risk is not None and (case.policy is None or risk <= case.policy.risk)
    model.add_balance_floors(floors)
    if Search(model, _ANY_GAP, control).run() == "infeasible":
        promise = _IMBALANCE if is_stricter else f"{_POLICY}, as imbalance breaks it"
        return f"{promise}: the units cannot make up for the wind where it is low."
    model.add_policy_floors(floors)
    if Search(model, _ANY_GAP, control).run() == "infeasible":
        return (
            f"{_POLICY}: the units that the plan and low winds need leave too little room for the "
            "wind, or the load and the lines do."
        )
    return None


def _by_outcomes(case: Case, settings: Settings, control: Control) -> str | None:
    """Count the draws that fail even if any unit may run at any output."""
    tester, draws = Tester(Operator(case, None, control), control), affordable_solves(case)
    rng = generator(settings.seed, Stream.PROOF, 1)
    trials = Trials.joined([tester.trials(wind) for wind in batches(case, draws, rng)])
    # Which group a shortfall lands in may be a choice, so count only those that break any.
    groups, failing = trials.broken.shape[1], int(trials.counts @ trials.broken.any(axis=1))
    for promise, count, risk in (
        (_IMBALANCE, trials.imbalanced_draws, operating_terms(case).imbalance_risk),
        (_POLICY, failing, groups * case.policy.risk if case.policy and groups else None),
    ):
        if risk is not None and count > binomial.most_to_expect(draws, min(1, risk), _ERROR / 4):
            return (
                f"{promise}: whichever units run, the load and the lines make it fail in "
                f"{count:,} of {draws:,} draws."
            )
    return None

"""`infeasible`, said of a case: only with a proof that no schedule keeps its promise.

A schedule with a risk of at most ε breaks each group on at most k of n fresh draws, unless those
draws are a one-in-a-million event. So if a relaxation of "at most k" has no schedule, neither has
the case.
"""

import attrs
import numpy as np

from ccts.allocation.bounding import impossible_demand
from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.several_policies import policy_called
from ccts.methods.evidence import held_requirements, most_to_expect
from ccts.policies.rows import PolicyRows
from ccts.results.settings import Settings
from ccts.solving.control import Control
from ccts.solving.diagnosis import explain
from ccts.solving.outcome import Outcome
from ccts.solving.problem import CommitmentProblem
from ccts.uncertainty.draws import Stream, generator
from ccts.uncertainty.shortage import Shortage

_ERROR = 1e-6
_EVENTS = 150_000


def proven_infeasible(
    case: Case, settings: Settings, control: Control, centre_mw: Array | None = None
) -> Outcome | None:
    """The explained outcome; None if there is no proof, which says nothing either way.

    `centre_mw` are levels at which a search for a schedule came closest.
    """
    control.say("Looking for a proof that there is no schedule")
    problem = CommitmentProblem(
        case=case,
        shortage=Shortage.of_sample(np.zeros((1, *case.wind_shape))),
        gap=0.9,
        control=attrs.evolve(control, say=lambda _: None),
        extra_rows=settings.extra_rows,
    )
    if conflict := problem.conflict():
        return conflict
    search = problem.search()
    if (status := search.run()) == "infeasible":  # Whatever the wind does.
        return problem.finish(search, status)
    if case.uncertainty is None or (rows := PolicyRows.of(case)) is None:
        return None
    required = held_requirements(case, rows, _EVENTS, generator(settings.seed, Stream.PROOF))
    allowed = most_to_expect(rows, len(required), _ERROR)
    if allowed.min() >= len(required):
        return None
    if (demand := impossible_demand(problem, required, allowed, centre_mw)) is None:
        return None
    too_often = ", or ".join(
        f"{policy_called(index, len(rows.policies))} on more than {most:,}"
        for index, most in dict(zip(rows.policy_of.tolist(), allowed.tolist(), strict=True)).items()
        if most < len(required)
    )
    proof = (
        f"Every schedule breaks {too_often} of {len(required):,} fresh "
        "draws. One that kept the promise would do so less than once in a million tries."
    )
    reasons = explain(case, demand, settings.extra_rows, control)
    return Outcome(status="infeasible", explanation=(*reasons, proof))

"""The cheapest plan that a commitment admits: its dispatch at the forecast."""

import attrs
import numpy as np
from numpy.typing import NDArray

from ccts.domain.case import Case
from ccts.domain.schedule import Schedule
from ccts.errors import SolverError
from ccts.methods.saa import problem_of
from ccts.model.wind import planned_wind_mw
from ccts.results.settings import Settings
from ccts.solving.control import Control
from ccts.solving.outcome import Outcome, checked_outcome
from ccts.solving.problem import CommitmentProblem
from ccts.uncertainty.shortage import Shortage

_ANY_GAP = 0.9


def cheapest_plan(
    case: Case, on: NDArray[np.bool_], settings: Settings, control: Control
) -> Schedule:
    """Checked. The commitment was found together with some plan, so there is one."""
    # Time running out must not cost a commitment that has already been found.
    search = _problem(case, settings, control.unhurried()).search()
    bound = ~search.model.fleet.is_quick
    fixed = on[bound].ravel().astype(float)
    search.model.program.set_bounds(search.model.commitment.on[bound].ravel(), fixed, fixed)
    if (schedule := checked_outcome(search, search.run(), None).schedule) is None:
        raise SolverError("the commitment found has no plan")
    return schedule


def without_plan(case: Case, settings: Settings, control: Control) -> Outcome | None:
    """The explained outcome, if no commitment has a plan."""
    problem = _problem(case, attrs.evolve(settings, gap=_ANY_GAP), control)
    if conflict := problem.conflict():
        return conflict
    search = problem.search()
    if search.run() != "infeasible":
        return None
    outcome = problem.finish(search, "infeasible")
    first = "No commitment can be dispatched at the forecast, with the reserve held."
    return attrs.evolve(outcome, explanation=(first, *outcome.explanation))


def _problem(case: Case, settings: Settings, control: Control) -> CommitmentProblem:
    shortage = Shortage.of_sample(planned_wind_mw(case)[None])
    return problem_of(case, settings, shortage, attrs.evolve(control, say=lambda _: None))

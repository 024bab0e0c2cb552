"""One case's unit commitment: its model, the search on it, and the outcome."""

from collections.abc import Callable

import attrs

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.schedule import Status
from ccts.model.builder import CommitmentModel
from ccts.model.view import ExtraRows
from ccts.solving.conflicts import conflicts
from ccts.solving.control import Control
from ccts.solving.diagnosis import explain
from ccts.solving.outcome import Outcome, checked_outcome
from ccts.solving.search import Search
from ccts.uncertainty.shortage import Shortage


@attrs.frozen(kw_only=True, eq=False)
class CommitmentProblem:
    """The policy's rows are in the model, but ask for nothing until `allocation` sets them."""

    case: Case
    shortage: Shortage
    gap: float
    control: Control
    extra_rows: ExtraRows | None = None
    improved: Callable[[Outcome], None] | None = None
    explained: bool = True
    """Whether to find out why, if it is infeasible."""

    def conflict(self) -> Outcome | None:
        """The outcome, if the elements' own data already rule out every schedule."""
        found = conflicts(self.case)
        return Outcome(status="infeasible", explanation=found) if found else None

    def model(self) -> CommitmentModel:
        self.control.say("Building the model")
        program = self.control.open()
        return CommitmentModel(program, self.case, self.shortage, self.extra_rows, may_pool=True)

    def search(self, scenarios_mw: Array | None = None) -> Search[CommitmentModel]:
        """On a new model. The checker judges its schedules on the scenarios, if there are any."""

        def improved(search: Search[CommitmentModel]) -> None:
            if self.improved is not None:
                self.improved(checked_outcome(search, "feasible", scenarios_mw))

        return Search(self.model(), self.gap, self.control, improved)

    def finish(
        self,
        search: Search[CommitmentModel],
        status: Status,
        scenarios_mw: Array | None = None,
        require: Callable[[CommitmentModel], object] = lambda _: None,
    ) -> Outcome:
        """`require` puts on another model what the policy asked of the search's."""
        outcome = checked_outcome(search, status, scenarios_mw)
        if status == "infeasible" and self.explained:
            reasons = explain(self.case, require, self.extra_rows, self.control)
            return attrs.evolve(outcome, explanation=reasons)
        return outcome

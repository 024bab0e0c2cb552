"""The sizes of one validation, and the result that reports them."""

from typing import Any

import attrs

from ccts import limits
from ccts.domain.case import Case
from ccts.domain.recourse import redispatch_of
from ccts.errors import InputError
from ccts.methods.evidence import draws_for
from ccts.methods.redispatch.sizes import affordable_solves
from ccts.results.result import Result, Validation
from ccts.results.settings import Settings
from ccts.uncertainty.draws import distribution_of

_BOUND_EVENTS = 300_000
_OPERATED_TESTS = 4  # Under redispatch, the draws of this many certificates.


@attrs.frozen
class Plan:
    """A `Validator`'s fields with their defaults filled in."""

    rounds: int
    replications: int
    validation_scenarios: int
    sample_risk: float | None

    @classmethod
    def of(cls, case: Case, settings: Settings, **given: Any) -> "Plan":
        if case.grid.wind_farms:
            distribution_of(case)
        risk = 0.1 if case.policy is None else case.policy.risk
        given = {key: value for key, value in given.items() if value is not None}
        batches = given.get("rounds", 1) * given.get("replications", 16)
        if redispatch_of(case):
            if "sample_risk" in given:
                raise InputError(
                    "sample_risk: under redispatch, lower the case's own risks instead"
                )
            plan = cls(1, 16, max(2, _OPERATED_TESTS * affordable_solves(case) // batches), None)
        elif settings.method == "saa":
            plan = cls(5, 5, 10_000, None if case.policy is None else risk / 2)
        elif "sample_risk" in given:
            raise InputError("sample_risk: only the method saa has one")
        else:
            least = min((policy.risk for policy in case.policies), default=risk)
            draws = 10 * draws_for(case, least, _BOUND_EVENTS // 10)
            plan = cls(1, 16, max(2, draws // batches), None)
        plan = attrs.evolve(plan, **given)
        if (plan.sample_risk or 0) > risk:
            raise InputError(f"sample_risk: {plan.sample_risk} is above the policy's risk, {risk}")
        count = plan.rounds * plan.replications
        if count > limits.REPLICATIONS or count * plan.validation_scenarios > limits.DRAWS:
            raise InputError(
                f"{count:,} replications of {plan.validation_scenarios:,} draws are past the "
                f"limits of {limits.REPLICATIONS:,} replications and {limits.DRAWS:,} draws"
            )
        return plan

    @property
    def tasks(self) -> dict[str, tuple[int, int]]:
        """Each replication's name, and its round and number from 0."""
        return {
            f"Replication {s + 1}.{m + 1}": (s, m)
            for s in range(self.rounds)
            for m in range(self.replications)
        }

    def report(
        self, result: Result, lower: float | None, upper: float | None, **more: Any
    ) -> Validation:
        gap = None
        if lower is not None and upper is not None and (lower or upper == lower):
            gap = (upper - lower) / abs(lower or 1)
        fields = attrs.asdict(result, recurse=False) | attrs.asdict(self) | more
        return Validation(**fields, lower_bound=lower, upper_bound=upper, gap=gap)

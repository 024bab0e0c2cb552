"""`Validator`: a schedule, and statistical bounds on how far it is from the true optimum."""

import time

import attrs

from ccts import limits
from ccts.domain.case import Case
from ccts.domain.fields import Checked, about
from ccts.domain.recourse import redispatch_of
from ccts.errors import InputError
from ccts.execution.tasks import Execution, TaskRunner
from ccts.methods.caveats import with_caveats
from ccts.methods.extra_costs import with_extra_costs
from ccts.methods.lost_load import with_lost_load_floor
from ccts.methods.solve import as_given, left_out
from ccts.results.result import Validation
from ccts.results.settings import Settings
from ccts.uncertainty.samplers import GivenScenarios
from ccts.validation.certified import validate_certified
from ccts.validation.plan import Plan
from ccts.validation.published import validate_published
from ccts.validation.redispatch import validate_redispatch


@attrs.frozen(kw_only=True)
class Validator(Checked):
    """How much work goes into the bounds. The settings' method chooses the argument.

    With `saa` it is the sample average approximation of Wang, Guan and Wang, section III-C, and a
    replication is one sampled problem. With `certified`, it is one batch of the bounds' draws.
    Under redispatch it is a batch for either method, and its draws are operated.
    """

    rounds: int | None = attrs.field(
        default=None,
        metadata=about("S, the number of rounds", at_least=1, at_most=limits.REPLICATIONS),
    )
    replications: int | None = attrs.field(
        default=None,
        metadata=about(
            "M, the replications in each round", at_least=1, at_most=limits.REPLICATIONS
        ),
    )
    validation_scenarios: int | None = attrs.field(
        default=None,
        metadata=about("N', fresh draws per replication", at_least=2, at_most=limits.DRAWS),
    )
    sample_risk: float | None = attrs.field(
        default=None,
        metadata=about(
            "For `saa`, the risk level of the candidates' samples; by default ε / 2. Of several "
            "policies it is for the one of highest risk, and the others follow in proportion",
            at_least=0,
            at_most=1,
        ),
    )

    def validate(
        self, case: Case, settings: Settings | None = None, execution: Execution | None = None
    ) -> Validation:
        """A schedule for `case`, with lower and upper bounds on the cost of the best one.

        The answer depends on the case, the settings and this validator: not on `execution`."""
        began = time.perf_counter()
        settings = settings or Settings()
        if isinstance(settings.sampler, GivenScenarios):
            raise InputError(
                "validation draws many samples, so it cannot use given scenarios: make them the "
                "case's uncertainty as an EnsembleDistribution"
            )
        case = with_extra_costs(case, settings)
        unused = left_out(case, settings)
        plan = Plan.of(case, settings, **attrs.asdict(self))
        run = {"command": "validate", "case": case, **attrs.asdict(plan)}
        with TaskRunner(execution or Execution(), settings, run) as runner:
            method = validate_published if settings.method == "saa" else validate_certified
            if redispatch_of(case):
                method = validate_redispatch
            validation = as_given(method(case, settings, plan, runner), case, settings)
        validation = with_lost_load_floor(validation)
        notes = (*unused, *with_caveats(validation).notes, *runner.notes)
        return attrs.evolve(validation, notes=notes, seconds=time.perf_counter() - began)

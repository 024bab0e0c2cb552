"""The published method: the optimum over one sample, whatever its true risk turns out to be."""

import attrs
import numpy as np

from ccts import limits
from ccts.allocation.sampled import solve_sample
from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.errors import InputError
from ccts.methods.evidence import Promise, draws_for, result_of
from ccts.methods.infeasibility import proven_infeasible
from ccts.results.result import Result
from ccts.results.settings import SAA_SCENARIOS, Settings
from ccts.solving.control import Control
from ccts.solving.outcome import Outcome, committed_wind
from ccts.solving.problem import CommitmentProblem
from ccts.uncertainty.draws import Stream, as_wind, distribution_of, generator
from ccts.uncertainty.samplers import GivenScenarios, LatinHypercubeSampler, MonteCarloSampler
from ccts.uncertainty.shortage import Shortage

_EVENTS = 5_000


def with_defaults(case: Case, settings: Settings) -> Settings:
    """The settings with a sampler and a sample size, where there is wind to sample."""
    if not case.grid.wind_farms:
        return settings
    sampler, count = settings.sampler, settings.scenarios or SAA_SCENARIOS
    if isinstance(sampler, GivenScenarios):
        count = len(sampler.wind_mw)
    elif sampler is None:
        stratifiable = distribution_of(case)._usable_dimension(case) is not None
        sampler = LatinHypercubeSampler() if stratifiable else MonteCarloSampler()
    if (size := count * int(np.prod(case.wind_shape))) > limits.SCENARIO_VALUES:
        raise InputError(
            f"scenarios: times farms and periods is {size:,}, past the limit of "
            f"{limits.SCENARIO_VALUES:,}"
        )
    return attrs.evolve(settings, sampler=sampler, scenarios=count)


def sample_of(case: Case, settings: Settings, rng: np.random.Generator) -> Array:
    """For settings with their defaults. A case without wind has one empty scenario."""
    if not case.grid.wind_farms or settings.sampler is None or settings.scenarios is None:
        return np.zeros((1, *case.wind_shape))
    wind = settings.sampler.sample(case, settings.scenarios, rng)
    return as_wind(case, wind, settings.sampler, settings.scenarios)


def problem_of(
    case: Case, settings: Settings, shortage: Shortage, control: Control
) -> CommitmentProblem:
    return CommitmentProblem(
        case=case,
        shortage=shortage,
        gap=settings.gap,
        control=control,
        extra_rows=settings.extra_rows,
    )


def solve_saa(case: Case, settings: Settings, control: Control) -> Result:
    settings = with_defaults(case, settings)
    wind = sample_of(case, settings, generator(settings.seed, Stream.SAMPLE))
    promise = Promise.of(case)
    problem = problem_of(case, settings, Shortage.of_sample(wind), control)
    if (offer := control.offer) is not None:
        problem = attrs.evolve(
            problem, improved=lambda o: offer(judged(case, settings, o, wind, promise))
        )
    outcome = solve_sample(problem, wind, settings.formulation)
    is_drawn = promise is not None and not isinstance(settings.sampler, GivenScenarios)
    if outcome.status == "infeasible" and is_drawn:
        outcome = proven_infeasible(case, settings, control) or Outcome(
            status="no-solution", explanation=(only_the_sample(len(wind)), *outcome.explanation)
        )
    return judged(case, settings, outcome, wind, promise)


def only_the_sample(scenarios: int) -> str:
    return (
        f"No schedule keeps the policy on the {scenarios:,} scenarios drawn, but the case is not "
        "proven infeasible: try more --scenarios, or --method certified."
    )


def judged(
    case: Case, settings: Settings, outcome: Outcome, wind_mw: Array, promise: Promise | None
) -> Result:
    """The result of a sampled problem, with its true risk measured on fresh draws."""
    result = result_of(case, settings, outcome, wind_mw)
    if case.grid.wind_farms:
        result = attrs.evolve(result, scenarios_mw=wind_mw)
    if outcome.schedule is None or promise is None:
        return result
    committed_mw = committed_wind(case, outcome.schedule)
    draws = draws_for(case, max(promise.least_risk, 0.01), _EVENTS)
    rng = generator(settings.seed, Stream.RISK)
    broken, used = promise.broken_committed_and_used(committed_mw, draws, rng)
    test = broken, draws, settings.confidence, 1 - settings.confidence, used
    risk = promise.risk_of(*test)
    # Only a certificate is worth calibrating again for.
    certified = [each.certified for each in risk.by_policy or [risk]]
    own = promise.at_levels(promise.rows.totals(committed_mw), certified)
    return attrs.evolve(result, risk=own.risk_of(*test))

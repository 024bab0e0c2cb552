"""Schedules that keep their promise under the distribution itself.

Levels are fitted to a large sample at a risk slightly below ε, the units are committed to meet
them, and the schedule is then tested on fresh independent draws. Only the test certifies: the
fitting is there to make it likely to pass, at little cost.
"""

import math
from collections.abc import Iterator

import attrs
import numpy as np

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.methods import binomial
from ccts.methods.evidence import Promise, draws_for, result_of
from ccts.methods.saa import problem_of
from ccts.policies.minorant import Minorant
from ccts.policies.tails import Tail, tails_of
from ccts.results.result import Result
from ccts.results.settings import Settings
from ccts.solving.control import Control
from ccts.solving.outcome import Outcome, committed_wind
from ccts.uncertainty.draws import Stream, as_wind, batch_sizes, batches, generator
from ccts.uncertainty.samplers import MonteCarloSampler
from ccts.uncertainty.shortage import Shortage

_EVENTS = 30_000
_TAIL_VALUES = 8_000_000
_GUIDE_DRAWS = 5_000
_SHORTAGE_VALUES = 5_000_000

# For each try: its share of the error allowed, and how likely each sample is to mislead it.
_TRIES = ((0.9, 0.03), (0.09, 1e-3), (0.01, 1e-6))


@attrs.frozen(eq=False)
class Certification:
    """A result, and where its levels lie: there a lower bound is at its tightest."""

    result: Result
    minorant: Minorant | None = None


@attrs.frozen(kw_only=True, eq=False)
class Certifier:
    """`error` is the chance of a false certificate; `effort` multiplies both samples."""

    case: Case
    settings: Settings
    control: Control
    error: float
    effort: int = 1
    explained: bool = True

    def run(self) -> Certification:
        promise = Promise.of(self.case)
        wind, shortage = wind_and_shortage(self.case, self.settings.seed)
        if promise is None or promise.calibration.risk == 1:
            return self._try(promise, [], wind, shortage, 0)
        for index in range(len(_TRIES)):
            if (tails := self._tails(promise, index)) is None:
                break
            found = self._try(promise, tails, wind, shortage, index)
            if found.result.risk is None or found.result.risk.certified:
                return found
        draws = self._draws(promise)
        reason = (
            f"{draws:,} draws cannot show that the risk is at most {promise.calibration.risk:g}."
        )
        failure = Outcome(status="no-solution", explanation=(reason, promise.calibration.basis))
        return Certification(result_of(self.case, self.settings, failure, wind))

    def _try(
        self,
        promise: Promise | None,
        tails: list[Tail],
        wind: Array,
        shortage: Shortage,
        index: int,
    ) -> Certification:
        settings = self.settings
        if tails:
            sampler = settings.sampler or MonteCarloSampler()
            settings = attrs.evolve(
                settings, sampler=sampler, scenarios=min(tails[0].sample_size, 1_000_000)
            )

        def tested(outcome: Outcome) -> Result:
            result = result_of(self.case, settings, outcome, wind)
            if outcome.schedule is None or promise is None:
                return result
            self.control.say("Testing the schedule on fresh draws")
            risk = promise.judge(
                committed_wind(self.case, outcome.schedule),
                self._draws(promise),
                generator(settings.seed, Stream.RISK, index),
                settings.confidence,
                self.error * _TRIES[index][0],
            )
            return attrs.evolve(result, risk=risk)

        def offer(outcome: Outcome) -> None:
            result = tested(outcome)
            if self.control.offer is not None and (result.risk is None or result.risk.certified):
                self.control.offer(Certification(result))

        problem = attrs.evolve(
            problem_of(self.case, settings, shortage, self.control),
            explained=self.explained,
            improved=None if self.control.offer is None else offer,
        )
        outcome, levels = problem.on_levels(tails)
        minorant = Minorant.around(levels, tails) if len(levels) else None
        return Certification(tested(outcome), minorant)

    def _draws(self, promise: Promise) -> int:
        return draws_for(self.case, promise.calibration.risk, _EVENTS, self.effort)

    def _tails(self, promise: Promise, index: int) -> list[Tail] | None:
        """The sample to fit to. None if the risk is too small for the test ever to pass."""
        share, doubt = _TRIES[index]
        groups, risk, draws = promise.rows.groups, promise.calibration.risk, self._draws(promise)
        passing = binomial.most_that_certify(draws, risk, self.error * share / len(groups))
        if passing < 0:
            return None
        doubt /= math.sqrt(len(groups))
        safe_risk = binomial.lower_limit(passing + 1, draws, doubt)
        size = min(draws, round(_TAIL_VALUES / (risk * len(promise.rows.names))))
        size = max(size, self.settings.scenarios or 0)
        # Each row whose level is fitted flatters the sample by about one scenario.
        fitted = max(group.stop - group.start for group in groups) - 1
        allowed = max(0, binomial.most_that_certify(size, safe_risk, doubt) - fitted)
        self.control.say(f"Drawing {size:,} scenarios")
        required = map(promise.rows.required, self._sample(size, index))
        return tails_of(required, groups, allowed)

    def _sample(self, size: int, index: int) -> Iterator[Array]:
        rng, sampler = generator(self.settings.seed, Stream.LEVEL, index), self.settings.sampler
        if sampler is None or index:  # A second try does not trust the sampler.
            return batches(self.case, size, rng)
        counts = batch_sizes(self.case, size)
        return (as_wind(self.case, sampler.sample(self.case, n, rng), sampler, n) for n in counts)


def wind_and_shortage(case: Case, seed: int) -> tuple[Array, Shortage]:
    """A sample to describe the wind by, and the expected shortage: exact if it can be."""
    if not case.grid.wind_farms:
        wind = np.zeros((1, *case.wind_shape))
        return wind, Shortage.of_sample(wind)
    rng = generator(seed, Stream.SAMPLE)
    affordable = max(1_000, _SHORTAGE_VALUES // int(np.prod(case.wind_shape)))
    wind = MonteCarloSampler().sample(case, min(_GUIDE_DRAWS, affordable), rng)
    exact = Shortage.exact(case, wind)
    return wind, exact or Shortage.of_sample(
        MonteCarloSampler().sample(case, min(affordable, 200_000), rng)
    )

"""Schedules that keep their promise under the distribution itself.

Levels are fitted to a large sample at a risk slightly below ε, the units are committed to meet
them, and the schedule is then tested on fresh independent draws. Only the test certifies: the
fitting is there to make it likely to pass, at little cost.
"""

import functools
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

_EVENTS = 15_000
_MORE_EFFORT = 10
_TAIL_VALUES = 8_000_000
_GUIDE_DRAWS = 5_000
_SHORTAGE_DRAWS = 200_000
_HELD_VALUES = 5_000_000

# For each try: its share of the error allowed, and how likely each sample is to mislead it.
_TRIES = ((0.9, 0.03), (0.09, 1e-3), (0.01, 1e-6))


@attrs.frozen(eq=False)
class Certification:
    """A result, and where its levels lie: there a lower bound is at its tightest."""

    result: Result
    minorant: Minorant | None = None


@attrs.define(kw_only=True, eq=False)
class Certifier:
    """One certified solve."""

    case: Case
    settings: Settings
    control: Control
    error: float
    """The chance of a false certificate."""
    effort: int | None = None
    """Multiplies both samples. If None, it is raised where their margin costs more than the gap."""
    explained: bool = True

    def run(self) -> Certification:
        if (promise := self._promise) is None or promise.calibration.risk == 1:
            return self._try([], 0)
        for index in range(len(_TRIES)):
            if not (tails := self._tails(promise, index)):
                break
            if _is_kept(found := self._try(tails, index)):
                return found
        risk, basis = promise.calibration.risk, promise.calibration.basis
        reason = f"{self._draws(promise):,} draws cannot show that the risk is at most {risk:g}."
        failure = Outcome(status="no-solution", explanation=(reason, basis))
        return Certification(result_of(self.case, self.settings, failure, self._guide_mw))

    def _try(self, tails: list[Tail], index: int) -> Certification:
        def offer(outcome: Outcome) -> None:
            found = Certification(self._tested(outcome, index))
            if self.control.offer is not None and _is_kept(found):
                self.control.offer(found)

        problem = attrs.evolve(
            problem_of(self.case, self.settings, self._shortage[0], self.control),
            explained=self.explained,
            improved=None if self.control.offer is None else offer,
        )
        outcome, minorant = problem.on_levels(tails, None if self.effort else self._enlarged)
        return Certification(self._tested(outcome, index), minorant)

    def _enlarged(self, tails: list[Tail], elasticity: float) -> list[Tail]:
        """Settles the effort, from the share of the cost that each e-fold less risk adds."""
        assert self._promise is not None
        fitted_risk = (tails[0].allowed + 1) / tails[0].sample_size
        margin = math.log(self._promise.calibration.risk / fitted_risk)
        self.effort = _MORE_EFFORT if elasticity * margin > self.settings.gap else 1
        return tails if self.effort == 1 else self._tails(self._promise, 0)

    def _tested(self, outcome: Outcome, index: int) -> Result:
        result, risk = result_of(self.case, self.settings, outcome, self._guide_mw), None
        if outcome.schedule is None:
            return result
        if self._promise is not None:
            self.control.say("Testing the schedule on fresh draws")
            risk = self._promise.judge(
                committed_wind(self.case, outcome.schedule),
                self._draws(self._promise),
                generator(self.settings.seed, Stream.RISK, index),
                self.settings.confidence,
                self.error * _TRIES[index][0],
            )
        return attrs.evolve(result, risk=risk, notes=self._shortage[1])

    def _draws(self, promise: Promise) -> int:
        return draws_for(self.case, promise.calibration.risk, _EVENTS, self.effort or 1)

    def _tails(self, promise: Promise, index: int) -> list[Tail]:
        """The sample to fit to. Empty if the risk is too small for the test ever to pass."""
        share, doubt = _TRIES[index]
        groups, risk, draws = promise.rows.groups, promise.calibration.risk, self._draws(promise)
        passing = binomial.most_that_certify(draws, risk, self.error * share / len(groups))
        if passing < 0:
            return []
        doubt /= math.sqrt(len(groups))
        safe_risk = binomial.lower_limit(passing + 1, draws, doubt)
        size = min(draws, round(_TAIL_VALUES / (risk * len(promise.rows.names))))
        size = max(size, self.settings.scenarios or 0)
        # Each row whose level is fitted flatters the sample by about one scenario.
        fitted = max(group.stop - group.start for group in groups) - 1
        allowed = max(0, binomial.most_that_certify(size, safe_risk, doubt) - fitted)
        self.control.say(f"Drawing {size:,} scenarios")
        return tails_of(map(promise.rows.required, self._sample(size, index)), groups, allowed)

    def _sample(self, size: int, index: int) -> Iterator[Array]:
        rng, sampler = generator(self.settings.seed, Stream.LEVEL, index), self.settings.sampler
        if sampler is None or index:  # A second try does not trust the sampler.
            return batches(self.case, size, rng)
        counts = batch_sizes(self.case, size)
        return (as_wind(self.case, sampler.sample(self.case, n, rng), sampler, n) for n in counts)

    @functools.cached_property
    def _promise(self) -> Promise | None:
        return Promise.of(self.case)

    @functools.cached_property
    def _guide_mw(self) -> Array:
        """A small sample, to describe the wind by."""
        return self._independent(_GUIDE_DRAWS, Stream.SAMPLE)

    @functools.cached_property
    def _shortage(self) -> tuple[Shortage, tuple[str, ...]]:
        """Exact if the distribution can say; else from a large sample, with a note."""
        if not self.case.grid.wind_farms:
            return Shortage.of_sample(self._guide_mw), ()
        if exact := Shortage.exact(self.case, self._guide_mw):
            return exact, ()
        wind = self._independent(_SHORTAGE_DRAWS, Stream.SHORTAGE)
        note = f"The expected shortage is estimated from {len(wind):,} draws."
        return Shortage.of_sample(wind), (note,)

    def _independent(self, count: int, stream: Stream) -> Array:
        if not self.case.grid.wind_farms:
            return np.zeros((1, *self.case.wind_shape))
        count = min(count, max(1_000, _HELD_VALUES // math.prod(self.case.wind_shape)))
        return MonteCarloSampler().sample(self.case, count, generator(self.settings.seed, stream))


def _is_kept(found: Certification) -> bool:
    """False only for a schedule that failed its test, which is never shown."""
    return found.result.risk is None or found.result.risk.certified

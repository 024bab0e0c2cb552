"""Schedules that keep their promise under the distribution itself.

Levels are fitted to a large sample at a risk slightly below ε, the units are committed to meet
them, and the schedule is then tested on fresh independent draws. Only the test certifies: the
fitting is there to make it likely to pass, at little cost.
"""

import functools
import itertools
import math
from collections.abc import Iterator

import attrs
import numpy as np

from ccts.allocation.even import EvenSample
from ccts.allocation.levels import Allocation, DiscreteSample, FittingSample
from ccts.domain.case import Case
from ccts.domain.distribution import Calibration
from ccts.domain.fields import Array
from ccts.methods.evidence import OUT_OF_TIME, Promise, draws_for, result_of
from ccts.methods.fitting_sample import Test, fitting_sample
from ccts.methods.jump import jump_caveat
from ccts.methods.saa import problem_of
from ccts.model.builder import CommitmentModel
from ccts.results.result import Result
from ccts.results.settings import Settings
from ccts.solving.control import Control
from ccts.solving.outcome import Outcome, committed_wind
from ccts.solving.problem import CommitmentProblem
from ccts.solving.search import Search
from ccts.uncertainty.draws import Stream, generator
from ccts.uncertainty.samplers import MonteCarloSampler
from ccts.uncertainty.shortage import Shortage

_EVENTS = 15_000
_MORE_EFFORT = 10
_WORTH_REFITTING = 1.15  # More risk allowed than a schedule was fitted to, as a factor.
_SLACK = 0.25  # A schedule that takes less of the risk allowed is not bound by the policy.
_MOST_DIFFUSE_VALUES = 350_000_000
_MOST_DISCRETE_VALUES = 100_000_000  # Drawn, of a sample that takes no memory.
_GUIDE_DRAWS = 5_000
_SHORTAGE_DRAWS = 200_000
_HELD_VALUES = 5_000_000

# For each try: its share of the error allowed, and how likely each sample is to mislead it.
_TRIES = ((0.9, 0.03), (0.04, 1e-3), (0.01, 1e-6))
_INCUMBENTS = 0.05
"""The rest of the error. The k-th schedule tested ahead of a time limit gets 1 / k(k + 1) of it."""

_CAVEATS = {
    "even": (
        "The policy has too many rows to fit each one's level, so they share the risk about "
        "evenly. This schedule keeps the promise, but one that shares it otherwise may be cheaper."
    ),
    "stalled": (
        "The search for the cheapest allocation of the risk stalled. This schedule keeps the "
        "promise, but may be far from the cheapest that does: `ccts validate` bounds how far."
    ),
    "out of time": (
        "The allocation of the risk was cut short. This schedule keeps the promise, "
        "but may be far from the cheapest that does."
    ),
}
_FAILURES = {
    "exact": "No schedule leaves the margin of risk that a certificate needs.",
    "even": "No schedule keeps the promise with the risk shared evenly between the policy's rows.",
    "fitted": OUT_OF_TIME,
    "stalled": "The search for levels that the system can meet gave up.",
    "out of time": OUT_OF_TIME,
}


@attrs.frozen(eq=False)
class Certification:
    """A result whose status is never `infeasible` on account of the policy: that takes a proof."""

    result: Result
    conclusive: bool = True
    """Without a schedule: whether none could have been certified, or the search only gave up."""
    levels_mw: Array | None = None
    """Where that search ended."""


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
    _offers: Iterator[int] = attrs.field(init=False, factory=lambda: itertools.count(1))

    def run(self) -> Certification:
        problem = attrs.evolve(
            problem_of(self.case, self.settings, self._shortage[0], self.control),
            explained=self.explained,
            improved=None if self.control.offer is None else self._offer,
        )
        promise, outcome = self._promise, problem.conflict()
        if outcome is None and promise is not None and promise.least_risk < 1:
            return self._keep(promise, attrs.evolve(problem, explained=False))
        outcome = outcome or problem.finish(search := problem.search(), search.run())
        return Certification(self._tested(outcome, _TRIES[0][0], Stream.RISK, 0))

    def _keep(
        self, promise: Promise, problem: CommitmentProblem, *, shaped: bool = False
    ) -> Certification:
        for index, (share, _) in enumerate(_TRIES):
            if (sample := self._sample(promise, index)) is None:
                break
            search = problem.search()
            if self.effort is None and self._raises_effort(promise, sample, search):
                sample = self._sample(promise, index) or sample
            allocation = sample.solve(problem, search)
            is_unmet = allocation.outcome.status == "infeasible"
            if is_unmet and (uneven := self._instead_of_even(sample, promise, problem, index)):
                sample, allocation = uneven, uneven.solve(problem, problem.search())
            if allocation.outcome.schedule is None:
                return self._failure(allocation)
            if not shaped and not index and (own := self._own(promise, allocation.outcome)):
                return self._keep(own, problem, shaped=True)
            result = self._tested(allocation.outcome, share, Stream.RISK, index)
            if result.risk is not None and result.risk.certified:
                caveats = [_CAVEATS[allocation.ending]] if allocation.ending in _CAVEATS else []
                if self.explained and result.status == "optimal":
                    caveats += jump_caveat(promise, sample, problem, result)
                return Certification(attrs.evolve(result, notes=(*result.notes, *caveats)))
            if not self.control.seconds():
                return Certification(self._without_schedule(OUT_OF_TIME), conclusive=False)
        risk = promise.least_risk
        basis = promise.calibrations[promise.rows.policy_of[promise.risks.argmin()]].basis
        reason = f"{self._draws(promise):,} draws cannot show that the risk is at most {risk:g}."
        if sample is not None and len(promise.calibrations) > 1:
            reason = f"{self._draws(promise):,} draws did not show that every policy is kept."
        return Certification(self._without_schedule(reason, basis), conclusive=sample is None)

    def _instead_of_even(
        self, sample: FittingSample, promise: Promise, problem: CommitmentProblem, index: int
    ) -> FittingSample | None:
        """One tight period may put even levels out of reach. Advice has no time for another fit."""
        if not (isinstance(sample, EvenSample) and self.explained):
            return None
        by_row = self._sample(promise, index, by_row=True)
        return sample.within_reach(problem) if isinstance(by_row, EvenSample) else by_row

    def _own(self, promise: Promise, outcome: Outcome) -> Promise | None:
        """The promise calibrated for this schedule's levels, if that is worth solving again for."""
        assert outcome.schedule is not None
        committed_mw = committed_wind(self.case, outcome.schedule)
        own = promise.at_levels(promise.rows.totals(committed_mw))
        taken = promise.rows.worst(promise.rows.broken(committed_mw, self._guide_mw).mean(axis=0))
        kept, is_worth = [], False
        for held, due, risk in zip(promise.calibrations, own.calibrations, taken, strict=True):
            binds = risk >= _SLACK * min(held.risk, due.risk)
            kept.append(_overtaken(held, due) if binds and due.risk < held.risk else due)
            is_worth |= binds and not held.risk <= due.risk <= _WORTH_REFITTING * held.risk
        self._promise = attrs.evolve(promise, calibrations=tuple(kept))
        if not is_worth or not self.control.seconds():
            return None
        if self.control.offer is not None:
            self._offer(outcome)
        self._promise = own
        return own

    def _failure(self, allocation: Allocation) -> Certification:
        finished = allocation.outcome.status == "infeasible"
        result = self._without_schedule(_FAILURES[allocation.ending] if finished else OUT_OF_TIME)
        return Certification(
            result, finished and allocation.ending == "exact", allocation.levels_mw
        )

    def _without_schedule(self, *explanation: str) -> Result:
        outcome = Outcome(status="no-solution", explanation=explanation)
        return result_of(self.case, self.settings, outcome, self._guide_mw)

    def _raises_effort(
        self, promise: Promise, sample: FittingSample, search: Search[CommitmentModel]
    ) -> bool:
        """Settles the effort, from the share of the cost that the samples' margin adds."""
        self.effort = 1
        values = self._draws(promise) * math.prod(self.case.wind_shape)
        is_discrete = isinstance(sample, DiscreteSample)
        if not is_discrete and 2 * values > _MOST_DIFFUSE_VALUES:
            return False
        if (elasticity := sample.elasticity(search)) is None:
            return False
        margin = math.log((promise.risks * sample.size / (sample.allowed + 1)).max())
        in_gaps = elasticity * margin / max(self.settings.gap, 1e-9)
        if is_discrete:
            # Any margin may cross a jump. It shrinks as the root of the effort.
            most = _MOST_DISCRETE_VALUES / values
            self.effort = int(max(_MORE_EFFORT, min(in_gaps**2, most, _MORE_EFFORT**2)))
        elif in_gaps > 1:
            self.effort = min(_MORE_EFFORT, _MOST_DIFFUSE_VALUES // values)
        return self.effort > 1

    def _offer(self, outcome: Outcome) -> None:
        """Each incumbent meets draws of its own, or one of many would pass by luck."""
        number = next(self._offers)
        share = _INCUMBENTS / (number * (number + 1))
        if self._promise is not None:  # Its levels may not be the last word.
            outcome = attrs.evolve(outcome, bound=None)
        result = self._tested(outcome, share, Stream.INCUMBENT, number)
        if self.control.offer is not None and (result.risk is None or result.risk.certified):
            self.control.offer(result)

    def _tested(self, outcome: Outcome, share: float, stream: Stream, index: int) -> Result:
        result, risk = result_of(self.case, self.settings, outcome, self._guide_mw), None
        if outcome.schedule is None:
            return result
        if self._promise is not None:
            self.control.say("Testing the schedule on fresh draws")
            risk = self._promise.judge(
                committed_wind(self.case, outcome.schedule),
                self._draws(self._promise),
                generator(self.settings.seed, stream, index),
                self.settings.confidence,
                self.error * share,
            )
        return attrs.evolve(result, risk=risk, notes=self._shortage[1])

    def _draws(self, promise: Promise) -> int:
        return draws_for(self.case, promise.least_risk, _EVENTS, self.effort or 1)

    def _sample(
        self, promise: Promise, index: int, *, by_row: bool = False
    ) -> FittingSample | None:
        share, doubt = _TRIES[index]
        test = Test(draws=self._draws(promise), error=self.error * share, doubt=doubt)
        return fitting_sample(promise, self.settings, self.control, test, index, by_row=by_row)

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


def _overtaken(held: Calibration, stricter: Calibration) -> Calibration:
    """For a schedule that was fitted to `held`, if no time is left to fit another."""
    basis = (
        f"{stricter.basis} But time ran out, and this schedule was held only to {held.risk:.2%}."
    )
    return attrs.evolve(held, basis=basis, supported=False)

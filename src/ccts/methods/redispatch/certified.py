"""The cheapest commitment found that keeps both promises under the distribution itself.

Each round commits for a stand-in of the wind, rehearses that commitment on draws, and corrects the
stand-in. Only the test at the end, on fresh draws, certifies anything.
"""

import functools
import math
from collections.abc import Iterator

import attrs
import numpy as np

from ccts.domain.case import Case
from ccts.methods.evidence import OUT_OF_TIME, result_of
from ccts.methods.redispatch.evidence import Examiner, Rehearsal
from ccts.methods.redispatch.findings import findings, is_past_testing
from ccts.methods.redispatch.infeasibility import proven_infeasible
from ccts.methods.redispatch.plan import cheapest_plan, without_plan
from ccts.methods.redispatch.promises import Promises
from ccts.methods.redispatch.results import is_certified, with_costs, with_risks
from ccts.methods.redispatch.sizes import Sizes, likely_sizes
from ccts.methods.redispatch.steering import Steering
from ccts.methods.redispatch.surrogate import Aim, Proposal, Surrogate, is_imbalance_cheap
from ccts.network.dc import Network
from ccts.operation.trials import OutOfTimeError
from ccts.results.result import Result
from ccts.results.settings import Settings
from ccts.solving.conflicts import conflicts
from ccts.solving.control import Control
from ccts.solving.outcome import Outcome
from ccts.uncertainty.draws import Stream, distribution_of

_SHARES = (0.9, 0.08, 0.02)  # Of the error, for each test.
_CAUTION = 0.7  # After a test has failed.
_ROUNDS = {True: 14, False: 6}  # By whether the case is small.
_CHEAPER_ROUNDS = {True: 3, False: 1}
_POWERS = (0.75, 0.5, 0.25, 0)  # Of a risk that no commitment meets, to try in its place.
_LEAST_RISK = 1e-4
_PATIENCE, _PROGRESS = 3, 0.85  # The search ends unless so many rounds cut the risks to this share.
_FAR = 2  # A risk of so many times what would pass is no near miss.


@attrs.frozen(eq=False)
class Candidate:
    """A commitment, what was asked for to get it, and how it did in its rehearsal."""

    aim: Aim
    proposal: Proposal
    examiner: Examiner
    rehearsal: Rehearsal


@attrs.define(kw_only=True, eq=False)
class RedispatchCertifier:
    """One certified solve, of a case with wind."""

    case: Case
    settings: Settings
    control: Control
    error: float
    """The chance that any certificate is false."""
    _candidates: list[Candidate] = attrs.field(init=False, factory=list)
    _tested: list[Result] = attrs.field(init=False, factory=list)
    _unmet: list[Aim] = attrs.field(init=False, factory=list)
    """Aims whose envelopes no commitment meets."""

    def run(self) -> Result:
        distribution_of(self.case)
        try:
            if not conflicts(self.case) and (result := self._certified()):
                return result
            return self._failure()
        except OutOfTimeError:
            explanation = (OUT_OF_TIME, *self._findings())
            return self._result(Outcome(status="no-solution", explanation=explanation))

    def _certified(self) -> Result | None:
        steering = self._steering
        aim = steering.first_aim(likely_sizes(self.case, self._surrogate.promises))
        best = self._search(aim)
        may_save = self.control.offer is None
        if (best is None or may_save) and self._doubts_shares(aim):
            best = self._search(attrs.evolve(aim, pooled=True))
        if best and may_save and is_imbalance_cheap(self.case):
            best = self._search(attrs.evolve(aim, sheds=True, pooled=best.aim.pooled))
        while best is not None:
            if is_certified(result := self._test(best), self._promises):
                return result
            if not self._may_test():
                break
            steering.caution *= _CAUTION
            corrected = steering.corrected(best.aim, best.proposal, best.rehearsal)
            best = self._search(corrected or best.aim)
        return None

    def _doubts_shares(self, asked: Aim) -> bool:
        """Whether the low envelope may ask too much, by giving each farm a set share of it."""
        farms = self.case.grid.wind_farms
        if len(farms) < 2 or (not self._candidates and self._without_plan):
            return False
        network = Network.of(self.case.grid)
        islands = {network.island[network.bus_index[farm.bus]] for farm in farms}
        return len(islands) > 1 or all(c.aim.risks[0] > asked.risks[0] for c in self._candidates)

    def _search(self, first: Aim) -> Candidate | None:
        """The cheapest candidate that is ready for a test."""
        steering, is_small = self._steering, self._surrogate.is_small
        aim: Aim | None = first
        spare, excesses = _CHEAPER_ROUNDS[is_small], []
        try:
            for _ in range(_ROUNDS[is_small]):
                if aim is None or (found := self._candidate(aim)) is None:
                    break
                excesses.append(max(steering.excess(found.rehearsal)))
                before = min(excesses[:-_PATIENCE], default=math.inf)
                if self._ready():
                    if (spare := spare - 1) < 0:
                        break
                elif min(excesses) > _PROGRESS * before or self._is_stuck(aim, found):
                    break
                correct = steering.cheaper if self._is_ready(found) else steering.corrected
                aim = correct(found.aim, found.proposal, found.rehearsal)
                if self._ready() and self.control.deadline < math.inf:
                    break  # Under a time limit, the test comes before any saving.
        except OutOfTimeError:
            if not self._ready():
                raise
        return min(self._ready(), key=lambda each: each.rehearsal.common_cost, default=None)

    def _candidate(self, aim: Aim) -> Candidate | None:
        """With envelopes as near to the aim as can be met. None if there is not even a plan."""
        for tried in _loosenings(aim):
            if any(map(tried.asks_as_much_as, self._unmet)):
                continue
            if (proposal := self._surrogate.propose(tried)) is not None:
                break
            self._unmet.append(tried)
            if not self._candidates and self._without_plan:
                return None
        else:
            return None
        if not self._candidates:  # Later envelopes have much the same shape.
            self._promises = self._promises.at_levels(proposal.totals_mw, proposal.risks)
            self._surrogate.promises = self._promises.spending(_SHARES[0])
        known = [each for each in self._candidates if np.array_equal(each.proposal.on, proposal.on)]
        if known:
            found = attrs.evolve(known[0], aim=tried, proposal=proposal)
        else:
            self.control.say(f"Rehearsing commitment {len(self._candidates) + 1} on draws")
            examiner = Examiner(self.case, proposal.on, self.settings, self.control)
            found = Candidate(
                tried, proposal, examiner, examiner.rehearse(self._surrogate.promises)
            )
        self._candidates.append(found)
        return found

    def _is_stuck(self, asked: Aim, found: Candidate) -> bool:
        """Whether it is a far miss seen before, which meets neither the envelopes nor a guard."""
        return (
            max(self._steering.excess(found.rehearsal)) > _FAR
            and any(found.examiner is each.examiner for each in self._candidates[:-1])
            and bool((found.aim.risks > asked.risks).any())
            and all(found.proposal.gave_way)
        )

    def _is_ready(self, candidate: Candidate) -> bool:
        return max(self._steering.excess(candidate.rehearsal)) <= 1

    def _ready(self) -> list[Candidate]:
        return list(filter(self._is_ready, self._candidates))

    def _test(self, candidate: Candidate) -> Result:
        self.control.say("Testing the commitment on fresh draws")
        index = len(self._tested)
        schedule = cheapest_plan(self.case, candidate.proposal.on, self.settings, self.control)
        evidence = candidate.examiner.test(self._sizes(candidate.rehearsal), Stream.RISK, index)
        result = with_costs(self._result(Outcome(status="feasible", schedule=schedule)), evidence)
        self._tested.append(with_risks(result, evidence, self._promises.spending(_SHARES[index])))
        return self._tested[-1]

    def _sizes(self, rehearsal: Rehearsal) -> Sizes:
        """A promise that is sure to fail needs only the draws that say by how much."""
        operated, screened = rehearsal.most if self._tested else rehearsal.needed
        imbalance, policy = self._steering.excess(rehearsal)
        return Sizes(
            min(operated, rehearsal.operated.draws) if policy > _FAR else operated,
            min(screened, rehearsal.screened.draws) if imbalance > _FAR else screened,
        )

    def _may_test(self) -> bool:
        """Whether any error is left to spend, on a test that could pass."""
        return len(self._tested) < len(_SHARES) and not any(
            is_past_testing(result, self._promises) for result in self._tested
        )

    def _findings(self) -> tuple[str, ...]:
        return tuple(findings(self._tested[-1], self._promises)) if self._tested else ()

    def _failure(self) -> Result:
        """Which promise fails, and what can be had. A near miss may yet pass its test."""
        if outcome := self._without_plan:
            return self._result(outcome)
        if self._candidates and self._may_test():
            best = min(self._candidates, key=lambda c: max(self._steering.excess(c.rehearsal)))
            if is_certified(result := self._test(best), self._promises):
                return result
        found = self._findings()
        unproven = self._result(
            Outcome(
                status="no-solution",
                explanation=(*found, "The search gave up: the case is not proven infeasible."),
            )
        )
        if self.control.offer is not None:
            self.control.offer(unproven)
        if (proof := proven_infeasible(self.case, self.settings, self.control)) is None:
            return unproven
        return self._result(attrs.evolve(proof, explanation=(*proof.explanation, *found)))

    def _result(self, outcome: Outcome) -> Result:
        return result_of(self.case, self.settings, outcome, self._surrogate.guide_mw)

    @functools.cached_property
    def _without_plan(self) -> Outcome | None:
        return without_plan(self.case, self.settings, self.control)

    @functools.cached_property
    def _promises(self) -> Promises:
        return Promises.of(self.case, self.error)

    @functools.cached_property
    def _surrogate(self) -> Surrogate:
        promises = self._promises.spending(_SHARES[0])
        return Surrogate(self.case, self.settings, promises, self.control)

    @functools.cached_property
    def _steering(self) -> Steering:
        return Steering(self._surrogate)


def _loosenings(aim: Aim) -> Iterator[Aim]:
    """The aim, then with ever more risk on the high envelope, and then on the low one."""
    yield aim
    risks = aim.risks
    for part in (np.arange(len(risks)) > 0, np.arange(len(risks)) == 0):
        asked = risks.clip(_LEAST_RISK)
        for power in _POWERS if (asked[part] < 1).any() else ():
            risks = np.where(part, asked**power, risks)
            yield attrs.evolve(aim, risks=risks)

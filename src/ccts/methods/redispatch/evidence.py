"""Operating a commitment on draws: in a rehearsal, which claims nothing, and then in a test.

Each uses two independent sets of draws. One is *operated* in full, for the cost and the policy.
The other is only *screened* for imbalance, which is far quicker, and so can be far larger.
"""

import functools
import math
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import special

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.recourse import operating_terms
from ccts.domain.schedule import Costs, costs_of
from ccts.errors import InputError
from ccts.methods import binomial
from ccts.methods.redispatch.promises import Promises
from ccts.methods.redispatch.sizes import (
    SCREENED_SOLVES,
    Sizes,
    affordable_sizes,
    affordable_solves,
    enough_draws,
)
from ccts.model.wind import most_demand_mw, most_supply_mw
from ccts.operation.operator import Operator
from ccts.operation.screen import Screen
from ccts.operation.trials import Tester, Trials
from ccts.results.risk import Risk
from ccts.results.settings import Settings
from ccts.solving.control import Control
from ccts.uncertainty.draws import Stream, batches, generator

_COST_SOLVES, _COST_DRAWS = 1_000, 40_000  # For the cost of operating, and that of imbalance.
_FIRST_BATCH = 100
_ENOUGH_FAILURES = 300


@attrs.frozen(kw_only=True, eq=False)
class Evidence:
    """What both sets of draws came to."""

    operated: Trials
    screened: Trials

    @property
    def costs(self) -> Costs:
        means = self.operated.counts @ self.operated.costs[:, :-1] / self.operated.draws
        imbalance = self.screened.counts @ self.screened.imbalance_costs / self.screened.draws
        return costs_of([*means, float(imbalance)])

    @property
    def standard_error(self) -> float:
        return math.hypot(
            standard_error(self.operated, self.operated.operating_costs),
            standard_error(self.screened, self.screened.imbalance_costs),
        )

    def interval(self, confidence: float) -> tuple[float, float]:
        """On the expected cost, by the normal approximation."""
        half = float(special.ndtri((1 + confidence) / 2)) * self.standard_error
        return self.costs.total - half, self.costs.total + half

    def risks(self, promises: Promises, confidence: float) -> tuple[Risk | None, Risk]:
        """Of breaking the policy, and of imbalance."""
        operated, screened = self.operated, self.screened
        imbalanced = np.array([screened.imbalanced_draws])
        imbalance = promises.imbalance.judge(imbalanced, screened.draws, confidence)
        if promises.policy is None:
            return None, imbalance
        return promises.policy.judge(operated.broken_draws, operated.draws, confidence), imbalance


@attrs.frozen(kw_only=True, eq=False)
class Rehearsal(Evidence):
    """With the most draws that a test can afford, and those that it needs."""

    most: Sizes
    needed: Sizes

    @property
    def common_cost(self) -> float:
        """For comparing commitments: it operates only draws that every rehearsal has."""
        counts, costs = self.operated.counts[:_FIRST_BATCH], self.operated.operating_costs
        return float(np.average(costs[:_FIRST_BATCH], weights=counts)) + self.costs.imbalance


def standard_error(trials: Trials, values: Array) -> float:
    """Of the mean over all draws, with 0 for those that have no row."""
    mean = trials.counts @ values / trials.draws
    squares = trials.counts @ (values - mean) ** 2 + (trials.draws - trials.counts.sum()) * mean**2
    return math.sqrt(squares / max(1, trials.draws - 1) / trials.draws)


@attrs.define(eq=False)
class Examiner:
    """Of one commitment. Its methods raise `OutOfTimeError` past the deadline."""

    case: Case
    on: NDArray[np.bool_]
    settings: Settings
    control: Control

    def rehearse(self, promises: Promises, effort: float = 0.4) -> Rehearsal:
        """On the same draws for every commitment, with `effort` times the solves of a test."""
        solves, policy = affordable_solves(self.case), promises.policy
        most = affordable_sizes(self.case, promises, 0.0, 0.0)

        def is_screened(trials: Trials) -> bool:
            risk = min(promises.imbalance.least_risk, 0.01)
            return _is_far_below(trials.imbalanced_draws, trials.draws, risk / 2)

        def is_operated(trials: Trials) -> bool:
            if policy is None:
                return len(trials.counts) >= 2 * _FIRST_BATCH
            rows, calibrations = policy.promise.rows, policy.promise.calibrations
            failures, counts = map(rows.worst, (trials.broken.sum(axis=0), trials.broken_draws))
            return all(
                seen > _ENOUGH_FAILURES or _is_far_below(count, trials.draws, held.risk)
                for seen, count, held in zip(failures, counts, calibrations, strict=True)
            )

        screened, screen_work = self._rehearsed(
            self._screen.trials,
            self._screen.tester,
            self._draws(most.screened, Stream.REHEARSAL, 1),
            min(solves, SCREENED_SOLVES) * effort,
            is_screened,
        )
        operated, work = self._rehearsed(
            self._tester.trials,
            self._tester,
            self._draws(most.operated, Stream.REHEARSAL, 0),
            solves * effort,
            is_operated,
        )
        most = affordable_sizes(self.case, promises, work.solves, screen_work.solves)
        for_cost = round(min(solves, _COST_SOLVES) / max(work.solves, 1e-9))
        needed = Sizes(
            enough_draws(policy, operated.broken_draws, operated.draws, for_cost, most.operated),
            enough_draws(
                promises.imbalance,
                np.array([screened.imbalanced_draws]),
                screened.draws,
                _COST_DRAWS,
                most.screened,
            ),
        )
        seconds = needed.operated * work.seconds + needed.screened * screen_work.seconds
        share = min(1.0, 0.6 * self.control.seconds() / max(seconds, 1e-9))
        in_time = Sizes(*(max(2, round(share * size)) for size in needed))
        return Rehearsal(operated=operated, screened=screened, most=most, needed=in_time)

    def test(self, sizes: Sizes, stream: Stream, *index: int) -> Evidence:
        """On fresh draws, whose number was fixed before any was seen."""
        operated = map(self._tester.trials, self._draws(sizes.operated, stream, *index, 0))
        screened = map(self._screen.trials, self._draws(sizes.screened, stream, *index, 1))
        return Evidence(
            operated=Trials.joined(list(operated)), screened=Trials.joined(list(screened))
        )

    def ceilings(self) -> tuple[float, float]:
        """The most that any outcome costs before imbalance, and the most for its imbalance.

        Wind can be curtailed, so no outcome need have more imbalance than a calm. Nor does any use
        more wind than the demand and that imbalance.
        """
        case = self.case
        try:
            calm = self._screen.tester.operate(np.zeros(case.wind_shape)).dispatch
            calm_mw = float((calm.lost_load_mw + calm.dumped_mw).sum())
        except InputError:  # A user's rows need some wind.
            calm_mw = 2 * (most_demand_mw(case) + most_supply_mw(case)) * case.periods
        wind_mw = case.capacity_mw.clip(max=most_demand_mw(case) + calm_mw)
        price = operating_terms(case).imbalance_penalty_per_mwh * case.period_hours
        return self._tester.operator.model.most_operating_cost(wind_mw), price * calm_mw

    @functools.cached_property
    def _tester(self) -> Tester:
        operator = Operator(self.case, self.on, self.control, self.settings.extra_rows)
        return Tester(operator, self.control)

    @functools.cached_property
    def _screen(self) -> Screen:
        return Screen(self.case, self.on, self.control, self.settings.extra_rows)

    def _draws(self, count: int, stream: Stream, *index: int) -> Iterator[Array]:
        """In batches that start small, so that a rehearsal can stop early."""
        done = 0
        for wind in batches(self.case, count, generator(self.settings.seed, stream, *index)):
            while len(wind):
                size = max(_FIRST_BATCH, done // 2)
                yield wind[:size]
                done, wind = done + len(wind[:size]), wind[size:]

    def _rehearsed(
        self,
        run: Callable[[Array], Trials],
        tester: Tester,
        draws: Iterator[Array],
        solves: float,
        is_settled: Callable[[Trials], bool],
    ) -> tuple[Trials, "_Work"]:
        began, before = time.time(), tester.solves
        stop = began + self.control.seconds() / 6
        trials = run(next(draws))
        for wind in draws:
            if tester.solves - before >= solves or is_settled(trials) or time.time() > stop:
                break
            trials = Trials.joined([trials, run(wind)])
        work = tester.solves - before, time.time() - began
        return trials, _Work(*(each / trials.draws for each in work))


class _Work(NamedTuple):
    """For each draw."""

    solves: float
    seconds: float


def _is_far_below(events: int, draws: int, risk: float) -> bool:
    return binomial.upper_limit(events, draws, 1e-4) < risk / 2

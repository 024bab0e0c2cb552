"""What fresh draws say about a schedule, and the result that carries it."""

from collections.abc import Sequence

import attrs
import numpy as np

from ccts.domain.case import Case
from ccts.domain.distribution import Calibration
from ccts.domain.fields import Array
from ccts.methods import binomial
from ccts.policies.rows import Counts, PolicyRows, per_risk
from ccts.results.result import Result, WindQuantiles
from ccts.results.risk import Risk, together
from ccts.results.settings import Settings
from ccts.solving.outcome import Outcome, committed_wind
from ccts.uncertainty.draws import batches, distribution_of

OUT_OF_TIME = "No schedule was found within the time limit."

_AS_TRUTH = "The draws are from the case's distribution, taken as the truth."
_PROBABILITIES = (0.05, 0.25, 0.5, 0.75, 0.95)
_MOST_DRAWS = 2_000_000
_MOST_VALUES = 200_000_000
_HELD_VALUES = 8_000_000


def draws_for(case: Case, risk: float, events: int, effort: int = 1) -> int:
    """Enough draws to measure `risk` to 1 part in √`events`, within what is affordable."""
    affordable = max(
        20_000, min(_MOST_DRAWS, _MOST_VALUES // max(1, int(np.prod(case.wind_shape))))
    )
    wanted = events * (1 - risk) / risk if risk else affordable
    return effort * round(min(affordable, max(20_000, wanted)))


def held_requirements(case: Case, rows: PolicyRows, events: int, rng: np.random.Generator) -> Array:
    """What independent draws require, as (draws, rows): as for `draws_for`, if memory allows."""
    count = min(draws_for(case, rows.least_risk, events), _HELD_VALUES // len(rows.names))
    return np.concatenate([rows.required(wind) for wind in batches(case, max(count, 1_000), rng)])


def most_to_expect(rows: PolicyRows, draws: int, error: float) -> Counts:
    """A schedule that keeps its promises breaks no group more often than this, but for `error`."""
    each = error / len(rows.groups)
    return per_risk(lambda risk: binomial.most_to_expect(draws, risk, each), rows.risks)


@attrs.frozen(eq=False)
class Promise:
    """A case's policies, each with the risk under the distribution at which it counts as kept."""

    case: Case
    rows: PolicyRows
    calibrations: tuple[Calibration, ...]

    @classmethod
    def of(cls, case: Case) -> "Promise | None":
        if case.uncertainty is None or (rows := PolicyRows.of(case)) is None:
            return None
        calibrations = []
        for policy, alone in zip(case.policies, case._with_each_policy(), strict=True):
            own = case.uncertainty.calibration(alone) or Calibration(risk=1, basis=_AS_TRUTH)
            calibrations.append(attrs.evolve(own, risk=min(policy.risk, own.risk)))
        return cls(case, rows, tuple(calibrations))

    @property
    def risks(self) -> Array:
        """With which each group may fail under the distribution."""
        return self.rows.by_group([each.risk for each in self.calibrations])

    @property
    def least_risk(self) -> float:
        return float(self.risks.min())

    def at_levels(self, levels_mw: Array, chosen: Sequence[bool] | None = None) -> "Promise":
        """Calibrated for the way in which these totals, one for each row, split the risk.

        If some policies are `chosen`, the others stay as they are.
        """
        wind, calibrations = distribution_of(self.case), list(self.calibrations)
        for index, alone in enumerate(self.case._with_each_policy()):
            if chosen is None or chosen[index]:
                found = wind._calibration_at(alone, levels_mw[self.rows.policy_rows[index]])
                calibrations[index] = found or calibrations[index]
        return attrs.evolve(self, calibrations=tuple(calibrations))

    def broken(self, committed_mw: Array, draws: int, rng: np.random.Generator) -> Counts:
        """In how many independent draws each group fails."""
        counts = np.zeros(len(self.rows.groups), dtype=int)
        for wind in batches(self.case, draws, rng):
            counts += np.count_nonzero(self.rows.broken(committed_mw, wind), axis=0)
        return counts

    def broken_committed_and_used(
        self, committed_mw: Array, draws: int, rng: np.random.Generator
    ) -> Counts:
        """`broken`, and on the same draws the counts for the wind used: (2, groups)."""
        counts = np.zeros((2, len(self.rows.groups)), dtype=int)
        for wind in batches(self.case, draws, rng):
            broken = self.rows.broken_committed_and_used(committed_mw, wind)
            counts += np.count_nonzero(broken, axis=1)
        return counts

    def judge(
        self,
        committed_mw: Array,
        draws: int,
        rng: np.random.Generator,
        confidence: float,
        error: float,
    ) -> Risk:
        """On this many fresh draws."""
        broken, used = self.broken_committed_and_used(committed_mw, draws, rng)
        return self.risk_of(broken, draws, confidence, error, used)

    def risk_of(
        self,
        broken: Counts,
        draws: int,
        confidence: float,
        error: float,
        used: Counts | None = None,
    ) -> Risk:
        """`error`, at most 1 − `confidence`, is split evenly between the groups of all policies.

        The limit on wind used is a claim of its own, with the same error: it certifies nothing.
        """

        def measured(counts: Counts, index: int) -> tuple[float, float]:
            if not (own := counts[self.rows.policy_of == index]).size:
                return 0.0, 0.0
            worst = int(own.max())
            return worst / draws, binomial.upper_limit(worst, draws, error / len(counts))

        risks = []
        for index, calibration in enumerate(self.calibrations):
            estimate, limit = measured(broken, index)
            used_estimate, used_limit = (None, None) if used is None else measured(used, index)
            risks.append(
                Risk(
                    estimate=estimate,
                    upper_limit=limit,
                    confidence=confidence,
                    certified=limit <= calibration.risk,
                    draws=draws,
                    basis=calibration.basis,
                    supported=calibration.supported,
                    groups=self.rows.group_counts[index],
                    used_estimate=used_estimate,
                    used_upper_limit=used_limit,
                )
            )
        return together(risks)


def result_of(case: Case, settings: Settings, outcome: Outcome, wind_mw: Array) -> Result:
    """The outcome as a result, with utilization (section V) and quantiles over `wind_mw`."""
    explanation = outcome.explanation
    if outcome.status == "no-solution" and not explanation:
        explanation = (OUT_OF_TIME,)
    result = Result(
        status=outcome.status,
        objective=None if outcome.costs is None else outcome.costs.total,
        bound=outcome.bound,
        costs=outcome.costs,
        schedule=outcome.schedule,
        explanation=explanation,
        case=case,
        settings=settings,
    )
    if outcome.schedule is None or not case.grid.wind_farms:
        return result
    total_mw = wind_mw.sum(axis=1)
    quantiles = np.quantile(total_mw, _PROBABILITIES, axis=0).round(6)
    return attrs.evolve(
        result,
        utilization=utilization(committed_wind(case, outcome.schedule), wind_mw),
        wind_quantiles=WindQuantiles(
            probabilities=_PROBABILITIES,
            total_mw=tuple(map(tuple, quantiles.tolist())),
            mean_mw=tuple(total_mw.mean(axis=0).round(6).tolist()),
        ),
    )


def utilization(committed_mw: Array, wind_mw: Array) -> float | None:
    """Wind used over wind available; None if there is none."""
    available = wind_mw.sum()
    return float(np.minimum(wind_mw, committed_mw).sum() / available) if available else None

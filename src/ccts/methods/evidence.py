"""What fresh draws say about a schedule, and the result that carries it."""

import attrs
import numpy as np
from numpy.typing import NDArray

from ccts.domain.case import Case
from ccts.domain.distribution import Calibration
from ccts.domain.fields import Array
from ccts.methods import binomial
from ccts.policies.rows import PolicyRows
from ccts.results.result import Result, Risk, WindQuantiles
from ccts.results.settings import Settings
from ccts.solving.outcome import Outcome, committed_wind
from ccts.uncertainty.draws import batches, distribution_of

OUT_OF_TIME = "No schedule was found within the time limit."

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
    count = min(draws_for(case, rows.policy.risk, events), _HELD_VALUES // len(rows.names))
    return np.concatenate([rows.required(wind) for wind in batches(case, max(count, 1_000), rng)])


@attrs.frozen(eq=False)
class Promise:
    """A case's policy, and the risk under its distribution at which that counts as kept."""

    case: Case
    rows: PolicyRows
    calibration: Calibration

    @classmethod
    def of(cls, case: Case) -> "Promise | None":
        if case.uncertainty is None or (rows := PolicyRows.of(case)) is None:
            return None
        risk = rows.policy.risk
        calibration = case.uncertainty.calibration(case) or Calibration(
            risk=risk, basis="The draws are from the case's distribution, taken as the truth."
        )
        return cls(case, rows, attrs.evolve(calibration, risk=min(risk, calibration.risk)))

    def at_levels(self, levels_mw: Array) -> "Promise":
        """Calibrated for the way in which these totals, one for each row, split the risk."""
        found = distribution_of(self.case)._calibration_at(self.case, levels_mw)
        return self if found is None else attrs.evolve(self, calibration=found)

    def overtaken_by(self, stricter: "Promise") -> "Promise":
        """For a schedule that was fitted to this promise, if no time is left to fit another."""
        basis = (
            f"{stricter.calibration.basis} But time ran out, and this schedule was held only to "
            f"{self.calibration.risk:.2%}."
        )
        calibration = attrs.evolve(self.calibration, basis=basis, supported=False)
        return attrs.evolve(self, calibration=calibration)

    def broken(self, committed_mw: Array, draws: int, rng: np.random.Generator) -> NDArray[np.intp]:
        """In how many independent draws each group fails."""
        counts = np.zeros(len(self.rows.groups), dtype=int)
        for wind in batches(self.case, draws, rng):
            counts += np.count_nonzero(self.rows.broken(committed_mw, wind), axis=0)
        return counts

    def worst_counts(
        self, committed_mw: Array, draws: int, rng: np.random.Generator
    ) -> tuple[int, int]:
        """The most draws that break any one group: on wind committed, and on wind used."""
        counts = np.zeros((2, len(self.rows.groups)), dtype=int)
        for wind in batches(self.case, draws, rng):
            broken = self.rows.broken_committed_and_used(committed_mw, wind)
            counts += np.count_nonzero(broken, axis=1)
        return int(counts[0].max()), int(counts[1].max())

    def judge(
        self,
        committed_mw: Array,
        draws: int,
        rng: np.random.Generator,
        confidence: float,
        error: float,
    ) -> Risk:
        """`error`, at most 1 − `confidence`, is split evenly between the groups.

        The limit on wind used is a claim of its own, with the same error: it certifies nothing.
        """
        worst, worst_used = self.worst_counts(committed_mw, draws, rng)
        groups = len(self.rows.groups)
        limit = binomial.upper_limit(worst, draws, error / groups)
        return Risk(
            estimate=worst / draws,
            upper_limit=limit,
            confidence=confidence,
            certified=limit <= self.calibration.risk,
            draws=draws,
            basis=self.calibration.basis,
            supported=self.calibration.supported,
            groups=groups,
            used_estimate=worst_used / draws,
            used_upper_limit=binomial.upper_limit(worst_used, draws, error / groups),
        )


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

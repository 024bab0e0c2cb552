"""What a report says about a wind model that was fitted to history."""

import datetime
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.recourse import redispatch_of
from ccts.errors import InputError
from ccts.policies.rows import PolicyRows, allowed_violations
from ccts.reports.blocks import Section, Table
from ccts.reports.text import counted, number, percent, stated
from ccts.results.result import Result
from ccts.solving.outcome import committed_wind
from ccts.uncertainty.history import HistoryDistribution
from ccts.uncertainty.history_calibration import Record
from ccts.uncertainty.history_fit import Fit

PERCENTILES = (5, 25, 50, 75, 95)
_RISKS = (0.02, 0.05, 0.1, 0.2, 0.3)
_MOST_BANDS, _VALUES_PER_BAND = 10, 40


@attrs.frozen
class Observed:
    """How often held-out days broke the policy's worst group."""

    promised: float
    model_alone: float
    calibrated: float
    days: int


@attrs.frozen(eq=False)
class WindHistory:
    """Wind is the total of the case's farms, as (days, periods), for the latest fleet."""

    result: Result
    fit: Fit

    @classmethod
    def of(cls, result: Result) -> "WindHistory | None":
        case = result.case
        if isinstance(case.uncertainty, HistoryDistribution) and case.grid.wind_farms:
            return cls(result, case.uncertainty._fit(case))
        return None

    @property
    def dates(self) -> Sequence[datetime.date]:
        return self.fit.dates

    @property
    def errors_mw(self) -> Array:
        return np.asarray((self.fit.actual_mw - self.fit.forecast_mw).sum(axis=1))

    def by_level(self) -> tuple[Array, Array]:
        """Equally large bands: their mean forecasts, and their errors as (percentiles, bands)."""
        forecasts, errors = self.fit.forecast_mw.sum(axis=1).ravel(), self.errors_mw.ravel()
        count = min(_MOST_BANDS, max(1, len(errors) // _VALUES_PER_BAND))
        bands = np.array_split(np.argsort(forecasts, kind="stable"), count)
        return (
            np.array([forecasts[band].mean() for band in bands]),
            np.array([np.percentile(errors[band], PERCENTILES) for band in bands]).T,
        )

    def observed(self) -> list[list[Observed]]:
        """For each policy: at its risk and some others, as far as the days allow."""
        return list(map(self._observed, self.result.case._with_each_policy()))

    def _observed(self, case: Case) -> list[Observed]:
        schedule, fit = self.result.schedule, self.fit
        try:
            rows = PolicyRows.of(case)
        except InputError:  # The policy is a plug-in that is not installed here.
            return []
        if rows is None or len(fit.scorable) < 2:
            return []
        shape = None
        if schedule is not None and redispatch_of(case) is None:  # A plan is held to no policy.
            shape = fit.shape(case, rows, rows.totals(committed_wind(case, schedule)))
        risks = sorted({*_RISKS, rows.least_risk})
        scores = fit.scores(case, rows, shape, risks[-1])
        return [
            Observed(
                risk,
                float((scores < risk).mean(axis=0).max()),
                float(Record.of(scores, risk, steered=fit.follow_change).broken.mean(axis=0).max()),
                len(scores),
            )
            for risk in risks
            if 0 < allowed_violations(risk, len(scores) + 1) <= len(scores)
        ]


def wind_model_sections(result: Result) -> Iterator[Section]:
    if (history := WindHistory.of(result)) is None:
        return
    dates, errors = history.dates, history.errors_mw
    sentences = [
        f"The history has {counted(len(dates), 'day')}, from {dates[0]} to {dates[-1]}. Over all "
        f"farms together, the wind less its forecast averaged {number(errors.mean())} MW, and "
        f"{number(np.abs(errors).mean())} MW without its sign.",
        *history.fit.doubts(result.case),
    ]
    table, footnotes = None, []
    if any(by_policy := history.observed()):
        header = "Policy", "Risk promised", "Broken, model alone", "Broken, calibrated"
        rows = [
            (str(index), stated(o.promised), percent(o.model_alone), percent(o.calibrated))
            for index, observed in enumerate(by_policy, 1)
            for o in observed
        ]
        shown = slice(0 if len(by_policy) > 1 else 1, None)
        table = Table(header[shown], ">>>>"[shown], [row[shown] for row in rows])
        days = " or ".join(dict.fromkeys(counted(own[0].days, "day") for own in by_policy if own))
        footnotes.append(
            f"Shares of the last {days}, each held out of the fit, in "
            "the policy's worst group. They are averages: one day's risk may be far from them."
        )
        if redispatch_of(result.case) is not None:
            footnotes.append(
                "The table judges the wind model and not the commitment: it splits the risk evenly "
                "between the policy's rows, and leaves out imbalance."
            )
    yield Section("wind-model", "Wind model", sentences, table, footnotes)

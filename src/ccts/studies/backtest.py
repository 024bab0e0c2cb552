"""`backtest`: would the promise have been kept on the days that really came?"""

import datetime
import functools
import math
import statistics
import time
import typing
from collections.abc import Iterable, Iterator, Sequence

import attrs

from ccts import plugins
from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.policy import ChanceConstraintPolicy
from ccts.errors import InputError
from ccts.execution.contained import deadline_of
from ccts.execution.tasks import Execution, TaskRunner
from ccts.io.files import PathLike
from ccts.methods import binomial
from ccts.methods.evidence import OUT_OF_TIME, utilization
from ccts.methods.overrides import changed_policy
from ccts.methods.solve import solve_here
from ccts.policies.rows import PolicyRows, allowed_violations
from ccts.results.backtest import Backtest, BacktestDay, BacktestSummary, Contender
from ccts.results.result import Result
from ccts.results.settings import Settings
from ccts.solving.control import Control
from ccts.solving.outcome import committed_wind
from ccts.studies.backtest_days import Days, days_of
from ccts.uncertainty.history import HistoryDistribution
from ccts.uncertainty.samplers import GivenScenarios
from ccts.uncertainty.shortage import shortage_costs

_METHODS: tuple[Contender, ...] = typing.get_args(Contender)


def backtest(
    source: Case | PathLike,
    settings: Settings | None = None,
    execution: Execution | None = None,
    *,
    start: datetime.date | str | None = None,
    end: datetime.date | str | None = None,
    step_days: int = 1,
    policy: str | ChanceConstraintPolicy | None = None,
    utilization: float | None = None,
    risk: float | None = None,
) -> Backtest:
    """Schedule each day from earlier days' data only, and score it against the wind that came.

    `source` is the RTS-GMLC folder, or a case with a `HistoryDistribution`, which then takes each
    day's wind forecast from it. The days run from `start` to `end` inclusive; by default, over
    the later half of the history. Each is scheduled by `certified`, by `saa`, and to its forecast.
    """
    began = time.perf_counter()
    settings = settings or Settings()
    deadline = deadline_of(settings.time_limit)
    if isinstance(settings.sampler, GivenScenarios):
        raise InputError("a backtest draws its scenarios from the history: none can be given")
    days = days_of(source, start, end, step_days)
    promised = changed_policy(next(iter(days.cases.values())).policy, policy, risk, utilization)
    if promised is None:
        raise InputError("a backtest needs a policy: give --policy, --risk and --utilization")
    cases = {index: attrs.evolve(case, policy=promised) for index, case in days.cases.items()}
    trials = {
        f"{days.history.dates[index]} {method}": _Trial(case, days.history, index, method, settings)
        for index, case in cases.items()
        for method in _METHODS
    }
    run = {
        "command": "backtest",
        "history": days.history,
        "dates": [days.history.dates[index] for index in cases],
        "cases": list(cases.values()),
    }
    with TaskRunner(execution or Execution(), settings, run) as runner:
        done = runner.run("Schedules", trials, BacktestDay, deadline)
    scored = tuple(done.get(key) or trial.out_of_time() for key, trial in trials.items())
    return Backtest(
        name=days.name,
        policy=plugins.name_of(promised),
        promised_risk=promised.risk,
        promised_utilization=promised.utilization,
        summary=tuple(summarised(scored, settings.confidence)),
        days=scored,
        notes=(*days.notes, *_short_history(days, promised.risk), *runner.notes),
        seconds=time.perf_counter() - began,
        settings=settings,
    )


@attrs.frozen
class _Trial:
    """One method on the day at `index` of the history."""

    case: Case
    history: HistoryDistribution
    index: int
    method: Contender
    settings: Settings

    def __call__(self, control: Control) -> BacktestDay:
        result = solve_here(*self._problem(), control)
        day = BacktestDay(
            date=self._date,
            method=self.method,
            status=result.status,
            basis=result.risk.basis if result.risk else None,
            notes=(*result.explanation, *result.notes),
        )
        _, actual_mw = self.history._wind(self.case)
        return _scored(day, result, actual_mw[self.index])

    def out_of_time(self) -> BacktestDay:
        notes = (OUT_OF_TIME,)
        return BacktestDay(date=self._date, method=self.method, status="no-solution", notes=notes)

    @property
    def _date(self) -> datetime.date:
        return self.history.dates[self.index]

    def _problem(self) -> tuple[Case, Settings]:
        # A seed for each day, or one lucky sample would flatter every day alike.
        seed = (self.settings.seed + self._date.toordinal()) % 2**64
        changed = functools.partial(attrs.evolve, self.settings, seed=seed)
        if self.method == "forecast":
            certain = GivenScenarios(wind_mw=self.case.forecast_mw[None])
            return self.case, changed(method="saa", sampler=certain, scenarios=None)
        earlier = self.history._days(slice(self.index))
        return attrs.evolve(self.case, uncertainty=earlier), changed(method=self.method)


def _scored(day: BacktestDay, result: Result, actual_mw: Array) -> BacktestDay:
    if result.schedule is None or result.costs is None:
        return day
    case, costs = result.case, result.costs
    committed_mw = committed_wind(case, result.schedule)
    shortage_mwh = (committed_mw - actual_mw).clip(0) * case.period_hours
    penalty = shortage_costs(case, committed_mw, actual_mw[None])[0]
    rows = PolicyRows.of(case)
    return attrs.evolve(
        day,
        broken=float(rows.broken(committed_mw, actual_mw[None]).mean()) if rows else 0.0,
        utilization=utilization(committed_mw, actual_mw),
        shortage_mwh=float(shortage_mwh.sum()),
        cost=attrs.evolve(costs, shortage=float(penalty)).total,
    )


def summarised(days: Sequence[BacktestDay], confidence: float) -> Iterator[BacktestSummary]:
    incomplete = {day.date for day in days if day.broken is None}
    for method in _METHODS:
        own = [day for day in days if day.method == method]
        broken = [day.broken for day in own if day.broken is not None]
        shared = [day for day in own if day.date not in incomplete]
        yield BacktestSummary(
            method=method,
            days=len(broken),
            days_without_schedule=len(own) - len(broken),
            broken_share=_mean(broken),
            broken_interval=_interval(broken, confidence) if broken else None,
            utilization=_mean(day.utilization for day in shared),
            shortage_mwh=_mean(day.shortage_mwh for day in shared),
            cost=_mean(day.cost for day in shared),
        )


def _interval(broken: list[float], confidence: float) -> tuple[float, float]:
    """With several groups a day can break in part; the count is then rounded outwards."""
    count, error = round(sum(broken), 9), (1 - confidence) / 2
    return (
        binomial.lower_limit(math.floor(count), len(broken), error),
        binomial.upper_limit(math.ceil(count), len(broken), error),
    )


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return statistics.fmean(known) if known else None


def _short_history(days: Days, risk: float) -> Iterator[str]:
    if short := [index for index in days.cases if not allowed_violations(risk, index + 1)]:
        yield (
            f"Up to {days.history.dates[short[-1]]}, the earlier days are too few to support a "
            f"risk of {risk:g}."
        )

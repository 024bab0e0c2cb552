"""`backtest`: would the promise have been kept on the days that really came?"""

import bisect
import datetime
import functools
import time
from collections.abc import Iterator, Mapping, Sequence

import attrs
import numpy as np

from ccts import plugins
from ccts.domain.case import Case
from ccts.domain.fields import Array, frozen
from ccts.domain.policy import ChanceConstraintPolicy
from ccts.errors import InputError
from ccts.execution.contained import deadline_of
from ccts.execution.tasks import Execution, TaskRunner
from ccts.io.files import PathLike
from ccts.methods.evidence import OUT_OF_TIME, utilization
from ccts.methods.overrides import changed_policy
from ccts.methods.solve import solve_here
from ccts.policies.rows import PolicyRows, allowed_violations
from ccts.results.backtest import Backtest, BacktestDay, Contender
from ccts.results.result import Result
from ccts.results.settings import Settings
from ccts.solving.control import Control
from ccts.solving.outcome import committed_wind
from ccts.studies.backtest_days import Days, days_of
from ccts.studies.backtest_resume import run_of
from ccts.studies.backtest_summary import METHODS, summarised
from ccts.uncertainty.history import HistoryDistribution
from ccts.uncertainty.samplers import GivenScenarios
from ccts.uncertainty.shortage import shortage_costs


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
    promised = changed_policy(days.case_at(days.chosen[0]).policy, policy, risk, utilization)
    if promised is None:
        raise InputError("a backtest needs a policy: give --policy, --risk and --utilization")
    execution = execution or Execution()
    trials = _Trials(days, promised, settings)
    with TaskRunner(execution, settings, run_of(days, promised, execution.resume)) as runner:
        done = runner.run("Schedules", trials, BacktestDay, deadline)
    scored = tuple(done.get(key) or trials.out_of_time(key) for key in trials)
    caveats = (*_short_history(days, promised.risk), *_partly_recorded(scored))
    return Backtest(
        name=days.name,
        policy=plugins.name_of(promised),
        promised_risk=promised.risk,
        promised_utilization=promised.utilization,
        promised_to=promised.describe_promise(),
        summary=tuple(summarised(scored, settings.confidence)),
        days=scored,
        notes=(*days.notes, *caveats, *runner.notes),
        seconds=time.perf_counter() - began,
        settings=settings,
    )


class _Trials(Mapping[str, "_Trial"]):
    """Every method on every day. A trial is built only when it is about to run."""

    def __init__(self, days: Days, policy: ChanceConstraintPolicy, settings: Settings) -> None:
        self._days, self._policy, self._settings = days, policy, settings
        # Saved under its plain name, a day may have been fitted to horizons that overlap it.
        overlapping = len(days.history._apart()) < len(days.history.dates)
        suffix = ", without overlap" if overlapping else ""
        self._places = {
            f"{days.history.dates[index]} {method}{suffix}": (index, method)
            for index in days.chosen
            for method in METHODS
        }

    def __getitem__(self, key: str) -> "_Trial":
        index, method = self._places[key]
        case = attrs.evolve(self._days.case_at(index), policy=self._policy)
        return _Trial(case, self._days.history, index, method, self._settings)

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)

    def out_of_time(self, key: str) -> BacktestDay:
        index, method = self._places[key]
        date = self._days.history.dates[index]
        return BacktestDay(date=date, method=method, status="no-solution", notes=(OUT_OF_TIME,))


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
            supported=result.risk.supported if result.risk else None,
            notes=(*result.explanation, *result.notes),
        )
        _, actual_mw = self.history._wind(self.case)
        return _scored(day, result, actual_mw[self.index])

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
        earlier = self.history._days(slice(self.history._ended_before(self.index)))
        return attrs.evolve(self.case, uncertainty=earlier), changed(method=self.method)


def _scored(day: BacktestDay, result: Result, actual_mw: Array) -> BacktestDay:
    if result.schedule is None or result.costs is None:
        return day
    case, costs = result.case, result.costs
    committed_mw = committed_wind(case, result.schedule)
    shortage_mwh = (committed_mw - actual_mw).clip(0) * case.period_hours
    penalty = shortage_costs(case, committed_mw, actual_mw[None])[0]
    broken = used_broken = np.zeros(0, dtype=bool)
    if (rows := PolicyRows.of(case)) is not None:
        broken, used_broken = rows.broken_committed_and_used(committed_mw, actual_mw[None])[:, 0]
    return attrs.evolve(
        day,
        broken=float(broken.mean()) if broken.size else 0.0,
        groups=broken.size,
        broken_groups=frozen(np.flatnonzero(broken) + 1),
        used_broken=float(used_broken.mean()) if broken.size else 0.0,
        used_broken_groups=frozen(np.flatnonzero(used_broken) + 1),
        utilization=utilization(committed_mw, actual_mw),
        shortage_mwh=float(shortage_mwh.sum()),
        cost=attrs.evolve(costs, shortage=float(penalty)).total,
    )


def _short_history(days: Days, risk: float) -> Iterator[str]:
    history, apart = days.history, days.history._apart()
    held_out = {
        index: bisect.bisect_left(apart, history._ended_before(index)) for index in days.chosen
    }
    if short := [i for i, count in held_out.items() if not allowed_violations(risk, count + 1)]:
        yield (
            f"Up to {history.dates[short[-1]]}, the earlier days are too few to support a "
            f"risk of {risk:g}."
        )


def _partly_recorded(days: Sequence[BacktestDay]) -> Iterator[str]:
    if count := sum(day.broken is not None and day.groups is None for day in days):
        yield (
            f"For {count:,} of the schedules, the resume file records neither which groups broke "
            "nor whether the wind used broke any. A run without that file would measure both."
        )
    if count := sum(day.basis is not None and day.supported is None for day in days):
        yield f"The resume file has {count:,} schedules from a wind model that ignored change."

"""`backtest`: would the promise have been kept on the days that really came?"""

import bisect
import datetime
import time
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from ccts import plugins
from ccts.domain.case import Case
from ccts.domain.policy import ChanceConstraintPolicy
from ccts.domain.recourse import operating_terms, redispatch_of
from ccts.domain.several_policies import PolicyOrList
from ccts.errors import InputError, brief
from ccts.execution.contained import deadline_of
from ccts.execution.tasks import Execution, TaskRunner
from ccts.importers.quick_starts import QuickStart
from ccts.io.files import PathLike
from ccts.methods.caveats import uncovered_outages
from ccts.methods.evidence import OUT_OF_TIME
from ccts.methods.overrides import as_operated, with_line_outages, with_policy, with_recourse
from ccts.policies.rows import allowed_violations
from ccts.results.backtest import Backtest, BacktestDay, Contender
from ccts.results.settings import Settings
from ccts.studies.backtest_chain import CHAINED, Chain, periods_to_chain
from ccts.studies.backtest_days import Days, days_of
from ccts.studies.backtest_resume import run_of
from ccts.studies.backtest_summary import METHODS, summarised, without_policy
from ccts.studies.backtest_trial import Trial
from ccts.uncertainty.samplers import GivenScenarios


def backtest(
    source: Case | PathLike,
    settings: Settings | None = None,
    execution: Execution | None = None,
    *,
    start: datetime.date | str | None = None,
    end: datetime.date | str | None = None,
    step_days: int = 1,
    policy: str | PolicyOrList | None = None,
    utilization: float | None = None,
    risk: float | None = None,
    recourse: str | None = None,
    imbalance_penalty: float | None = None,
    imbalance_risk: float | None = None,
    quick_start: QuickStart = False,
    methods: Sequence[str] = (),
    line_outages: str | Sequence[str] | None = None,
    chain: bool = False,
) -> Backtest:
    """Schedule each day from earlier days' data only, and score it against the wind that came.

    `source` is the RTS-GMLC folder, or a case with a `HistoryDistribution`, which then takes each
    day's wind forecast from it. The days run from `start` to `end` inclusive; by default, over
    the later half of the history. Each is scheduled by every one of `methods`, and its commitment
    is operated against the wind that came. They are `certified`, `saa` and `forecast` by default,
    and under redispatch `certified` and `forecast-alone`. `quick_start` is as for the importers.
    `line_outages` replaces the case's: the names of lines, `all` or `none`. With `chain`, each day
    starts from the state in which the one before was left, as operated.
    """
    began = time.perf_counter()
    settings = settings or Settings()
    deadline = deadline_of(settings.time_limit)
    if isinstance(settings.sampler, GivenScenarios):
        raise InputError("a backtest draws its scenarios from the history: none can be given")
    days = days_of(source, start, end, step_days, quick_start).priced(settings)
    first = with_policy(days.case_at(days.chosen[0]), policy, risk, utilization)
    first = with_recourse(first, recourse, imbalance_risk=imbalance_risk)
    first = with_line_outages(first, line_outages)
    operated, promised = as_operated(first, imbalance_penalty), first.policy
    redispatched = redispatch_of(first) is not None
    if promised is None and not redispatched:
        raise InputError("a backtest needs a policy: give --policy, --risk and --utilization")
    execution = execution or Execution()
    terms: dict[str, Any] = {
        "policy": promised,
        "recourse": (operated if redispatched else first).recourse,
    }
    terms |= {"security": first.security}
    uncovered = uncovered_outages(first)
    contenders, links = _methods(methods, redispatched), None
    trials = _Trials(days, terms, settings, contenders, imbalance_penalty, chain)
    if chain:
        links = Chain(trials, trials.dates, periods_to_chain(first, step_days), execution.progress)
        execution = attrs.evolve(execution, progress=links.tell)
    with TaskRunner(execution, settings, run_of(days, terms, execution.resume)) as runner:
        if links is None:
            done = runner.run("Schedules", trials, BacktestDay, deadline)
        else:
            done = links.run(runner, deadline)
    scored = tuple(done.get(key) or trials.out_of_time(key) for key in trials)
    several = plugins.terms_of(first.policies) if len(first.policies) > 1 else ()
    summary = tuple(summarised(scored, settings.confidence, len(several)))
    balance = operating_terms(operated)
    risks = [balance.imbalance_risk, *(each.risk for each in first.policies)]
    short = (
        note
        for most in dict.fromkeys(risks)
        if most is not None
        for note in _short_history(days, most)
    )
    caveats = (*[CHAINED] * chain, *uncovered, *short, *_partly_recorded(scored))
    return Backtest(
        name=days.name,
        policy=None if promised is None else plugins.name_of(promised),
        promised_risk=None if promised is None else promised.risk,
        promised_utilization=None if promised is None else promised.utilization,
        policies=several,
        promised_to=_in_words(promised, redispatched),
        redispatched=redispatched,
        promised_imbalance_risk=balance.imbalance_risk,
        imbalance_penalty_per_mwh=balance.imbalance_penalty_per_mwh,
        summary=summary if promised is not None else tuple(map(without_policy, summary)),
        days=scored,
        notes=(*days.notes, *caveats, *runner.notes),
        seconds=time.perf_counter() - began,
        settings=settings,
    )


def _methods(chosen: Sequence[str], redispatched: bool) -> list[Contender]:
    """Under redispatch, `saa` writes out a dispatch for each scenario, which is slow."""
    usual = ("certified", "forecast-alone") if redispatched else ("certified", "saa", "forecast")
    names = [chosen] if isinstance(chosen, str) else list(chosen) or list(usual)
    if unknown := [name for name in names if name not in METHODS]:
        raise InputError(f"methods: {brief(unknown[0])} is not one of {', '.join(METHODS)}")
    return [method for method in METHODS if method in names]


def _in_words(policy: ChanceConstraintPolicy | None, redispatched: bool) -> str | None:
    if policy is None:
        return None
    return policy.describe_promise("use") if redispatched else policy.describe_promise()


class _Trials(Mapping[str, Trial]):
    """Every method on every day. A trial is built only when it is about to run."""

    def __init__(
        self,
        days: Days,
        terms: dict[str, Any],
        settings: Settings,
        methods: Sequence[Contender],
        penalty: float | None,
        chained: bool,
    ) -> None:
        self._days, self._terms, self._settings, self._penalty = days, terms, settings, penalty
        # Saved under its plain name, a day may have been fitted to horizons that overlap it.
        overlapping = len(days.history._apart()) < len(days.history.dates)
        suffix = ", without overlap" if overlapping else ""
        suffix += "" if penalty is None else f", at {float(penalty)} $/MWh"
        suffix += ", chained" * chained
        self._places = {
            f"{days.history.dates[index]} {method}{suffix}": (index, method)
            for index in days.chosen
            for method in methods
        }

    def __getitem__(self, key: str) -> Trial:
        index, method = self._places[key]
        case = attrs.evolve(self._days.case_at(index), **self._terms)
        return Trial(case, self._days.history, index, method, self._settings, self._penalty)

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)

    @property
    def dates(self) -> dict[str, datetime.date]:
        return {key: self._days.history.dates[index] for key, (index, _) in self._places.items()}

    def out_of_time(self, key: str) -> BacktestDay:
        index, method = self._places[key]
        date = self._days.history.dates[index]
        return BacktestDay(date=date, method=method, status="no-solution", notes=(OUT_OF_TIME,))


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
    if count := sum(day.broken is not None and day.operated is None for day in days):
        yield (
            f"For {count:,} of the schedules, how they fared when operated is not known. If they "
            "are from a resume file, a run without it would measure that."
        )

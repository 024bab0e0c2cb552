"""A backtest's days, summed up for each method."""

import math
import statistics
import typing
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import attrs

from ccts.methods import binomial
from ccts.results.backtest import BacktestDay, BacktestSummary, Contender, OperatedSummary

METHODS: tuple[Contender, ...] = typing.get_args(Contender)


@attrs.frozen
class _Breaches:
    """How often the policy broke. Empty if the days do not say."""

    share: float | None = None
    interval: tuple[float, float] | None = None
    groups: int | None = None
    worst_group: int | None = None


def summarised(
    days: Sequence[BacktestDay], confidence: float, listed: int = 0
) -> Iterator[BacktestSummary]:
    """`listed` is the number of policies, if there are several."""
    views = [days, *([day._of_policy(index) for day in days] for index in range(listed))]
    for whole, *parts in zip(*(_by_method(view, confidence) for view in views), strict=True):
        yield attrs.evolve(whole, by_policy=tuple(parts))


def _by_method(days: Sequence[BacktestDay], confidence: float) -> Iterator[BacktestSummary]:
    incomplete = {day.date for day in days if day.broken is None}
    error = (1 - confidence) / 2
    for method in (each for each in METHODS if any(day.method == each for day in days)):
        own = [day for day in days if day.method == method]
        scored = [day for day in own if day.broken is not None]
        shared = [day for day in own if day.date not in incomplete]
        committed = _in_worst_group(scored, [day.broken_groups for day in scored], error)
        if scored and committed.share is None:
            committed = _on_average([day.broken or 0.0 for day in scored], error)
        used = _in_worst_group(scored, [day.used_broken_groups for day in scored], error)
        yield BacktestSummary(
            method=method,
            days=len(scored),
            days_without_schedule=len(own) - len(scored),
            broken_share=committed.share,
            broken_interval=committed.interval,
            groups=committed.groups,
            worst_group=committed.worst_group,
            used_broken_share=used.share,
            used_broken_interval=used.interval,
            utilization=_mean(day.utilization for day in shared),
            shortage_mwh=_mean(day.shortage_mwh for day in shared),
            cost=_mean(day.cost for day in shared),
            operated=_operated(scored, shared, error),
        )


def without_policy(row: BacktestSummary) -> BacktestSummary:
    """Where nothing can break, no share of days is a measure of anything."""
    return attrs.evolve(
        row,
        broken_share=None,
        used_broken_share=None,
        broken_interval=None,
        used_broken_interval=None,
        groups=None,
    )


def _operated(
    scored: Sequence[BacktestDay], shared: Sequence[BacktestDay], error: float
) -> OperatedSummary | None:
    days = [day.operated for day in scored if day.operated is not None]
    if not days or len(days) < len(scored):
        return None
    imbalanced = sum(day.lost_load_mwh + day.dumped_mwh > 0 for day in days)
    means = ("cost", "imbalance_cost", "lost_load_mwh", "dumped_mwh", "utilization")
    return OperatedSummary(
        days_with_lost_load=sum(day.lost_load_mwh > 0 for day in days),
        days_with_imbalance=imbalanced,
        imbalance_interval=(
            binomial.lower_limit(imbalanced, len(days), error),
            binomial.upper_limit(imbalanced, len(days), error),
        ),
        days_short_of_policy=sum(day.short_of_policy for day in days),
        **{key: _mean(getattr(day.operated, key) for day in shared) for key in means},
    )


def _in_worst_group(
    days: Sequence[BacktestDay], broken: Sequence[tuple[int, ...] | None], error: float
) -> _Breaches:
    """Each end of the interval misses the worst group's true risk with probability `error`.

    Any group may look worst by chance, so the lower end splits the error between them all. The
    upper end need not: it is too low only if the limit of the one truly worst group is.
    """
    if not days or None in broken:
        return _Breaches()
    # A policy's groups may depend on the day's forecast, so each counts the days that had it.
    trials = Counter(group for day in days for group in range(1, (day.groups or 1) + 1))
    events = Counter(group for groups in broken for group in groups or ())
    worst = max(trials, key=lambda group: events[group] / trials[group])
    counts = {(events[group], trials[group]) for group in trials}
    interval = (
        max(binomial.lower_limit(*count, error / len(trials)) for count in counts),
        max(binomial.upper_limit(*count, error) for count in counts),
    )
    share = events[worst] / trials[worst]
    return _Breaches(share, interval, len(trials), worst if share else None)


def _on_average(shares: Sequence[float], error: float) -> _Breaches:
    """For resumed days that do not say which groups broke. The count is rounded outwards."""
    count = round(sum(shares), 9)
    interval = (
        binomial.lower_limit(math.floor(count), len(shares), error),
        binomial.upper_limit(math.ceil(count), len(shares), error),
    )
    return _Breaches(_mean(shares), interval)


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return statistics.fmean(known) if known else None

"""The days of a backtest, each with the case that could have been written the day before."""

import bisect
import datetime
import functools
import itertools
from collections.abc import Callable, Iterator

import attrs

from ccts import limits
from ccts.domain.case import Case
from ccts.domain.fields import frozen
from ccts.errors import InputError, brief, some_of
from ccts.importers.quick_starts import QuickStart, with_quick_starts
from ccts.importers.rts_gmlc.system import RtsGmlc
from ccts.io.dates import as_date
from ccts.io.files import PathLike
from ccts.methods.extra_costs import with_extra_costs
from ccts.results.settings import Settings
from ccts.uncertainty.history import LEAST_DAYS, HistoryDistribution


@attrs.frozen
class Days:
    """Cases are made on demand: those of a year would take longer than a short time limit."""

    name: str
    history: HistoryDistribution
    chosen: tuple[int, ...]
    """Positions in the history."""
    case_at: Callable[[int], Case]
    """Without uncertainty, so that the cases need not each hold a history."""
    notes: tuple[str, ...]
    series_digest: str = ""
    """Of whatever differs between the cases besides the history's forecasts and the prices."""
    is_priced: bool = False

    @property
    def dates(self) -> list[datetime.date]:
        return [self.history.dates[index] for index in self.chosen]

    def priced(self, settings: Settings) -> "Days":
        """With the costs that the settings' hook gives each case, whose `start_date` it sees."""
        if settings.extra_costs is None:
            return self

        def case_at(index: int) -> Case:
            case = self.case_at(index)
            dated = attrs.evolve(case, start_date=self.history.dates[index])
            return attrs.evolve(case, extra_costs=with_extra_costs(dated, settings).extra_costs)

        return attrs.evolve(self, case_at=functools.lru_cache(1)(case_at), is_priced=True)


def days_of(
    source: Case | PathLike,
    start: datetime.date | str | None,
    end: datetime.date | str | None,
    step_days: int,
    quick_start: QuickStart = False,
) -> Days:
    if isinstance(source, Case):
        history, case = _history_of(source), with_quick_starts(source, quick_start)
        return _days(case.name, history, _forecasts_into(case, history), start, end, step_days)
    system = RtsGmlc(source)
    marked = quick_start if isinstance(quick_start, bool | str) else list(quick_start)

    def case_at(index: int) -> Case:
        case = attrs.evolve(system.case(system.history.dates[index]), uncertainty=None)
        return with_quick_starts(case, marked, system.turbines)

    days = _days("RTS-GMLC", system.history, case_at, start, end, step_days)
    days.case_at(days.chosen[0])  # One case reads every series, and finds every omission.
    days = attrs.evolve(days, series_digest=system.folder.digest(days.dates))
    system.omissions.warn()
    return days


def _history_of(case: Case) -> HistoryDistribution:
    if not isinstance(case.uncertainty, HistoryDistribution) or not case.grid.wind_farms:
        raise InputError(
            "a backtest needs a case with wind farms and their history: give --history"
        )
    return case.uncertainty._over(attrs.evolve(case, start_date=None))


def _forecasts_into(case: Case, history: HistoryDistribution) -> Callable[[int], Case]:
    forecast_mw, _ = history._wind(case)

    def case_at(index: int) -> Case:
        pairs = zip(case.grid.wind_farms, forecast_mw[index], strict=True)
        farms = tuple(attrs.evolve(farm, forecast_mw=frozen(mw)) for farm, mw in pairs)
        return attrs.evolve(case, grid=attrs.evolve(case.grid, wind_farms=farms), uncertainty=None)

    return case_at


def _days(
    name: str,
    history: HistoryDistribution,
    case_at: Callable[[int], Case],
    start: datetime.date | str | None,
    end: datetime.date | str | None,
    step_days: int,
) -> Days:
    dates = history.dates
    first = dates[len(dates) // 2] if start is None else as_date(start)
    last = dates[-1] if end is None else as_date(end)
    chosen, unknown, early = [], [], []
    for date in _range(first, last, step_days):
        index = bisect.bisect_left(dates, date)
        if dates[index : index + 1] != (date,):
            unknown.append(str(date))
        elif history._ended_before(index) < LEAST_DAYS:
            early.append(str(date))
        else:
            chosen.append(index)
    if not chosen:
        raise InputError(
            f"no day from {first} to {last} is in the history and after its first {LEAST_DAYS} "
            f"horizons: it runs from {dates[0]} to {dates[-1]}"
        )
    causes = {"the history lacks them": unknown, "too few days come before them": early}
    notes = [f"Left out, as {why}: {some_of(days)}." for why, days in causes.items() if days]
    notes += _overlaps(history, chosen)
    # A day's methods ask for its case one after another.
    return Days(name, history, tuple(chosen), functools.lru_cache(1)(case_at), tuple(notes))


def _overlaps(history: HistoryDistribution, chosen: list[int]) -> Iterator[str]:
    if any(history._ended_before(index) < index for index in chosen):
        yield "The history's horizons overlap, so each day is fitted to those that had ended."
    if any(history._ended_before(later) <= index for index, later in itertools.pairwise(chosen)):
        yield (
            "The days scored share wind, so they are not independent and the intervals are too "
            f"narrow: use a step of at least {history._span_days} days."
        )


def _range(first: datetime.date, last: datetime.date, step_days: int) -> list[datetime.date]:
    if not isinstance(step_days, int) or step_days < 1:
        raise InputError(f"the step must be a whole number of days from 1, not {brief(step_days)}")
    if first > last:
        raise InputError(f"the start, {first}, is after the end, {last}")
    ordinals = range(first.toordinal(), last.toordinal() + 1, step_days)
    if len(ordinals) > limits.REPLICATIONS:
        raise InputError(f"{len(ordinals):,} days are past the limit of {limits.REPLICATIONS:,}")
    return list(map(datetime.date.fromordinal, ordinals))

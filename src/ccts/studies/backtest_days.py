"""The days of a backtest, each with the case that could have been written the day before."""

import bisect
import datetime
from collections.abc import Callable

import attrs

from ccts import limits
from ccts.domain.case import Case
from ccts.domain.fields import frozen
from ccts.errors import InputError, brief
from ccts.importers.omissions import some_of
from ccts.importers.rts_gmlc import RtsGmlc, as_date
from ccts.io.files import PathLike
from ccts.uncertainty.history import LEAST_DAYS, HistoryDistribution


@attrs.frozen
class Days:
    """The cases have no uncertainty yet, so that they need not each hold a history."""

    name: str
    history: HistoryDistribution
    cases: dict[int, Case]
    """By position in the history."""
    notes: tuple[str, ...]


def days_of(
    source: Case | PathLike,
    start: datetime.date | str | None,
    end: datetime.date | str | None,
    step_days: int,
) -> Days:
    if isinstance(source, Case):
        history = _history_of(source)
        return _days(source.name, history, _forecasts_into(source, history), start, end, step_days)
    system = RtsGmlc(source)

    def case_at(index: int) -> Case:
        return attrs.evolve(system.case(system.history.dates[index]), uncertainty=None)

    days = _days("RTS-GMLC", system.history, case_at, start, end, step_days)
    system.omissions.warn()
    return days


def _history_of(case: Case) -> HistoryDistribution:
    if not isinstance(case.uncertainty, HistoryDistribution) or not case.grid.wind_farms:
        raise InputError(
            "a backtest needs a case with wind farms and their history: give --history"
        )
    return case.uncertainty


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
        elif index < LEAST_DAYS:
            early.append(str(date))
        else:
            chosen.append(index)
    if not chosen:
        raise InputError(
            f"no day from {first} to {last} is in the history and after its first {LEAST_DAYS}: "
            f"it runs from {dates[0]} to {dates[-1]}"
        )
    causes = {"the history lacks them": unknown, "too few days come before them": early}
    notes = (f"Left out, as {why}: {some_of(days)}." for why, days in causes.items() if days)
    return Days(name, history, {index: case_at(index) for index in chosen}, tuple(notes))


def _range(first: datetime.date, last: datetime.date, step_days: int) -> list[datetime.date]:
    if not isinstance(step_days, int) or step_days < 1:
        raise InputError(f"the step must be a whole number of days from 1, not {brief(step_days)}")
    if first > last:
        raise InputError(f"the start, {first}, is after the end, {last}")
    ordinals = range(first.toordinal(), last.toordinal() + 1, step_days)
    if len(ordinals) > limits.REPLICATIONS:
        raise InputError(f"{len(ordinals):,} days are past the limit of {limits.REPLICATIONS:,}")
    return list(map(datetime.date.fromordinal, ordinals))

"""The wind that really came on one day, from a history."""

import datetime
from collections.abc import Iterator

import attrs
import numpy as np

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.errors import InputError, some_of
from ccts.importers.rts_gmlc.system import RtsGmlc
from ccts.io.files import PathLike
from ccts.uncertainty.history import HistoryDistribution

_SAME_FORECAST = 0.01  # Of the forecast's energy.


def real_day(
    case: Case, history: HistoryDistribution | PathLike | None, date: datetime.date
) -> tuple[Array, tuple[str, ...]]:
    """As (farms, periods), with caveats. `history` may be the RTS-GMLC folder."""
    chosen = _history(case, history)
    if problems := [problem.under("history") for problem in chosen.problems_with(case)]:
        raise InputError(problems)
    chosen = chosen._over(attrs.evolve(case, start_date=None))
    if date not in chosen.dates:
        remedy = ": give a --history that has it" if history is None else ""
        span = f"{chosen.dates[0]} to {chosen.dates[-1]}"
        raise InputError(f"the history lacks {date}; it runs from {span}{remedy}")
    forecast_mw, actual_mw = (mw[chosen.dates.index(date)] for mw in chosen._wind(case))
    own = case.uncertainty
    is_fitted = isinstance(own, HistoryDistribution) and date in own._over(case).dates
    return actual_mw, tuple(_caveats(case, date, forecast_mw, is_fitted))


def real_days(case: Case) -> tuple[Array, tuple[str, ...]]:
    """The same over the case's own dates, from its own history."""
    history = case.uncertainty
    if not isinstance(history, HistoryDistribution) or case.start_date is None:
        raise InputError("to replay the wind, the case needs a history and a start_date")
    horizons = -(-case.periods // history.actual_mw.shape[2])
    dates = [case.start_date + datetime.timedelta(days) for days in range(horizons)]
    if lacking := [str(date) for date in dates if date not in history.dates]:
        raise InputError(f"the wind cannot be replayed: the history lacks {some_of(lacking)}")
    forecast_mw, actual_mw = (
        np.hstack([mw[history.dates.index(date)] for date in dates])[:, : case.periods]
        for mw in history._wind(case)
    )
    is_fitted = not history._is_daily_for(case)  # Joined days leave out those scheduled.
    return actual_mw, tuple(_caveats(case, case.start_date, forecast_mw, is_fitted))


def _history(case: Case, given: HistoryDistribution | PathLike | None) -> HistoryDistribution:
    if isinstance(given, HistoryDistribution):
        return given
    if given is not None:
        return RtsGmlc(given).history
    if not isinstance(case.uncertainty, HistoryDistribution):
        raise InputError(
            "a date needs a history of the wind, and the case has none: give --history"
        )
    return case.uncertainty


def _caveats(case: Case, date: datetime.date, forecast_mw: Array, is_fitted: bool) -> Iterator[str]:
    own_mw = np.minimum(case.forecast_mw, case.capacity_mw)
    if (apart_mw := np.abs(own_mw - forecast_mw)).sum() > _SAME_FORECAST * own_mw.sum():
        yield (
            f"The schedule was made for another forecast than that of {date}: they differ by up "
            f"to {apart_mw.sum(axis=0).max():,.1f} MW in a period."
        )
    if is_fitted:
        yield f"The case's wind model was fitted to a history that holds {date} itself."

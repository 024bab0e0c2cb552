"""A history of single days, joined into horizons of any length."""

import datetime
from typing import TYPE_CHECKING

import numpy as np

from ccts import limits
from ccts.domain.construction import replaced
from ccts.domain.fields import Array
from ccts.errors import InputError

if TYPE_CHECKING:
    from ccts.uncertainty.history import HistoryDistribution

_REMEDY = "schedule shorter windows, with `ccts roll`"


def joined_days(
    history: "HistoryDistribution", periods: range, start_date: datetime.date | None, least: int
) -> "HistoryDistribution":
    """A horizon for each run of consecutive days, over the same hours as `periods` of a case.

    If the case has a `start_date`, no horizon holds a day of `periods`; nor, in a history that
    follows change, a later day. At least `least` horizons must remain.
    """
    if len(periods) > limits.HISTORY_SIZE:
        cause = f"a history can span {limits.HISTORY_SIZE:,} periods, not {len(periods):,}"
        raise InputError(f"uncertainty: {cause}: {_REMEDY}")
    per_day = history.forecast_mw.shape[2]
    days_before, offset = divmod(periods.start, per_day)
    length = -(-(offset + len(periods)) // per_day)
    days = np.array([date.toordinal() for date in history.dates])
    firsts = np.arange(max(0, len(days) - length + 1))
    firsts = firsts[days[firsts + length - 1] - days[firsts] == length - 1]
    which = ""
    if start_date is not None:
        lead = start_date.toordinal() + days_before - days[firsts]
        firsts = firsts[(lead if history.follow_change else np.abs(lead)) >= length]
        which = f" {'before' if history.follow_change else 'besides'} the days scheduled"
    if len(firsts) < least:
        raise InputError(
            f"uncertainty: needs at least {least} runs of {length:,} consecutive days{which}, but "
            f"the history has {len(firsts)}: {_REMEDY}"
        )

    def joined(mw: Array) -> Array:
        runs = np.concatenate([mw[firsts + day] for day in range(length)], axis=2)
        return runs[:, :, offset : offset + len(periods)]

    return replaced(
        history,
        dates=tuple(history.dates[first] for first in firsts),
        forecast_mw=joined(history.forecast_mw),
        actual_mw=joined(history.actual_mw),
        installed_mw=None if history.installed_mw is None else history.installed_mw[firsts],
    )

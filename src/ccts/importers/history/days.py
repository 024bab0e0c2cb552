"""The past horizons of a case: when they start, and which of them the wind covers."""

import datetime
import functools
from collections.abc import Sequence

import numpy as np

from ccts import limits
from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.errors import InputError
from ccts.importers.history.intervals import CLOCK_HINT, Deadline, Intervals
from ccts.importers.history.timeline import Times
from ccts.importers.omissions import Omissions
from ccts.io.tables.times import on_standard_time
from ccts.uncertainty.history import LEAST_DAYS, days_spanned

_DAY_SECONDS = 86_400
_LEAST_COVER = 0.5


class Horizons:
    """Those longer than a day must not overlap, or a held-out one would be in the fit."""

    def __init__(self, case: Case, first_day: np.datetime64, zone: str | None) -> None:
        self._zone = zone
        self._case, self._first = case, int(first_day.astype("datetime64[D]").astype(int))
        self._stride = days_spanned(case.periods, case.period_hours)

    def deadline(self, issued_by: datetime.time | None) -> Deadline:
        """The start of an interval's horizon, or a time on the day before it."""

        @functools.cache
        def by(day: int) -> float:
            if issued_by is None:
                return day * _DAY_SECONDS
            epoch = datetime.datetime(1970, 1, 1)
            local = datetime.datetime.combine(epoch + datetime.timedelta(day - 1), issued_by)
            (standard,) = on_standard_time([local], self._zone, [""])
            return ((standard or local) - epoch).total_seconds()

        def of(starts: Array) -> Array:
            days = (starts // _DAY_SECONDS).astype(int)
            return np.array(
                [by(day) for day in (days - (days - self._first) % self._stride).tolist()]
            )

        return Deadline(of, issued_by is not None)

    def averaged(
        self, series: Sequence[Sequence[Intervals]], omissions: Omissions
    ) -> tuple[Times, Array]:
        """The days without gaps, and on those each sum's means, as (days, series, periods)."""
        case, parts = self._case, [part for sums in series for part in sums]
        numbers = np.unique(np.concatenate([part.starts // _DAY_SECONDS for part in parts]))
        numbers = numbers[(numbers - self._first) % self._stride == 0].astype(int)
        if (size := len(numbers) * len(parts) * case.periods) > limits.SCENARIO_VALUES:
            cause = f"makes {size:,} values, past the limit of {limits.SCENARIO_VALUES:,}"
            raise InputError(cause, omissions.source)
        offsets = np.arange(case.periods + 1) * case.period_hours * 3600
        edges = numbers[:, None] * float(_DAY_SECONDS) + offsets
        mw, cover = np.zeros((len(numbers), len(series), case.periods)), np.ones(len(numbers))
        for index, sums in enumerate(series):
            for part in sums:
                means, shares = part.averages(edges)
                mw[:, index] += means
                cover = np.minimum(cover, shares.min(axis=1))
        kept = cover >= _LEAST_COVER - 1e-6
        if kept.sum() < LEAST_DAYS:
            raise InputError(
                f"needs at least {LEAST_DAYS} days with forecasts and actuals for all "
                f"{case.periods} periods from midnight, but has {kept.sum()}",
                omissions.source,
            )
        days = numbers.astype("datetime64[D]")
        self._note_gaps(days, days[kept], parts, omissions)
        for day in days[kept & (cover < 1 - 1e-6)]:
            omissions.add(
                "a period that lacks up to half of its values is the rest's mean", str(day)
            )
        return days[kept], mw[kept]

    def _note_gaps(
        self, days: Times, kept: Times, parts: Sequence[Intervals], omissions: Omissions
    ) -> None:
        begun = max(part.starts[0] for part in parts) // _DAY_SECONDS
        ended = min(part.starts[-1] for part in parts) // _DAY_SECONDS
        hint = "" if self._zone else f" ({CLOCK_HINT})"
        for day in np.setdiff1d(np.arange(days[0], days[-1] + 1, self._stride), kept):
            if begun <= day.astype(int) <= ended:
                omissions.add(f"days with gaps are left out{hint}", str(day))
            else:
                omissions.add("days outside the span of some series are left out", str(day))

"""Signs that a history does not speak for a case. All wind is one farm's, as (days, periods)."""

import datetime
import math
from collections.abc import Iterator, Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from ccts.domain.fields import Array
from ccts.errors import brief
from ccts.uncertainty.history_drift import ratio, usual_error

_PEAK_SHARES = (0.1, 1.5)  # Of the capacity.
_MOST_AT_CAPACITY = 0.5  # Of the time. An import cuts a history that is too large to the capacity.
_MOST_LOADS = 3.0  # For a farm without a capacity.
_MOST_GAIN = 3.0
_MOST_READING = 5.0  # A highest forecast or actual, over the other's.
_BEYOND_RANGE, _BELOW_PEAKS = 0.2, 0.05  # Of the highest forecast.
_STUCK_HOURS, _STUCK_VALUES = 24, 6
_STUCK_SHARE, _STUCK_RECENT_DAYS = 0.02, 7
_WINDOWS, _EARLIER_DAYS, _LEAST_EARLIER_DAYS = (7, 14, 30, 60), 180, 20
_ERROR_CHANGES, _GAIN_CHANGE = (0.3, 1.75), 1.2
_STANDARD_ERRORS = 5.0  # More than independent days would need, as weather lasts.


def stuck_days(forecast_mw: Array, actual_mw: Array, period_hours: float) -> NDArray[np.bool_]:
    """Days on which the meter kept one value for a day or more, while the forecast moved.

    Wind does stay at 0 in a calm and at its peak in a gale, so there the forecast must disagree.
    """
    expected, came = forecast_mw.ravel(), actual_mw.ravel()
    edges = np.flatnonzero(np.diff(came, prepend=np.nan, append=np.nan) != 0)
    least = max(_STUCK_VALUES, _STUCK_HOURS / period_hours)
    stuck = np.zeros(len(came), dtype=bool)
    for index in np.flatnonzero(np.diff(edges) >= least):
        run = slice(edges[index], edges[index + 1])
        value, during = came[run.start], expected[run]
        calm = not value and (len(during) < 2 * least or during.mean() < 0.1 * expected.max())
        gale = value and value >= 0.98 * came.max() and during.mean() >= 0.5 * value
        moved = np.ptp(during) > 0.1 * expected.max()
        stuck[run] = moved and not calm and not (gale and len(during) < 7 * least)
    return np.asarray(stuck.reshape(actual_mw.shape).any(axis=1))


@attrs.frozen(eq=False)
class FarmHistory:
    """As it was recorded, not yet cut to the case's capacity."""

    name: str
    dates: Sequence[datetime.date]
    forecast_mw: Array
    actual_mw: Array
    stuck: NDArray[np.bool_]

    def doubts(
        self, today_mw: Array, capacity_mw: float, load_mw: float, *, in_order: bool
    ) -> Iterator[str]:
        """A sentence each, the gravest first.

        `load_mw` is the system's peak. `in_order` says that the last days are the latest.
        """
        yield from self._stuck()
        yield from self._scale(capacity_mw, load_mw)
        yield from self._reading(capacity_mw)
        yield from self._range(today_mw)
        if in_order:
            yield from self._change()

    def _stuck(self) -> Iterator[str]:
        if self.stuck.mean() >= _STUCK_SHARE or self.stuck[-_STUCK_RECENT_DAYS:].any():
            last = self.dates[np.flatnonzero(self.stuck)[-1]]
            yield (
                f"The meter of {brief(self.name)} seems stuck: its wind did not move with the "
                f"forecast on {self.stuck.sum():,} of the days, last on {last}."
            )

    def _scale(self, capacity_mw: float, load_mw: float) -> Iterator[str]:
        start = f"The history of {brief(self.name)} seems to be on another scale"
        # Not the highest value, which may be one bad reading.
        peak_mw = float(np.quantile(np.maximum(self.forecast_mw, self.actual_mw), 0.99))
        low, high = _PEAK_SHARES
        if math.isfinite(capacity_mw) and not low <= peak_mw / capacity_mw <= high:
            yield (
                f"{start}: its wind reaches about {_mw(peak_mw)}, but the farm's capacity is "
                f"{_mw(capacity_mw)}."
            )
        elif (full := np.mean(self.actual_mw >= capacity_mw)) > _MOST_AT_CAPACITY:
            yield f"{start}: its wind is at the farm's capacity {full:.0%} of the time."
        elif math.isinf(capacity_mw) and 0 < _MOST_LOADS * load_mw < peak_mw:
            yield (
                f"{start}: its wind reaches about {_mw(peak_mw)}, but the whole load only "
                f"{_mw(load_mw)}."
            )
        expected, came = self.forecast_mw.mean(), self.actual_mw.mean()
        if max(expected, came) > _MOST_GAIN * min(expected, came):
            yield f"{start}: its forecasts average {_mw(expected)}, but its actuals {_mw(came)}."

    def _reading(self, capacity_mw: float) -> Iterator[str]:
        wind = np.minimum([self.forecast_mw, self.actual_mw], capacity_mw)
        if 0 < _MOST_READING * wind.max(axis=(1, 2)).min() < wind.max():
            date = self.dates[wind.max(axis=(0, 2)).argmax()]
            yield (
                f"The history of {brief(self.name)} seems to hold a bad reading: "
                f"{_mw(wind.max())} on {date}."
            )

    def _range(self, today_mw: Array) -> Iterator[str]:
        start = f"The forecast for {brief(self.name)} is outside the history's range"
        peaks = self.forecast_mw.max(axis=1)
        least, low, high = self.forecast_mw.min(), peaks.min(), peaks.max()
        if not low - _BELOW_PEAKS * high <= today_mw.max() <= (1 + _BEYOND_RANGE) * high:
            yield (
                f"{start}: it peaks at {_mw(today_mw.max())}, and those of past days at "
                f"{_mw(low)} to {_mw(high)}."
            )
        elif today_mw.min() < least - _BEYOND_RANGE * high:
            yield f"{start}: it falls to {_mw(today_mw.min())}, and past ones only to {_mw(least)}."

    def _change(self) -> Iterator[str]:
        used = ~self.stuck & (self.forecast_mw.any(axis=1) | self.actual_mw.any(axis=1))
        if used.sum() <= _LEAST_EARLIER_DAYS:
            return
        expected, came = self.forecast_mw[used], self.actual_mw[used]
        usual = usual_error(expected[:, None])[:, 0]
        sizes = ratio(np.abs(came - expected).mean(axis=1), usual, 0)
        for days in _WINDOWS:
            if len(sizes) - days < max(days, _LEAST_EARLIER_DAYS):
                return
            late, early = slice(-days, None), slice(-days - _EARLIER_DAYS, -days)
            start = f"Recent days are unlike the rest: over the last {days}, {brief(self.name)}"
            now, then = (float(ratio(came[p].sum(), expected[p].sum())) for p in (late, early))
            misses = ratio((came - then * expected).mean(axis=1), usual, 0)
            if max(now, then) > _GAIN_CHANGE * min(now, then) and _differ(misses, late, early):
                yield f"{start} made {now:.0%} of its forecasts, against {then:.0%} before."
            change = sizes[late].mean() / max(sizes[early].mean(), 1e-3 * sizes.max(), 1e-12)
            low, high = _ERROR_CHANGES
            if not low <= change <= high and _differ(sizes, late, early):
                yield f"{start} had forecast errors {change:,.2f} times as large as before."


def _differ(values: Array, late: slice, early: slice) -> bool:
    """Whether the two means do, by more than days like the early ones would."""
    one, other = values[late], values[early]
    error = other.std() * math.sqrt(1 / len(one) + 1 / len(other))
    return bool(abs(one.mean() - other.mean()) > _STANDARD_ERRORS * error + 1e-9)


def _mw(value: float) -> str:
    return f"{value:,.0f} MW" if value >= 100 else f"{value:.3g} MW"

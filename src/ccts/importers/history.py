"""Wind history from a table of timestamps, forecasts and actuals."""

import numpy as np
from numpy.typing import NDArray

from ccts import limits
from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.errors import InputError, Problem
from ccts.importers.history_table import QUANTITIES, Readings, read_history
from ccts.importers.omissions import Omissions
from ccts.io.files import PathLike
from ccts.io.scenarios import within_capacity
from ccts.io.tables import TableOptions
from ccts.uncertainty.history import LEAST_DAYS, HistoryDistribution, days_spanned

_DAY_SECONDS = 86_400
_LEAST_COVER = 0.5
_OWN_USE = 0.05
"""An idle farm draws a little power: as a share of its peak, the most that is believed."""
_CLOCK_HINT = "if the clocks changed, give --time-zone"


def load_history(
    path: PathLike, case: Case, options: TableOptions | None = None
) -> HistoryDistribution:
    """Read past forecasts and actuals of the farms of `case`, averaged over its periods.

    Each past day, from midnight, is one horizon. A timestamp marks the start of its interval.
    """
    farms = [farm.name for farm in case.grid.wind_farms]
    if not farms:
        raise InputError("cannot be used: the case has no wind farms", str(path))
    omissions = Omissions(str(path))
    readings = read_history(path, farms, options, omissions)
    days = _first_days(readings, case, str(path))
    offsets = np.arange(case.periods + 1) * case.period_hours * 3600
    edges = days.astype("datetime64[s]").astype(float)[:, None] + offsets
    averages = np.array([_averages(each, edges, omissions) for each in readings])
    mw, cover = averages.transpose(1, 2, 0, 3)  # Each as (days, series, periods).
    least_cover = cover.min(axis=(1, 2))
    kept = least_cover >= _LEAST_COVER - 1e-6
    _note_gaps(days, kept, least_cover, _stride_days(case), omissions)
    if kept.sum() < LEAST_DAYS:
        raise InputError(
            f"needs at least {LEAST_DAYS} days with forecasts and actuals for all {case.periods} "
            f"periods from midnight, but has {kept.sum()}",
            str(path),
        )
    wind_mw = mw[kept].round(6).reshape(-1, len(farms), len(QUANTITIES), case.periods)
    forecast_mw, actual_mw = (
        within_capacity(wind_mw[:, :, index], case, f"{path}, {quantity}s")
        for index, quantity in enumerate(QUANTITIES)
    )
    omissions.warn()
    return HistoryDistribution(
        farms=tuple(farms),
        period_hours=case.period_hours,
        dates=tuple(days[kept].tolist()),
        forecast_mw=forecast_mw,
        actual_mw=actual_mw,
    )


def _stride_days(case: Case) -> int:
    """Horizons longer than a day must not overlap, or a held-out one would be in the fit."""
    return days_spanned(case.periods, case.period_hours)


def _first_days(readings: list[Readings], case: Case, source: str) -> NDArray[np.datetime64]:
    days = np.unique(np.concatenate([each.times.astype("datetime64[D]") for each in readings]))
    days = days[(days - days[0]).astype(int) % _stride_days(case) == 0]
    if (size := len(days) * len(readings) * case.periods) > limits.SCENARIO_VALUES:
        cause = f"makes {size:,} values, past the limit of {limits.SCENARIO_VALUES:,}"
        raise InputError(cause, source)
    return np.asarray(days)


def _note_gaps(
    days: NDArray[np.datetime64],
    kept: NDArray[np.bool_],
    least_cover: Array,
    stride_days: int,
    omissions: Omissions,
) -> None:
    for day in np.setdiff1d(np.arange(days[0], days[-1] + 1, stride_days), days[kept]):
        omissions.add(f"days with gaps are left out ({_CLOCK_HINT})", str(day))
    for day in days[kept & (least_cover < 1 - 1e-6)]:
        omissions.add("a period that lacks up to half of its values is the rest's mean", str(day))


def _averages(readings: Readings, edges: Array, omissions: Omissions) -> tuple[Array, Array]:
    """The mean between each two edges, in seconds, and the share of that time with values."""
    rows = _distinct_rows(readings, omissions)
    starts = readings.times[rows].astype(float)
    step = _resolution(readings, rows)
    mw = _not_negative(readings, rows, omissions)
    latest = (np.searchsorted(starts, edges, side="right") - 1).clip(0)
    into = (edges - starts[latest]).clip(0, step)
    covered = np.diff(latest * step + into)
    energy = np.diff((mw.cumsum() - mw)[latest] * step + mw[latest] * into)
    return (energy / covered.clip(1e-9)).clip(0), covered / np.diff(edges)


def _distinct_rows(readings: Readings, omissions: Omissions) -> NDArray[np.intp]:
    """The rows that have a value, by time, and each time only once."""
    table, column, label, times, mw = readings
    rows = np.flatnonzero(~np.isnan(mw))
    rows = rows[np.argsort(times[rows], kind="stable")]
    repeats = np.flatnonzero(times[rows[1:]] == times[rows[:-1]])
    hint = "" if table.options.time_zone else f"; {_CLOCK_HINT}"
    table.refuse(
        Problem(
            table.place(second, column),
            f"duplicate time {_spelt(times[first])}, with another value than on "
            f"{table.place(first)}{hint}",
        )
        for first, second in zip(rows[repeats], rows[repeats + 1], strict=True)
        if mw[first] != mw[second]
    )
    for row in rows[repeats]:
        omissions.add("duplicate rows count once", _spelt(times[row]))
    if len(rows) - len(repeats) < 2:
        table.refuse([Problem(label, "needs values at two times or more")])
    return np.delete(rows, repeats + 1)


def _resolution(readings: Readings, rows: NDArray[np.intp]) -> float:
    """The usual spacing in seconds, for which each value stands."""
    spacings = np.diff(readings.times[rows]).astype(float)
    values, counts = np.unique(spacings, return_counts=True)
    step = min(float(values[counts.argmax()]), _DAY_SECONDS)
    readings.table.refuse(
        Problem(
            readings.table.place(rows[index + 1], readings.column),
            f"comes {spacings[index] / 60:g} minutes after the value before it, but most are "
            f"{step / 60:g} minutes apart: the resolution must be regular",
        )
        for index in np.flatnonzero(spacings < step)[:1]
    )
    return step


def _not_negative(readings: Readings, rows: NDArray[np.intp], omissions: Omissions) -> Array:
    mw = readings.mw[rows]
    readings.table.refuse(
        Problem(
            readings.table.place(row, readings.column),
            f"{readings.mw[row]:g} MW is negative: leave the cell empty if the value is missing",
        )
        for row in rows[mw < -_OWN_USE * mw.max()]
    )
    if mw.min() < 0:
        omissions.add("slightly negative values count as 0", readings.label)
    return mw.clip(0)


def _spelt(time: np.datetime64) -> str:
    return str(time).replace("T", " ").removesuffix(":00")

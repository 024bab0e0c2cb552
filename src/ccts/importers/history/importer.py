"""The steps from files of forecasts and actuals to a case's history."""

import os
from collections.abc import Callable, Iterable, Iterator
from typing import Literal

import numpy as np

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.errors import InputError, brief, some_of
from ccts.importers.history.account import clock_account, series_account
from ccts.importers.history.choices import INSTALLED, QUANTITIES, Choices, Names
from ccts.importers.history.days import Horizons
from ccts.importers.history.installed import Steps, on_days, steps_in_columns, steps_in_tables
from ccts.importers.history.intervals import Intervals, intervals_of, unit_of
from ccts.importers.history.readings import Parts, on_one_clock, read_series, read_tables
from ccts.importers.history.scaling import to_capacity, warn_of_scale
from ccts.importers.history.terms import Terms
from ccts.importers.history.timeline import Times
from ccts.importers.omissions import Omissions
from ccts.io.files import PathLike
from ccts.io.scenarios import within_capacity
from ccts.io.tables import TableOptions
from ccts.uncertainty.history import HistoryDistribution


def load_history(
    path: PathLike | Iterable[PathLike],
    case: Case,
    options: TableOptions | None = None,
    *,
    actuals: PathLike | Iterable[PathLike] = (),
    columns: Names | None = None,
    where: Names | None = None,
    unit: str | None = None,
    issued_by: str | None = None,
    installed: PathLike | float | None = None,
    scale: float | Literal["capacity"] | None = None,
    on_read: Callable[[str], object] | None = None,
) -> HistoryDistribution:
    """Read past forecasts and actuals of the farms of `case`, averaged over its periods.

    Each past day, from midnight, is one horizon. `path` is one table or several. The keywords are
    the flags of `ccts import history`:

    - `actuals`: the tables of actuals, if those of `path` hold only the forecasts.
    - `columns`: names by role, as in `{"forecast": "Day-ahead", "end": "Time"}`.
    - `where`: the rows to keep, as in `{"Region": "North"}`. Several values are added up.
    - `unit`: of columns whose header names none, such as "MWh".
    - `issued_by`: of a forecast's vintages, take the last by this "HH:MM" on the day before.
    - `installed`: a table of the installed capacity by date, or one number in MW.
    - `scale`: a factor, or "capacity" to bring the history to each farm's capacity.

    `on_read`, such as `print`, is told which columns were taken and how their times were read.
    """
    options, tell = options or TableOptions(), on_read or (lambda text: None)
    paths, actual_paths = _several(path), _several(actuals)
    omissions = Omissions(source := some_of([str(each) for each in (*paths, *actual_paths)]))
    farms = [farm.name for farm in case.grid.wind_farms]
    if not paths:
        raise InputError("a history needs at least one table")
    if not farms:
        raise InputError("cannot be used: the case has no wind farms", source)
    terms = Terms.checked(unit, issued_by, installed, scale)
    choices, shared = Choices(farms, columns, where), len(farms) == 1 or scale is not None
    tables = [(t, "forecast" if actual_paths else None) for t in read_tables(paths, farms, options)]
    tables += [(table, "actual") for table in read_tables(actual_paths, farms, options)]
    capacities = read_tables(terms.installed_paths, farms, options)
    choices.check_met([*(table for table, _ in tables), *capacities], source)

    series = read_series(tables, farms, choices, omissions, shared=shared)
    offset = on_one_clock(series, options.time_zone, source)
    horizons = Horizons(case, _first_time(series), options.time_zone)
    account = [clock_account(offset, options.time_zone)]
    wind = [
        list(_intervals(series[farm, what], farm, what, terms, horizons, omissions, account))
        for farm in farms
        for what in QUANTITIES
    ]
    tell("\n".join(account))
    _note_shared(series, farms, omissions)
    days, mw = horizons.averaged(wind, omissions)
    wind_mw = mw.reshape(-1, len(farms), len(QUANTITIES), case.periods)

    if capacities:
        steps = steps_in_tables(capacities, farms, choices, omissions, shared=shared)
    elif terms.installed_mw is not None:
        steps = {f: [Steps("as given", days[:1], np.array([terms.installed_mw]))] for f in farms}
    else:
        steps = {f: steps_in_columns(series.get((f, INSTALLED), {}), terms.unit) for f in farms}
    account = []
    installed_mw = _installed(steps, days, omissions, account)
    wind_mw, installed_mw = _scaled(wind_mw, installed_mw, case, terms, account)
    tell("\n".join([*account, f"{len(days):,} days are kept, from {days[0]} to {days[-1]}."]))
    warn_of_scale(wind_mw, installed_mw, case, source)
    forecast_mw, actual_mw = (
        within_capacity(wind_mw[:, :, index].round(6), case, f"{source}, {quantity}s")
        for index, quantity in enumerate(QUANTITIES)
    )
    omissions.warn()
    return HistoryDistribution(
        farms=tuple(farms),
        period_hours=case.period_hours,
        dates=tuple(days.tolist()),
        forecast_mw=forecast_mw,
        actual_mw=actual_mw,
        installed_mw=installed_mw,
    )


def _several(paths: PathLike | Iterable[PathLike]) -> list[PathLike]:
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)


def _first_time(series: dict[tuple[str, str], Parts]) -> np.datetime64:
    every = (each for parts in series.values() for files in parts.values() for each in files)
    firsts = [e.timeline.times[e.rows].min() - int(e.timeline.ends) for e in every if len(e.rows)]
    return min(firsts, default=np.datetime64(0, "s"))


def _intervals(
    parts: Parts,
    farm: str,
    what: str,
    terms: Terms,
    horizons: Horizons,
    omissions: Omissions,
    account: list[str],
) -> Iterator[Intervals]:
    deadline, vintage = None, "the last"
    if what == "forecast":
        deadline = horizons.deadline(terms.issued_by)
        vintage = "the last before the horizon starts; for an earlier one, give --issued-by"
        if terms.issued_by is not None:
            vintage = f"the last by {terms.issued_by:%H:%M} on the day before"
    for number, ((_, rows), files) in enumerate(parts.items()):
        label = f"{farm} {what}"
        intervals = intervals_of(files, label, terms.unit, deadline, omissions)
        chosen = intervals.vintages or (deadline is not None and deadline.given)
        heading = f"{label}{', plus' if number else ''}{f' ({rows})' if rows else ''}"
        account += series_account(heading, files, intervals, terms.unit, vintage if chosen else "")
        if terms.unit and any(unit_of(each, terms.unit) != terms.unit for each in files):
            omissions.add("the unit in the header counts, not --unit", label)
        yield intervals


def _note_shared(
    series: dict[tuple[str, str], Parts], farms: list[str], omissions: Omissions
) -> None:
    owners: dict[tuple[object, ...], str] = {}
    for farm in farms:
        files = [each for files in series[farm, "actual"].values() for each in files]
        cells = tuple((each.table.source, each.column, *each.rows[:1]) for each in files)
        if (first := owners.setdefault(cells, farm)) != farm:
            for name in (first, farm):
                omissions.add("farms that share a series have the same errors", brief(name))


def _installed(
    steps: dict[str, list[Steps]], days: Times, omissions: Omissions, account: list[str]
) -> Array | None:
    found = {farm: on_days(parts, days, brief(farm), omissions) for farm, parts in steps.items()}
    known = {farm: mw for farm, mw in found.items() if mw is not None}
    if len(known) < len(found):
        for farm in found if any(steps.values()) else ():
            if farm not in known:
                omissions.add(
                    "installed capacity is left out, since it is lacking for", brief(farm)
                )
        return None
    for farm, mw in known.items():
        origin = " plus ".join(dict.fromkeys(part.origin for part in steps[farm]))
        account.append(f"{farm} installed: {origin}; {mw[0]:g} MW at first, {mw[-1]:g} MW at last")
    return np.array(list(known.values())).T


def _scaled(
    wind_mw: Array, installed_mw: Array | None, case: Case, terms: Terms, account: list[str]
) -> tuple[Array, Array | None]:
    if terms.scale is None:
        return wind_mw, installed_mw
    if terms.scale != "capacity":
        account.append(f"All values are multiplied by {terms.scale:g}.")
        return wind_mw * terms.scale, None if installed_mw is None else installed_mw * terms.scale
    factors, notes = to_capacity(wind_mw, installed_mw, case)
    account += notes
    if installed_mw is not None:
        installed_mw = np.broadcast_to(case.capacity_mw.T, installed_mw.shape)
    return wind_mw * factors[:, :, None, None], installed_mw

"""Cases and schedules cut to some of their periods, and schedules joined again."""

import datetime
import itertools
import math
import warnings
from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

import attrs

from ccts.domain.case import BY_PERIOD, Case
from ccts.domain.extra_costs import KIND_OF
from ccts.domain.fields import fields_of
from ccts.domain.handover import switching_limit_mw
from ccts.domain.schedule import Schedule
from ccts.domain.storage import StorageUnit
from ccts.domain.units import ThermalUnit
from ccts.errors import DataWarning, InputError

T = TypeVar("T")

_SERIES_KINDS = [field.name for field in attrs.fields(Schedule) if field.name != "binding_outages"]


def cut(holder: T, periods: range, /, **changes: Any) -> T:
    """A case or an element, with each of its own series cut to `periods`, counted from 0."""
    series = {
        field.name: value[periods.start : periods.stop]
        for field in fields_of(type(holder))
        if field.type in BY_PERIOD and isinstance(value := getattr(holder, field.name), tuple)
    }
    changes = series | changes
    return attrs.evolve(holder, **changes) if changes else holder  # type: ignore[misc]


def cut_case(case: Case, periods: range, storage: Sequence[StorageUnit] = ()) -> Case:
    """With `storage`, already cut, in place of its own, and with no distribution or policy."""
    kinds = case.grid._kinds() | {"thermal_units": map(_pinned, case.grid.thermal_units)}
    del kinds["storage_units"]
    with warnings.catch_warnings(action="ignore", category=DataWarning):  # The case gave them.
        elements: dict[str, Any] = {
            kind: [cut(element, periods) for element in each] for kind, each in kinds.items()
        }
    begins = moment_of(case, periods.start)
    costs = [c for c in case.extra_costs if storage or KIND_OF[c.per] != "storage_units"]
    return cut(
        case,
        periods,
        periods=len(periods),
        grid=attrs.evolve(case.grid, storage_units=tuple(storage), **elements),
        reserve=case.reserve and cut(case.reserve, periods),
        extra_costs=[cut(cost, periods) for cost in costs],
        uncertainty=None,
        policy=None,
        start_date=begins.date() if begins and begins.time() == datetime.time() else None,
    )


def periods_of_a_day(case: Case) -> int:
    periods = round(24 / case.period_hours)
    if periods > case.periods or not math.isclose(periods * case.period_hours, 24, rel_tol=1e-4):
        raise InputError(
            "to take the case a day at a time, a period must end after 24 hours, but it has "
            f"{case.periods:,} of {case.period_hours:g} h"
        )
    return periods


def first_day(case: Case) -> Case:
    return cut_case(case, range(periods_of_a_day(case)))


def moment_of(case: Case, period: int) -> datetime.datetime | None:
    """When the period, counted from 0, begins, if the case says."""
    if case.start_date is None:
        return None
    since = datetime.timedelta(seconds=round(3600 * period * case.period_hours))
    midnight = datetime.datetime.combine(case.start_date, datetime.time())
    return midnight + since if since <= datetime.datetime.max - midnight else None


def _pinned(unit: ThermalUnit) -> ThermalUnit:
    """Start and stop limits default to the highest minimum, which a window may not hold."""
    if not isinstance(unit.min_mw_by_period, tuple):
        return unit
    return attrs.evolve(
        unit,
        startup_limit_mw=switching_limit_mw(unit, "startup"),
        shutdown_limit_mw=switching_limit_mw(unit, "shutdown"),
    )


def first_periods(schedule: Schedule, count: int) -> Schedule:
    def head(entry: Any) -> Any:
        return type(entry)(**{key: series[:count] for key, series in _series(entry)})

    kinds: dict[str, Any] = {
        kind: {name: head(entry) for name, entry in getattr(schedule, kind).items()}
        for kind in _SERIES_KINDS
    }
    binding = tuple(each for each in schedule.binding_outages if each.period <= count)
    return Schedule(**kinds, binding_outages=binding)


def joined(steps: Sequence[Schedule], step_periods: int) -> Schedule:
    """One after another. All but the last have `step_periods` periods."""

    def whole(entries: list[Any]) -> Any:
        series = {
            key: tuple(itertools.chain.from_iterable(getattr(entry, key) for entry in entries))
            for key, _ in _series(entries[0])
        }
        return type(entries[0])(**series)

    kinds: dict[str, Any] = {
        kind: {
            name: whole([getattr(step, kind)[name] for step in steps])
            for name in getattr(steps[0], kind)
        }
        for kind in _SERIES_KINDS
    }
    binding = tuple(
        attrs.evolve(each, period=each.period + index * step_periods)
        for index, step in enumerate(steps)
        for each in step.binding_outages
    )
    return Schedule(**kinds, binding_outages=binding)


def _series(entry: Any) -> Iterator[tuple[str, tuple[float, ...]]]:
    return ((field.name, getattr(entry, field.name)) for field in attrs.fields(type(entry)))

"""Scenario files: `scenario,period,<farm name>,…`, in MW."""

import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccts import limits
from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.errors import DataWarning, InputError, Problem, brief
from ccts.io.files import PathLike
from ccts.io.probabilities import (
    as_probabilities,
    probability_column,
    read_weights,
    refuse_misspelt,
)
from ccts.io.tables import Table, TableOptions, read_table
from ccts.io.tables.labels import series_labels
from ccts.uncertainty.ensemble import EnsembleDistribution
from ccts.uncertainty.samplers import GivenScenarios

_UNEQUAL = (
    "differs between scenarios, but given scenarios are equally likely. Take the file as an "
    "ensemble: solve or sweep with --method certified, or make a case with `ccts import ensemble` "
    "(ccts.load_ensemble), from which saa samples"
)


class _File(NamedTuple):
    table: Table
    headers: list[str]
    labels: list[str]
    slots: NDArray[np.int64]
    """Each row's place among scenarios × periods."""


def load_scenarios(
    path: PathLike, case: Case, options: TableOptions | None = None
) -> GivenScenarios:
    """Read equally likely scenarios for the farms and periods of `case`.

    Rows may come in any order. Scenarios keep the order in which their labels first appear.

    The table has the columns `scenario`, `period` from 1, and each farm's name, in MW. Pass the
    answer as `Settings(sampler=...)`.
    """
    table, headers, labels, slots = file = _read(path, case, options)
    column = probability_column(table, headers)
    varies = column and len(set(table.texts(column))) > 1
    if column and varies and np.ptp(read_weights(table, column, slots // case.periods, labels)):
        table.refuse([Problem(f"column {brief(column)}", _UNEQUAL)])
    table.warn_of_unused([*headers, column])
    return GivenScenarios(wind_mw=within_capacity(_wind_mw(file, case), case, table.source))


def load_ensemble(
    path: PathLike, case: Case, options: TableOptions | None = None
) -> EnsembleDistribution:
    """Read a scenario file as all that the wind can be, for the `uncertainty` of `case`.

    Members are equally likely, unless there is a column `probability` or `weight`.
    """
    table, headers, labels, slots = file = _read(path, case, options)
    wind_mw, probabilities = _wind_mw(file, case), None
    if (column := probability_column(table, headers)) is None:
        refuse_misspelt(table, headers)
    else:
        weights = read_weights(table, column, slots // case.periods, labels)
        shares = as_probabilities(table, column, weights)
        probabilities = tuple(shares.tolist()) if np.ptp(shares) else None
    table.warn_of_unused([*headers, column])
    return EnsembleDistribution(
        farms=tuple(farm.name for farm in case.grid.wind_farms),
        wind_mw=within_capacity(wind_mw, case, table.source),
        probabilities=probabilities,
    )


def load_actual(path: PathLike, case: Case, options: TableOptions | None = None) -> Array:
    """One real day, as (farms, periods): a scenario file without the column `scenario`."""
    table, headers = _table(path, case, options, "period")
    slots = table.whole_numbers("period", at_least=1, at_most=case.periods) - 1
    wind_mw = _wind_mw(_File(table, ["", *headers], ["actual"], slots), case)
    table.warn_of_unused(headers)
    return np.asarray(within_capacity(wind_mw, case, table.source)[0])


def _read(path: PathLike, case: Case, options: TableOptions | None) -> _File:
    table, headers = _table(path, case, options, "scenario", "period")
    return _File(table, headers, *_slots(table, case))


def _table(
    path: PathLike, case: Case, options: TableOptions | None, *keys: str
) -> tuple[Table, list[str]]:
    """With the headers of `keys`, then of the farms."""
    farms = [farm.name for farm in case.grid.wind_farms]
    if not farms:
        raise InputError("cannot be used: the case has no wind farms", str(path))
    names = [*keys, *farms]
    table = read_table(path, options, expect=names)
    headers = table.require(*names)
    if len(set(headers)) < len(headers):
        raise InputError(f"needs a column of its own for each of {brief(names)}", table.source)
    return table, headers


def _wind_mw(file: _File, case: Case) -> Array:
    table, headers, labels, slots = file
    table.refuse(_coverage_problems(table, slots, labels, case.periods))
    values = np.column_stack([table.numbers(farm, at_least=0) for farm in headers[2:]])
    return values[np.argsort(slots)].reshape(len(labels), case.periods, -1).transpose(0, 2, 1)


def within_capacity(wind_mw: Array, case: Case, source: str) -> Array:
    """Wind as (any, farms, periods), cut to each farm's capacity with a warning."""
    for index, farm in enumerate(case.grid.wind_farms):
        above = wind_mw[:, index][wind_mw[:, index] > case.capacity_mw[index] + 1e-6]
        if above.size:
            message = (
                f"{source}: {above.size:,} values of {brief(farm.name)}, up to {above.max():g} MW, "
                f"are above its capacity and count as {farm.capacity_mw:g} MW"
            )
            warnings.warn(message, DataWarning, stacklevel=3)
    return np.minimum(wind_mw, case.capacity_mw)


def _slots(table: Table, case: Case) -> tuple[list[str], NDArray[np.int64]]:
    """The scenarios' labels, and each row's place among scenarios × periods."""
    periods = table.whole_numbers("period", at_least=1, at_most=case.periods)
    cells = series_labels(table, "scenario", periods.tolist())
    index = {label: position for position, label in enumerate(dict.fromkeys(cells))}
    size = len(index) * int(np.prod(case.wind_shape))
    if len(index) > limits.SCENARIOS or size > limits.SCENARIO_VALUES:
        raise InputError(
            f"holds {len(index):,} scenarios, or {size:,} values; the limits are "
            f"{limits.SCENARIOS:,} and {limits.SCENARIO_VALUES:,}",
            table.source,
        )
    slots = np.array([index[cell] for cell in cells]) * case.periods + periods - 1
    return list(index), slots


def _coverage_problems(
    table: Table, slots: NDArray[np.int64], labels: list[str], periods: int
) -> Iterator[Problem]:
    counts = np.bincount(slots, minlength=len(labels) * periods)
    for slot in np.flatnonzero(counts > 1).tolist():
        first, second = np.flatnonzero(slots == slot)[:2].tolist()
        what = f"scenario {brief(labels[slot // periods])}, period {slot % periods + 1}"
        yield Problem(table.place(second), f"duplicate of {table.place(first)}: {what}")
    absent = counts.reshape(len(labels), periods) == 0
    for scenario in np.flatnonzero(absent.any(axis=1)).tolist():
        lacking = (np.flatnonzero(absent[scenario]) + 1).tolist()
        yield Problem(f"scenario {brief(labels[scenario])}", f"lacks the periods {brief(lacking)}")

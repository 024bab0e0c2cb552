"""Scenario files: `scenario,period,<farm name>,…`, in MW."""

import warnings
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ccts import limits
from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.errors import DataWarning, InputError, Problem, brief
from ccts.io.files import PathLike
from ccts.io.tables import Table, TableOptions, read_table
from ccts.uncertainty.samplers import GivenScenarios


def load_scenarios(
    path: PathLike, case: Case, options: TableOptions | None = None
) -> GivenScenarios:
    """Read equally likely scenarios for the farms and periods of `case`.

    Rows may come in any order. Scenarios keep the order in which their labels first appear.
    """
    farms = [farm.name for farm in case.grid.wind_farms]
    if not farms:
        raise InputError("cannot be used: the case has no wind farms", str(path))
    names = ["scenario", "period", *farms]
    table = read_table(path, options, expect=names)
    headers = table.require(*names)
    if len(set(headers)) < len(headers):
        raise InputError(f"needs a column of its own for each of {brief(names)}", table.source)
    if weights := table.find("probability", "weight"):
        _check_equally_likely(table, weights, headers)
    table.warn_of_unused(headers)
    labels, slots = _slots(table, case)
    values = np.column_stack([table.numbers(farm, at_least=0) for farm in headers[2:]])
    wind_mw = (
        values[np.argsort(slots)].reshape(len(labels), case.periods, len(farms)).transpose(0, 2, 1)
    )
    return GivenScenarios(wind_mw=within_capacity(wind_mw, case, table.source))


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


def _check_equally_likely(table: Table, column: str, used: list[str]) -> None:
    if column not in used and len(set(table.texts(column))) > 1:
        cause = "differs between rows, but scenarios are equally likely: repeat the likelier ones"
        table.refuse([Problem(f"column {brief(column)}", cause)])


def _slots(table: Table, case: Case) -> tuple[list[str], NDArray[np.int64]]:
    """The scenarios' labels, and each row's place among scenarios × periods."""
    cells = table.texts("scenario")
    table.refuse(
        Problem(table.place(row, "scenario"), "is empty")
        for row, cell in enumerate(cells)
        if not cell
    )
    index = {label: position for position, label in enumerate(dict.fromkeys(cells))}
    size = len(index) * int(np.prod(case.wind_shape))
    if len(index) > limits.SCENARIOS or size > limits.SCENARIO_VALUES:
        raise InputError(
            f"holds {len(index):,} scenarios, or {size:,} values; the limits are "
            f"{limits.SCENARIOS:,} and {limits.SCENARIO_VALUES:,}",
            table.source,
        )
    periods = table.whole_numbers("period", at_least=1, at_most=case.periods)
    slots = np.array([index[cell] for cell in cells]) * case.periods + periods - 1
    table.refuse(_coverage_problems(table, slots, list(index), case.periods))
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

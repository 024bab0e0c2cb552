"""A schedule or a dispatch as arrays in the case's order, if it has the case's shape."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ccts.checker.findings import Subjects
from ccts.domain.case import Case
from ccts.domain.dispatch import Dispatch
from ccts.domain.fields import Array
from ccts.domain.schedule import Schedule
from ccts.errors import Problem, brief

_KINDS = {
    "thermal_units": ("thermal unit", ("on", "output_mw")),
    "wind_farms": ("wind farm", ("committed_mw", "shortage_mw", "policy_price_per_mwh")),
    "renewable_units": ("renewable unit", ("output_mw",)),
    "storage_units": ("storage unit", ("charge_mw", "discharge_mw", "spill_mw", "level_mwh")),
    "lines": ("line", ("flow_mw", "shadow_price_per_mwh")),
    "dc_links": ("DC link", ("flow_mw",)),
    "buses": ("bus", ("price_per_mwh",)),
}
# For each field of `Dispatch`, its table and its key there.
_DISPATCHED = {
    "on": ("thermal_units", "on"),
    "output_mw": ("thermal_units", "output_mw"),
    "wind_used_mw": ("wind_farms", "wind_used_mw"),
    "renewable_mw": ("renewable_units", "output_mw"),
    "link_mw": ("dc_links", "flow_mw"),
    "flow_mw": ("lines", "flow_mw"),
    "lost_load_mw": ("buses", "lost_load_mw"),
    "dumped_mw": ("buses", "dumped_mw"),
}


class Table(Subjects):
    """What the elements of one kind do: each of `series` is (elements, periods)."""

    def __init__(self, kind: str, names: Sequence[str]) -> None:
        super().__init__(kind, names)
        self.series: dict[str, Array] = {}

    def fill(self, key: str, values: Array) -> Iterator[Problem]:
        """Keep a series, and say which of its values cannot be judged."""
        self.series[key] = values
        if key == "on":
            wrong, wanted = (values != 0) & (values != 1), "true or false"
        else:
            wrong, wanted = ~np.isfinite(values), "a finite number"
        return self.where(wrong, f"{key} must be {wanted}, not {{}}", values)


def tabulate(case: Case, schedule: Schedule) -> tuple[dict[str, Table], list[Problem]]:
    """A table for each field of `Schedule`, and why they cannot be used, if they cannot."""
    tables = {}
    problems: list[Problem] = []
    for field, (kind, keys) in _KINDS.items():
        names = [element.name for element in getattr(case.grid, field)]
        entries = getattr(schedule, field)
        tables[field] = table = Table(kind, names)
        if misfits := list(_misfits(kind, keys, names, entries, case.periods)):
            problems += misfits
            continue
        for key in keys:
            rows = [getattr(entries[name], key) for name in names]
            problems += table.fill(key, np.array(rows, dtype=float).reshape(-1, case.periods))
    return tables, problems


def tabulate_dispatch(case: Case, dispatch: Dispatch) -> tuple[dict[str, Table], list[Problem]]:
    """Likewise, for one outcome."""
    tables = {
        field: Table(kind, [element.name for element in getattr(case.grid, field)])
        for field, (kind, _) in _KINDS.items()
    }
    problems: list[Problem] = []
    arrays = {name: (*place, getattr(dispatch, name)) for name, place in _DISPATCHED.items()}
    for key in _KINDS["storage_units"][1]:
        arrays[key] = "storage_units", key, dispatch.storage.get(key, np.zeros((0, case.periods)))
    for name, (field, key, array) in arrays.items():
        values = np.asarray(array, dtype=float)
        shape = (len(getattr(case.grid, field)), case.periods)
        problems += shape_problems(name, values, shape) or tables[field].fill(key, values)
    return tables, problems


def shape_problems(name: str, values: Array, shape: tuple[int, int]) -> list[Problem]:
    cause = f"has the shape {values.shape}, not {shape}"
    return [] if values.shape == shape else [Problem(name, cause)]


def _misfits(
    kind: str, keys: Sequence[str], names: Sequence[str], entries: dict[str, Any], periods: int
) -> Iterator[Problem]:
    for name in sorted(entries.keys() - names):
        yield Problem(f"{kind} {name}", "is in the schedule, but not in the case")
    for name in names:
        if name not in entries:
            yield Problem(f"{kind} {name}", "is missing from the schedule")
            continue
        for key in keys:
            series = getattr(entries[name], key)
            if not isinstance(series, tuple):
                yield Problem(f"{kind} {name}", f"{key} must be a list, not {brief(series)}")
            elif len(series) != periods:
                cause = f"{key} has {len(series)} values, but the case has {periods} periods"
                yield Problem(f"{kind} {name}", cause)

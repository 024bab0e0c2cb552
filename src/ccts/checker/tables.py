"""A schedule as arrays in the case's order, if it has the case's shape."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ccts.checker.findings import Subjects
from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.schedule import Schedule
from ccts.errors import Problem, brief

_KINDS = {
    "thermal_units": ("thermal unit", ("on", "output_mw")),
    "wind_farms": ("wind farm", ("committed_mw", "shortage_mw", "policy_price_per_mwh")),
    "renewable_units": ("renewable unit", ("output_mw",)),
    "lines": ("line", ("flow_mw", "shadow_price_per_mwh")),
    "dc_links": ("DC link", ("flow_mw",)),
    "buses": ("bus", ("price_per_mwh",)),
}


class Table(Subjects):
    """What the elements of one kind do: each of `series` is (elements, periods)."""

    def __init__(self, kind: str, names: Sequence[str]) -> None:
        super().__init__(kind, names)
        self.series: dict[str, Array] = {}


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
            table.series[key] = values = np.array(rows, dtype=float).reshape(-1, case.periods)
            if key == "on":
                wrong, wanted = (values != 0) & (values != 1), "true or false"
            else:
                wrong, wanted = ~np.isfinite(values), "a finite number"
            problems += table.where(wrong, f"{key} must be {wanted}, not {{}}", values)
    return tables, problems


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

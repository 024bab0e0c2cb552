"""Renewable units and DC links, which only have to stay between their bounds."""

from collections.abc import Iterator

from ccts.checker.tables import Table
from ccts.domain.case import Case
from ccts.errors import Problem

_KEYS = {"renewable_units": "output_mw", "dc_links": "flow_mw"}


class Ranges:
    """A case's bounds, spelt out once for any number of dispatches."""

    def __init__(self, case: Case) -> None:
        kinds = {field: getattr(case.grid, field) for field in _KEYS}
        self._least_mw = {k: case.table(e.min_mw for e in each) for k, each in kinds.items()}
        self._most_mw = {k: case.table(e.max_mw for e in each) for k, each in kinds.items()}

    def violations(self, tables: dict[str, Table]) -> Iterator[Problem]:
        for field, key in _KEYS.items():
            table = tables[field]
            yield from table.at_least(key, table.series[key], "min_mw", self._least_mw[field])
            yield from table.at_most(key, table.series[key], "max_mw", self._most_mw[field])

"""Renewable units, DC links and storage: all that is neither committed nor wind."""

from collections.abc import Iterator

from ccts.checker.storage import Storage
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
        prices = case.table(unit.cost_per_mwh for unit in case.grid.renewable_units)
        self._cost_per_mw, self._storage = case.period_hours * prices, Storage(case)

    def cost(self, tables: dict[str, Table]) -> float:
        renewable = self._cost_per_mw * tables["renewable_units"].series["output_mw"]
        return float(renewable.sum()) + self._storage.cost(tables["storage_units"])

    def violations(self, tables: dict[str, Table]) -> Iterator[Problem]:
        for field, key in _KEYS.items():
            table = tables[field]
            yield from table.at_least(key, table.series[key], "min_mw", self._least_mw[field])
            yield from table.at_most(key, table.series[key], "max_mw", self._most_mw[field])
        yield from self._storage.violations(tables["storage_units"])

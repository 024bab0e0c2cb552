"""A network as pandapower itself prepares it for `rundcopp`."""

import copy
import importlib
import logging
import math
from collections.abc import Iterable, Iterator
from typing import Any

import attrs

from ccts.errors import InputError
from ccts.importers.quiet import quietly

_BUS_TYPE, _NONE = 1, 4


@attrs.frozen
class Row:
    """One row of a table. `row.number(key, absent)` reads a column that may be missing or null."""

    table: str
    index: int
    cells: dict[str, Any]

    @property
    def name(self) -> str:
        return f"{self.table} {self.index}"

    @property
    def in_service(self) -> bool:
        return self.flag("in_service", True)

    def number(self, key: str, absent: float = math.nan) -> float:
        try:
            return float(self.cells[key]) if self._has(key) else absent
        except (TypeError, ValueError):
            raise InputError(f"{key} must be a number, not {self.cells[key]!r}") from None

    def flag(self, key: str, absent: bool) -> bool:
        return bool(self.cells[key]) if self._has(key) else absent

    def text(self, key: str) -> str:
        return str(self.cells[key]) if self._has(key) else ""

    def _has(self, key: str) -> bool:
        return str(self.cells.get(key)) not in ("None", "nan", "<NA>")


def rows(net: Any, table: str) -> Iterator[Row]:
    if table in net:
        for index, cells in zip(net[table].index, net[table].to_dict("records"), strict=True):
            yield Row(table, int(index), cells)


class Converted:
    """MATPOWER's `bus` and `branch` matrices, with switches, taps and all fixed load worked in."""

    def __init__(self, net: Any, without: Iterable[str]) -> None:
        # The public converter neither takes rundcopp's options nor tells which row is what.
        options, conversion = map(
            importlib.import_module, ("pandapower.auxiliary", "pandapower.pd2ppc")
        )
        self.net = own = copy.deepcopy(net)
        own["sgen"]["controllable"] = True  # Or they would vanish into the load.
        for table in own.keys() & {"poly_cost", "pwl_cost", *without}:
            own[table] = own[table].iloc[:0]
        try:
            with quietly("pandapower", logging.ERROR):
                options._init_rundcopp_options(
                    own, check_connectivity=True, switch_rx_ratio=0.5, delta=0, trafo3w_losses="hv"
                )
                matrices, used = conversion._pd2ppc(own)
        except Exception as error:  # It has no error of its own for bad data.
            raise InputError(f"pandapower cannot convert it: {error!r}") from error
        self.bus, self.branch = matrices["bus"].real, matrices["branch"].real
        self.is_closed = used["internal"]["branch_is"]
        self.lookups = own["_pd2ppc_lookups"]
        self._live = {int(index) for index in own["_is_elements"]["bus_is_idx"]}
        self.bus_names: dict[int, str] = {}
        """By row of `bus`. Buses that switches fuse have the lowest of their indices."""
        for index in sorted(self._live):
            self.bus_names.setdefault(int(self.lookups["bus"][index]), str(index))
        stars = self.lookups["aux"].get("trafo3w", ())
        for index, star in zip(own["trafo3w"].index, stars, strict=False):
            if self.bus[place := int(self.lookups["bus"][star]), _BUS_TYPE] != _NONE:
                self.bus_names[place] = f"trafo3w {index} star"

    def bus_of(self, row: Row, key: str = "bus") -> str | None:
        """None if it is out of service, or on an island without a slack."""
        index = row.index if row.table == "bus" else row.cells.get(key)
        if index not in self._live:
            return None
        return self.bus_names[int(self.lookups["bus"][int(index)])]

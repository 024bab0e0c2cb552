"""A PyPSA network's components, a row at a time, and the names and units that a case gives them."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from ccts.domain.fields import Array
from ccts.errors import InputError, some_of

_SHARING_NAMES = {"Transformer": "Line", "Store": "StorageUnit"}
"""A case has one kind of element for each of these pairs."""


class Component:
    """One of a network's tables. Iterating gives its active rows."""

    def __init__(self, network: Any, kind: str) -> None:
        self.kind, self._network = kind, network
        self.own = network.components[kind]
        self.static = self.own.static
        self._columns: dict[str, list[Any]] = {}
        self._series: dict[str, Array] = {}
        self.names: list[str] = [str(name) for name in self.static.index]
        if repeated := [name for name, count in Counter(self.names).items() if count > 1]:
            raise InputError(f"{kind} names are repeated or blank: {some_of(repeated)}")
        self.case_names = _case_names(network, kind, self.names)

    def __iter__(self) -> Iterator["Row"]:
        return (row for row in self.every_row() if row.is_active)

    def every_row(self) -> Iterator["Row"]:
        return (Row(self, index) for index in range(len(self.names)))

    def column(self, key: str) -> list[Any]:
        if key not in self._columns:
            self._columns[key] = self.static[key].tolist()
        return self._columns[key]

    def series(self, key: str) -> Array:
        """As (rows, snapshots), whether it is static or not."""
        if key not in self._series:
            frame = self._network.get_switchable_as_dense(self.kind, key)
            try:
                self._series[key] = frame[self.static.index].to_numpy(dtype=float).T
            except ValueError as error:
                raise InputError(f"{self.kind} {key} must hold numbers: {error}") from None
        return self._series[key]

    def curve(self, key: str, name: str) -> Any:
        """A row's piecewise attribute as a table of breakpoints, or None."""
        curves = self.own.piecewise.get(key)
        if curves is None or name not in curves.columns or curves[name].dropna().empty:
            return None
        return curves[name].dropna()


@attrs.frozen
class Row:
    """`row[key]` is a static attribute, and `row.series(key)` has a value for each snapshot."""

    component: Component
    index: int

    @property
    def name(self) -> str:
        """In the case."""
        return self.component.case_names[self.index]

    @property
    def place(self) -> str:
        """In messages."""
        return f"{self.component.kind} {self.component.names[self.index]}"

    @property
    def is_active(self) -> bool:
        return bool(self.get("active", True))

    def __getitem__(self, key: str) -> Any:
        return self.component.column(key)[self.index]

    def get(self, key: str, absent: Any = None) -> Any:
        return self[key] if key in self.component.static else absent

    def series(self, key: str) -> Array:
        return np.asarray(self.component.series(key)[self.index])

    def has(self, key: str) -> bool:
        """Whether a series that is NaN by default has a value anywhere."""
        return not np.isnan(self.series(key)).all()

    def curve(self, key: str) -> Any:
        return self.component.curve(key, self.component.names[self.index])

    def scaled(self, key: str, nominal: str) -> Array:
        """A per-unit series times its base, where 0 times infinity is 0."""
        per_unit = self.series(key)
        product = np.zeros_like(per_unit)
        np.multiply(per_unit, self[nominal], out=product, where=per_unit != 0)
        return product


def _case_names(network: Any, kind: str, names: list[str]) -> list[str]:
    """Its own name, unless the other of its pair has that too: then `Transformer 2` for `2`."""
    if kind not in _SHARING_NAMES:
        return names
    others = {str(name) for name in network.components[_SHARING_NAMES[kind]].static.index}
    taken, found = others | set(names), []
    for name in names:
        if name in others:
            while name in taken:
                name = f"{kind} {name}"
            taken.add(name)
        found.append(name)
    return found


@attrs.frozen(eq=False)
class Weights:
    """PyPSA's snapshot weightings, as periods of one length."""

    hours: float
    """The mean weight in the objective."""
    cost: Array
    """What a price is multiplied by in each period: 1 where the weights are equal."""
    storage_hours: Array

    @classmethod
    def of(cls, network: Any) -> "Weights":
        objective, stores = (
            network.snapshot_weightings[key].to_numpy(dtype=float)
            for key in ("objective", "stores")
        )
        if not (np.isfinite(objective).all() and (objective >= 0).all() and objective.any()):
            raise InputError("the snapshots' objective weightings must be positive numbers")
        hours = float(objective[0] if (objective == objective[0]).all() else objective.mean())
        return cls(hours, objective / hours, stores)

    @property
    def level(self) -> float:
        """A storage level in the case, over the same in PyPSA."""
        return float(self.hours / self.storage_hours[0])


def load_mw(network: Any) -> dict[str, Array]:
    """The demand at each bus, and at any that a load names."""
    nothing = np.zeros(len(network.snapshots))
    found = dict.fromkeys(Component(network, "Bus").names, nothing)
    for load in Component(network, "Load"):
        found[load["bus"]] = found.get(load["bus"], nothing) - load["sign"] * load.series("p_set")
    return found

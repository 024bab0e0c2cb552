"""A case in the making, from another tool's model, with all that it cannot keep."""

import contextlib
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ccts.domain.costs import QuadraticCost
from ccts.domain.editing import KINDS, Element
from ccts.domain.fields import Array
from ccts.domain.grid import Grid, Line
from ccts.domain.units import ThermalUnit, WindFarm
from ccts.errors import InputError, Problem, some_of
from ccts.importers.omissions import Omissions
from ccts.importers.pieces import Refiner
from ccts.importers.series import changes, terse

OUT_OF_SERVICE = "parts out of service were left out"

TINY_REACTANCE = 1e-6
ZERO_REACTANCE = f"a reactance of zero has no DC power flow, and became {TINY_REACTANCE:g} per unit"
_COLUMNS = 50_000  # Each straight piece of a cost is a column in every period.
_FEWEST_SEGMENTS, _MOST_SEGMENTS = 4, 100


class Draft:
    """Collects elements, warnings and refusals, so that the user hears of everything at once.

    A difference earns a warning if a schedule of the case can still be run in the other tool,
    and a refusal if not.
    """

    def __init__(self, source: str) -> None:
        self.source, self.omissions = source, Omissions(source)
        self._elements: dict[str, list[Any]] = {kind: [] for kind in KINDS.values()}
        self._refused: dict[str, dict[str, None]] = defaultdict(dict)
        self._problems: list[Problem] = []

    def add(self, element: Element) -> None:
        self._elements[KINDS[type(element)]].append(element)

    def add_line(self, *, name: str, reactance: float, **fields: Any) -> None:
        """As a MATPOWER branch is, where it has no reactance or both ends at one bus."""
        if fields["from_bus"] == fields["to_bus"]:
            self.warn("branches from a bus to itself were left out", name)
            return
        if reactance == 0:
            self.warn(ZERO_REACTANCE, name)
        self.add(Line(name=name, reactance=reactance or TINY_REACTANCE, **fields))

    def wind_farm(
        self, name: str, bus: str, least_mw: Array, most_mw: Array, *, is_priced: bool
    ) -> WindFarm:
        if least_mw.any():
            self.warn("wind farms have no minimum output, so it was dropped", name)
        if is_priced:
            self.warn("uncertain wind is free, so its cost was left out", name)
        return WindFarm(name=name, bus=bus, forecast_mw=terse(most_mw))

    def warn(self, cause: str, name: str) -> None:
        self.omissions.add(cause, name)

    def refuse(self, what: str, name: str) -> None:
        self._refused[what][name] = None

    def one_value(self, values: ArrayLike, key: str, name: str) -> float:
        """A series that must not change with the period."""
        series = np.ravel(values)
        if changes(series):
            self.refuse(f"{key} that changes with time", name)
        return float(series[0])

    def tightest(self, values: ArrayLike, key: str, name: str) -> float:
        """The lowest of an upper limit, where a case has one for all periods."""
        if changes(values):
            self.warn(f"{key} changes with time, and its tightest value holds throughout", name)
        return float(np.min(values))

    def mean(self, values: ArrayLike, key: str, name: str) -> float:
        """The mean of a cost, where a case has one for all periods."""
        if not changes(values):
            return float(np.ravel(values)[0])
        self.warn(f"{key} changes with time, and its mean is charged throughout", name)
        return float(np.mean(np.ravel(values)))

    @contextlib.contextmanager
    def reading(self, place: str) -> Iterator[None]:
        """Keep what is wrong with one element for later, and go on to the next."""
        try:
            yield
        except InputError as error:
            if not any(place in names for names in self._refused.values()):  # Else it follows.
                self._problems += [Problem(place, str(problem)) for problem in error.problems]

    def check(self) -> None:
        refusals = [
            Problem("", f"ccts cannot represent {what}: {some_of(list(names))}")
            for what, names in self._refused.items()
        ]
        if refusals or self._problems:
            raise InputError([*refusals, *self._problems], self.source)

    def grid(self, periods: int, base_mva: float = 100.0) -> Grid:
        self.check()
        elements: dict[str, Any] = self._elements | {"thermal_units": self._with_pieces(periods)}
        return Grid(**elements, base_mva=base_mva)

    def _with_pieces(self, periods: int) -> list[ThermalUnit]:
        """The units, with as many straight pieces for a quadratic cost as their number allows."""
        units: list[ThermalUnit] = list(self._elements["thermal_units"])
        curved = {
            place: unit.cost
            for place, unit in enumerate(units)
            if isinstance(unit.cost, QuadraticCost) and unit.cost.quadratic
        }
        if not curved:
            return units
        taken = [bus.load_mw for bus in self._elements["buses"]]
        taken += [store.charge_mw for store in self._elements["storage_units"]]
        taken += [np.negative(unit.min_mw) for unit in self._elements["renewable_units"]]
        load_mw = sum((np.clip(mw, 0, None) for mw in taken), np.zeros(periods))
        refiner = Refiner.of(load_mw, [unit.min_mw for unit in units])
        segments = min(max(_COLUMNS // (len(curved) * periods), _FEWEST_SEGMENTS), _MOST_SEGMENTS)
        for place, cost in curved.items():
            unit, count = units[place], segments if cost.quadratic > 0 else _FEWEST_SEGMENTS
            self.warn("quadratic costs became straight pieces, which approximate them", unit.name)
            equal_mw = np.unique(np.linspace(unit.min_mw, unit.max_mw, count + 1))
            extra_mw = refiner.extra_mw(
                np.array([cost.quadratic, cost.linear, cost.no_load]), equal_mw
            )
            pieces = attrs.evolve(cost, segments=count, extra_breakpoints_mw=extra_mw)
            units[place] = attrs.evolve(unit, cost=pieces)
        return units

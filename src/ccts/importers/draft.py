"""A case in the making, from another tool's model, with all that it cannot keep."""

import contextlib
import logging
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ccts import limits
from ccts.domain.costs import QuadraticCost
from ccts.domain.editing import KINDS, Element
from ccts.domain.fields import Array, Series
from ccts.domain.grid import Grid, Line
from ccts.domain.units import ThermalUnit, WindFarm
from ccts.errors import InputError, Problem
from ccts.importers.names import matching
from ccts.importers.omissions import Omissions, some_of
from ccts.importers.pieces import Refiner

OUT_OF_SERVICE = "parts out of service were left out"

_TINY_REACTANCE = 1e-6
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
            cause = "a reactance of zero has no DC power flow, and became"
            self.warn(f"{cause} {_TINY_REACTANCE:g} per unit", name)
        self.add(Line(name=name, reactance=reactance or _TINY_REACTANCE, **fields))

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

    @contextlib.contextmanager
    def blaming(self) -> Iterator[None]:
        """Put the source's name on an error that names no other file."""
        try:
            yield
        except InputError as error:
            if type(error) is InputError and error.source:
                raise
            raise InputError(error.problems, self.source) from None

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


def changes(values: ArrayLike) -> bool:
    series = np.ravel(values)
    return not np.array_equal(series[1:], series[:-1], equal_nan=True)


def terse(values: ArrayLike) -> Series:
    """One number for a series that does not change."""
    series: Array = np.ravel(values) + 0.0  # Which makes 0 of −0.
    return float(series[0]) if (series == series[0]).all() else tuple(series.tolist())


def limit_or_none(mw: float) -> float | None:
    return None if mw > limits.MAGNITUDE else mw


def output_limits(least_mw: Array, most_mw: Array, *within_mw: float | None) -> dict[str, Any]:
    """A thermal unit's range, from its limits in each period.

    A case wants start limits and the initial output inside a unit's range, and other tools do
    not. So the range grows to hold `within_mw`, and the limits by period keep the unit as it was.
    """
    held_mw = [mw for mw in within_mw if mw is not None]
    lowest = float(np.min([least_mw.min(), *held_mw]))
    highest = float(np.max([most_mw.max(), least_mw.max(), *held_mw]))
    return {
        "min_mw": lowest,
        "max_mw": highest,
        "min_mw_by_period": None if (least_mw == lowest).all() else terse(least_mw),
        "max_mw_by_period": None if (most_mw == highest).all() else terse(most_mw),
    }


def undecayed(initial_mwh: float, kept: float, capacity_mwh: Array) -> dict[str, Any]:
    """A store's `initial_mwh` and `capacity_mwh`, for a tool that loses nothing in period 1."""
    if initial_mwh and kept <= 0:
        raise InputError("a store that loses everything in a period cannot keep its initial level")
    raised_mwh = initial_mwh and initial_mwh / kept
    # Only a capacity that is given by period may be below the initial level.
    fits = raised_mwh <= capacity_mwh[0]
    return {
        "initial_mwh": raised_mwh,
        "capacity_mwh": terse(capacity_mwh) if fits else capacity_mwh,
    }


def chosen_wind(wind: str | Iterable[str], noun: str, *labels: Mapping[str, str]) -> set[str]:
    """The names meant. Each of `labels` gives every name a label, such as its carrier.

    A pattern takes what it fits in the first of them that has any, and failing that in the names.
    """
    labels = (*labels, {name: name for name in labels[0]})
    patterns = [wind] if isinstance(wind, str) else list(wind)
    known = dict.fromkeys(label for each in labels for label in each.values() if label)
    matching(patterns, known, "wind", noun)
    chosen: set[str] = set()
    for pattern in patterns:
        fitting = matching(pattern, known, "wind", noun)
        found = ({name for name, label in each.items() if label in fitting} for each in labels)
        chosen |= next(names for names in found if names)
    return chosen


@contextlib.contextmanager
def quietly(tool: str, level: int = logging.WARNING) -> Iterator[None]:
    """Another tool logs only from `level` up, and does not warn of its own code."""
    root, logger = logging.getLogger(), logging.getLogger(tool)
    usual_level, placeholder = logger.level, logging.lastResort or logging.NullHandler()
    if not root.handlers:  # PyPSA configures a root logger that has none.
        root.addHandler(placeholder)
    logger.setLevel(max(usual_level, level))
    try:
        with warnings.catch_warnings():
            for category in (DeprecationWarning, FutureWarning, ResourceWarning):
                warnings.simplefilter("ignore", category)
            yield
    finally:
        logger.setLevel(usual_level)
        root.removeHandler(placeholder)

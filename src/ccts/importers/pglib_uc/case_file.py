"""A pglib-uc file (v19.08) under its own names, so that errors point at its own keys."""

from collections.abc import Iterator
from typing import Any

import attrs

from ccts import limits
from ccts.domain.fields import Checked, about
from ccts.errors import InputError, Problem, brief, naming
from ccts.importers.omissions import Omissions
from ccts.io.files import PathLike
from ccts.io.json_text import read_json
from ccts.io.structure import structure

ROUNDING_MW = 0.01

_NUMBER = about("")
_AMOUNT = about("", at_least=0)


@attrs.frozen(kw_only=True)
class Point(Checked):
    mw: float = attrs.field(metadata=_NUMBER)
    cost: float = attrs.field(metadata=_NUMBER)


@attrs.frozen(kw_only=True)
class Start(Checked):
    lag: float = attrs.field(metadata=_AMOUNT)
    cost: float = attrs.field(metadata=_AMOUNT)


@attrs.frozen(kw_only=True)
class Thermal(Checked):
    name: str = ""
    must_run: bool | float
    power_output_minimum: float = attrs.field(metadata=_NUMBER)
    power_output_maximum: float = attrs.field(metadata=_NUMBER)
    ramp_up_limit: float = attrs.field(metadata=_AMOUNT)
    ramp_down_limit: float = attrs.field(metadata=_AMOUNT)
    ramp_startup_limit: float = attrs.field(metadata=_NUMBER)
    ramp_shutdown_limit: float = attrs.field(metadata=_NUMBER)
    time_up_minimum: float = attrs.field(metadata=_AMOUNT)
    time_down_minimum: float = attrs.field(metadata=_AMOUNT)
    power_output_t0: float = attrs.field(metadata=_NUMBER)
    unit_on_t0: bool | float
    time_up_t0: float = attrs.field(metadata=_AMOUNT)
    time_down_t0: float = attrs.field(metadata=_AMOUNT)
    startup: tuple[Start, ...]
    piecewise_production: tuple[Point, ...]

    def problems(self) -> Iterator[Problem]:
        for key in ("must_run", "unit_on_t0"):
            if getattr(self, key) not in (0, 1):
                yield Problem(key, f"must be 0 or 1, not {brief(getattr(self, key))}")
        if not self.piecewise_production:
            yield Problem("piecewise_production", "needs at least one point")


@attrs.frozen(kw_only=True)
class Renewable(Checked):
    name: str = ""
    power_output_minimum: tuple[float, ...] = attrs.field(metadata=_NUMBER)
    power_output_maximum: tuple[float, ...] = attrs.field(metadata=_NUMBER)


@attrs.frozen(kw_only=True)
class System(Checked):
    time_periods: int = attrs.field(metadata=about("", at_least=1, at_most=limits.PERIODS))
    demand: tuple[float, ...] = attrs.field(metadata=_NUMBER)
    reserves: tuple[float, ...] | None = attrs.field(default=None, metadata=_AMOUNT)
    thermal_generators: dict[str, Thermal]
    renewable_generators: dict[str, Renewable] = attrs.field(factory=dict)

    def problems(self) -> Iterator[Problem]:
        series = {"demand": self.demand, "reserves": self.reserves}
        for name, unit in self.renewable_generators.items():
            for key in ("power_output_minimum", "power_output_maximum"):
                series[f"renewable_generators.{name}.{key}"] = getattr(unit, key)
        for place, values in series.items():
            if values is not None and len(values) != self.time_periods:
                cause = f"has {len(values)} values, but time_periods is {self.time_periods}"
                yield Problem(place, cause)


def read_system(path: PathLike, omissions: Omissions) -> System:
    data = read_json(path)
    if not isinstance(data, dict) or not data.keys() & attrs.fields_dict(System):
        raise InputError("is not a pglib-uc file: it has no 'thermal_generators'", str(path))
    _drop_extras(data, System, omissions)
    for key, cls in (("thermal_generators", Thermal), ("renewable_generators", Renewable)):
        for unit in data[key].values() if isinstance(data.get(key), dict) else ():
            _drop_extras(unit, cls, omissions)
    with naming(path):
        return structure(data, System)


def _drop_extras(data: Any, cls: type, omissions: Omissions) -> None:
    """Where a key is also missing, an extra one may be its misspelling: it stays, to be named."""
    known = attrs.fields_dict(cls)
    if isinstance(data, dict) and known.keys() - {"name"} <= data.keys():
        for key in [key for key in data if key not in known]:
            omissions.add("keys that pglib-uc does not define were ignored", brief(key))
            del data[key]

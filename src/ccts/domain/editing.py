"""Finding a grid's elements by name, and making copies of a case that differ in them."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

import attrs
import numpy as np

from ccts.domain.extra_costs import KIND_OF, ExtraCost
from ccts.domain.fields import About, Array, Series, SeriesLike, element_place, fields_of
from ccts.domain.grid import Bus, DcLink, Grid, Line
from ccts.domain.storage import StorageUnit
from ccts.domain.units import RenewableUnit, ThermalUnit, WindFarm
from ccts.errors import InputError, brief, suggestion

if TYPE_CHECKING:
    from ccts.domain.case import Case

Element: TypeAlias = Bus | Line | DcLink | ThermalUnit | WindFarm | RenewableUnit | StorageUnit

KINDS: dict[type, str] = {
    Bus: "buses",
    Line: "lines",
    DcLink: "dc_links",
    ThermalUnit: "thermal_units",
    WindFarm: "wind_farms",
    RenewableUnit: "renewable_units",
    StorageUnit: "storage_units",
}


class Columns(Protocol):
    """Series by name, as a dictionary or a pandas frame has them."""

    def items(self) -> Iterable[tuple[Any, Any]]: ...


def find(grid: Grid, name: str, kind: type | None) -> tuple[str, int]:
    """The key of the grid's list that holds the element, and its place there."""
    keys = KINDS.values() if kind is None else [_key_of(kind, kind)]
    names = {key: [element.name for element in getattr(grid, key)] for key in keys}
    found = [(key, each.index(name)) for key, each in names.items() if name in each]
    if not found:
        what = "element" if kind is None else kind.__name__
        hint = suggestion(str(name), [each for own in names.values() for each in own])
        raise InputError(f"there is no {what} {brief(name)}{hint}")
    if len(found) > 1:
        kinds = [type(getattr(grid, key)[place]).__name__ for key, place in found]
        cause = f"names a {' and a '.join(kinds)}: say which, as with kind=ccts.{kinds[-1]}"
        raise InputError(f"{brief(name)} {cause}")
    return found[0]


def with_changed(case: "Case", name: str, kind: type | None, changes: Mapping[str, Any]) -> "Case":
    key, place = find(case.grid, name, kind)
    elements = list(getattr(case.grid, key))
    known = [field.alias for field in fields_of(type(elements[place]))]
    if unknown := [each for each in changes if each not in known]:
        cause = f"has no field {brief(unknown[0])}{suggestion(unknown[0], known)}"
        raise InputError(f"grid.{element_place(key, place, name)}: {cause}")
    elements[place] = attrs.evolve(elements[place], **changes)
    costs = [
        attrs.evolve(cost, element=elements[place].name) if _payer(cost) == (key, name) else cost
        for cost in case.extra_costs
    ]
    return attrs.evolve(case, grid=_with(case.grid, {key: elements}), extra_costs=costs)


def series(case: "Case", kind: type, field: str) -> dict[str, Array]:
    elements = getattr(case.grid, _key_with_series(kind, field))
    values = {element.name: getattr(element, field) for element in elements}
    return {name: case.table([each])[0] for name, each in values.items() if each is not None}


def with_series(grid: Grid, kind: type, field: str, by_name: Columns) -> Grid:
    key = _key_with_series(kind, field)
    elements = {element.name: element for element in getattr(grid, key)}
    seen = set()
    for name, values in by_name.items():
        if name not in elements:
            find(grid, name, kind)
        if name in seen:
            raise InputError(f"{field}: {brief(name)} is given twice")
        seen.add(name)
        elements[name] = attrs.evolve(elements[name], **{field: values})
    return _with(grid, {key: elements.values()})


def added(grid: Grid, elements: Iterable[Element]) -> Grid:
    lists = {key: list(getattr(grid, key)) for key in KINDS.values()}
    for element in elements:
        lists[_key_of(type(element), element)].append(element)
    return _with(grid, lists)


def with_removed(case: "Case", names: Iterable[str], kind: type | None) -> "Case":
    gone = {(find(case.grid, name, kind)[0], name) for name in names}
    kept = {
        key: [each for each in getattr(case.grid, key) if (key, each.name) not in gone]
        for key, _ in gone
    }
    costs = [cost for cost in case.extra_costs if _payer(cost) not in gone]
    return attrs.evolve(case, grid=_with(case.grid, kept), extra_costs=costs)


def with_scaled_load(case: "Case", factor: SeriesLike) -> "Case":
    factors = _factors("load", factor, ((), (case.periods,)))
    buses = [
        attrs.evolve(bus, load_mw=np.multiply(bus.load_mw, factors)) if bus.load_mw else bus
        for bus in case.grid.buses
    ]
    return attrs.evolve(case, grid=_with(case.grid, {"buses": buses}))


def with_scaled_wind(case: "Case", factor: float) -> "Case":
    factor = float(_factors("wind", factor, ((),)))
    farms = [
        attrs.evolve(
            farm,
            forecast_mw=np.multiply(farm.forecast_mw, factor),
            capacity_mw=None if farm.capacity_mw is None else factor * farm.capacity_mw,
        )
        for farm in case.grid.wind_farms
    ]
    grid = _with(case.grid, {"wind_farms": farms})
    if case.uncertainty is None or not farms:
        return attrs.evolve(case, grid=grid)
    scaled = attrs.evolve(case, grid=grid, uncertainty=case.uncertainty._scaled(factor))
    if not case.uncertainty._has_scaled(case, scaled, factor):
        raise InputError(
            f"uncertainty: {type(case.uncertainty).__name__} does not scale with the forecast. "
            "Scale the case without it, and then give it a distribution for the new farms"
        )
    return scaled


def _payer(cost: ExtraCost) -> tuple[str, str]:
    """The key of the grid's list that holds its element, and that element's name."""
    return KIND_OF[cost.per], cost.element


def _factors(name: str, factor: Any, shapes: tuple[tuple[int, ...], ...]) -> Any:
    factors = np.asarray(factor)
    if factors.dtype.kind not in "iuf" or factors.shape not in shapes:
        wanted = "a number" + ", or one for each period" * (len(shapes) > 1)
        raise InputError(f"{name}: must be {wanted}, not {brief(factor)}")
    for extreme in (factors.min(), factors.max()):
        if cause := About(at_least=0).breach(extreme.item()):
            raise InputError(f"{name}: {cause}")
    return factors


def _key_with_series(kind: type, field: str) -> str:
    key = _key_of(kind, kind)
    known = [each.name for each in fields_of(kind) if each.type in (Series, Series | None)]
    if field not in known:
        own = ", ".join(known) or "none"
        raise InputError(f"{brief(field)} is not among a {kind.__name__}'s series: {own}")
    return key


def _key_of(kind: object, given: object) -> str:
    for known, key in KINDS.items():
        if isinstance(kind, type) and issubclass(kind, known):
            return key
    names = ", ".join(known.__name__ for known in KINDS)
    raise InputError(f"{brief(given)} is not one of {names}")


def _with(grid: Grid, lists: Mapping[str, Any]) -> Grid:
    return attrs.evolve(grid, **lists)

"""From a pglib-uc file to a case."""

from collections.abc import Iterable
from pathlib import Path

from ccts.domain.case import Case, Reserve
from ccts.domain.costs import PiecewiseCost, StartupTier
from ccts.domain.distribution import WindDistribution
from ccts.domain.fields import Series
from ccts.domain.grid import Bus, Grid
from ccts.domain.several_policies import PolicyOrList
from ccts.domain.units import InitialState, RenewableUnit, ThermalUnit, WindFarm
from ccts.errors import InputError, Problem, naming
from ccts.importers.curves import rounded_curve
from ccts.importers.names import matching
from ccts.importers.omissions import Omissions
from ccts.importers.pglib_uc.case_file import ROUNDING_MW, Renewable, System, Thermal, read_system
from ccts.importers.quick_starts import QuickStart, with_quick_starts
from ccts.importers.wind_defaults import wind_terms
from ccts.io.files import PathLike

_BUS = "system"
_CREDIT = (
    "The pglib-uc library's own cases are CC BY 4.0: cite Knueven, Ostrowski and Watson (ca, "
    "ferc), Krall, Higgins and O'Neill (ferc), or Barrows et al. (rts_gmlc)."
)


def import_pglib_uc(
    path: PathLike,
    *,
    wind: str | Iterable[str] = (),
    uncertainty: WindDistribution | None = None,
    policy: PolicyOrList | None = None,
    shortage_penalty_per_mwh: Series | None = None,
    quick_start: QuickStart = False,
) -> Case:
    """Read a pglib-uc JSON file as a one-bus case.

    Renewables stay certain unless `wind` names them, exactly or by patterns such as "*_WIND_*".
    Those become wind farms, with their hourly maximum as the forecast. The other keywords then
    replace the defaults that docs/importing.md states. `quick_start` names thermal units likewise;
    True takes those whose minimum up and down times are at most an hour.
    """
    omissions = Omissions(str(path))
    system = read_system(path, omissions)
    with naming(path):
        farms = matching(wind, system.renewable_generators, "wind", "renewable")
        reserve = system.reserves or ()
        case = Case(
            name=Path(Path(path).name.removesuffix(".gz")).stem,
            description=f"Imported from the pglib-uc file {Path(path).name}. {_CREDIT}",
            periods=system.time_periods,
            grid=_grid(system, farms, omissions),
            reserve=Reserve(type="headroom", requirement_mw=reserve) if any(reserve) else None,
            **wind_terms(bool(farms), uncertainty, policy, shortage_penalty_per_mwh),
        )
        case = with_quick_starts(case, quick_start)
    omissions.warn()
    return case


def _grid(system: System, farm_names: set[str], omissions: Omissions) -> Grid:
    units, farms, renewables = [], [], []
    found: list[Problem] = []
    for name, thermal in system.thermal_generators.items():
        try:
            units.append(_thermal_unit(name, thermal))
        except InputError as error:
            found += [problem.under(f"thermal_generators.{name}") for problem in error.problems]
        if any(system.reserves or ()) and _loses_last_reserve(thermal):
            cause = "the downward ramp into a stop also caps reserve in the last hour on"
            omissions.add(f"{cause}, which pglib-uc leaves free", name)
    for name, renewable in system.renewable_generators.items():
        try:
            if name in farm_names:
                farms.append(_wind_farm(name, renewable, omissions))
            else:
                least, most = renewable.power_output_minimum, renewable.power_output_maximum
                renewables.append(RenewableUnit(name=name, bus=_BUS, min_mw=least, max_mw=most))
        except InputError as error:
            found += [problem.under(f"renewable_generators.{name}") for problem in error.problems]
    if found:
        raise InputError(found)
    return Grid(
        buses=[Bus(name=_BUS, load_mw=system.demand)],
        thermal_units=units,
        wind_farms=farms,
        renewable_units=renewables,
    )


def _wind_farm(name: str, renewable: Renewable, omissions: Omissions) -> WindFarm:
    if any(renewable.power_output_minimum):
        omissions.add("wind farms have no minimum output, so it was dropped", name)
    return WindFarm(name=name, bus=_BUS, forecast_mw=renewable.power_output_maximum)


def _thermal_unit(name: str, unit: Thermal) -> ThermalUnit:
    least, most = unit.power_output_minimum, unit.power_output_maximum
    tiers = [StartupTier(after_hours=start.lag, cost=start.cost) for start in unit.startup]
    # pglib-uc ramps the output above minimum, which is zero when off: so across starts and stops.
    startup_mw = min(unit.ramp_startup_limit, least + unit.ramp_up_limit, most)
    shutdown_mw = min(unit.ramp_shutdown_limit, least + unit.ramp_down_limit, most)
    return ThermalUnit(
        name=name,
        bus=_BUS,
        min_mw=least,
        max_mw=most,
        cost=_curve(unit),
        min_up_hours=unit.time_up_minimum,
        min_down_hours=unit.time_down_minimum,
        ramp_up_mw_per_hour=unit.ramp_up_limit,
        ramp_down_mw_per_hour=unit.ramp_down_limit,
        startup_limit_mw=_within(startup_mw, least, most),
        shutdown_limit_mw=_within(shutdown_mw, least, most),
        startup_cost=tiers if len(tiers) > 1 else sum((tier.cost for tier in tiers), 0.0),
        must_run=bool(unit.must_run),
        initial=_initial_state(unit),
    )


def _loses_last_reserve(unit: Thermal) -> bool:
    """ccts has one limit for the last hour on; pglib-uc has one with reserve and one without."""
    with_reserve = min(unit.ramp_shutdown_limit, unit.power_output_maximum)
    without = unit.power_output_minimum + unit.ramp_down_limit
    return not unit.must_run and without < with_reserve - ROUNDING_MW


def _curve(unit: Thermal) -> PiecewiseCost:
    points = [(point.mw, point.cost) for point in unit.piecewise_production]
    for end, mw in ((0, unit.power_output_minimum), (-1, unit.power_output_maximum)):
        if abs(points[end][0] - mw) <= ROUNDING_MW:
            points[end] = (mw, points[end][1])
    return rounded_curve(list(dict.fromkeys(points)))


def _initial_state(unit: Thermal) -> InitialState:
    if not unit.unit_on_t0:
        return InitialState(on=False, hours=unit.time_down_t0)
    output = _within(unit.power_output_t0, unit.power_output_minimum, unit.power_output_maximum)
    return InitialState(on=True, hours=unit.time_up_t0, output_mw=output)


def _within(mw: float, least: float, most: float) -> float:
    """`mw`, moved into the range if only rounding put it outside."""
    nearest = min(max(mw, least), most)
    return nearest if abs(nearest - mw) <= ROUNDING_MW else mw

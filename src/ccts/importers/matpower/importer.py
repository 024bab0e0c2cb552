"""From a MATPOWER file and its tables to a case."""

import math
from pathlib import Path
from typing import Literal

import numpy as np

from ccts.domain.case import Case
from ccts.domain.costs import QuadraticCost
from ccts.domain.distribution import WindDistribution
from ccts.domain.fields import Array, Series
from ccts.domain.grid import Bus, Grid
from ccts.domain.several_policies import PolicyOrList
from ccts.domain.units import ThermalUnit
from ccts.errors import InputError, Problem, brief
from ccts.importers.ceiling import Ceiling
from ccts.importers.matpower import network
from ccts.importers.matpower.case_file import Record, converted, read_case_file
from ccts.importers.matpower.commitment import Changes, read_commitment
from ccts.importers.matpower.generators import UnitMaker, cost_rows
from ccts.importers.matpower.ignored import list_ignored, list_islands
from ccts.importers.matpower.profiles import read_load, read_wind
from ccts.importers.omissions import Omissions
from ccts.importers.pieces import Refiner
from ccts.importers.quick_starts import QuickStart, with_quick_starts
from ccts.importers.series import terse
from ccts.importers.wind_defaults import wind_terms
from ccts.io.files import PathLike
from ccts.io.tables import TableOptions

# One period is usually an optimal power flow, whose prices are only as fine as the pieces.
_ONE_PERIOD_SEGMENTS = 100
_HORIZON_SEGMENTS = 4


def import_matpower(
    path: PathLike,
    *,
    must_run: bool = False,
    load_profile: PathLike | None = None,
    units: PathLike | None = None,
    wind: PathLike | None = None,
    period_hours: float = 1.0,
    segments: int | None = None,
    split_dc_lines: bool = False,
    uncertainty: WindDistribution | None = None,
    policy: PolicyOrList | None = None,
    shortage_penalty_per_mwh: Series | None = None,
    table_options: TableOptions | None = None,
    quick_start: QuickStart = False,
    emergency_rating: Literal["rateC", "rateB", "none"] = "rateC",
) -> Case:
    """Read a MATPOWER .m file. Alone it gives one period: with `must_run`, a DC optimal power flow.

    `load_profile`, `units` and `wind` are tables that add a horizon, commitment data and wind
    farms. Polynomial costs get as many straight pieces as they need, or else `segments` equal
    ones. With `split_dc_lines`, a lossy DC line loses power both ways; in MATPOWER's model it
    gains power in reverse. docs/importing.md has the tables' columns and the defaults for wind.
    `quick_start` names units; True takes those with minimum times of at most an hour in `units`.
    After an outage, lines may carry their `emergency_rating`.
    """
    if emergency_rating not in network.EMERGENCY_RATINGS:
        cause = f"{brief(emergency_rating)} is not one of {', '.join(network.EMERGENCY_RATINGS)}"
        raise InputError([Problem("emergency_rating", cause)])
    if segments is not None:
        QuadraticCost(segments=segments)  # Refuses a bad count once, not for each unit.
    omissions = Omissions(str(path))
    with omissions.blaming():
        file = read_case_file(path)
        parts = network.in_service(file, omissions)
        base_mw = {bus.name: bus["PD"] for bus in parts["bus"]}
        if not base_mw:
            raise InputError("has no bus in service")
        profile = read_load(load_profile, table_options, base_mw) if load_profile else None
        periods = None if profile is None else profile.shape[1]
        farms = read_wind(wind, table_options, base_mw, periods) if wind else []
        periods = periods or max((np.size(farm.forecast_mw) for farm in farms), default=1)
        names = dict.fromkeys(gen.name for gen in file.records["gen"])
        changes = read_commitment(units, table_options, names) if units else {}
        buses = _buses(parts["bus"], profile)
        ceiling = Ceiling(_most_power_mw(buses, parts["gen"]), omissions)
        maker = UnitMaker(
            costs=cost_rows(file, omissions),
            segments=segments or (_ONE_PERIOD_SEGMENTS if periods == 1 else _HORIZON_SEGMENTS),
            refiner=None if segments else _refiner(buses, periods, parts["gen"], changes, ceiling),
            must_run=must_run,
            ceiling=ceiling,
            omissions=omissions,
        )
        links = converted(
            parts["dcline"], lambda row: network.dc_links(row, ceiling, omissions, split_dc_lines)
        )
        grid = Grid(
            buses=buses,
            lines=converted(
                parts["branch"], lambda row: network.line(row, emergency_rating, omissions)
            ),
            dc_links=[link for each in links for link in each],
            thermal_units=converted(parts["gen"], lambda row: _unit(row, maker, changes)),
            wind_farms=farms,
            base_mva=file.base_mva,
        )
        case = Case(
            name=Path(Path(path).name.removesuffix(".gz")).stem,
            description=f"From the MATPOWER file {Path(path).name}.\n{file.header}".strip(),
            periods=periods,
            period_hours=period_hours,
            grid=grid,
            **wind_terms(bool(farms), uncertainty, policy, shortage_penalty_per_mwh),
        )
        case = with_quick_starts(case, quick_start)
    list_islands(network.islands(base_mw, grid.lines), parts["bus"], omissions)
    list_ignored(file, parts, omissions)
    omissions.warn()
    return case


def _buses(records: list[Record], profile: Array | None) -> list[Bus]:
    """A shunt's conductance is load too, but follows no profile."""
    load_mw = [bus["PD"] for bus in records] if profile is None else profile
    series = {bus.number: load + bus["GS"] for bus, load in zip(records, load_mw, strict=True)}
    return converted(records, lambda bus: Bus(name=bus.name, load_mw=terse(series[bus.number])))


def _most_power_mw(buses: list[Bus], gens: list[Record]) -> float:
    """Twice all load and all finite limits, which leaves room for DC lines' losses."""
    load_mw = sum(float(np.abs(bus.load_mw).max()) for bus in buses)
    limits_mw = (abs(gen.get(column)) for gen in gens for column in ("PMIN", "PMAX"))
    return float(np.ceil(2 * (load_mw + sum(filter(math.isfinite, limits_mw)))))


def _refiner(
    buses: list[Bus],
    periods: int,
    gens: list[Record],
    changes: dict[str, Changes],
    ceiling: Ceiling,
) -> Refiner:
    load_mw = sum((np.clip(bus.load_mw, 0, None) for bus in buses), np.zeros(periods))
    changed = {name: each.fields.get("min_mw") for name, each in changes.items()}
    least_mw = [gen.get("PMIN") if (mw := changed.get(gen.name)) is None else mw for gen in gens]
    return Refiner.of(load_mw, np.nan_to_num(least_mw, neginf=-ceiling.mw).tolist())


def _unit(gen: Record, maker: UnitMaker, changes: dict[str, Changes]) -> ThermalUnit:
    if gen.name not in changes:
        return maker.unit(gen, {})
    try:
        return maker.unit(gen, changes[gen.name].fields)
    except InputError as error:
        place = f"with {changes[gen.name].place}"
        raise InputError(Problem(place, str(problem)) for problem in error.problems) from None

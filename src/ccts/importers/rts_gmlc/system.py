"""The RTS-GMLC test system (Barrows et al., 2020), for any of its dates."""

import datetime
import functools
from collections.abc import Sequence
from typing import TypeAlias

import attrs
import numpy as np

from ccts import limits
from ccts.domain.case import Case, Reserve
from ccts.domain.fields import Series, frozen
from ccts.domain.grid import Bus, DcLink, Grid, Line
from ccts.domain.several_policies import PolicyOrList
from ccts.domain.units import RenewableUnit, ThermalUnit, WindFarm
from ccts.errors import InputError, Problem, brief
from ccts.importers.omissions import Omissions
from ccts.importers.rts_gmlc.folder import HOURS, Folder
from ccts.importers.rts_gmlc.storage import STORAGE_TYPES, storage_unit
from ccts.importers.rts_gmlc.units import THERMAL_TYPES, fuel_of, thermal_unit
from ccts.importers.wind_defaults import SHORTAGE_PENALTY_PER_MWH
from ccts.io.files import PathLike
from ccts.io.tables import Table
from ccts.policies.published import JointPolicy
from ccts.uncertainty.history import HistoryDistribution

POLICY = JointPolicy(utilization=0.5, risk=0.1)
"""Real errors push the joint requirement near β × capacity, which light load must absorb."""

Dates: TypeAlias = Sequence[datetime.date]

_SPINNING = "Spin_Up"
_NO_DEADLINE = (
    "the ten-minute deadline for delivering spinning reserve is left out, so a unit may hold as "
    "much as it can ramp in an hour"
)
_LEFT_OUT = {
    "CSP": "concentrating solar, which has storage, is left out without --storage",
    "STORAGE": "storage is left out without --storage",
    "SYNC_COND": "synchronous condensers, which make no energy, are left out",
}
_DESCRIPTION = (
    "RTS-GMLC, by DOE/NREL/Alliance, whose notice must accompany copies of this file. Day-ahead "
    "series; the wind history is that of every other date. The reserve is the sum of the areas' "
    "spinning reserves, held by thermal units within an hour's ramp, not ten minutes'. Period 1 "
    "is free, and units start and stop at minimum output. The policy and the shortage penalty "
    "are not part of the data."
)


class RtsGmlc:
    """The system in a folder, from which the case of any date can be made."""

    def __init__(
        self, folder: PathLike, *, storage: bool = False, emergency_rating: str = "STE"
    ) -> None:
        self._takes_storage, self._emergency_rating = storage, emergency_rating
        self.folder = Folder(folder)
        self.omissions = Omissions(str(folder))
        self.turbines: list[str] = []
        self._thermal: list[ThermalUnit] = []
        self._wind: list[Table] = []
        self._renewable: list[Table] = []
        self._storage: list[Table] = []
        generators = self.folder.source("gen.csv", "GEN UID")
        for index in range(len(generators)):
            self._sort(generators.rows([index]))
        if not self._wind:
            generators.refuse([Problem("", "has no unit of the type WIND")])

    def case(
        self,
        date: datetime.date,
        policy: PolicyOrList | None = None,
        penalty_per_mwh: Series | None = None,
        end: datetime.date | None = None,
    ) -> Case:
        """A range keeps the whole history: its start date lets each window leave itself out."""
        dates = _dates(date, end or date)
        grid = Grid(
            buses=self._buses(dates),
            lines=self._lines(),
            dc_links=self._dc_links(),
            thermal_units=tuple(self._thermal),
            wind_farms=tuple(self._wind_farm(row, dates) for row in self._wind),
            renewable_units=tuple(self._renewable_unit(row, dates) for row in self._renewable),
            storage_units=tuple(
                storage_unit(row, self.folder, dates, self.omissions) for row in self._storage
            ),
        )
        is_range = len(dates) > 1
        others = [index for index, day in enumerate(self.history.dates) if is_range or day != date]
        return Case(
            name=f"rts-gmlc-{date}-to-{end}" if is_range else f"rts-gmlc-{date}",
            description=_DESCRIPTION,
            periods=HOURS * len(dates),
            start_date=date if is_range else None,
            grid=grid,
            reserve=self._reserve(dates),
            shortage_penalty_per_mwh=(
                SHORTAGE_PENALTY_PER_MWH if penalty_per_mwh is None else penalty_per_mwh
            ),
            uncertainty=attrs.evolve(self.history._days(others), follow_change=False),
            policy=POLICY if policy is None else policy,
        )

    @functools.cached_property
    def history(self) -> HistoryDistribution:
        """Of all dates: the day-ahead series is the forecast, the real-time one what came."""
        farms = tuple(_name(row) for row in self._wind)
        forecasts = [self.folder.series("DAY_AHEAD", farm, "PMax MW") for farm in farms]
        actuals = [self.folder.series("REAL_TIME", farm, "PMax MW") for farm in farms]
        covered = [set(series) for series in forecasts + actuals]
        dates = sorted(set.intersection(*covered))
        for date in sorted(set.union(*covered).difference(dates)):
            self.omissions.add("dates that lack a wind series are not in the history", str(date))
        return HistoryDistribution(
            farms=farms,
            dates=tuple(dates),
            forecast_mw=np.array([[series[date] for series in forecasts] for date in dates]),
            actual_mw=np.array([[series[date] for series in actuals] for date in dates]),
        )

    def _sort(self, row: Table) -> None:
        kind = row.texts("Unit Type")[0].upper()
        if kind in THERMAL_TYPES:
            self._thermal.append(thermal_unit(row))
            if kind == "CT":
                self.turbines.append(_name(row))
        elif kind == "WIND":
            self._wind.append(row)
        elif kind in STORAGE_TYPES and self._takes_storage:
            self._storage.append(row)
        elif kind not in _LEFT_OUT and self._has_series(row, "PMax MW"):
            self._renewable.append(row)
        else:
            unknown = f"units of the type {brief(kind)} with no series are left out"
            self.omissions.add(_LEFT_OUT.get(kind, unknown), _name(row))

    def _has_series(self, row: Table, parameter: str) -> bool:
        return ("DAY_AHEAD", _name(row), parameter) in self.folder.pointers

    def _wind_farm(self, row: Table, dates: Dates) -> WindFarm:
        return WindFarm(
            name=_name(row),
            bus=row.texts("Bus ID")[0],
            forecast_mw=self.folder.over(dates, _name(row), "PMax MW"),
            capacity_mw=float(row.numbers("PMax MW")[0]),
        )

    def _renewable_unit(self, row: Table, dates: Dates) -> RenewableUnit:
        """Hydro and rooftop solar have a minimum series too, which fixes their output."""
        fixed = self._has_series(row, "PMin MW")
        return RenewableUnit(
            name=_name(row),
            bus=row.texts("Bus ID")[0],
            min_mw=self.folder.over(dates, _name(row), "PMin MW") if fixed else 0.0,
            max_mw=self.folder.over(dates, _name(row), "PMax MW"),
            fuel=fuel_of(row),
        )

    def _buses(self, dates: Dates) -> tuple[Bus, ...]:
        """Each area's load is split by its buses' shares of the peak."""
        table = self.folder.source("bus.csv", "Bus ID")
        areas, peaks = np.array(table.texts("Area")), table.numbers("MW Load", at_least=0)
        load_mw = np.repeat(table.numbers("MW Shunt G")[:, None], HOURS * len(dates), axis=1)
        for area in np.unique(areas[peaks > 0]).tolist():
            shares = np.where(areas == area, peaks, 0) / peaks[areas == area].sum()
            load_mw += np.outer(shares, self.folder.over(dates, area, "MW Load"))
        return tuple(
            Bus(name=name, load_mw=frozen(mw.round(6)) if mw.any() else 0.0)
            for name, mw in zip(table.texts("Bus ID"), load_mw, strict=True)
        )

    def _lines(self) -> tuple[Line, ...]:
        table = self.folder.source("branch.csv", "UID")
        values = (table.numbers(name).tolist() for name in ("X", "Cont Rating", "Tr Ratio"))
        lines = tuple(
            Line(name=name, from_bus=a, to_bus=b, reactance=x, limit_mw=mw, tap_ratio=tap or 1.0)
            for (name, a, b), x, mw, tap in zip(_ends(table), *values, strict=True)
        )
        if not (column := table.find(f"{self._emergency_rating} Rating")):
            return lines
        ratings = zip(lines, table.numbers(column, gaps=True, at_least=0).tolist(), strict=True)
        return tuple(attrs.evolve(e, emergency_limit_mw=mw) if mw > 0 else e for e, mw in ratings)

    def _dc_links(self) -> tuple[DcLink, ...]:
        if not self.folder.has("dc_branch.csv"):
            return ()
        table = self.folder.source("dc_branch.csv", "UID")
        return tuple(
            DcLink(name=name, from_bus=a, to_bus=b, min_mw=-mw, max_mw=mw)
            for (name, a, b), mw in zip(
                _ends(table), table.numbers("MW Load").tolist(), strict=True
            )
        )

    def _reserve(self, dates: Dates) -> Reserve | None:
        spinning = []
        for simulation, name, parameter in self.folder.pointers:
            if (simulation, parameter) != ("DAY_AHEAD", "Requirement"):
                continue
            if name.startswith(_SPINNING):
                spinning.append(self.folder.over(dates, name, parameter))
                self.omissions.add(
                    "the areas' spinning reserves become one, on thermal units", name
                )
                self.omissions.add(_NO_DEADLINE, name)
            else:
                self.omissions.add("reserves other than spinning are left out", name)
        if not spinning:
            return None
        return Reserve(type="headroom", requirement_mw=frozen(np.sum(spinning, axis=0).round(6)))


def _dates(first: datetime.date, last: datetime.date) -> Dates:
    count = (last - first).days + 1
    if count < 1:
        raise InputError(f"the end, {last}, is before the first date, {first}")
    if count * HOURS > limits.PERIODS:
        raise InputError(f"{count:,} days are past the limit of {limits.PERIODS:,} periods")
    return [first + datetime.timedelta(days) for days in range(count)]


def _name(row: Table) -> str:
    return row.texts("GEN UID")[0]


def _ends(table: Table) -> list[tuple[str, str, str]]:
    return list(zip(*map(table.texts, ("UID", "From Bus", "To Bus")), strict=True))

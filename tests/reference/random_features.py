"""Storage, line outages and units that change over time, added to the other seeded cases."""

import attrs
import numpy as np

from ccts.domain.security import Security
from ccts.domain.storage import StorageUnit
from tests.reference.quantities import splits
from tests.reference.random_cases import Maker, random_case
from tests.reference.random_redispatch import random_redispatch_case

SETTINGS = ("certain", "shortage", "redispatch")


def featured_case(seed, setting):
    """A case with certain wind or under a recourse, and its scenarios. Most are feasible."""
    case, wind_mw = (random_redispatch_case if setting == "redispatch" else random_case)(seed)
    if setting == "certain" and wind_mw is not None:
        case, wind_mw = attrs.evolve(case, uncertainty=None), case.forecast_mw[None]
    return _FeatureMaker(3 * seed + SETTINGS.index(setting), case).changed(case), wind_mw


class _FeatureMaker(Maker):
    def __init__(self, seed, case):
        super().__init__(seed, tiny=True)
        self.periods, self.hours = case.periods, case.period_hours
        self.buses = [bus.name for bus in case.grid.buses]

    def changed(self, case):
        grid, stores = case.grid, self.rng.choice([0, 1, 1, 1, 2])
        grid = attrs.evolve(
            grid,
            lines=[self.rated(line) for line in grid.lines],
            thermal_units=[self.varying(unit) for unit in grid.thermal_units],
            renewable_units=[self.priced(unit) for unit in grid.renewable_units],
            storage_units=[self.store(f"S{i + 1}") for i in range(stores)],
        )
        listed = [k.name for k in grid.lines if not splits(grid, k) and self.chance(0.6)]
        security = Security(line_outages=self.rng.choice(["all", listed]))
        return attrs.evolve(case, grid=grid, security=security if self.chance(0.8) else None)

    def perhaps(self, probability, **values):
        return {key: value for key, value in values.items() if self.chance(probability)}

    def rated(self, line):
        usual_mw = line.limit_mw or 60
        limit_mw = self.sometimes(0.6, 0.9 * usual_mw, 1.6 * usual_mw)
        return attrs.evolve(line, emergency_limit_mw=limit_mw)

    def priced(self, unit):
        return attrs.evolve(
            unit, fuel="sun", **self.perhaps(0.7, cost_per_mwh=self.series(-40, 60))
        )

    def varying(self, unit):
        changes = self.perhaps(0.4, cost_multiplier=self.series(0, 3), fuel="gas")
        if not unit.name.startswith("backstop"):
            least, most, periods = unit.min_mw, unit.max_mw, range(self.periods)
            ceilings = [self.sometimes(0.4, least, most, most) for _ in periods]
            changes |= self.perhaps(
                0.3,
                min_mw_by_period=[self.sometimes(0.4, least, most, least) for _ in periods],
                max_mw_by_period=[min(0, most) if self.chance(0.1) else mw for mw in ceilings],
                fixed_on=[self.rng.choice([True, False, *[None] * 7]) for _ in periods],
            )
        return attrs.evolve(unit, **changes)

    def store(self, name):
        rng, size_mwh = self.rng, self.number(10, 120) * self.hours
        capacity_mwh = self.series(0.6 * size_mwh, size_mwh) if self.chance(0.3) else size_mwh
        least_mwh = float(np.min(capacity_mwh))
        return StorageUnit(
            name=name,
            bus=rng.choice(self.buses),
            charge_mw=rng.choice([0.0, self.series(0, 50), *[self.number(10, 60)] * 4]),
            discharge_mw=rng.choice([self.series(0, 50), *[self.number(10, 60)] * 3]),
            capacity_mwh=capacity_mwh,
            charge_efficiency=rng.choice([1.0, 0.9, 0.6]),
            discharge_efficiency=rng.choice([1.0, 0.9, 0.6]),
            loss_per_hour=rng.choice([0.0, 0.0, 0.0, 0.0, 0.02, 0.02, 0.3, 1.0]),
            initial_mwh=self.sometimes(0.6, 0, least_mwh),
            final_mwh=self.sometimes(0.4, 0, 0.6 * least_mwh),
            simultaneous=self.chance(0.2),
            **self.perhaps(
                0.3,
                min_mwh=self.series(0, 0.3 * least_mwh),
                inflow_mw=self.series(0, 30),
                charge_cost_per_mwh=self.series(-15, 10),
                discharge_cost_per_mwh=self.series(-5, 20),
                spill_cost_per_mwh=self.series(-5, 40),
            ),
        )

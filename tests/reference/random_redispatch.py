"""Tiny seeded cases under redispatch, with enough wind and few enough units that promises bind."""

import attrs
import numpy as np

from ccts.domain.case import Case, Reserve
from ccts.domain.recourse import RedispatchRecourse
from tests.reference.random_cases import POLICIES, Maker


def random_redispatch_case(seed):
    """A case and its scenarios, as (scenarios, farms, periods). Most are feasible."""
    maker = _RedispatchMaker(seed)
    case = maker.case()
    return case, maker.wind_mw(case)


class _RedispatchMaker(Maker):
    """A new kind of element should draw from a generator of its own, so seeds keep their cases."""

    def __init__(self, seed):
        super().__init__(seed, tiny=True)
        self.periods = self.rng.choice([1, 2, 3, 3, 4, 4])

    def case(self):
        rng = self.rng
        policy = rng.choice(list(POLICIES.values()))(
            utilization=rng.choice([0.0, 0.6, 0.85, 0.85, 0.95, 1.0]),
            risk=rng.choice([0.0, 0.25, 0.34, 0.34, 0.5, 0.58, 0.75, 1.0]),
        )
        recourse = RedispatchRecourse(
            imbalance_penalty_per_mwh=rng.choice([0, 15, 40, 40, 80, 150, 1000, 5000]),
            imbalance_risk=rng.choice([None, None, None, 0.0, 0.0, 0.25, 0.34, 0.5, 1.0]),
        )
        reserve = Reserve(
            type=rng.choice(["capacity", "headroom"]),
            requirement_mw=self.series(0, 0.4 * self.size_mw),
        )
        return Case(
            name=f"random redispatch {self.seed}",
            periods=self.periods,
            period_hours=self.hours,
            grid=self.grid(),
            reserve=reserve if self.chance(0.4) else None,
            policy=policy if self.chance(0.75) else None,
            recourse=recourse,
        )

    def grid(self):
        grid = super().grid()
        buses = list(grid.buses)
        if len(buses) > 1 and self.chance(0.2):
            buses[-1] = attrs.evolve(buses[-1], load_mw=self.series(-20, 10))
        return attrs.evolve(grid, buses=buses, wind_farms=grid.wind_farms or [self.farm("W1", 1)])

    def unit(self, name):
        return attrs.evolve(super().unit(name), quick_start=self.chance(0.3))

    def backstop(self, buses):
        """Dear to keep on, so that going without it is a choice."""
        unit, no_load = super().backstop(buses), self.number(100, 2500)
        if not unit.min_mw:  # A second chance to absorb power, for the sake of the policy.
            unit = super().backstop(buses)
        points = [(mw, dollars + no_load) for mw, dollars in unit.cost.points]
        return attrs.evolve(
            unit,
            cost=attrs.evolve(unit.cost, points=points),
            must_run=self.chance(0.1),
            quick_start=self.chance(0.15),
        )

    def farm(self, name, farms):
        """At times more wind than load."""
        return super().farm(name, farms / self.rng.choice([1.5, 2, 3]))

    def wind_mw(self, case):
        """With calm periods, ties, and values above the farms' capacity."""
        shape = (self.rng.choice([1, 2, 3, 3, 4, 4, 4, 5]), *case.wind_shape)
        errors = np.reshape([self.rng.gauss(1, 0.6) for _ in range(np.prod(shape))], shape)
        return np.round(errors * case.forecast_mw, self.rng.choice([-1, 0, 3])).clip(0) + 0.0

"""Small seeded cases that use every feature of the format, awkward corners included."""

import itertools
import random

import numpy as np

from ccts.domain.case import Case, Reserve
from ccts.domain.costs import PiecewiseCost, QuadraticCost, StartupTier
from ccts.domain.grid import Bus, DcLink, Grid, Line
from ccts.domain.units import InitialState, RenewableUnit, ThermalUnit, WindFarm
from ccts.policies.published import HorizonPolicy, HourlyPolicy, JointPolicy
from ccts.uncertainty.normal import NormalDistribution

POLICIES = {"horizon": HorizonPolicy, "hourly": HourlyPolicy, "joint": JointPolicy}


def random_case(seed, tiny=False):
    """A case and its scenarios, or None for them if it has no wind. Most are feasible.

    A tiny one has few enough commitments to enumerate.
    """
    maker = Maker(seed, tiny)
    case = maker.case()
    return case, maker.wind_mw(case) if case.grid.wind_farms else None


class Maker:
    def __init__(self, seed, tiny):
        self.seed, self.tiny = seed, tiny
        self.rng = rng = random.Random(2 * seed + tiny)
        self.periods = rng.choice([1, 2, 3, 3, 3] if tiny else [1, 2, 4, 5, 6, 6, 7, 8])
        self.hours = rng.choice([1.0, 1.0, 1.0, 0.5, 0.25, 2.0, 0.7, 0.1])
        self.buses = [f"B{b + 1}" for b in range(rng.randint(1, 3 if tiny else 5))]
        cut = rng.randint(1, len(self.buses)) if self.chance(0.4) else len(self.buses)
        self.islands = [buses for buses in (self.buses[:cut], self.buses[cut:]) if buses]
        self.size_mw = 100 if tiny else 180

    def chance(self, probability):
        return self.rng.random() < probability

    def number(self, least, most):
        """Often round, so that limits are met exactly and choices tie."""
        value = self.rng.uniform(least, most)
        return float(min(max(round(value, self.rng.choice([-1, 0, 2])), least), most))

    def sometimes(self, probability, least, most, otherwise=None):
        return self.number(least, most) if self.chance(probability) else otherwise

    def series(self, least, most):
        values = [self.number(least, most) for _ in range(self.periods)]
        return values if self.chance(0.85) else values[0]

    def duration(self):
        return round(self.hours * self.rng.choice([0, 0.5, 1, 1, 1.5, 2, 2, 3, 3, 4, 12]), 6)

    def case(self):
        rng, grid = self.rng, self.grid()
        policy = rng.choice([*POLICIES.values(), JointPolicy])(
            utilization=rng.choice([0.0, 0.4, 0.6, 0.85, 0.85, 1.0]),
            risk=rng.choice([0.0, 0.1, 0.2, 0.25, 0.34, 0.5, 0.58, 0.75, 1.0]),
        )
        reserve = Reserve(
            type=rng.choice(["capacity", "headroom", "headroom"]),
            requirement_mw=self.series(0, 0.3 * self.size_mw),
        )
        uncertainty = NormalDistribution(
            std_fraction=rng.choice([0.0, 0.2, 0.45]),
            hour_correlation=rng.choice([0.0, 0.8, 1.0]),
            farm_correlation=rng.choice([0.0, 0.5]),
        )
        penalty = self.series(0, rng.choice([40, 150, 600]))
        return Case(
            name=f"random {self.seed}",
            periods=self.periods,
            period_hours=self.hours,
            grid=grid,
            reserve=reserve if self.chance(0.5) else None,
            shortage_penalty_per_mwh=penalty if grid.wind_farms else None,
            uncertainty=uncertainty if grid.wind_farms and self.chance(0.3) else None,
            policy=policy if self.chance(0.9) else None,
        )

    def grid(self):
        rng, most = self.rng, 2 if self.tiny else 3
        share_mw = self.size_mw / len(self.buses)
        loads = [self.series(0.3 * share_mw, 1.6 * share_mw) for _ in self.buses]
        if len(loads) > 2 and self.chance(0.3):
            loads[rng.randrange(len(loads))] = rng.choice([0.0, -10.0])
        units = [self.unit(f"G{i + 1}") for i in range(2 if self.tiny else rng.randint(2, 5))]
        units += [self.backstop(buses) for buses in self.islands if self.chance(0.9)]
        farms = rng.choice([0, 1, 1, 1, 2, 2, most])
        links = rng.choice([0, 0, 1, len(self.islands)]) if len(self.buses) > 1 else 0
        return Grid(
            buses=[Bus(name=b, load_mw=mw) for b, mw in zip(self.buses, loads, strict=True)],
            lines=[self.line(f"L{i + 1}", *ends) for i, ends in enumerate(self.connections())],
            dc_links=[self.link(f"D{i + 1}") for i in range(links)],
            thermal_units=units,
            wind_farms=[self.farm(f"W{i + 1}", farms) for i in range(farms)],
            renewable_units=[self.renewable(f"R{i + 1}") for i in range(rng.choice([0, 0, 1, 2]))],
            base_mva=rng.choice([100.0, 100.0, 50.0]),
        )

    def connections(self):
        """A tree on each island, then loops and parallel lines."""
        for buses in self.islands:
            for b in range(1, len(buses)):
                yield self.rng.sample([buses[b], self.rng.choice(buses[:b])], 2)
            for _ in range(self.rng.randint(0, 3) if len(buses) > 1 else 0):
                yield self.rng.sample(buses, 2)

    def line(self, name, from_bus, to_bus):
        # The two ranges lie apart, so that parallel lines do not cancel.
        least, most = (-1.9, -1.3) if self.chance(0.1) else (0.05, 0.3)
        return Line(
            name=name,
            from_bus=from_bus,
            to_bus=to_bus,
            reactance=round(self.rng.uniform(least, most), 4),
            limit_mw=self.sometimes(0.6, 0.15 * self.size_mw, 0.7 * self.size_mw),
            tap_ratio=self.rng.choice([1.0, 1.0, 0.9, 1.1]),
            phase_shift_degrees=self.sometimes(0.25, -4, 4, 0.0),
        )

    def link(self, name):
        from_bus, to_bus = self.rng.sample(self.buses, 2)
        return DcLink(
            name=name,
            from_bus=from_bus,
            to_bus=to_bus,
            min_mw=self.rng.choice([-40.0, -15.0, 0.0, 5.0]),
            max_mw=self.number(5, 40),
            loss_mw=self.sometimes(0.4, 0, 2, 0.0),
            loss_fraction=self.rng.choice([0.0, 0.02, 0.1]),
        )

    def unit(self, name):
        least = self.rng.choice([0.0, self.number(5, 25), self.number(10, 45)])
        least = self.sometimes(0.12, -40, -5, least)
        most = round(least + self.sometimes(0.9, 10, 110, 0.0), 2)
        return ThermalUnit(
            name=name,
            bus=self.rng.choice(self.buses),
            min_mw=least,
            max_mw=most,
            cost=self.piecewise(least, most) if self.chance(0.4) else self.quadratic(),
            min_up_hours=self.duration() if self.chance(0.6) else None,
            min_down_hours=self.duration() if self.chance(0.5) else None,
            ramp_up_mw_per_hour=self.ramp(),
            ramp_down_mw_per_hour=self.ramp(),
            startup_limit_mw=self.sometimes(0.65, least, most + 30),
            shutdown_limit_mw=self.sometimes(0.65, least, most + 30),
            startup_cost=self.tiers() if self.chance(0.45) else self.switching_cost(),
            shutdown_cost=self.switching_cost() if self.chance(0.4) else 0.0,
            must_run=self.chance(0.07),
            initial=self.initial(least, most) if self.chance(0.7) else None,
        )

    def backstop(self, buses):
        """Dear and flexible, and often able to absorb power, so that most cases are feasible."""
        least, most = -self.sometimes(0.6, 20, 100, 0.0), 2.0 * self.size_mw
        points = [(least, -30 * least), (0, 0), (most, self.number(60, 120) * most)]
        return ThermalUnit(
            name=f"backstop {buses[0]}",
            bus=self.rng.choice(buses),
            min_mw=least,
            max_mw=most,
            cost=PiecewiseCost(points=points if least else points[1:]),
            startup_limit_mw=most,
            shutdown_limit_mw=most,
            must_run=self.tiny or self.chance(0.3),
        )

    def ramp(self):
        return self.rng.choice([None, None, 0.0, *[self.number(5, 50) / self.hours] * 4])

    def switching_cost(self):
        return self.sometimes(0.85, 0, 500, 0.0) * self.hours

    def quadratic(self):
        quadratic = self.rng.choice([0.0, 0.0, 0.02, 0.1, 0.3, -0.05])
        return QuadraticCost(
            no_load=self.sometimes(0.7, -50, 700, 0.0),
            linear=self.number(5, 50),
            quadratic=quadratic,
            segments=self.rng.randint(1, 2 if self.tiny else 5),
        )

    def piecewise(self, least, most):
        if self.chance(0.3):
            least, most = least - self.number(0, 10), most + self.number(0, 10)
        inner = (self.number(least, most) for _ in range(1 if self.tiny else 3))
        mw = sorted({round(value, 2) for value in (least, *inner, most)})
        slopes = [self.number(-5, 60) for _ in mw[1:]]
        steps = np.diff(mw) * (sorted(slopes) if self.chance(0.5) else slopes)
        costs = itertools.accumulate(steps.tolist(), initial=self.number(0, 900))
        return PiecewiseCost(points=list(zip(mw, costs, strict=True)))

    def tiers(self):
        hours = sorted({self.duration() for _ in range(self.rng.randint(1, 4))})
        costs = [self.switching_cost() for _ in hours]
        costs = sorted(costs) if self.chance(0.6) else costs
        return [StartupTier(after_hours=h, cost=c) for h, c in zip(hours, costs, strict=True)]

    def initial(self, least, most):
        on = self.chance(0.5)
        return InitialState(
            on=on,
            hours=self.duration() if self.chance(0.75) else None,
            output_mw=self.sometimes(0.7, least, most) if on else self.rng.choice([None, 0.0]),
        )

    def farm(self, name, farms):
        most = 0.5 * self.size_mw / farms
        return WindFarm(
            name=name,
            bus=self.rng.choice(self.buses),
            forecast_mw=self.series(0, most),
            capacity_mw=self.sometimes(0.4, 0.4 * most, 1.3 * most),
        )

    def renewable(self, name):
        most = self.series(0, 0.15 * self.size_mw)
        least = np.multiply(most, self.rng.choice([0, 0, 0.5, 1]))
        return RenewableUnit(name=name, bus=self.rng.choice(self.buses), min_mw=least, max_mw=most)

    def wind_mw(self, case):
        """With calm periods, ties, and values above the farms' capacity."""
        count = self.rng.randint(1, 4) if self.tiny else self.rng.choice([1, 2, 4, 5, 8, 10, 12])
        shape = (count, *case.wind_shape)
        errors = np.reshape([self.rng.gauss(1, 0.5) for _ in range(np.prod(shape))], shape)
        return np.round(errors * case.forecast_mw, self.rng.choice([-1, 0, 3])).clip(0) + 0.0

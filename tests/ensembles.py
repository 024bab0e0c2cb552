"""Wind with atoms, on systems small enough for the exact optimum to be known."""

import attrs
import numpy as np

import ccts
from tests.closed_form import POLICIES
from tests.paths import DATA


@attrs.frozen(kw_only=True, eq=False)
class Resampled(ccts.WindDistribution):
    """Members drawn at random and perhaps blurred, by a distribution that offers only draws."""

    members: np.ndarray
    blur_mw: float = 0.0

    def draw(self, case, count, rng):
        wind = self.members[rng.integers(len(self.members), size=count)]
        return wind + self.blur_mw * rng.standard_normal(wind.shape) if self.blur_mw else wind


def six_bus_members(six_bus):
    return ccts.load_scenarios(DATA / "six-bus.scenarios.csv", six_bus).wind_mw


def with_capacity(case, capacity_mw):
    farms = [attrs.evolve(farm, capacity_mw=capacity_mw) for farm in case.grid.wind_farms]
    return attrs.evolve(case, grid=attrs.evolve(case.grid, wind_farms=farms))


def one_bus(load_mw, members, policy):
    """Two units, of which the cheap one has a minimum output and a start cost."""
    units = [
        ccts.ThermalUnit(
            name="base",
            bus="A",
            min_mw=30,
            max_mw=200,
            startup_limit_mw=200,
            shutdown_limit_mw=200,
            startup_cost=300,
            cost=ccts.QuadraticCost(no_load=100, linear=20),
        ),
        ccts.ThermalUnit(
            name="peak", bus="A", min_mw=0, max_mw=300, cost=ccts.QuadraticCost(linear=60)
        ),
    ]
    farm = ccts.WindFarm(name="W", bus="A", forecast_mw=members.mean(axis=0)[0])
    return ccts.Case(
        periods=members.shape[2],
        grid=ccts.Grid(
            buses=[ccts.Bus(name="A", load_mw=load_mw)], thermal_units=units, wind_farms=[farm]
        ),
        shortage_penalty_per_mwh=300,
        uncertainty=ccts.EnsembleDistribution(farms=["W"], wind_mw=members),
        policy=policy,
    )


def random_ensemble(seed, size, policy, periods=6):
    """A case whose risk lies at least a third of a member above a jump."""
    rng = np.random.default_rng([seed, size])
    errors = rng.standard_normal((size, 1, periods)).cumsum(axis=2) / np.sqrt(periods)
    members = (rng.uniform(30, 90, periods) * (1 + 0.45 * errors)).clip(0, rng.uniform(110, 170))
    risk = (int(rng.uniform(0.05, 0.3) * size) + rng.uniform(0.35, 0.95)) / size
    promised = POLICIES[policy](utilization=0.85, risk=risk)
    return one_bus(rng.uniform(160, 220, periods), members.round(seed % 3), promised)


def exact_optimum(case, members, gap=1e-5):
    """The sampled problem on all members, in the published formulation."""
    settings = ccts.Settings(
        sampler=ccts.GivenScenarios(wind_mw=members), formulation=ccts.StrongFormulation(), gap=gap
    )
    return ccts.solve(attrs.evolve(case, uncertainty=None), settings).objective


def true_risk(result, members):
    """Of a result for one of the published policies, from the members themselves."""
    committed = np.sum([farm.committed_mw for farm in result.schedule.wind_farms.values()], axis=0)
    short = result.case.policy.utilization * members.sum(axis=1) - committed
    name = next(name for name, kind in POLICIES.items() if type(result.case.policy) is kind)
    worst = {"horizon": short.sum(axis=1), "hourly": short, "joint": short.max(axis=1)}[name]
    return float(np.max((worst > 1e-5).mean(axis=0)))

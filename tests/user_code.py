"""What users write. A type checker must pass each line but those that are marked, and not those."""

import dataclasses
from collections.abc import Iterable

import attrs
import numpy as np
from numpy.typing import NDArray

import ccts


@attrs.frozen(kw_only=True)
class Evening(ccts.ChanceConstraintPolicy):
    first_period: int = 18

    def groups(self, case: ccts.Case) -> Iterable[Iterable[ccts.Row]]:
        yield [ccts.Row.total(case, period=t) for t in range(self.first_period, case.periods + 1)]

    def required(
        self, weights: NDArray[np.float64], wind_mw: NDArray[np.float64]
    ) -> NDArray[np.float64]:
        return super().required(weights, wind_mw) - self.utilization


@attrs.frozen(kw_only=True)
class Floor(ccts.ChanceConstraintPolicy):
    least_mw: float

    def groups(self, case: ccts.Case) -> Iterable[Iterable[ccts.Row]]:
        yield [ccts.Row.total(case)]

    def required(
        self, weights: NDArray[np.float64], wind_mw: NDArray[np.float64]
    ) -> NDArray[np.float64]:
        return np.full((len(wind_mw), len(weights)), self.least_mw)


class Uniform(ccts.WindDistribution):
    def __init__(self, width: float) -> None:
        self.width = width

    def draw(self, case: ccts.Case, count: int, rng: np.random.Generator) -> NDArray[np.float64]:
        return case.forecast_mw + rng.uniform(-self.width, self.width, (count, *case.wind_shape))


@dataclasses.dataclass(frozen=True)
class Forecast(ccts.ScenarioSampler):
    scale: float = 1.0

    def sample(self, case: ccts.Case, count: int, rng: np.random.Generator) -> NDArray[np.float64]:
        return np.repeat(self.scale * case.forecast_mw[None], count, axis=0)


tiers = [ccts.StartupTier(after_hours=0, cost=10)]
unit = ccts.ThermalUnit(
    name="G", bus="A", min_mw=0, max_mw=9, startup_cost=tiers, fixed_on=[True, None]
)
grid = ccts.Grid(
    buses=[ccts.Bus(name="A", load_mw=[1, 2.5]), ccts.Bus(name="B", load_mw=np.ones(2))],
    thermal_units=(unit,),
    wind_farms=[ccts.WindFarm(name="W", bus="A", forecast_mw=3)],
)
case = ccts.Case(
    periods=2,
    grid=grid,
    policy=Evening(utilization=0.5, risk=0.1),
    uncertainty=ccts.NormalDistribution(std_mw={"W": [1, 2]}),
    security=ccts.Security(line_outages=["L1"]),
)
case = attrs.evolve(case, uncertainty=Uniform(2)).with_changed("G", max_mw=8).with_added(unit)
case = attrs.evolve(case, policy=Floor(least_mw=2, risk=0.1))
case = attrs.evolve(case, policy=[*case.policies, Evening(utilization=0.5, risk=0.1)])
highest: float = case.policy.risk if case.policy else 1
ccts.Case(
    periods=2, grid=grid, policy=[Floor(least_mw=2, risk=0.1), Evening(risk=0, utilization=1)]
)
share: float = ccts.JointPolicy(utilization=0.5, risk=0.1).utilization
most_mw: float = case.element("G", ccts.ThermalUnit).max_mw
result = ccts.solve(case, ccts.Settings(sampler=Forecast(2)))


def carbon(case: ccts.Case) -> Iterable[ccts.ExtraCost]:
    for each in case.grid.thermal_units:
        yield ccts.ExtraCost(element=each.name, price=np.ones(case.periods), per="output_mwh")


extra: float = ccts.solve(case, ccts.Settings(extra_costs=carbon)).costs.extra
ccts.Case(periods=2, grid=grid, extra_costs=[ccts.ExtraCost(element="G", price=1, per="stop")])

ccts.ExtraCost(element="G", price=1, per="tonne")  # type: ignore[arg-type]
ccts.Settings(extra_costs=[1.0])  # type: ignore[arg-type]
ccts.Grid(buses="nonsense")  # type: ignore[arg-type]
ccts.Grid(buses=[unit])  # type: ignore[list-item]
ccts.Bus(name="A", load_mw="high")  # type: ignore[arg-type]
ccts.ThermalUnit(name="G", bus="A", min_mw=0, max_mw=9, startup_cost=[1])  # type: ignore[list-item]
ccts.Case(periods=2, grid=grid, policy="joint")  # type: ignore[arg-type]
ccts.Settings(method="exact")  # type: ignore[arg-type]
case.with_added("G2")  # type: ignore[arg-type]

"""Pooling farms changes no optimum."""

import attrs
import numpy as np
import pytest

import ccts
from ccts.model.pooling import pools_of
from ccts.policies.rows import PolicyRows
from ccts.uncertainty.shortage import Shortage
from tests.closed_form import POLICIES
from tests.reference.model import solve_reference

FARMS, PERIODS = 14, 3


def farmed(policy="joint", **changes):
    """Unlike farms on two buses, joined by a line that binds."""
    rng = np.random.default_rng(0)
    farms = [
        ccts.WindFarm(
            name=f"W{k}",
            bus="AB"[k % 2],
            forecast_mw=rng.uniform(0, 10, PERIODS) * (k != 3),
            capacity_mw=None if k % 3 else 10,
        )
        for k in range(FARMS)
    ]
    units = [
        ccts.ThermalUnit(name=bus, bus=bus, min_mw=5, max_mw=200, cost=ccts.QuadraticCost(linear=c))
        for bus, c in (("A", 20), ("B", 45))
    ]
    grid = ccts.Grid(
        buses=[ccts.Bus(name="A", load_mw=60), ccts.Bus(name="B", load_mw=(90, 120, 100))],
        lines=[ccts.Line(name="L", from_bus="A", to_bus="B", reactance=0.1, limit_mw=20)],
        thermal_units=units,
        wind_farms=farms,
    )
    case = ccts.Case(
        periods=PERIODS,
        grid=grid,
        shortage_penalty_per_mwh=120,
        policy=POLICIES[policy](utilization=0.9, risk=0.2),
        uncertainty=ccts.NormalDistribution(
            std_mw={farm.name: rng.uniform(0, 5) for farm in farms}, farm_correlation=0.4
        ),
    )
    return attrs.evolve(case, **changes)


def pool_numbers(case):
    pools = pools_of(case, PolicyRows.of(case), Shortage.of_sample(case.forecast_mw[None]))
    return None if pools is None else pools.pool.tolist()


class FirstCountsDouble(ccts.HorizonPolicy):
    def groups(self, case):
        weights = np.ones(case.wind_shape)
        weights[0, -1] = 2
        return [[ccts.Row(name="all", weights=weights)]]


def test_only_farms_that_are_alike_share_a_pool():
    assert pool_numbers(farmed()) == [0, 1] * 7
    weighed = attrs.evolve(farmed(), policy=FirstCountsDouble(utilization=0.9, risk=0.2))
    assert pool_numbers(weighed) == [0, 1] + [2, 1] * 6
    priced = farmed(extra_costs=[ccts.ExtraCost(element="W0", per="wind_mwh", price=3)])
    assert pool_numbers(priced) == [0, 1] + [2, 1] * 6


@pytest.mark.parametrize("solver", ["highs", "cbc"])
@pytest.mark.parametrize("policy", POLICIES)
def test_the_sampled_optimum_is_the_published_models(policy, solver):
    case = farmed(policy)
    result = ccts.solve(case, ccts.Settings(method="saa", scenarios=10, gap=0, solver=solver))
    assert (result.status, result.notes, ccts.check(result)) == ("optimal", (), ())
    reference = solve_reference(case, result.scenarios_mw, solver="highs")
    assert result.objective == pytest.approx(reference.objective, rel=1e-6)


@pytest.mark.parametrize("wind", ["normal", "ensemble"])
def test_the_certified_optimum_is_that_of_farms_kept_apart(wind):
    case = farmed("hourly", extra_costs=[ccts.ExtraCost(element="W4", per="wind_mwh", price=-6)])
    if wind == "ensemble":
        members = case.uncertainty.draw(case, 12, np.random.default_rng(0)).clip(0)
        names = [farm.name for farm in case.grid.wind_farms]
        case = attrs.evolve(
            case, uncertainty=ccts.EnsembleDistribution(farms=names, wind_mw=members)
        )
    pooled, apart = (
        ccts.solve(case, ccts.Settings(gap=1e-6, extra_rows=rows))
        for rows in (None, lambda _: None)
    )
    assert (pooled.status, pooled.risk.certified, ccts.check(pooled)) == ("optimal", True, ())
    assert pooled.objective == pytest.approx(apart.objective, rel=2e-6)


def test_a_users_row_still_holds_its_own_farm():
    def hold(view):
        view.model.add_constr(view.committed_mw["W6"][1] == 7.5)

    result = ccts.solve(farmed(), ccts.Settings(method="saa", scenarios=10, extra_rows=hold))
    assert result.schedule.wind_farms["W6"].committed_mw[1] == pytest.approx(7.5)

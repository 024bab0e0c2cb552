"""Certificates, bounds and simulations of cases with storage, outages and changing units."""

import itertools

import attrs
import numpy as np
import pytest

import ccts
from ccts.methods.redispatch.results import commitment_of
from tests.reference.random_features import featured_case
from tests.reference.redispatch import operate_reference

pytestmark = pytest.mark.filterwarnings("ignore:The loss of these lines")
QUICK = (0, "shortage")
SEEDS = [
    pytest.param(*each, marks=[pytest.mark.slow] * (each != QUICK))
    for each in itertools.product(range(12), ["shortage", "redispatch"])
]


def uncertain(seed, recourse):
    case, _ = featured_case(seed, recourse)
    farm = ccts.WindFarm(name="W", bus=case.grid.buses[0].name, forecast_mw=20)
    return attrs.evolve(
        case,
        grid=attrs.evolve(case.grid, wind_farms=case.grid.wind_farms or [farm]),
        uncertainty=ccts.NormalDistribution(std_fraction=0.2),
        policy=ccts.JointPolicy(utilization=0.5, risk=0.25),
        shortage_penalty_per_mwh=80,
        recourse=case.recourse and attrs.evolve(case.recourse, imbalance_risk=0.2),
    )


@pytest.mark.parametrize(("seed", "recourse"), SEEDS)
def test_validated_then_operated(seed, recourse, here):
    case = uncertain(seed, recourse)
    result = ccts.Validator(replications=2).validate(case, ccts.Settings(gap=0.01), here)
    assert not any("retried" in note for note in result.notes)
    if result.schedule is None:
        assert result.explanation
        return
    assert result.risk.certified
    assert ccts.check(result) == ()
    assert result.lower_bound <= result.upper_bound

    wind_mw = np.multiply.outer([0.2, 1.3], case.forecast_mw).clip(0, case.capacity_mw)
    given = ccts.GivenScenarios(wind_mw=wind_mw)
    simulation = ccts.simulate(result, execution=here, scenarios=given)
    on = commitment_of(case, result.schedule)
    for found, mw in zip(simulation.by_outcome, wind_mw, strict=True):
        best = operate_reference(simulation.case, on, mw)
        imbalance_mwh = found.lost_load_mwh + found.dumped_mwh
        assert imbalance_mwh == pytest.approx(best.imbalance_mwh, abs=1e-3)
        assert found.cost == pytest.approx(best.cost, rel=1e-5, abs=0.1)

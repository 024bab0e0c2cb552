"""The normal distribution and the samplers."""

import attrs
import numpy as np
import pytest
from scipy import stats

import ccts
from ccts.policies.rows import allowed_violations
from ccts.uncertainty.draws import as_wind
from tests.closed_form import DrawsOnly, case

SAMPLERS = [ccts.MonteCarloSampler(), ccts.LatinHypercubeSampler(), ccts.SobolSampler()]


def two_farms(capacity_mw=None, period_hours=1.0, **normal):
    farms = [
        ccts.WindFarm(name=name, bus="A", forecast_mw=forecast, capacity_mw=capacity_mw)
        for name, forecast in (("N", [100, 120, 90]), ("S", 80))
    ]
    return ccts.Case(
        periods=3,
        period_hours=period_hours,
        grid=ccts.Grid(buses=[ccts.Bus(name="A")], wind_farms=farms),
        shortage_penalty_per_mwh=1,
        uncertainty=ccts.NormalDistribution(**normal),
    )


def sample(case, count, sampler=SAMPLERS[0], seed=0):
    return as_wind(case, sampler.sample(case, count, np.random.default_rng(seed)), sampler)


@pytest.mark.parametrize("sampler", SAMPLERS, ids=repr)
def test_short_keys_give_the_stated_covariance(sampler):
    case = two_farms(
        period_hours=0.5, std_fraction=0.1, hour_correlation=0.64, farm_correlation=0.5
    )
    wind = sample(case, 2**15, sampler).reshape(-1, 6)
    over_periods = [[1, 0.8, 0.64], [0.8, 1, 0.8], [0.64, 0.8, 1]]
    assert wind.mean(axis=0) == pytest.approx([100, 120, 90, 80, 80, 80], rel=0.003)
    assert wind.std(axis=0) == pytest.approx([10, 12, 9, 8, 8, 8], rel=0.02)
    assert np.corrcoef(wind.T) == pytest.approx(
        np.kron([[1, 0.5], [0.5, 1]], over_periods), abs=0.02
    )


def test_a_full_covariance_may_be_singular():
    factor = np.random.default_rng(1).normal(0, 5, (6, 2))
    wind = sample(two_farms(covariance_mw2=factor @ factor.T), 50_000).reshape(-1, 6)
    assert np.cov(wind.T) == pytest.approx(factor @ factor.T, abs=1.5)


def test_deviations_in_mw_by_farm():
    wind = sample(two_farms(std_mw={"N": [1, 2, 0], "S": 5}), 50_000)
    assert wind.std(axis=0) == pytest.approx(np.array([[1, 2, 0], [5, 5, 5]]), rel=0.02)


@pytest.mark.parametrize("sampler", SAMPLERS, ids=repr)
def test_zero_variance_and_perfect_correlation(sampler):
    calm = two_farms(std_fraction=0)
    assert (sample(calm, 5, sampler) == calm.forecast_mw).all()
    tied = two_farms(std_fraction=0.1, hour_correlation=1, farm_correlation=1)
    ratios = (sample(tied, 5, sampler) / tied.forecast_mw).reshape(5, 6)
    assert np.ptp(ratios, axis=1) == pytest.approx(0, abs=1e-12)
    assert np.ptp(ratios) > 0


@pytest.mark.parametrize("sampler", SAMPLERS, ids=repr)
def test_one_seed_gives_one_sample(sampler):
    case = two_farms(std_fraction=0.1)
    assert (sample(case, 7, sampler) == sample(case, 7, sampler)).all()
    assert (sample(case, 7, sampler) != sample(case, 7, sampler, seed=1)).all()


@pytest.mark.parametrize("sampler", SAMPLERS[1:], ids=repr)
def test_each_slice_is_drawn_from_once(sampler):
    wind = sample(two_farms(std_fraction=0.1), 64, sampler)[:, 1]
    slices = np.floor(64 * stats.norm.cdf(wind, 80, 8))
    assert (np.arange(64) == np.sort(slices, axis=0).T).all()


@pytest.mark.parametrize("committed_mw", [0.0, 40.0, 95.0, 110.0, 130.0])
def test_expected_shortage_is_that_of_the_clipped_draws(committed_mw):
    case = two_farms(capacity_mw=110, std_fraction=0.7)
    wind, committed = sample(case, 200_000), np.full((2, 3), committed_mw)
    expected, slope = case.uncertainty.shortage(case, committed)
    assert (wind.min(), wind.max()) == (0, 110)
    assert expected == pytest.approx((committed - wind).clip(0).mean(axis=0), abs=0.3)
    assert slope == pytest.approx((wind <= committed).mean(axis=0), abs=0.005)


@pytest.mark.parametrize(
    ("normal", "words"),
    [
        ({}, "needs exactly one of"),
        ({"covariance_mw2": np.eye(5)}, "must be 6 × 6"),
        ({"covariance_mw2": -np.eye(6)}, "positive semidefinite"),
        ({"covariance_mw2": np.tri(6)}, "symmetric"),
        ({"std_mw": {"N": 1}}, "lacks the farm 'S'"),
        ({"std_mw": [1, 2]}, "has 2 values"),
    ],
)
def test_impossible_normals_are_refused(normal, words):
    with pytest.raises(ccts.InputError, match=words):
        two_farms(**normal)


def test_a_distribution_of_draws_alone_is_sampled_by_monte_carlo():
    drawn, saa = case("joint", DrawsOnly()), ccts.Settings(method="saa")
    assert ccts.solve(drawn, saa).settings.sampler == ccts.MonteCarloSampler()
    with pytest.raises(ccts.InputError, match="use the monte-carlo sampler"):
        ccts.solve(drawn, attrs.evolve(saa, sampler=ccts.SobolSampler()))


def test_the_allowed_count_ignores_floating_point():
    assert allowed_violations(0.58, 50) == 29
    assert allowed_violations(1 / 3, 9) == 3
    assert all(allowed_violations(k / 100, 100) == k for k in range(101))

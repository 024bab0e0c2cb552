"""The shortage of a pool of farms is the least that any sharing of its total has."""

import attrs
import numpy as np
import pytest

import ccts
from ccts.uncertainty.pools import Pools
from ccts.uncertainty.shortage import Shortage
from tests.made_up_history import FARMS, made_up_history, wind_case

MEMBERS = np.random.default_rng(0).uniform(-20, 130, (7, 2, 4)).clip(0).round(-1)
WINDS = {
    "normal": ccts.NormalDistribution(std_mw={"North": 40, "Süd": (5, 0, 20, 60)}),
    "history": made_up_history(200),
    "ensemble": ccts.EnsembleDistribution(
        farms=FARMS, wind_mw=MEMBERS, probabilities=(0.3, 0, 0.1, 0.1, 0.05, 0.25, 0.2)
    ),
    "sample": None,
}


def pool_of(name):
    case, sample = wind_case(uncertainty=WINDS[name]), MEMBERS.clip(max=100)
    apart = Shortage.exact(case, sample) or Shortage.of_sample(sample)
    return Pools(np.zeros(2, dtype=int), apart, case.capacity_mw)


@pytest.mark.parametrize("name", WINDS)
@pytest.mark.parametrize("total_mw", [0, 3, 60, 100, 137.5, 199, 200])
def test_no_other_sharing_falls_shorter(name, total_mw):
    pools, totals = pool_of(name), np.full((1, 4), float(total_mw))
    shares_mw = pools.shared(totals)[0]
    assert shares_mw.sum(axis=0) == pytest.approx(total_mw, abs=1e-9)
    assert 0 <= shares_mw.min() <= shares_mw.max() <= 100
    least = pools.shortage().tangent(totals)[0][0]
    assert least == pytest.approx(pools.apart.tangent(shares_mw)[0].sum(axis=0), abs=1e-9)
    for first in np.linspace(max(0, total_mw - 100), min(total_mw, 100), 101):
        other = np.array([[first], [total_mw - first]]) * np.ones(4)
        assert (least <= pools.apart.tangent(other)[0].sum(axis=0) + 1e-9).all()


@pytest.mark.parametrize("name", WINDS)
def test_no_tangent_rises_above_the_function(name):
    shortage, totals = pool_of(name).shortage(), np.linspace(0, 220, 23)
    values, slopes = np.stack([shortage.tangent(np.full((1, 4), mw)) for mw in totals], axis=1)
    for total, value, slope in zip(totals, values, slopes, strict=True):
        assert (value + slope * (totals - total)[:, None, None] <= values + 1e-9).all()


def test_a_subclass_with_its_own_shortage_inherits_no_quantiles():
    @attrs.frozen(kw_only=True)
    class Wary(ccts.NormalDistribution):
        def shortage(self, case, committed_mw):
            return super().shortage(case, 1.1 * committed_mw)

    assert Shortage.exact(wind_case(uncertainty=Wary(std_fraction=0.2)), MEMBERS).quantile is None

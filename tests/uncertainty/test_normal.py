import attrs
import numpy as np
import pytest
from scipy import special

import ccts
from tests import grown


@pytest.mark.parametrize("correlation", [-1, -0.5, 0, 0.97, 1])
@pytest.mark.parametrize("periods", [1, 48, 49, 150])
def test_the_correlation_holds_over_any_horizon(periods, correlation):
    wind = ccts.NormalDistribution(std_mw=1, hour_correlation=correlation)
    case = attrs.evolve(grown.with_periods(periods, None), uncertainty=wind)
    root = (wind.transform(case, special.ndtr(np.eye(periods))) - case.forecast_mw)[:, 0]
    lags = np.abs(np.subtract.outer(np.arange(periods), np.arange(periods)))
    assert root.T @ root == pytest.approx(float(correlation) ** lags, abs=1e-9)


@pytest.mark.parametrize("correlation", [-0.25, 0.6, 1])
def test_farms_correlate_as_asked(correlation):
    wind = ccts.NormalDistribution(std_mw=1, farm_correlation=correlation)
    case = attrs.evolve(grown.with_farms(5), uncertainty=wind)
    root = (wind.transform(case, special.ndtr(np.eye(120))) - case.forecast_mw).reshape(120, 120)
    farms = correlation + (1 - correlation) * np.eye(5)
    assert root.T @ root == pytest.approx(np.kron(farms, np.eye(24)), abs=1e-9)

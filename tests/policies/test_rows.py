import numpy as np
import pytest

import ccts
from ccts.policies.rows import PolicyRows
from tests import grown


class Capped(ccts.JointPolicy):
    def required(self, weights, wind_mw):
        return super().required(weights, wind_mw).clip(max=60)


def test_a_year_of_joint_rows():
    case = grown.with_periods(8_760, ccts.JointPolicy(utilization=0.5, risk=0.1))
    rows = PolicyRows.of(case)
    assert rows.weights.nnz == 8_760
    assert np.array_equal(rows.required(case.forecast_mw[None]), case.forecast_mw / 2)


def test_a_policy_with_its_own_requirements_is_given_dense_weights():
    case = grown.with_periods(100, Capped(utilization=1, risk=0.1))
    required_mw = PolicyRows.of(case).required(case.forecast_mw[None])
    assert np.array_equal(required_mw, case.forecast_mw.clip(max=60))


def test_dense_weights_past_the_limit_are_refused():
    case = grown.with_periods(6_000, Capped(utilization=1, risk=0.1))
    with pytest.raises(ccts.InputError, match=r"policy Capped: required\(\) .* 30,000,000"):
        PolicyRows.of(case).required(case.forecast_mw[None])

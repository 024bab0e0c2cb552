"""What is said of a promise that failed its test."""

import attrs
import numpy as np
import pytest

import ccts
from ccts.methods.redispatch.findings import findings
from ccts.methods.redispatch.promises import Promises
from tests import known_redispatch as known


@attrs.frozen(kw_only=True)
class Doubted(ccts.NormalDistribution):
    def calibration(self, case):
        return ccts.Calibration(risk=case.policy.risk / 4, basis="Real days are worse.")


def said(case, failures):
    promises = Promises.of(case, 0.05)
    risk = promises.imbalance.judge(np.array([failures]), 1_000, 0.95)
    result = ccts.Result(
        status="no-solution", case=case, settings=ccts.Settings(), imbalance_risk=risk
    )
    (finding,) = findings(result, promises)
    return finding


@pytest.mark.parametrize(
    ("failures", "ending"),
    [(10, "keeps that promise."), (100, "--imbalance-risk 0.117."), (1_000, "promise of 4%.")],
)
def test_it_names_the_risk_that_is_kept_unless_that_is_none(failures, ending):
    assert said(known.case(None, 0.04), failures).endswith(ending)


def test_a_calibrated_risk_is_not_taken_for_the_promise():
    case = attrs.evolve(known.case(None, 0.04), uncertainty=Doubted(std_mw=known.STD))
    assert said(case, 20).endswith(
        "for a promise of 4%. By the record of real days, that allows 1.00% of draws."
    )

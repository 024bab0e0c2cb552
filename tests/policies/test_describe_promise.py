import attrs
import pytest

import ccts
from ccts.domain.grid import Bus
from ccts.io.documents import from_data, to_data
from tests.made_up_history import made_up_history, wind_case
from tests.reports.test_console import words

NEUTRAL = "commit the wind that the policy's rows require"
CASE = wind_case(uncertainty=made_up_history(20))


@attrs.frozen(kw_only=True)
class CurtailmentCap(ccts.JointPolicy):
    def required(self, weights, wind_mw):
        return super().required(weights, wind_mw) - 20


@attrs.frozen(kw_only=True)
class FirstHour(ccts.HourlyPolicy):
    def groups(self, case):
        yield [ccts.Row.total(case, period=1)]


@attrs.frozen(kw_only=True)
class Renamed(ccts.HorizonPolicy):
    pass


@attrs.frozen(kw_only=True)
class DescribedCap(CurtailmentCap):
    def describe_promise(self, verb="commit"):
        return f"{verb} all but 20 MW of the wind"


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        (ccts.HorizonPolicy, "commit at least 57.5% of the wind over the horizon"),
        (ccts.HourlyPolicy, "commit at least 57.5% of the wind in each period, taken singly"),
        (ccts.JointPolicy, "commit at least 57.5% of the wind in all periods at once"),
        (Renamed, "commit at least 57.5% of the wind over the horizon"),
        (CurtailmentCap, NEUTRAL),
        (FirstHour, NEUTRAL),
    ],
)
def test_only_the_published_rows_claim_the_published_promise(kind, expected):
    policy = kind(utilization=0.575, risk=0.1)
    assert policy.describe_promise() == expected
    assert policy.describe_promise("use") == expected.replace("commit", "use")


@pytest.mark.parametrize(
    ("kind", "expected"), [(CurtailmentCap, NEUTRAL), (DescribedCap, "commit all but 20 MW")]
)
def test_reports_quote_the_policy_where_it_is_absent(kind, expected, here):
    case = attrs.evolve(CASE, policy=kind(utilization=1, risk=0.2))
    for document in (
        ccts.solve(case),
        ccts.sweep(case, None, here),
        ccts.backtest(case, None, here, start="2021-01-20"),
    ):
        text = words(from_data(to_data(document)))
        assert f"policy): {expected}" in text
        assert "100% of the wind" not in text


def test_an_infeasible_policy_is_not_blamed_on_a_share():
    grid = attrs.evolve(CASE.grid, buses=[Bus(name="b", load_mw=30)])
    case = attrs.evolve(CASE, grid=grid, policy=CurtailmentCap(utilization=1, risk=0))
    result = ccts.solve(case, ccts.Settings(sampler=ccts.GivenScenarios(wind_mw=[[[50] * 4] * 2])))
    assert "The policy asks for 80 MW of committed wind for period 1: 50 MW" in words(result)
    assert "utilization" not in " ".join(result.explanation)

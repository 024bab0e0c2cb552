"""Under redispatch the schedule is only a plan, and the policy counts the wind used."""

import re

import attrs
import pytest

import ccts
from tests.reports import made_up
from tests.reports.test_console import words
from tests.reports.test_tables import rows

PAPER_S = re.compile("shortage|committed[ _](wind|mw)|wind committed|policy.price", re.IGNORECASE)


def test_a_solve_shows_its_figures():
    text = words(made_up.redispatched())
    for expected in (
        "Cost $123,456 expected, ± $456 at 95% confidence",
        "Risk of imbalance 0.40% promised at most 1%: certified",
        "policy): use at least 85% of the wind",
        "found by a heuristic",
        "foresight of its own wind",
        "costs $5,000/MWh, and comes to 4.000 MWh",
        "Imbalance $20,000 16.2%",
        "G3 (quick)",
        "1 quick-start",
        "bind nothing",
        "The plan takes 583.2 MWh of a forecast of 648.0 MWh",
        "Prices in the plan",
    ):
        assert expected in text
    assert not PAPER_S.search(text)


@pytest.mark.parametrize("method", ["certified", "saa"])
def test_a_validation_has_one_pair_of_bounds_and_they_hold(method):
    text = words(made_up.validation(method, made_up.redispatched(), by_round=()))
    assert "Gap 0.40% between those bounds, at 95% confidence" in text
    assert not re.search("nominal|±|S × M", text)


@pytest.mark.parametrize("status", ["infeasible", "no-solution"])
def test_without_a_schedule_it_gives_both_promises_and_no_figure(status):
    text = words(attrs.evolve(made_up.unsolved(status), case=made_up.redispatched().case))
    assert "Promised (imbalance)" in text
    assert "Period 3 is 12.5 MW short." in text
    assert not re.search("Risk of|checked|foresight", text)


def test_tables_name_what_they_hold():
    result = made_up.redispatched()
    tables = ccts.to_arrays(result)
    assert not [key for table in tables.values() for key in table if PAPER_S.search(key)]
    assert list(tables["wind_farms"]) == ["name", "period", "planned_mw", "forecast_mw"]
    assert tables["thermal_units"]["quick_start"][:, 0].tolist() == [False, False, True]
    expected = {
        "imbalance_cost": "20000",
        "objective_lower_limit": "123000",
        "promised_imbalance_risk": "0.01",
        "imbalance_risk_upper_limit": "0.005",
        "imbalance_promise": "certified",
    }
    assert expected.items() <= rows(result, "summary")[0].items()
    assert rows(made_up.redispatched(None), "summary")[0]["imbalance_promise"] == ""
    assert "imbalance_cost" not in rows(made_up.result(), "summary")[0]


def test_plots_say_that_they_show_the_plan():
    pytest.importorskip("matplotlib")
    result, plots = made_up.redispatched(), ccts.plots
    for plot in (plots.dispatch, plots.commitment, plots.wind, plots.line_loading, plots.prices):
        assert "plan" in plot(result).get_title("left").lower()
    assert "not priced" in plots.policy_prices(result).texts[0].get_text()

import attrs
import pytest

import ccts
from ccts.reports.headline import headline
from tests.commands import run
from tests.made_up_history import made_up_history
from tests.reports.test_console import words
from tests.rts_folder import write_rts_folder

HISTORY = made_up_history(40)
CALM = attrs.evolve(HISTORY, actual_mw=HISTORY.actual_mw * ([[[1]]] * 39 + [[[0]]]))
LAST = {"start": CALM.dates[-1]}
PERIODS = CALM.actual_mw.shape[2]


def case(quick_start=False, **changes):
    """With any wind at all, the base unit is enough. A calm needs the peaker, for 1 MW."""
    free = {"bus": "b", "startup_limit_mw": 300, "shutdown_limit_mw": 300}
    cheap, dear = ccts.QuadraticCost(linear=20), ccts.QuadraticCost(linear=50, no_load=900)
    units = [
        ccts.ThermalUnit(name="base", min_mw=0, max_mw=299, cost=cheap, **free),
        ccts.ThermalUnit(
            name="peak", min_mw=0, max_mw=9, cost=dear, quick_start=quick_start, **free
        ),
    ]
    farms = [ccts.WindFarm(name=n, bus="b", forecast_mw=50, capacity_mw=100) for n in CALM.farms]
    grid = ccts.Grid(buses=[ccts.Bus(name="b", load_mw=300)], thermal_units=units, wind_farms=farms)
    terms = {"policy": ccts.JointPolicy(utilization=0.5, risk=0.2), "shortage_penalty_per_mwh": 100}
    return ccts.Case(periods=PERIODS, grid=grid, uncertainty=CALM, **(terms | changes))


def test_the_papers_schedules_are_operated_at_the_penalty_given(here):
    methods = ["forecast-alone", "certified"]
    found = ccts.backtest(case(), None, here, **LAST, methods=methods, imbalance_penalty=1000)
    assert [row.method for row in found.summary] == ["certified", "forecast-alone"]
    for row in found.summary:
        assert (row.operated.days_with_lost_load, row.operated.days_short_of_policy) == (1, 0)
        assert row.operated.lost_load_mwh == pytest.approx(PERIODS)
        assert row.operated.cost == pytest.approx(PERIODS * (20 * 299 + 1000))
        assert row.broken_share == 0  # Nothing is asked of a calm.
    verdict = headline(found).verdict
    assert (verdict.tone, verdict.title.endswith("lost load on 1 of 1 day")) == ("caution", True)
    assert "with foresight of that day's wind" in words(found)
    assert ccts.to_arrays(found)["days"]["operated_lost_load_mwh"] == pytest.approx([PERIODS] * 2)


def test_quick_starts_serve_the_calm(here):
    found = ccts.backtest(case(), None, here, **LAST, methods=["forecast"], quick_start="peak")
    (day,) = found.days
    assert day.operated.lost_load_mwh == 0
    assert day.operated.cost == pytest.approx(PERIODS * (20 * 299 + 900 + 50))


def test_under_redispatch_imbalance_breaks_the_policy(here):
    found = ccts.backtest(case(), None, here, **LAST, recourse="redispatch", methods=["forecast"])
    (day,) = found.days
    assert (day.broken, day.shortage_mwh, day.cost) == (1, None, day.operated.cost)
    assert found.promised_to.startswith("use")


def test_redispatch_needs_no_policy(here, tmp_path):
    terms = {"recourse": "redispatch", "imbalance_risk": 0.2}
    found = ccts.backtest(case(policy=None), None, here, **LAST, **terms)
    assert [row.method for row in found.summary] == ["certified", "forecast-alone"]
    assert [row.broken_share for row in found.summary] == [None, None]
    assert "imbalance risk of at most 20% is consistent" in words(found)
    ccts.save(found, tmp_path / "b.json")
    assert ccts.load_result(tmp_path / "b.json") == found
    ccts.save_report(found, tmp_path / "b.html")
    assert "MWh</span> lost" in (tmp_path / "b.html").read_text("utf-8")


def test_a_resume_file_tells_the_terms_apart(here, tmp_path):
    def operated(**terms):
        execution = attrs.evolve(here, resume=tmp_path / "run")
        found = ccts.backtest(case(), None, execution, **LAST, methods=["forecast"], **terms)
        return found.days[0].operated

    assert operated().imbalance_cost == pytest.approx(5000 * PERIODS)
    assert operated(imbalance_penalty=7).imbalance_cost == pytest.approx(7 * PERIODS)
    for terms in ({"recourse": "redispatch"}, {"quick_start": "peak"}):
        with pytest.raises(ccts.InputError, match="differs in case"):
            operated(**terms)


def test_the_command_on_the_rts_gmlc_folder(tmp_path):
    flags = [
        "--start",
        "2020-03-06",
        "--recourse",
        "redispatch",
        "--quick-start",
        "--workers",
        "1",
        "--json",
    ]
    ran = run("backtest", write_rts_folder(tmp_path), *flags, "--methods", "forecast-alone")
    assert ran.json["redispatched"]
    assert ran.json["days"][0]["operated"]["cost"] > 0
    ran = run("backtest", tmp_path, *flags, "--methods", "guess")
    assert (ran.code, "'guess' is not one of certified" in ran.err) == (2, True)

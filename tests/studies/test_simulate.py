import datetime
import json

import attrs
import jsonschema
import numpy as np
import pytest

import ccts
from ccts.io.documents import to_data
from ccts.reports.headline import headline
from tests import known_redispatch as known
from tests.commands import run
from tests.paths import ROOT

# The commitment serves the load with 67 and 74 MW of wind, and has room for 134 and 138 MW.
FITTED = ccts.GivenScenarios(wind_mw=[[[70.0, 75.0]]])
WINDS = np.array([[[100.0, 90.0]], [[60.0, 90.0]], [[160.0, 70.0]], [[160.0, 90.0]]])


def solved(case):
    found = ccts.solve(attrs.evolve(case, uncertainty=None), ccts.Settings(sampler=FITTED, gap=0))
    return attrs.evolve(found, case=case)


@pytest.fixture(scope="module")
def result():
    found = solved(known.case())
    assert known.peakers_of(found).tolist() == [4, 3]
    return found


@pytest.fixture(scope="module")
def drawn(result):
    return ccts.simulate(result, execution=ccts.Execution(workers=2), draws=650)


@pytest.fixture(scope="module")
def paper(six_bus):
    return ccts.solve(six_bus, ccts.Settings(method="saa", scenarios=5, gap=0.05))


def test_given_scenarios_come_to_what_is_worked_out_by_hand(result, here):
    found = ccts.simulate(result, None, here, scenarios=ccts.GivenScenarios(wind_mw=WINDS))
    assert [o.lost_load_mwh for o in found.by_outcome] == pytest.approx([0, 7, 4, 0], abs=1e-4)
    assert [o.curtailed_mwh for o in found.by_outcome] == pytest.approx([0, 0, 26, 26], abs=1e-4)
    assert [o.broken_groups for o in found.by_outcome] == [(), (1,), (1,), (1,)]
    assert found.by_outcome[0].cost == pytest.approx(20 * (84 + 98) + 7 * (60 + 30 * 4))
    assert found.cost == pytest.approx(np.mean([o.cost for o in found.by_outcome]))
    assert found.costs.imbalance == pytest.approx(known.PENALTY * 11 / 4)
    assert (found.imbalance_risk.estimate, found.risk.estimate) == (0.5, 0.75)
    assert (found.lost_load_risk.count, found.dumping_risk.count) == (2, 0)
    assert found.by_period.lost_load_share == (0.25, 0.25)
    assert found.operation.buses["A"].lost_load_mw == pytest.approx((7 / 4, 1))
    assert "outcomes with lost load: 2 of 4" in repr(found)
    assert found.most_lost_load_mwh == pytest.approx(7)
    assert found.utilization == pytest.approx(1 - 52 / WINDS.sum())
    costs = sorted(o.cost for o in found.by_outcome)
    (median,) = (each for each in found.cost_tail if each.probability == 0.5)
    assert (median.cost, median.mean_beyond) == pytest.approx((costs[1], np.mean(costs[2:])))


def test_given_scenarios_claim_nothing(result, here):
    mild = ccts.GivenScenarios(wind_mw=WINDS[:1].repeat(500, axis=0))
    found = ccts.simulate(result, None, here, scenarios=mild)
    assert (found.cost_interval, found.risk.upper_limit) == (None, None)
    assert len(found.by_outcome) == 500
    verdict = headline(found).verdict
    assert verdict.tone == "plain"
    assert "certify nothing" in verdict.evidence[0]
    assert "confidence" not in " ".join(verdict.evidence)


def test_draws_bracket_the_true_risks_and_cost(result, drawn):
    peakers = known.peakers_of(result)
    measured = drawn.risk, drawn.imbalance_risk
    for often, true in zip(measured, known.true_risks(peakers), strict=True):
        assert often.lower_limit < true < often.upper_limit
    assert drawn.cost_interval[0] < known.true_cost(peakers) < drawn.cost_interval[1]
    assert headline(drawn).verdict.tone == "bad"  # It was fitted to one scenario.


def test_one_answer_anywhere_and_after_resuming(result, drawn, here, tmp_path):
    saving = attrs.evolve(here, resume=tmp_path / "run")
    assert ccts.simulate(result, None, saving, draws=650) == drawn
    saving.resume.write_bytes(b"".join(saving.resume.read_bytes().splitlines(True)[:4]))
    said = []
    resuming = attrs.evolve(saving, progress=said.append)
    assert ccts.simulate(result, None, resuming, draws=650) == drawn
    assert "resumed with 3 done" in said[0].message
    with pytest.raises(ccts.InputError, match="differs in case"):
        ccts.simulate(result, None, saving, draws=650, imbalance_penalty=1)


def test_power_is_dumped_where_units_cannot_turn_down(here):
    case = known.case(risk=None, imbalance_risk=None)
    floor = attrs.evolve(case.grid.thermal_units[0], ramp_down_mw_per_hour=0, ramp_up_mw_per_hour=0)
    buses = [ccts.Bus(name="A", load_mw=[150, 60])]
    case = attrs.evolve(case, grid=attrs.evolve(case.grid, thermal_units=[floor], buses=buses))
    found = ccts.simulate(solved(case), None, here, actual=[[70, 0]])
    assert found.lost_load_mwh + found.dumped_mwh == pytest.approx(20)
    assert found.imbalance_risk.count == 1
    assert found.risk is None


def test_quick_starts_start_in_the_outcome(here):
    found = ccts.simulate(solved(known.case(quick_start=True)), None, here, actual=[[60, 120]])
    running = np.sum([found.operation.thermal_units[f"P{k}"].on_share for k in range(7)], axis=0)
    assert running.tolist() == [5, 0]
    assert (found.lost_load_mwh, found.rounded) == (0, False)


def test_a_dated_day_is_that_of_the_history(result, here):
    dates = [datetime.date(2021, 1, day) for day in (1, 2, 3, 4)]
    forecast = np.tile(known.MEAN, (4, 1, 1)) * [[[1]], [[1]], [[2]], [[1]]]
    history = ccts.HistoryDistribution(
        farms=["W"], dates=dates, forecast_mw=forecast, actual_mw=WINDS
    )
    found = ccts.simulate(result, None, here, date="2021-01-02", history=history)
    assert (found.date, found.notes) == (dates[1], ())
    assert found.lost_load_mwh == pytest.approx(7)
    other = ccts.simulate(result, None, here, date="2021-01-03", history=history)
    assert "made for another forecast" in other.notes[0]
    with pytest.raises(ccts.InputError, match="lacks 2021-02-01"):
        ccts.simulate(result, None, here, date="2021-02-01", history=history)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"draws": 0}, "draws: must be a whole number"),
        ({"draws": 5, "actual": [[1, 1]]}, "only one of draws and actual"),
        ({"actual": [[1, 2, 3]]}, "actual: must have"),
        ({"actual": [[1, np.nan]]}, "must be finite"),
        ({"scenarios": 5}, "must be GivenScenarios"),
        ({"date": "2021-01-01"}, "the case has none"),
        ({"history": "RTS_Data"}, "needs the date"),
        ({"imbalance_penalty": -1}, "imbalance_penalty"),
    ],
)
def test_bad_input(result, options, cause):
    with pytest.raises(ccts.InputError, match=cause):
        ccts.simulate(result, **options)


def test_a_schedule_that_fails_the_checker_is_refused(result):
    units = result.schedule.thermal_units
    stopped = units | {"Base": attrs.evolve(units["Base"], on=(False, False))}
    edited = attrs.evolve(result, schedule=attrs.evolve(result.schedule, thermal_units=stopped))
    with pytest.raises(ccts.InputError, match="the result's schedule"):
        ccts.simulate(edited)


def test_the_file_follows_its_schema_and_check_finds_edits(drawn, tmp_path):
    schema = json.loads((ROOT / "schemas" / "simulation.schema.json").read_text("utf-8"))
    jsonschema.validate(to_data(drawn), schema)
    ccts.save(drawn, tmp_path / "s.json")
    assert ccts.load_result(tmp_path / "s.json") == drawn
    assert run("check", tmp_path / "s.json").code == 0
    safer = attrs.evolve(drawn.imbalance_risk, estimate=0.0)
    edited = attrs.evolve(drawn, imbalance_risk=safer, cost=drawn.cost - 1)
    places = {problem.place for problem in ccts.check(edited)}
    assert places == {"imbalance_risk.estimate", "cost", "costs"}


def test_the_command_operates_the_papers_schedule_on_a_table(paper, tmp_path):
    ccts.save(paper, tmp_path / "r.json")
    rows = [f"{t},{mw / 2}" for t, mw in enumerate(paper.case.forecast_mw[0], start=1)]
    (tmp_path / "day.csv").write_text("\n".join(["period,W1", *reversed(rows)]))
    flags = ["--actual", tmp_path / "day.csv", "--imbalance-penalty", 700, "--workers", 1]
    ran = run("simulate", tmp_path / "r.json", *flags, "--output", tmp_path / "s.json")
    found, said = ccts.load_result(tmp_path / "s.json"), " ".join(ran.out.split())
    assert found.wind_mw[0] == pytest.approx(paper.case.forecast_mw / 2)
    assert found.costs.imbalance == pytest.approx(700 * found.lost_load_mwh)
    assert found.lost_load_mwh > 0
    assert "with foresight of its own wind" in said
    assert "--recourse redispatch" in said
    assert ccts.check(found) == ()

    outputs = ["--output", tmp_path / "s.html", "--tables", tmp_path / "tables"]
    assert run("report", tmp_path / "s.json", *outputs).code == 0
    assert (tmp_path / "s.html").read_text("utf-8").count("<figure>") == 4
    buses = ccts.to_frames(found)["buses"]
    assert buses["lost_load_mw"].sum() == pytest.approx(found.lost_load_mwh)

    (tmp_path / "day.csv").write_text("\n".join(["period,W1", *rows[1:]]))
    ran = run("simulate", tmp_path / "r.json", *flags)
    assert (ran.code, "lacks the periods [1]" in ran.err) == (2, True)

"""Certified solves under redispatch, on a case whose risks and optima are known."""

import itertools
import types

import attrs
import numpy as np
import pytest

import ccts
from ccts.methods.redispatch import evidence, sizes
from ccts.methods.redispatch.surrogate import Surrogate
from ccts.methods.solve import solve_here
from ccts.solving import control
from tests import known_redispatch as known


@pytest.fixture(autouse=True)
def few_solves(monkeypatch):
    monkeypatch.setattr(sizes, "_SOLVES", (200, 400))


@pytest.mark.parametrize("risks", [(0.1, 0.04), (None, 0.04), (0.05, None), (None, None)], ids=str)
def test_it_finds_the_true_optimum_and_its_limits_hold(risks):
    result = ccts.solve(known.case(*risks))
    peakers = known.peakers_of(result)
    assert known.true_cost(peakers) <= known.true_optimum(*risks) * 1.02
    assert (result.status, result.bound) == ("feasible", None)
    low, high = result.objective_interval
    assert abs(known.true_cost(peakers) - result.objective) < high - low
    stated = result.risk, result.imbalance_risk
    for risk, truth, promised in zip(stated, known.true_risks(peakers), risks, strict=True):
        if risk is not None:
            assert truth <= risk.upper_limit
            assert risk.certified == (promised is not None)
            assert risk.upper_limit <= (promised or 1)


def test_quick_starts_cost_only_where_they_run():
    result = ccts.solve(known.case(None, 0.01, quick_start=True))
    assert result.imbalance_risk.certified
    assert result.objective_interval[1] < known.true_optimum(None, None)


@pytest.mark.parametrize(("imbalance_risk", "peakers"), [(0.05, 5), (0.3, 2)])
def test_an_ensemble_gives_up_whole_members(imbalance_risk, peakers):
    """Its winds of 60 and 81 MW need five peakers and two, and each has a probability of 0.2."""
    case = known.with_members(
        known.case(None, imbalance_risk), [[w, 100] for w in (60, 81, 100, 100, 120)]
    )
    cheap = attrs.evolve(case.recourse, imbalance_penalty_per_mwh=35)
    result = ccts.solve(attrs.evolve(case, recourse=cheap))
    assert result.imbalance_risk.certified
    assert known.peakers_of(result)[0] == peakers


def test_an_ensemble_gives_up_a_member_that_takes_nearly_all_the_risk():
    case = known.with_members(known.case(None, 0.215), [[w, 100] for w in (60, 81, 100, 100, 120)])
    cheap = attrs.evolve(case.recourse, imbalance_penalty_per_mwh=50)
    assert known.peakers_of(ccts.solve(attrs.evolve(case, recourse=cheap)))[0] == 2


def test_free_imbalance_does_not_hide_what_serving_the_load_costs():
    """The unit that is cheaper to keep on is far dearer to run."""
    case = known.with_members(known.case(None, 0.05), [[100, 100]])
    units = [
        ccts.ThermalUnit(name=name, bus="A", min_mw=0, max_mw=120, cost=ccts.QuadraticCost(**cost))
        for name, cost in (
            ("Coal", {"no_load": 200, "linear": 10}),
            ("Oil", {"no_load": 100, "linear": 90}),
        )
    ]
    case = attrs.evolve(
        case,
        grid=attrs.evolve(case.grid, thermal_units=units),
        recourse=attrs.evolve(case.recourse, imbalance_penalty_per_mwh=0),
    )
    assert ccts.solve(case).objective == pytest.approx(2 * (200 + 10 * 100))


def test_a_risk_of_zero_is_tested_once_and_explained():
    said = []
    case = known.with_members(known.case(None, 0), [[100, 100], [90, 90]])
    result = ccts.solve(case, progress=lambda each: said.append(each.message))
    assert result.status == "no-solution"
    assert "cannot show so small a risk" in result.explanation[0]
    assert sum(text.startswith("Testing") for text in said) == 1


def test_envelopes_that_cannot_be_met_are_not_asked_for_again(monkeypatch):
    unmet, propose = [], Surrogate.propose

    def recording(self, aim):
        assert not any((aim.risks <= risks).all() for risks in unmet)
        if (proposal := propose(self, aim)) is None:
            unmet.append(aim.risks)
        return proposal

    monkeypatch.setattr(Surrogate, "propose", recording)
    assert ccts.solve(known.case(0.002, None)).status == "infeasible"
    assert unmet


@pytest.mark.parametrize(
    ("risks", "promise"), [((None, 1e-4), "imbalance"), ((0.002, None), "policy")]
)
def test_a_promise_that_cannot_be_kept_is_named_with_what_can_be_had(risks, promise):
    result = ccts.solve(known.case(*risks))
    assert (result.status, result.schedule) == ("infeasible", None)
    assert promise in result.explanation[0]
    assert "It keeps --" in result.explanation[-1]


def test_a_case_without_a_plan_says_so():
    case = known.case()
    grid = attrs.evolve(case.grid, buses=[ccts.Bus(name="A", load_mw=400)])
    result = ccts.solve(attrs.evolve(case, grid=grid))
    assert result.status == "infeasible"
    assert "at the forecast" in result.explanation[0]


def test_a_line_that_the_envelope_misses_is_guarded():
    """The farms' total is steady, but only the one beside the load can serve most of it."""
    case = known.case(None, 0.05)
    farms = [ccts.WindFarm(name=bus, bus=bus, forecast_mw=known.MEAN) for bus in "AB"]
    grid = attrs.evolve(
        case.grid,
        buses=[*case.grid.buses, ccts.Bus(name="B")],
        lines=[ccts.Line(name="L", from_bus="B", to_bus="A", reactance=0.1, limit_mw=0.001)],
        wind_farms=farms,
    )
    opposed = attrs.evolve(case.uncertainty, farm_correlation=-1)
    cheap = attrs.evolve(case.recourse, imbalance_penalty_per_mwh=35)
    result = ccts.solve(attrs.evolve(case, grid=grid, uncertainty=opposed, recourse=cheap))
    assert result.imbalance_risk.certified
    assert 0.01 < known.true_risks(known.peakers_of(result))[1] <= 0.05


@pytest.mark.parametrize("limit_mw", [None, 5], ids=["islands", "weak line"])
def test_a_small_farm_that_fails_alone_does_not_rule_out_every_commitment(limit_mw):
    """Where the total is low, the farm at B has no share of it. Yet the plan needs that farm."""
    cost = ccts.QuadraticCost(linear=20)
    lines = [] if limit_mw is None else [{"reactance": 0.1, "limit_mw": limit_mw}]
    grid = ccts.Grid(
        buses=[ccts.Bus(name="A", load_mw=1000), ccts.Bus(name="B", load_mw=60)],
        lines=[ccts.Line(name="L", from_bus="A", to_bus="B", **line) for line in lines],
        thermal_units=[
            ccts.ThermalUnit(name=bus, bus=bus, min_mw=0, max_mw=mw, cost=cost)
            for bus, mw in (("A", 1000), ("B", 30))
        ],
        wind_farms=[
            ccts.WindFarm(name=bus, bus=bus, forecast_mw=mw) for bus, mw in (("A", 800), ("B", 50))
        ],
    )
    members_mw = [[[800], [mw]] for mw in (0, 50, 50, 50, 60)]
    case = ccts.Case(
        periods=1,
        grid=grid,
        uncertainty=ccts.EnsembleDistribution(farms=["A", "B"], wind_mw=members_mw),
        recourse=ccts.RedispatchRecourse(imbalance_risk=0.3),
    )
    risk = ccts.solve(case).imbalance_risk
    assert risk.certified
    assert risk.estimate == pytest.approx(0.2, abs=0.02)


def test_one_seed_gives_one_result_and_it_survives_a_file(tmp_path):
    first, second = (ccts.solve(known.case(None, 0.04)) for _ in range(2))
    ccts.save(first, tmp_path / "result.json")
    assert first == second == ccts.load_result(tmp_path / "result.json")


@pytest.mark.parametrize("looks", [0, 3, 10, 30, 100, 300, 500, 900])
def test_time_running_out_never_gives_a_false_claim(monkeypatch, looks):
    """The clock jumps past the deadline once it has been read this many times."""
    readings, offered = itertools.count(), []
    clock = types.SimpleNamespace(time=lambda: 1e6 * (next(readings) >= looks))
    for module in (control, evidence):
        monkeypatch.setattr(module, "time", clock)
    timed = control.Control("highs", False, 1e5, offer=offered.append)
    for result in (solve_here(known.case(None, 0.04), ccts.Settings(), timed), *offered):
        assert result.status in ("feasible", "no-solution")
        if result.schedule is None:
            assert result.explanation
        else:
            assert result.imbalance_risk.certified
            assert np.less(known.true_risks(known.peakers_of(result))[1], 0.04)

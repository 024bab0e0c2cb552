"""Egret's conventions, on models whose optima follow by hand, and against Egret itself."""

import copy
import json
import types

import pytest

import ccts
from tests.commands import run
from tests.importers.egret.models import (
    battery,
    branch,
    curve,
    model,
    random_model,
    series,
    thermal,
)
from tests.importers.peers import optimum, saved_files, with_warnings

pytestmark = pytest.mark.filterwarnings("ignore::ccts.DataWarning")

HILL = {"generator_type": "renewable", "bus": "B", "fuel": "W", "p_max": series([30, 20])}
FUEL = {"data_type": "fuel_curve", "values": [[0, 0], [200, 1000]]}
OFF = {"initial_status": -3, "ramp_up_60min": 9e3}


def with_coal(data, **changes):
    data["elements"]["generator"]["coal"] |= changes
    return data


def cost(data):
    return optimum(ccts.import_egret(data))


def refusal(data):
    with pytest.raises(ccts.InputError) as caught:
        ccts.import_egret(data)
    return str(caught.value)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, 2000),
        ({"p_fuel": FUEL, "fuel_cost": series([1, 3]), "non_fuel_no_load_cost": 7}, 2014),
        ({"p_cost": curve({"0": 5, "2": 0.1}, "polynomial"), "p_max": 160}, 2 * (5 + 640 + 480)),
        ({"p_cost": curve([[120, 1300], [150, 1600]])}, 2200),
        ({"p_max": series([200, 60])}, 1600 + 40 * 50),
        ({"fixed_commitment": series([None, 0])}, 1000 + 5000),
        ({"ramp_up_60min": 30, "initial_p_output": 20, "p_min": 40}, 1300 + 70 * 50),
        ({"ramp_up_60min": 80, "initial_status": -1}, 1400 + 60 * 50),
        ({**OFF, "min_down_time": 3.5}, 5000 + 1000),
        ({**OFF, "startup_cost": [[1, 10], [3.4, 20], [5, 90]], "non_fuel_startup_cost": 1}, 2021),
        ({**OFF, "startup_fuel": 10, "fuel_cost": 3}, 2030),
        ({"p_cost": curve([[0, 9e3], [200, 9e3]]), "initial_p_output": 50}, 10_000),
        (
            {"p_cost": curve([[0, 9e3], [200, 9e3]]), "initial_p_output": 50}
            | {"initial_shutdown_capacity": 40},
            14_000,
        ),
    ],
)
def test_a_thermal_unit(changes, expected):
    assert cost(with_coal(model(), **changes)) == pytest.approx(expected)


def test_half_hours_scale_ramps_and_what_a_start_may_add():
    data = with_coal(model(minutes=30), p_min=20, startup_capacity=60, initial_status=-1)
    assert cost(with_coal(data, ramp_up_60min=40)) == pytest.approx((100 * 10 + 100 * 50) / 2)


def test_storage_keeps_its_initial_level_for_a_period_and_ends_as_full():
    given = {"initial_state_of_charge": 1, "retention_rate_60min": 0.9}
    # It falls to 200/9 MWh, from which a tenth leaks, and a full period's charge fills it.
    assert cost(model(storage={"S": battery("C", **given)})) == pytest.approx(2000 + 10 * 20 / 9)
    lossy = battery("C", end_state_of_charge=0, discharge_efficiency=0.5)
    case, warned = with_warnings(ccts.import_egret, model(storage={"S": lossy}))
    assert optimum(case) == pytest.approx(2000 - 10 * 10)
    assert "the misspelt discharge_efficienty: S" in warned


def test_after_an_outage_only_the_emergency_rating_holds():
    data = model(contingency={"lost": {"branch_contingency": ["AC"]}})
    data["elements"]["branch"]["AB"]["rating_long_term"] = 50
    assert cost(data) == pytest.approx(2000)
    data["elements"]["branch"]["AB"]["rating_emergency"] = 60
    assert cost(data) == pytest.approx(2 * (600 + 40 * 50))


def test_shared_load_shunts_and_transformers():
    shares = {"data_type": "load_distribution_factor", "values": {"B": 0.25, "C": 0.75}}
    data = model(load={"all": {"bus": shares, "p_load": 80}}, shunt={"bank": {"bus": "B", "gs": 3}})
    taps = {"transformer_tap_ratio": 1.1, "transformer_phase_shift": 2}
    data["elements"]["branch"] |= {
        "AB": branch("AB", None, branch_type="transformer", **taps),
        "BC": branch("BC", 0, **taps),
    }
    grid = ccts.import_egret(types.SimpleNamespace(data=data)).grid
    assert [bus.load_mw for bus in grid.buses] == [0, 23, 60]
    found = [(line.limit_mw, line.tap_ratio, line.phase_shift_degrees) for line in grid.lines]
    assert found[:2] == [(None, 1.1, 2), (0, 1, 0)]


def test_each_difference_is_warned_of():
    data = with_coal(model(), p_min=series([10, 20]), ramp_up_60min=60)
    data["system"] |= {"reserve_requirement": 5, "reserve_shortfall_cost": 9}
    data["elements"]["branch"]["AB"]["violation_penalty"] = 5
    data["elements"]["generator"] |= {
        "sun": HILL | {"generator_type": "solar"},
        "old": thermal("A", 0, 9, 1, in_service=False),
    }
    before = copy.deepcopy(data)
    _, warned = with_warnings(ccts.import_egret, data)
    assert data == before
    for words in (
        "the default load_mismatch_cost, reserve_shortfall_cost, the violation_penalty of AB",
        "thermal, renewable or virtual were left out: sun",
        "out of service were left out: generator old",
        "startup_capacity, given p_min, changes with time",
    ):
        assert words in warned


def test_everything_is_refused_at_once():
    data = model(
        interface={"north": {}},
        fuel_supply={"pipe": {}},
        zone={"Z": {"spinning_reserve_requirement": 5}},
        contingency={"both": {"branch_contingency": ["AB", "BC"]}},
        storage={"S": battery("C", min_charge_rate=1, ramp_up_output_60min=5)},
    )
    elements = with_coal(data, startup_curve=[5], p_cost=series([FUEL, curve([])]))["elements"]
    elements["branch"]["AB"]["planned_outage"] = series([False, True])
    elements["load"] |= {"bid": {"bus": "A", "p_load": 5, "p_price": 9}, "far": {"bus": "D"}}
    elements["generator"]["oil"]["p_max"] = series([1, 2, 3])
    elements["generator"]["gas"] = thermal("A", 0, 9, 1, ramp_up_60min="fast")
    said = refusal(data)
    for words in (
        "interfaces: interface north",
        "fuel supplies: fuel_supply pipe",
        "spinning_reserve_requirement: zone Z",
        "several branches at once: contingency both",
        "min_charge_rate: storage S",
        "ramp_up_output_60min can bind: storage S",
        "startup_curve: generator coal",
        "p_cost that changes with time: generator coal",
        "planned_outage: branch AB",
        "p_price: load bid",
        "load far: p_load: is missing",
        "generator oil: p_max: needs a list of 2 values",
        "generator gas: ramp_up_60min: must be a number, not 'fast'",
    ):
        assert words in said


def places(data, path=()):
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        yield *path, key
        if isinstance(value, dict | list) and not (isinstance(key, int) and key):
            yield from places(value, (*path, key))


def test_no_wrong_value_anywhere_is_a_crash():
    data = random_model(0)
    data["elements"]["generator"] = dict(list(data["elements"]["generator"].items())[-5::2])
    wrong, refused = [None, "text", [], {}, [[1]], -1, 0, float("nan"), float("inf"), True], 0
    for count, (*parents, key) in enumerate(places(data)):
        for value in wrong[count % 3 :: 3]:
            holder = changed = copy.deepcopy(data)
            for parent in parents:
                holder = holder[parent]
            holder[key] = value
            try:
                ccts.import_egret(changed)
            except ccts.InputError:
                refused += 1
    assert refused > 200


def test_the_command(tmp_path):
    data = with_coal(model(), fast_start=True)
    data["elements"]["generator"]["hill"] = HILL
    (source := tmp_path / "day.json").write_text(json.dumps(data))
    output = tmp_path / "case.json"
    ran = run("import", "egret", source, "--wind", "W", "--quick-start", "--output", output)
    assert ran.code == 0
    case = ccts.load_case(output)
    assert case == ccts.import_egret(source, wind="hill", quick_start=["coal"])
    assert case.grid.wind_farms[0].forecast_mw == (30, 20)
    assert "is not Egret's model data" in run("import", "egret", output, "--output", source).err


SAID = {
    "egret-soft-contingencies": "contingency_flow_violation_cost",
    "egret-soft-limits": "violation_penalty",
    "tiny_uc_tc_4": "violation_penalty",
}
REFUSED = {
    "tiny_uc_2": "fuel supplies",
    "tiny_uc_tc_3": "interfaces",
    "tiny_uc_tc_10": "p_price",
    "tiny_uc_tc_11": "p_price",
}


def test_files_that_egret_saved(external_data):
    for name, (path, expected, _) in saved_files(external_data, "egret").items():
        if name in REFUSED:
            assert REFUSED[name] in refusal(path)
            continue
        case, warned = with_warnings(ccts.import_egret, path)
        assert SAID.get(name, "") in warned
        if name not in (*SAID, "test_scuc_masked"):  # That one's optimum is of a relaxation.
            assert optimum(case) == pytest.approx(expected, rel=1e-6), name


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_a_random_model_against_egret(seed):
    egret = pytest.importorskip("egret.models.unit_commitment")
    highs = pytest.importorskip("pyomo.contrib.appsi.solvers").Highs()
    theirs = pytest.importorskip("egret.data.model_data").ModelData(random_model(seed))
    ours = cost(theirs)
    highs.config.mip_gap = 0
    found = highs.solve(
        egret.create_tight_unit_commitment_model(theirs, ptdf_options={"lazy": False})
    )
    assert ours == pytest.approx(found.best_feasible_objective, rel=1e-6)

"""Optima judged by pandapower itself, and what an import warns of and refuses."""

import copy

import pytest

import ccts
from tests.commands import run
from tests.importers.pandapower.networks import pp, random_network, town
from tests.importers.peers import optimum, saved_files, with_warnings

pytestmark = [
    pytest.mark.filterwarnings("ignore::ccts.DataWarning"),
    pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning"),
]

SEEDS = [*range(8), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(8, 40))]
QUIRKS = {"pandapower-poly": "dcline's losses", "pandapower-pwl": "cp0_eur"}


def cost_and_warnings(net):
    case, warned = with_warnings(ccts.import_pandapower, net)
    return pytest.approx(optimum(case), rel=1e-4), warned


def refusal(source, **keywords):
    with pytest.raises(ccts.InputError) as caught:
        ccts.import_pandapower(source, **keywords)
    return str(caught.value)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_network(seed):
    net = random_network(seed)
    cost, _ = cost_and_warnings(net)
    pp.rundcopp(net)
    assert net.res_cost == cost


def test_files_that_pandapower_saved(external_data):
    for name, (path, expected, _) in saved_files(external_data, "pandapower").items():
        cost, warned = cost_and_warnings(path)
        assert QUIRKS[name] in warned if name in QUIRKS else expected == cost, name


def test_the_network_is_left_as_it_was():
    net = town()
    pp.create_sgen(net, 1, 10)
    before = copy.deepcopy(net)
    assert cost_and_warnings(net) == (90 * 20, "")
    assert pp.toolbox.nets_equal(net, before)


def test_a_dcline_loses_what_it_does_in_the_power_flow():
    net = town()
    net.line["max_loading_percent"] = 1e-9
    pp.create_dcline(net, 0, 1, 60, 10, 2, 1, 1, max_p_mw=60)
    cost, warned = cost_and_warnings(net)
    assert cost == 60 * 20 + (100 - 52) * 50
    assert "from which rundcopp's differ: dcline 0" in warned


def test_where_rundcopp_errs_the_data_count_as_written():
    net = town()
    pp.create_gen(net, 1, 10, scaling=2, controllable=False)
    idle = pp.create_gen(net, 1, 0, in_service=False)
    pp.create_poly_cost(net, idle, "gen", 1e3)
    net.poly_cost.loc[0, "cp0_eur"] = 7
    bid = pp.create_load(net, 1, 0, min_p_mw=0, max_p_mw=30, controllable=True)
    pp.create_pwl_cost(net, bid, "load", [[0, 10, -45], [10, 30, -15]])
    cost, warned = cost_and_warnings(net)
    assert cost == 7 + 90 * 20 - 10 * 45
    for words in ("ignores it: gen 1", "unit: gen 2", "pwl_cost: ext_grid 0", "pieces: load 1"):
        assert words in warned


def test_no_costs_and_no_limits():
    net = town()
    net.poly_cost = net.poly_cost.iloc[:0]
    net.ext_grid = net.ext_grid.drop(columns=["min_p_mw", "max_p_mw"])
    cost, warned = cost_and_warnings(net)
    assert cost == 100
    assert "each MW costs 1: ext_grid 0, gen 0" in warned
    assert "infinite power limits" in warned


@pytest.mark.parametrize(("blank", "expected"), [(None, 90 * 20 + 10 * 50), (float("nan"), 2000)])
def test_a_gen_whose_controllable_is_blank(blank, expected):
    net = town()
    net.gen["p_mw"], net.gen["controllable"] = 10.0, blank
    assert cost_and_warnings(net) == (expected, "")


def test_wind_with_no_limit_has_its_output_as_its_forecast():
    net = town()
    pp.create_gen(net, 1, 40, scaling=0.5, type="WP", controllable=True)
    case, warned = with_warnings(ccts.import_pandapower, net, wind="WP")
    assert case.grid.wind_farms[0].forecast_mw == 20
    assert warned.endswith("as its forecast: gen 1")


def test_everything_is_refused_at_once():
    net = town()
    pp.create_tcsc(net, 0, 1, 1, -10, 20, 140)
    pp.create_bus_dc(net, 150)
    pp.create_pwl_cost(net, 0, "gen", [[0, 9, 1]], check=False)
    pp.create_pwl_cost(net, pp.create_gen(net, 1, 0), "gen", [[0, 5, 1], [6, 9, 2]])
    pp.create_gen(net, 1, 0, min_p_mw=5, max_p_mw=1)
    said = refusal(net)
    for words in (
        "series capacitors: tcsc 0",
        "converters: bus_dc 0",
        "two costs for one element: gen 0",
        "gen 1: its pwl_cost must be rising",
        "gen 2: min_mw: 5 is above max_mw",
    ):
        assert words in said


def test_what_is_no_network(tmp_path):
    (path := tmp_path / "other.json").write_text("[1]")
    assert "other.json" in refusal(path)
    assert "expected a pandapowerNet, not 5" in refusal(5)
    assert "no ext_grid and no slack" in refusal(pp.create_empty_network())
    net = town()
    net.load["bus"] = 9
    assert "load 0: there is no bus 9" in refusal(net)


@pytest.mark.parametrize("wind", ["WP", "Hill*", "sgen 0"])
def test_the_command_takes_wind_by_type_name_or_index(tmp_path, wind):
    net, source, output = town(), tmp_path / "net.json", tmp_path / "case.json"
    pp.create_sgen(net, 1, 40, scaling=0.5, type="WP", name="Hill top")
    pp.create_sgen(net, 1, 10, type="PV")
    pp.to_json(net, str(source))
    assert run("import", "pandapower", source, "--wind", wind, "--output", output).code == 0
    grid = ccts.load_case(output).grid
    assert [(farm.name, farm.forecast_mw) for farm in grid.wind_farms] == [("sgen 0", 20)]
    assert [(unit.min_mw, unit.max_mw) for unit in grid.renewable_units] == [(10, 10)]
    assert grid.buses[1].load_mw == 100

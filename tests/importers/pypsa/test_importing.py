"""What an import chooses, warns of and refuses."""

import logging

import numpy as np
import pytest

import ccts
from tests.commands import run
from tests.importers.peers import optimum, with_warnings
from tests.importers.pypsa.networks import QUIET, pd, their_optimum, town

pytestmark = QUIET


@pytest.fixture(scope="module")
def unchanged():
    return town()


def refusal(source, **keywords):
    with pytest.raises(ccts.InputError) as caught:
        ccts.import_pypsa(source, **keywords)
    return str(caught.value)


def test_only_what_is_committed_or_ramped_is_a_thermal_unit(unchanged):
    case, warned = with_warnings(ccts.import_pypsa, unchanged)
    assert (case.name, case.periods, case.policy, warned) == ("Town", 4, None, "")
    assert [(u.name, u.fuel) for u in case.grid.thermal_units] == [("coal", "coal")]
    assert [unit.name for unit in case.grid.renewable_units] == ["gas", "G7"]


def test_the_network_is_left_as_it_was():
    network = town()
    network.add("Transformer", "T", bus0="hill", bus1="mine", type="160 MVA 380/110 kV")
    table, before = network.transformers, network.transformers.copy()
    assert ccts.import_pypsa(network).grid.lines[-1].limit_mw == 160
    assert network.transformers is table
    pd.testing.assert_frame_equal(table, before)


@pytest.mark.parametrize("wind", ["onwind", "*wind*", ["G7"], "G?"])
def test_wind_by_carrier_or_name(unchanged, wind):
    (farm,) = ccts.import_pypsa(unchanged, wind=wind).grid.wind_farms
    assert (farm.name, farm.forecast_mw, farm.capacity_mw) == ("G7", (40, 25, 10, 30), 50)


def test_a_pattern_that_fits_a_carrier_takes_no_names():
    network = town()
    network.add("Generator", "Swindon", bus="town", p_nom=5, carrier="solar")
    assert [f.name for f in ccts.import_pypsa(network, wind="*wind*").grid.wind_farms] == ["G7"]


def test_wind_that_is_not_there_or_is_committed(unchanged):
    assert "did you mean 'onwind'" in refusal(unchanged, wind="wind")
    assert "committable or has ramp limits: Generator coal" in refusal(unchanged, wind="coal")


def test_everything_is_refused_at_once():
    n = town()
    n.add("GlobalConstraint", "co2", constant=5)
    n.add("Generator", "new", bus="town", p_nom_extendable=True, maintainable=True, e_sum_max=9)
    n.add("Generator", "lost", bus="nowhere")
    n.add("Generator", "stuck", bus="town", p_nom=5, p_set=6)
    n.add("Generator", "retired", bus="town", p_nom_extendable=True, active=False)
    n.add("Link", "chp", bus0="mine", bus1="town", bus2="hill", p_nom=5)
    n.add("Link", "pump", bus0="mine", bus1="town", p_nom=5, efficiency=3, delay=1)
    n.add("Link", "plant", bus0="mine", bus1="town", p_nom=5, committable=True, ramp_limit_up=0.1)
    n.add("Process", "mill", bus0="mine", bus1="town")
    n.add("Store", "air", bus="town", e_nom=5, e_min_pu=-1)
    n.add("StorageUnit", "held", bus="town", p_nom=5, p_set=1, standing_loss=[0, 0, 0, 0.1])
    n.add("StorageUnit", "dam", bus="town", p_nom=5, p_min_pu=0.1, inflow=-1)
    n.add("Transformer", "T", bus0="hill", bus1="mine", x=0.1, s_nom=9, phase_shift_max=5)
    n.add("Load", "gap", bus="hill", p_set=[1, np.nan, 1, 1])
    n.generators.loc["G7", "p_nom"] = np.inf
    said = refusal(n, wind="G7")
    for words in (
        "gives no forecast: Generator G7",
        "global constraints: co2",
        "(p_nom_extendable): Generator new\n",
        "(maintainable): Generator new",
        "(e_sum_max): Generator new",
        "'nowhere', which is no bus: Generator lost",
        "Generator stuck: p_set, 6, is outside its limits in snapshot 1",
        "more than two buses: Link chp",
        "efficiency above 1, or of 0 or less: Link pump",
        "delay: Link pump",
        "committable Links: Link plant",
        "ramp limits: Link plant",
        "Processes: Process mill",
        "may be negative: Store air",
        "negative inflow: StorageUnit dam",
        "p_max_pu below 0: StorageUnit dam",
        "(p_set): StorageUnit held",
        "standing_loss that changes with time: StorageUnit held",
        "variable phase shift: Transformer T",
        "the load at Bus hill: load_mw[1]: must be a finite number",
    ):
        assert words in said


def test_several_problems_in_one_network_are_refused():
    network = town()
    network.set_scenarios(calm=0.5, stormy=0.5)
    assert "scenarios (take one with `get_scenario`): calm, stormy" in refusal(network)
    network = town()
    network.set_investment_periods([2030, 2040])
    assert "investment periods: 2030, 2040" in refusal(network)
    network = town()
    network.snapshot_weightings["stores"] = [1, 2, 1, 1]
    assert "weightings differ or are 0: StorageUnit battery" in refusal(network)


def test_each_difference_is_warned_of():
    n = town()
    n.lines_t.s_max_pu["3"] = [1, 0.5, 1, 1]
    n.generators_t.start_up_cost["coal"] = [100, 200, 300, 400]
    n.generators.loc["coal", "ramp_limit_down"] = 0.2
    n.generators.loc["gas", ["marginal_cost_quadratic", "p_nom"]] = 0.1, np.inf
    n.generators.loc["G7", "marginal_cost"] = 2
    n.storage_units["marginal_cost_storage"] = 1.0
    n.add("Link", "cable", bus0="hill", bus1="town", p_nom=10, marginal_cost=1, efficiency=0.9)
    n.links_t.p_min_pu["cable"] = [-1, -1, -0.5, -1]
    n.add("Line", "tie", bus0="hill", bus1="mine", s_nom=5)
    case, warned = with_warnings(ccts.import_pypsa, n, wind="onwind")
    for words in (
        "s_max_pu changes with time, and its tightest value holds throughout: Line 3",
        "its mean is charged throughout: coal",
        "this quirk, and may cost less: coal",
        "straight pieces, which approximate them: gas",
        "infinite power limits",
        "its cost was left out: G7",
        "marginal_cost_storage of storage was left out: StorageUnit battery",
        "their marginal_cost was left out: Link cable",
        "the tightest hold throughout: Link cable",
        "create energy when they run backwards: cable",
        "a reactance of zero",
    ):
        assert words in warned
    assert (case.grid.lines[2].limit_mw, case.grid.dc_links[0].min_mw) == (40, -5)
    assert case.grid.thermal_units[0].startup_cost == 250


def test_a_unit_that_may_not_start_and_a_full_store_that_leaks():
    n = town()
    n.generators.loc["coal", ["ramp_limit_start_up", "p_init"]] = 0.1, 30
    n.storage_units.loc["battery", ["standing_loss", "state_of_charge_initial"]] = 0.2, 40
    n.loads_t.p_set["town"] = [100, 10, 200, 200]
    assert optimum(ccts.import_pypsa(n)) == pytest.approx(their_optimum(n))


def test_lines_between_buses_that_are_not_ac_go_by_resistance():
    n = town()
    n.buses["carrier"] = "electricity"
    assert "carrier is not AC, is 0" in with_warnings(ccts.import_pypsa, n)[1]


def test_storage_without_limits():
    """Free fuel serves 50 MWh, and $10 power bought in the first hour all that wind does not."""
    n = town()
    n.add("Bus", "tank")
    n.add("Store", "tank", bus="tank", e_nom=np.inf, e_initial=100)
    n.add("Link", "engine", bus0="tank", bus1="town", p_nom=np.inf, efficiency=0.5)
    n.add("StorageUnit", "lake", bus="town", p_nom=np.inf)
    n.add("Generator", "night", bus="town", p_nom=900, p_max_pu=[1, 0, 0, 0], marginal_cost=10)
    case, warned = with_warnings(ccts.import_pypsa, n)
    assert "capacities became large ones: StorageUnit lake, Store tank" in warned
    assert optimum(case) == pytest.approx(10 * (500 - 105 - 50))


def test_outages_by_component_and_name(tmp_path):
    n = town()
    n.add("Bus", "spur")
    n.add("Line", "4", bus0="town", bus1="spur", x=1, s_nom=9)
    n.add("Transformer", "1", bus0="hill", bus1="mine", x=0.1, s_nom=90)
    (table := tmp_path / "lost.csv").write_text("component,name\nLine,2\nTransformer,1\nLine,4\n")
    for outages in (table, ["2", ("Transformer", "1"), "4"]):
        case, warned = with_warnings(ccts.import_pypsa, n, outages=outages)
        assert case.security.line_outages == ("2", "Transformer 1")
        assert "so it is not covered: Line 4" in warned
    assert ccts.import_pypsa(n, outages="all").security.line_outages == "all"
    assert "there is no active 'Line 9'" in refusal(n, outages=["9"])


@pytest.mark.parametrize("name", ["town.nc", "town"])
def test_the_command_reads_what_pypsa_saves(unchanged, tmp_path, name):
    source, output = tmp_path / name, tmp_path / "case.json"
    (unchanged.export_to_netcdf if source.suffix else unchanged.export_to_csv_folder)(source)
    handlers = list(logging.getLogger().handlers)
    ran = run("import", "pypsa", source, "--wind", "onwind", "--risk", 0.05, "--output", output)
    assert ran.code == 0
    assert "1 wind farm, 1 storage unit" in ran.err
    assert logging.getLogger().handlers == handlers
    policy = ccts.JointPolicy(utilization=0.7, risk=0.05)
    expected = ccts.import_pypsa(unchanged, wind="onwind", policy=policy)
    case = ccts.load_case(output)
    assert (case.grid, case.policy) == (expected.grid, policy)


def test_a_table_that_pypsa_would_misread(unchanged, tmp_path):
    unchanged.export_to_csv_folder(tmp_path)
    wind, lines = tmp_path / "generators-p_max_pu.csv", tmp_path / "lines.csv"
    text = wind.read_text()
    wind.write_text(text.replace(",", ";"))
    assert "generators-p_max_pu.csv: PyPSA reads only commas" in refusal(tmp_path)
    wind.write_text(text.replace(",", ", "))
    lines.write_text(lines.read_text().replace("s_nom", "S_nom"))
    said = refusal(tmp_path)
    assert "Generator: PyPSA ignores the column ' G7': spell it 'G7'" in said
    assert "Line: PyPSA ignores the column 'S_nom': spell it 's_nom'" in said
    lines.write_text(lines.read_text() + ",,,,\n,,,,\n")
    assert "Line names are repeated or blank" in refusal(tmp_path)


def test_what_is_no_network(tmp_path):
    (tmp_path / "empty").mkdir()
    (tmp_path / "bad.nc").write_text("text")
    assert "no such file" in refusal(tmp_path / "absent.nc")
    assert "bad.nc: PyPSA cannot open it" in refusal(tmp_path / "bad.nc")
    assert "empty: PyPSA" in refusal(tmp_path / "empty")
    assert "expected a pypsa.Network, not 5" in refusal(5)

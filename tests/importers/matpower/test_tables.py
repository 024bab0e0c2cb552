import pytest

from ccts.domain.units import InitialState, WindFarm
from ccts.errors import DataWarning, InputError
from ccts.io.tables import TableOptions
from ccts.policies.published import JointPolicy
from tests.importers.samples import BUS, grid_text, import_text

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    "table",
    [
        "factor\n0.5\n1.5",
        "period,factor\n2,1.5\n1,0.5",
        "Hour;Load (MW)\n0;50,0\n1;150,0",
        "7,bus 2\n20,30\n60,90",
    ],
)
def test_load_follows_the_profile_but_shunts_do_not(tmp_path, table):
    text = grid_text(bus=BUS.replace("60 0 0", "60 0 1"))
    case = import_text(tmp_path, text, load_profile=table, period_hours=0.5)
    assert [bus.load_mw for bus in case.grid.buses] == [0, (31, 91), (20, 60)]
    assert (case.periods, case.period_hours, case.grid.thermal_units[0].cost.segments) == (
        2,
        0.5,
        4,
    )


def test_a_bus_without_a_column_keeps_its_load(tmp_path):
    with pytest.warns(DataWarning, match="not used: '8'"):
        case = import_text(tmp_path, grid_text(), load_profile="period,7,8\n1,20,1\n2,60,1")
    assert [bus.load_mw for bus in case.grid.buses] == [0, 60, (20, 60)]


def test_an_option_settles_an_ambiguous_table(tmp_path):
    table = "period;factor\n1;1,250"
    with pytest.raises(InputError, match="--decimal"):
        import_text(tmp_path, grid_text(), load_profile=table)
    options = TableOptions(decimal="comma")
    case = import_text(tmp_path, grid_text(), load_profile=table, table_options=options)
    assert case.grid.buses[1].load_mw == 75


def test_the_units_table_changes_only_what_it_gives(tmp_path):
    table = (
        "name,max_mw,Min Up Hours,startup_cost,must_run,initial_on,initial_hours\n"
        "2,,3,,no,,\nG1,300,,0,,TRUE,4"
    )
    text = grid_text(gencost="1 100 0 2 0 0 200 4000; 2 7 0 2 45 0 0 0")
    first, second = import_text(tmp_path, text, units=table, must_run=True).grid.thermal_units
    assert (first.max_mw, first.startup_limit_mw, first.cost.points[-1]) == (300, 300, (300, 6000))
    assert (first.min_up_hours, first.startup_cost, first.must_run) == (None, 0, True)
    assert first.initial == InitialState(on=True, hours=4)
    assert (second.min_up_hours, second.startup_cost, second.must_run) == (3, 7, False)


def test_wind_farms_set_the_horizon_when_no_profile_does(tmp_path):
    table = "name,bus,capacity_mw,period,forecast_mw\nSüd,7,50,2,20\nFlat,2,,1,5\nSu\u0308d,,,1,10"
    case = import_text(tmp_path, grid_text(), wind=table)
    assert case.grid.wind_farms == (
        WindFarm(name="Süd", bus="7", forecast_mw=[10, 20], capacity_mw=50),
        WindFarm(name="Flat", bus="2", forecast_mw=5),
    )
    assert (case.periods, case.policy) == (2, JointPolicy(utilization=0.7, risk=0.1))


def test_costs_may_carry_their_unit(tmp_path):
    table = 'name,ramp_up_mw_per_hour,startup_cost\n,MW/h,$\nG1,5,"$1,250.50"\nG2,5,7 $'
    case = import_text(tmp_path, grid_text(), units=table)
    assert [unit.startup_cost for unit in case.grid.thermal_units] == [1250.5, 7]


def test_a_word_for_no_value_counts_as_empty_aloud(tmp_path):
    with pytest.warns(DataWarning, match="line 2, column 'max_mw': 'n/a' counts as an empty cell"):
        case = import_text(tmp_path, grid_text(), units="name,max_mw\nG1,n/a\nG2,-")
    assert [unit.max_mw for unit in case.grid.thermal_units] == [200, 80]


def test_a_farms_name_in_another_letter_case_is_the_same_farm(tmp_path):
    table = "name,bus,period,forecast_mw\nHill,7,1,10\nhill,7,2,20"
    with pytest.warns(DataWarning, match="'Hill', 'hill'. count as one"):
        case = import_text(tmp_path, grid_text(), wind=table)
    assert case.grid.wind_farms == (WindFarm(name="Hill", bus="7", forecast_mw=[10, 20]),)


def test_such_names_are_two_farms_if_they_share_a_period_or_none_is_given(tmp_path):
    table = "name,bus,period,forecast_mw\nHill,7,1,10\nhill,2,1,20"
    assert len(import_text(tmp_path, grid_text(), wind=table).grid.wind_farms) == 2
    with pytest.warns(DataWarning, match="count as different"):
        import_text(tmp_path, grid_text(), wind="name,bus,forecast_mw\nHill,7,10\nhill,7,20")


def test_farms_without_names_are_named_after_their_bus(tmp_path):
    case = import_text(tmp_path, grid_text(), wind="bus,forecast\n7,10\n2,5")
    assert [farm.name for farm in case.grid.wind_farms] == ["W7", "W2"]


@pytest.mark.parametrize(
    ("option", "table", "words"),
    [
        ("load_profile", "period,factor,load_mw\n1,1,1", "needs exactly one of"),
        ("load_profile", "period,fctr\n1,1", "needs exactly one of"),
        ("load_profile", "period,factor\n1,1\n3,1", r"lacks the periods \[2\]"),
        ("load_profile", "period,factor\n1,1\n1,2", "line 3: repeats the period of line 2"),
        ("load_profile", "period,factor\n1,-1", "line 2.*at least 0"),
        ("units", "name,min_up_hours\nG3,1", "line 2: there is no unit 'G3'"),
        ("units", "name,min_up_hours\nG1,1\n1,2", "line 3: G1 has a row already"),
        ("units", "name,min_up_hrs\nG1,1", "did you mean 'min_up_hours'"),
        ("units", "name,min_up_hours\nG1,#DIV/0!", "line 2.*spreadsheet's error"),
        ("wind", "bus,forecast_mw,capacity_mw\n1,1,#N/A", "line 2.*spreadsheet's error"),
        ("units", "name,min_up_hours\nG1,NaN", "line 2.*'NaN' is not a number"),
        ("wind", "bus,forecast_mw,capacity_mw\n1,1,nan", "line 2.*'nan' is not a number"),
        ("units", "name,must_run\nG1,maybe", "line 2.*true or false"),
        ("units", "name,initial_hours\nG1,3", "line 2: initial_hours needs initial_on"),
        ("units", "name,min_mw\nG2,90", "min_mw: 90 is above max_mw, 80"),
        ("wind", "name,forecast_mw\nA,1", "no column 'bus'"),
        ("wind", "name,bus,forecast_mw\nA,3,1", "farm 'A': there is no bus 3"),
        ("wind", "name,bus,forecast_mw\nA,1,1\nA,2,1", "line 3.*differs from line 2"),
        ("wind", "name,bus,forecast_mw\nA,1,1\nA,1,1", "has 2 periods, but the case has 3"),
        ("wind", "name,bus,forecast_mw,capacity_mw\nA,1,9,5", "above its capacity"),
        ("wind", "name,bus,forecast_mw\n,1,1", "line 2.*is empty"),
    ],
)
def test_bad_tables_are_refused(tmp_path, option, table, words):
    tables = {"load_profile": "factor\n1\n1\n1", option: table}
    with pytest.raises(InputError, match=rf"{option}\.csv.*{words}"):
        import_text(tmp_path, grid_text(), **tables)

import numpy as np
import pytest

from ccts.domain.case import Reserve
from ccts.domain.costs import PiecewiseCost, StartupTier
from ccts.domain.units import InitialState, ThermalUnit
from ccts.errors import DataWarning, InputError
from ccts.importers.pglib_uc import import_pglib_uc
from ccts.io.documents import load_case, save
from ccts.policies.published import HourlyPolicy, JointPolicy
from ccts.uncertainty.normal import NormalDistribution
from tests.importers.samples import pglib, uc_curve, uc_data, uc_file

pytestmark = pytest.mark.filterwarnings("error")


def unit_with(folder, **changes):
    return import_pglib_uc(uc_file(folder, uc_data(**changes))).grid.thermal_units[0]


def test_every_key_arrives(tmp_path):
    case = import_pglib_uc(uc_file(tmp_path, uc_data()))
    assert (case.name, case.periods, case.grid.buses[0].load_mw) == ("day", 3, (70, 90, 80))
    assert case.reserve == Reserve(type="headroom", requirement_mw=[2, 3, 2])
    assert case.grid.thermal_units[0] == ThermalUnit(
        name="steam",
        bus="system",
        min_mw=20,
        max_mw=100,
        cost=PiecewiseCost(points=[(20, 500), (50, 1100), (100, 2600)]),
        min_up_hours=2,
        min_down_hours=3,
        ramp_up_mw_per_hour=30,
        ramp_down_mw_per_hour=40,
        startup_limit_mw=25,
        shutdown_limit_mw=35,
        startup_cost=[StartupTier(after_hours=3, cost=100), StartupTier(after_hours=8, cost=250)],
        initial=InitialState(on=True, hours=5, output_mw=60),
    )
    assert [(r.min_mw, r.max_mw) for r in case.grid.renewable_units][1] == ((1, 0, 0), (4, 5, 6))
    assert (case.grid.wind_farms, case.policy) == ((), None)


def test_ramps_act_across_starts_and_stops(tmp_path):
    with pytest.warns(DataWarning, match="caps reserve in the last hour on.*steam"):
        unit = unit_with(tmp_path, ramp_startup_limit=500, ramp_shutdown_limit=500)
    assert (unit.startup_limit_mw, unit.shutdown_limit_mw) == (20 + 30, 20 + 40)


def test_a_unit_that_is_off_owes_its_time_down(tmp_path):
    unit = unit_with(tmp_path, unit_on_t0=0, time_up_t0=0, time_down_t0=1, power_output_t0=0)
    assert unit.initial == InitialState(on=False, hours=1)


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ([(20.004, 400), (99.997, 2000)], [(20, 400), (100, 2000)]),
        ([(20, 400), (60, 1200.004), (100, 2000)], [(20, 400), (100, 2000)]),
        ([(20, 400), (60, 1201), (100, 2000)], [(20, 400), (60, 1201), (100, 2000)]),
        ([(20, 400), (60, 1199.996), (100, 2000)], [(20, 400), (60, 1199.996), (100, 2000)]),
        ([(20, 0.4), (60, 1.205), (100, 2)], [(20, 0.4), (60, 1.205), (100, 2)]),
    ],
)
def test_only_rounding_is_mended(tmp_path, given, kept):
    assert unit_with(tmp_path, piecewise_production=uc_curve(*given)).cost.points == tuple(kept)


def test_patterns_name_the_wind(tmp_path):
    with pytest.warns(DataWarning, match="no minimum output, so it was dropped: 2_WIND$"):
        case = import_pglib_uc(uc_file(tmp_path, uc_data()), wind=["*_WIND"])
    assert case.forecast_mw.tolist() == [[9, 12, 15], [4, 5, 6]]
    assert [unit.name for unit in case.grid.renewable_units] == ["PV[1]"]
    assert case.policy == JointPolicy(utilization=0.7, risk=0.1)


def test_a_name_is_not_taken_for_a_pattern(tmp_path):
    with pytest.warns(DataWarning, match="minimum"):
        case = import_pglib_uc(uc_file(tmp_path, uc_data()), wind="PV[1]")
    assert [farm.name for farm in case.grid.wind_farms] == ["PV[1]"]


def test_the_wind_defaults_can_be_replaced(tmp_path):
    terms = {
        "uncertainty": NormalDistribution(std_mw=2),
        "policy": HourlyPolicy(utilization=0.5, risk=0.2),
        "shortage_penalty_per_mwh": 0,
    }
    case = import_pglib_uc(uc_file(tmp_path, uc_data()), wind="1_WIND", **terms)
    assert {key: getattr(case, key) for key in terms} == terms
    with pytest.raises(InputError, match="needs wind farms"):
        import_pglib_uc(uc_file(tmp_path, uc_data()), **terms)


def test_a_pattern_that_matches_nothing_is_refused(tmp_path):
    with pytest.raises(InputError, match="no renewable matches '1_wind'; did you mean '1_WIND'"):
        import_pglib_uc(uc_file(tmp_path, uc_data()), wind=["2_WIND", "1_wind"])


def test_unknown_keys_are_listed(tmp_path):
    with pytest.warns(DataWarning, match="ignored: 'fuel'"):
        unit_with(tmp_path, fuel="coal")


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ([], "not a pglib-uc file"),
        (uc_data() | {"demand": [1]}, "demand: has 1 values, but time_periods is 3"),
        (uc_data(must_run=2), "steam.must_run: must be 0 or 1"),
        (uc_data(ramp_up_limit="fast"), "steam.ramp_up_limit: must be a number"),
        (uc_data(ramp_up_limit=float("nan")), "steam.ramp_up_limit: must be a finite"),
        (uc_data(power_output_t0=150), "steam.initial.output_mw: 150 is outside"),
        (uc_data(power_output_maximum=120), "cover 20 to 100 MW"),
        (uc_data(piecewise_production=[]), "at least one point"),
    ],
)
def test_bad_files_are_refused(tmp_path, data, words):
    with pytest.raises(InputError, match=rf"(?s)day\.json.*{words}"):
        import_pglib_uc(uc_file(tmp_path, data))


def check_library_case(path, folder):
    case = import_pglib_uc(path)
    save(case, folder / "case.json")
    assert load_case(folder / "case.json") == case
    for unit in case.grid.thermal_units:
        mw, cost = unit.cost.breakpoints(unit.min_mw, unit.max_mw)
        assert (np.diff(np.diff(cost) / np.diff(mw)) > 0).all()


def test_a_library_case_is_convex_and_saves(tmp_path):
    check_library_case(pglib("uc/ferc/2015-01-01_hw.json"), tmp_path)


@pytest.mark.slow
def test_all_library_cases_are_convex_and_save(tmp_path):
    paths = sorted(pglib("uc").glob("*/*.json"))
    assert len(paths) == 56
    for path in paths:
        check_library_case(path, tmp_path)

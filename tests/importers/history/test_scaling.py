"""Installed capacity by date, and histories of another size than the farm."""

import attrs
import numpy as np
import pytest

from ccts.errors import DataWarning, InputError
from tests.importers.history.files import ACTUAL, CASE, PLAIN, assert_right, load, text
from tests.made_up_history import wind_case

pytestmark = pytest.mark.filterwarnings("error::ccts.errors.DataWarning")


def times(factor):
    return text(
        "time,forecast,actual", lambda r: f"{r.start:%F %R},{r.f * factor(r)},{r.a * factor(r)}"
    )


def test_capacity_beside_the_wind_holds_until_its_next_value(tmp_path):
    given = {1: 120, 60: 140}
    header = "time,forecast,actual,Installed capacity (MW)"
    history = load(
        tmp_path, text(header, lambda r: f"{r.start:%F %R},{r.f},{r.a},{given.get(r.a, '')}")
    )
    assert_right(history)
    assert history.installed_mw.ravel().tolist() == [120, 120, 140, 140]
    assert load(tmp_path, PLAIN).installed_mw is None


@pytest.mark.parametrize(
    ("installed", "expected"),
    [
        (130, [130] * 4),
        ("date,installed\n2024-01-15,140\n2023-06-01,120\n2025-01-01,200", [120, 120, 140, 140]),
        (
            "Datum von;Datum bis;Wind [GW];Solar [GW]\n"
            "01.01.2024;15.01.2024;0,12;1\n15.01.2024;01.01.2025;0,14;1",
            [120, 120, 140, 140],
        ),
        ("date,farm,capacity\n2024-01-01,W1,120", [120] * 4),
        ("Year,MW\n2023,100\n2024,125", [125] * 4),
        ("Year,Month,MW\n2024,1,125\n2024,2,140", [125] * 4),
        ("Month,W1\n2024-01,125\n2024-02,140", [125] * 4),
    ],
)
def test_capacity_from_elsewhere(tmp_path, installed, expected):
    assert load(tmp_path, PLAIN, installed=installed).installed_mw.ravel().tolist() == expected


@pytest.mark.parametrize(
    ("installed", "words"),
    [
        ("date,MW\n2024-01-14,120", "before the first installed"),
        (50, "above its installed.*3 days"),
    ],
)
def test_doubtful_capacity_is_warned_of(tmp_path, installed, words):
    with pytest.warns(DataWarning, match=words):
        load(tmp_path, PLAIN, installed=installed)


@pytest.mark.parametrize(
    ("installed", "words"),
    [
        ("date,MW\n2024-01-01,120\n2024-01-01,130", "line 3.*another capacity"),
        ("date,MW\n2024-01-01,-1", "line 2.*at least 0"),
        ("date,MW\n2024-01-01,0", "no capacity"),
        ("date,North,South\n2024-01-01,1,2", "--column 'installed=NAME'"),
    ],
)
def test_faulty_capacity_is_refused(tmp_path, installed, words):
    with pytest.raises(InputError, match=words):
        load(tmp_path, PLAIN, installed=installed)


def test_a_growing_fleet_is_scaled_day_by_day(tmp_path):
    national = times(lambda r: 100 if r.a <= 48 else 200)
    installed = "date,MW\n2024-01-01,15000\n2024-01-15,30000"
    history = load(tmp_path, national, installed=installed, scale="capacity")
    assert_right(history)
    assert history.installed_mw.ravel().tolist() == [150] * 4


@pytest.mark.parametrize(
    ("factor", "basis", "size"), [(1 / 150, "per unit", 1), (50, "peak", 150 / 116)]
)
def test_a_history_of_another_size(tmp_path, factor, basis, size):
    content, said = times(lambda r: factor), []
    with pytest.warns(DataWarning) as caught:
        load(tmp_path, content)
    assert "--scale" in str(caught[0].message)
    scaled = load(tmp_path, content, scale="capacity", on_read=said.append)
    assert scaled.actual_mw.ravel() == pytest.approx(ACTUAL * size, abs=1e-5)
    assert basis in said[-1]
    assert_right(load(tmp_path, content, scale=1 / factor))


def test_scaling_to_capacity_needs_one(tmp_path):
    farm = attrs.evolve(CASE.grid.wind_farms[0], capacity_mw=None)
    case = attrs.evolve(CASE, grid=attrs.evolve(CASE.grid, wind_farms=[farm]))
    with pytest.raises(InputError, match="needs a capacity_mw for the farm 'W1'"):
        load(tmp_path, PLAIN, case=case, scale="capacity")


def test_one_series_may_be_scaled_to_several_farms(tmp_path):
    case = wind_case(24)
    with pytest.raises(InputError, match="'North forecast'"):
        load(tmp_path, PLAIN, case=case)
    with pytest.warns(DataWarning, match="same errors: 'North', 'Süd'"):
        history = load(tmp_path, PLAIN, case=case, installed=200, scale="capacity")
    assert_right(history, times=0.5)
    assert (history.actual_mw[:, 0] == history.actual_mw[:, 1]).all()
    case = attrs.evolve(case, uncertainty=history)
    assert np.isfinite(history.draw(case, 5, np.random.default_rng(0))).all()


def test_each_farm_has_its_own_columns(tmp_path):
    header = "time,North wind forecast,North metered,North installed,"
    header += "Zone 2 forecast,Zone 2 actual,Zone 2 installed"
    content = text(header, lambda r: f"{r.start:%F %R},{r.f / 2},{r.a / 2},60,1,40,70")
    history = load(tmp_path, content, case=wind_case(24), columns={"Süd": "Zone 2"})
    assert_right(history, times=0.5)
    assert (history.actual_mw[:, 1] == 40).all()
    assert history.installed_mw.tolist() == [[60, 70]] * 4


def test_a_farms_name_is_no_unit(tmp_path):
    farm = attrs.evolve(CASE.grid.wind_farms[0], name="KW Nord")
    case = attrs.evolve(CASE, grid=attrs.evolve(CASE.grid, wind_farms=[farm]))
    content = PLAIN.replace("forecast,actual", "KW Nord forecast,kw_nord_actual")
    assert_right(load(tmp_path, content, case=case))

import pytest

from ccts import limits
from ccts.errors import DataWarning, InputError
from ccts.io.scenarios import load_scenarios
from tests.made_up_history import wind_case
from tests.paths import DATA

HEADER = "scenario,period,North,Süd\n"
ROWS = "a,1,1,2\na,2,3,4\nb,1,5,6\nb,2,7,8\n"
WIND = [[[1, 3], [2, 4]], [[5, 7], [6, 8]]]


@pytest.fixture
def load(tmp_path):
    def load(text):
        (path := tmp_path / "scenarios.csv").write_text(text, encoding="utf-8")
        return load_scenarios(path, wind_case(periods=2)).wind_mw.tolist()

    return load


def test_the_six_bus_scenarios(six_bus):
    wind_mw = load_scenarios(DATA / "six-bus.scenarios.csv", six_bus).wind_mw
    assert wind_mw.shape == (50, 1, 24)
    assert wind_mw[0, 0, :2].tolist() == [46.30, 65.47]


def test_rows_and_columns_may_come_in_any_order(load):
    assert load(HEADER + ROWS) == WIND
    assert load("SÜD;Period;north;Scenario\n4;2;3;a\n6;1;5;b\n8;2;7;b\n2;1;1;a") == WIND


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEADER + ROWS + "a,2,3,4", "line 6: duplicate of line 3: scenario 'a', period 2"),
        (HEADER + ROWS + "c,2,3,4", r"scenario 'c': lacks the periods \[1\]"),
        (HEADER + ROWS + "b,3,3,4", "line 6, column 'period': must be at most 2"),
        (HEADER + "a,0,1,2\na,1,1,2", "must be at least 1"),
        (HEADER + "a,1.5,1,2", "whole number"),
        (HEADER + ROWS + ",1,1,1", "line 6, column 'scenario': is empty"),
        (HEADER + ROWS.replace("7", "-7"), "line 5, column 'North': must be at least 0"),
        (HEADER.replace("North", "Nort") + ROWS, "no column 'North'; did you mean 'Nort'"),
        ("probability," + HEADER + "0.9,a,1,1,1\n0.1,b,1,1,1", "equally likely"),
    ],
)
def test_bad_files_are_named(load, text, words):
    with pytest.raises(InputError, match=words):
        load(text)


def test_an_extra_column_is_named(load):
    with pytest.warns(DataWarning, match="not used: 'East'"):
        assert load("East," + HEADER + "".join(f"9,{row}\n" for row in ROWS.split())) == WIND


def test_wind_above_capacity_is_cut_aloud(load):
    with pytest.warns(DataWarning, match="'North', up to 700 MW.*100 MW"):
        assert load(HEADER + ROWS.replace("7", "700"))[1][0] == [5, 100]


def test_too_many_scenarios(load, monkeypatch):
    monkeypatch.setattr(limits, "SCENARIOS", 1)
    with pytest.raises(InputError, match="holds 2 scenarios"):
        load(HEADER + ROWS)

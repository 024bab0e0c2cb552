import gzip
import json

import pytest

import ccts
from tests.commands import SIX_BUS


@pytest.fixture
def data():
    return json.loads(SIX_BUS.read_text())


def refusal(tmp_path, content):
    path = tmp_path / "case.json"
    path.write_text(content if isinstance(content, str) else json.dumps(content))
    with pytest.raises(ccts.InputError) as caught:
        ccts.load_case(path)
    assert "case.json" in str(caught.value)
    return [str(problem) for problem in caught.value.problems]


def test_every_problem_is_reported_at_once(tmp_path, data):
    grid = data["grid"]
    grid["lines"][0]["reactanse"] = grid["lines"][0].pop("reactance")
    grid["thermal_units"][0]["min_mw"] = "100"
    grid["thermal_units"][1]["bus"] = "B22"
    grid["thermal_units"][2]["cost"]["segments"] = 2.7
    grid["buses"][2]["load_mw"].pop()
    data["uncertainty"]["type"] = "norml"
    data["policy"]["risk"] = 2
    assert sorted(refusal(tmp_path, data)) == [
        "grid.buses[2] (B3).load_mw: has 23 values, but the case has 24 periods",
        "grid.lines[0] (L1).reactance: is missing",
        "grid.lines[0] (L1): unknown key 'reactanse'; did you mean 'reactance'?",
        "grid.thermal_units[0] (G1).min_mw: must be a number, not '100'",
        "grid.thermal_units[1] (G2).bus: there is no bus 'B22'; did you mean 'B2'?",
        "grid.thermal_units[2] (G3).cost.segments: must be a whole number, not 2.7",
        "policy.risk: must be at most 1, not 2.0",
        "uncertainty.type: 'norml' is not among the distributions (normal, history, ensemble); "
        "did you mean 'normal'?",
    ]


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("must_run", "false", "must be true or false"),
        ("name", None, "must be text"),
        ("max_mw", True, "must be a number"),
        ("max_mw", float("nan"), "must be a finite number"),
        ("max_mw", float("inf"), "must be a finite number"),
        ("max_mw", 1e30, "beyond the limit"),
        ("min_mw", 400, "above max_mw"),
        ("name", "G2", "duplicate name 'G2'"),
        ("initial", {"on": False, "output_mw": 5}, "the unit is off"),
        ("startup_cost", [{"after_hours": 2, "cost": 1}] * 2, "must rise"),
        ("cost", {"type": "piecewise", "points": [[300, 1], [100, 2]]}, "must rise"),
    ],
)
def test_nothing_is_coerced(tmp_path, data, key, value, words):
    data["grid"]["thermal_units"][0][key] = value
    problem = refusal(tmp_path, data)[0]
    assert words in problem
    assert key in problem


def test_a_nan_in_a_series_is_named_by_its_place(tmp_path, data):
    data["grid"]["wind_farms"][0]["forecast_mw"][5] = float("nan")
    assert refusal(tmp_path, data) == [
        "grid.wind_farms[0] (W1).forecast_mw[5]: must be a finite number, not nan"
    ]


def test_duplicate_keys(tmp_path):
    text = SIX_BUS.read_text().replace('"max_mw": 300,', '"max_mw": 300, "max_mw": 3,')
    assert refusal(tmp_path, text) == ["the object named 'G1': duplicate key 'max_mw'"]


def test_broken_json_is_placed(tmp_path):
    assert refusal(tmp_path, '{\n "a": 1,,\n}')[0].startswith("line 2, column 9: not valid JSON")


def test_a_newer_version_is_refused_by_name(tmp_path, data):
    assert "2 is from a newer ccts" in refusal(tmp_path, data | {"version": 2})[0]


def test_a_file_cannot_name_code(tmp_path, data):
    data["policy"]["type"] = "os.system"
    assert "is not among the policies" in refusal(tmp_path, data)[0]


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings(tmp_path, data, encoding, pack):
    text = json.dumps(data | {"name": "Süd", "$schema": "x"}, ensure_ascii=False)
    (tmp_path / "case").write_bytes(pack(text.encode(encoding)))
    assert ccts.load_case(tmp_path / "case").name == "Süd"


def test_objects_made_in_python_are_held_to_the_same_rules():
    with pytest.raises(ccts.InputError, match=r"(?s)2 problems.*min_mw.*ramp_up_mw_per_hour"):
        ccts.ThermalUnit(name="G", bus="A", min_mw="1", max_mw=2, ramp_up_mw_per_hour=-1)

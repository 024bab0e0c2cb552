"""Whatever ccts writes it can open, and what it cannot write it refuses before solving."""

import copy
import json
import threading

import attrs
import jsonschema
import numpy as np
import pytest

import ccts
from ccts import limits, plugins
from tests.commands import SIX_BUS, run
from tests.paths import ROOT

SAA = ("--method", "saa", "--policy", "horizon", "--gap", 0.05, "--scenarios", 1000)


@pytest.fixture(scope="module")
def result():
    case = attrs.evolve(ccts.load_example("six-bus"), policy=None)
    wind_mw = np.random.default_rng(0).uniform(0, 80, (300, *case.wind_shape))
    return ccts.solve(case, ccts.Settings(sampler=ccts.GivenScenarios(wind_mw=wind_mw), gap=0.05))


@pytest.fixture
def no_solving(monkeypatch):
    def solve(*_, **__):
        raise AssertionError("solved first")

    monkeypatch.setattr("ccts.methods.solve.solve", solve)


@pytest.mark.parametrize(("limit", "value"), [("FILE_BYTES", 200_000), ("FILE_VALUES", 5_000)])
def test_a_sample_past_the_limits_is_packed(result, limit, value, monkeypatch, tmp_path):
    path = tmp_path / "result.json"
    ccts.save(result, path)
    assert isinstance(json.loads(path.read_text())["scenarios_mw"], list)
    monkeypatch.setattr(limits, limit, value)
    ccts.save(result, path)
    assert ccts.load_result(path) == result
    schema = json.loads((ROOT / "schemas" / "result.schema.json").read_text("utf-8"))
    jsonschema.validate(json.loads(path.read_text()), schema)


def test_what_could_not_be_opened_is_not_written(result, monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "FILE_BYTES", 100_000)
    with pytest.raises(ccts.InputError, match="could not be opened again"):
        ccts.save(result, tmp_path / "result.json.gz")
    assert not list(tmp_path.iterdir())


def test_the_command_opens_what_it_wrote(monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "FILE_BYTES", 320_000)
    assert run("solve", SIX_BUS, *SAA, "--output", tmp_path / "result.json").code == 0
    assert run("check", tmp_path / "result.json").code == 0


@pytest.mark.parametrize(("limit", "value"), [("FILE_BYTES", 260_000), ("FILE_VALUES", 1_000)])
def test_too_large_a_result_is_refused_first(limit, value, no_solving, monkeypatch, tmp_path):
    monkeypatch.setattr(limits, limit, value)
    ran = run("solve", SIX_BUS, *SAA, "--output", tmp_path / "result.json")
    assert ran.code == 2
    assert "may not fit in a file" in ran.err


def test_an_unstorable_plug_in_is_refused_first(no_solving, monkeypatch, tmp_path):
    class Locked(ccts.MonteCarloSampler):
        def __init__(self):
            self.lock = threading.Lock()

    monkeypatch.setattr(plugins, "_registered", copy.deepcopy(plugins._registered))
    ccts.register("locked", Locked)
    ran = run("solve", SIX_BUS, "--sampler", "locked", "--output", tmp_path / "result.json")
    assert ran.code == 2
    assert "settings.sampler.lock: a value of type lock cannot be stored" in ran.err


@pytest.mark.parametrize(
    "damage",
    [{"shape": [7]}, {"shape": [-1]}, {"shape": 3}, {"float64_base64": "?"}, {"float64_base64": 1}],
)
def test_a_damaged_packed_array_is_refused(result, damage, monkeypatch, tmp_path):
    path = tmp_path / "result.json"
    monkeypatch.setattr(limits, "FILE_VALUES", 5_000)
    ccts.save(result, path)
    data = json.loads(path.read_text())
    data["scenarios_mw"] |= damage
    path.write_text(json.dumps(data))
    with pytest.raises(ccts.InputError, match="scenarios_mw: is a damaged packed array"):
        ccts.load_result(path)

"""What a release offered, every later one offers. Never edit the files in data/version-1."""

import json
import shutil

import attrs
import pytest

import ccts
from ccts.io.documents import load, to_data
from tests.paths import DATA
from tests.public_surface import RECORD, surface

STORED = DATA / "version-1"
DOCUMENTS = sorted(STORED.glob("*.json"))
ONCE_NEEDED = {  # The argument is still taken, and now has a default.
    "ccts.ChanceConstraintPolicy needs (utilization, risk)",
    "ccts.ChanceConstraintPolicy takes utilization by keyword",
}


def test_nothing_public_has_gone_or_changed():
    recorded = set(RECORD.read_text("utf-8").splitlines())
    assert recorded - set(surface()) == ONCE_NEEDED


def test_nothing_has_become_public_by_accident():
    added = set(surface()) - set(RECORD.read_text("utf-8").splitlines())
    assert added == set(), "if these are meant to stay for good: python -m tests.public_surface"


def within(stored, current):
    if isinstance(stored, dict):
        return all(key in current and within(value, current[key]) for key, value in stored.items())
    if isinstance(stored, list):
        return len(stored) == len(current) and all(map(within, stored, current))
    return stored == current


@pytest.mark.parametrize("path", DOCUMENTS, ids=lambda path: path.name)
def test_stored_files_open_whole(path):
    assert within(json.loads(path.read_text("utf-8")), to_data(load(path)))


@pytest.mark.parametrize(
    "name", ["solve-saa", "solve-certified", "validate-saa", "validate-certified"]
)
def test_stored_results_pass_the_check(name):
    assert ccts.check(ccts.load_result(STORED / f"{name}.json")) == ()


def test_the_stored_case_means_what_it_did():
    stored = ccts.load_result(STORED / "solve-saa.json")
    settings = ccts.Settings(sampler=ccts.GivenScenarios(wind_mw=stored.scenarios_mw), gap=0)
    assert ccts.solve(ccts.load_case(STORED / "case.json"), settings).objective == pytest.approx(
        stored.objective
    )


@pytest.mark.parametrize("method", ["saa", "certified"])
def test_stored_resume_files_resume(method, here, tmp_path):
    stored, told = ccts.load_result(STORED / f"validate-{method}.json"), []
    resume = shutil.copy(STORED / f"validate-{method}.resume", tmp_path)
    found = ccts.Validator(rounds=1, replications=5, validation_scenarios=1000).validate(
        stored.case,
        ccts.Settings(method=method),
        attrs.evolve(here, resume=resume, progress=told.append),
    )
    assert any("resumed with 5 done" in progress.message for progress in told)
    assert (found.lower_bound, found.upper_bound) == pytest.approx(
        (stored.lower_bound, stored.upper_bound), rel=1e-3
    )


@pytest.mark.parametrize("path", DOCUMENTS, ids=lambda path: path.name)
def test_a_newer_version_is_refused(path, tmp_path):
    (tmp_path / "new.json").write_text(
        json.dumps(json.loads(path.read_text("utf-8")) | {"version": 2})
    )
    with pytest.raises(ccts.InputError, match=r"new\.json: version: 2 is from a newer ccts"):
        load(tmp_path / "new.json")


def test_a_newer_resume_file_is_refused(tmp_path):
    (tmp_path / "new").write_text('{"format": "ccts-resume", "version": 2}\n')
    with pytest.raises(ccts.InputError, match="2 is from a newer ccts"):
        ccts.sweep(
            ccts.load_case(STORED / "case.json"), None, ccts.Execution(resume=tmp_path / "new")
        )

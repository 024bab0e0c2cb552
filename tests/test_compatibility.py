"""What a release offered, every later one offers. Never edit a file in data/version-1*."""

import json
import shutil
from pathlib import Path

import attrs
import pytest

import ccts
from ccts.domain.fields import fields_of
from ccts.domain.several_policies import SeveralPolicies
from ccts.io.documents import load, to_data
from docs.generate import formats
from tests.paths import DATA, STORED_FILES
from tests.public_surface import RECORD, broken, parameters, surface

STORED, ADDED = DATA / "version-1", DATA / "version-1-added"
each_stored_file = pytest.mark.parametrize(
    "path", STORED_FILES, ids=lambda path: f"{path.parent.name}/{path.name}"
)


def test_nothing_public_has_gone_or_changed():
    assert broken(RECORD.read_text("utf-8").splitlines(), surface()) == []


def lines_of(function):
    return list(parameters("f", function))


def test_a_needed_parameter_may_gain_a_default():
    assert broken(lines_of(lambda a, *, b: 0), lines_of(lambda a, *, b=1: 0)) == []


@pytest.mark.parametrize(
    "changed",
    [
        lambda a, b, *, c, d=1: 0,
        lambda a, b=1, *, c, d: 0,
        lambda a, b=2, *, c, d=1: 0,
        lambda a, b=1, *, d=1: 0,
        lambda a, b=1, *, c, d=1, e: 0,
        lambda b=1, a=1, *, c, d=1: 0,
        lambda a, b=1, *, renamed=1, d=1: 0,
    ],
)
def test_no_other_change_to_a_parameter_passes(changed):
    assert broken(lines_of(lambda a, b=1, *, c, d=1: 0), lines_of(changed))


def test_a_parameter_that_gained_a_default_may_not_lose_it():
    needed, optional = lines_of(lambda a: 0), lines_of(lambda a=1: 0)
    assert broken([*needed, *optional], needed)


def test_nothing_has_become_public_by_accident():
    added = set(surface()) - set(RECORD.read_text("utf-8").splitlines())
    assert added == set(), "if these are meant to stay for good: python -m tests.public_surface"


def within(stored, current):
    if isinstance(stored, dict):
        return all(key in current and within(value, current[key]) for key, value in stored.items())
    if isinstance(stored, list):
        return len(stored) == len(current) and all(map(within, stored, current))
    return stored == current


@each_stored_file
def test_stored_files_open_whole(path):
    assert within(json.loads(path.read_text("utf-8")), to_data(load(path)))


@pytest.mark.parametrize(
    "name", ["solve-saa", "solve-certified", "validate-saa", "validate-certified"]
)
def test_stored_results_pass_the_check(name):
    assert ccts.check(ccts.load_result(STORED / f"{name}.json")) == ()


@pytest.mark.parametrize(
    "name",
    [
        "solve-redispatch",
        "solve-shortage",
        "validate-redispatch",
        "simulate-draws",
        "simulate-day",
        "roll",
    ],
)
def test_added_results_pass_the_check(name):
    assert ccts.check(ccts.load_result(ADDED / f"{name}.json")) == ()


def keys_in(data, made):
    """Each key of the data, after the class that it is a field of."""
    if isinstance(made, SeveralPolicies):
        made = made.policies
    if isinstance(data, list):
        for pair in zip(data, made, strict=True):
            yield from keys_in(*pair)
    elif isinstance(made, dict):
        for name in data:
            yield from keys_in(data[name], made[name])
    elif isinstance(data, dict):
        for field in fields_of(type(made)):
            if field.alias in data:
                yield from ((cls, field.alias) for cls in type(made).__mro__)
                yield from keys_in(data[field.alias], getattr(made, field.name))


def test_every_key_stands_in_a_stored_file():
    stored = {
        key for path in STORED_FILES for key in keys_in(json.loads(path.read_bytes()), load(path))
    }
    classes = [cls for part in formats.PARTS.values() for cls in part.values()]
    keys = [(cls, field.alias) for cls in classes for field in fields_of(cls)]
    assert [key for key in keys if key not in stored] == [], f"add a file to {ADDED}"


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


def resuming(name, here, tmp_path):
    """The stored document, and an execution from a copy of its resume file."""
    resume = Path(shutil.copy(ADDED / f"{name}.resume", tmp_path))
    return ccts.load_result(ADDED / f"{name}.json"), attrs.evolve(here, resume=resume)


def test_the_stored_roll_resumes(here, tmp_path):
    stored, execution = resuming("roll", here, tmp_path)
    actual = list(stored.operation.actual_mw.values())
    found = ccts.roll(stored.case, None, execution, window_hours=16, step_hours=8, actual=actual)
    assert found.schedule == stored.schedule
    assert execution.resume.read_bytes() == (ADDED / "roll.resume").read_bytes()


def test_the_stored_simulation_resumes(here, tmp_path):
    stored, execution = resuming("simulate-draws", here, tmp_path)
    result = ccts.load_result(ADDED / "solve-redispatch.json")
    assert ccts.simulate(result, None, execution, draws=20).cost == pytest.approx(stored.cost)
    assert execution.resume.read_bytes() == (ADDED / "simulate-draws.resume").read_bytes()


@each_stored_file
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

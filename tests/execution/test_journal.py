"""Identical runs that share a resume file."""

import attrs
import pytest

import ccts
from ccts.execution.journal import Journal
from tests import closed_form
from tests.commands import finish, run, start

RUN = {"seed": 0}


def recalled(path, keys="abc"):
    later = Journal(path, RUN)
    return [later.get(key, int) for key in keys]


def test_a_run_keeps_all_its_work_when_its_twin_removes_the_file(tmp_path):
    first, second = Journal(tmp_path, RUN), Journal(tmp_path, RUN)
    second.put("a", 1)
    first.finish()
    second.put("b", 2)
    assert recalled(tmp_path) == [1, 2, None]


def test_even_if_it_is_interrupted_before_its_next_task(here, tmp_path):
    def interrupt(progress):
        if progress.done:
            next(tmp_path.iterdir()).unlink()
            raise KeyboardInterrupt

    case, told = closed_form.case("joint"), []
    execution = attrs.evolve(here, resume=tmp_path, progress=interrupt)
    with pytest.raises(KeyboardInterrupt):
        ccts.sweep(case, None, execution, risk=[0.1, 0.2])
    ccts.sweep(case, None, attrs.evolve(execution, progress=told.append), risk=[0.1, 0.2])
    assert "resumed with" in told[0].message


def test_a_twin_killed_as_it_wrote_does_not_spoil_the_file(tmp_path):
    path = tmp_path / "run.resume"
    journal = Journal(path, RUN)
    journal.put("a", 1)
    path.write_bytes(path.read_bytes() + b'{"task":"c","res')
    journal.put("b", 2)
    assert recalled(path) == [1, 2, None]


def test_twins_that_both_began_the_file_are_both_read(tmp_path):
    for key, value in ("a", 1), ("b", 2):
        Journal(tmp_path / key, RUN).put(key, value)
    (tmp_path / "both").write_bytes((tmp_path / "a").read_bytes() + (tmp_path / "b").read_bytes())
    assert recalled(tmp_path / "both") == [1, 2, None]


def test_nothing_is_recalled_from_after_twins_disagree(tmp_path):
    first, second = Journal(tmp_path, RUN), Journal(tmp_path, RUN)
    first.put("a", 1)
    first.put("b", 2)
    second.put("a", 10)
    second.put("c", 30)
    assert recalled(tmp_path) == [1, 2, None]


def test_a_named_file_that_another_run_has_taken_is_not_added_to(tmp_path):
    path = tmp_path / "run.resume"
    journal = Journal(path, RUN)
    path.unlink()
    Journal(path, {"seed": 1})
    with pytest.raises(ccts.InputError, match="differs in seed"):
        journal.put("a", 1)
    assert Journal(path, {"seed": 1}).get("a", int) is None


@pytest.mark.parametrize(
    "damage",
    [
        lambda lines: lines[1:],
        lambda lines: [lines[0], b"\0\0\n", lines[1]],
        lambda lines: [lines[0], b'{"task":"a","result":"one"}\n'],
    ],
    ids=["no header", "garbage", "no answer"],
)
def test_a_damaged_file_in_the_cache_blocks_nothing(tmp_path, damage):
    Journal(tmp_path, RUN).put("a", 1)
    (path,) = tmp_path.iterdir()
    path.write_bytes(b"".join(damage(path.read_bytes().splitlines(keepends=True))))
    journal = Journal(tmp_path, RUN)
    assert journal.get("a", int) is None
    journal.put("b", 2)
    assert recalled(tmp_path) == [None, 2, None]


@pytest.mark.parametrize("named", [False, True])
def test_two_commands_at_once_and_a_third_agree(tmp_path, own_cache, named):
    ccts.save(closed_form.case("joint"), tmp_path / "case.json")
    command = ["validate", tmp_path / "case.json", "--method", "saa", "--rounds", 2, "--json"]
    command += ["--workers", 1, *(["--resume", tmp_path / "run.resume"] if named else [])]
    runs = [*map(finish, [start(*command), start(*command)]), run(*command)]
    assert [ran.code for ran in runs] == [0, 0, 0]
    assert [ran.json | {"seconds": 0} for ran in runs] == [runs[0].json | {"seconds": 0}] * 3
    assert ("resumed with 10 done" in runs[2].err) == named
    assert not list(own_cache.rglob("*.resume"))

"""The answer does not depend on where tasks run, nor on what happens to them."""

import concurrent.futures
import json
import multiprocessing
import os
import signal
from pathlib import Path

import attrs
import pytest

import ccts
from ccts.methods.solve import certify
from ccts.validation import certified
from tests import closed_form
from tests.commands import finish, gone, run, start, wait_for

CASE = closed_form.case("joint")
VALIDATOR = ccts.Validator(rounds=2, replications=5, validation_scenarios=2000)
METHODS = {method: ccts.Settings(method=method) for method in ("certified", "saa")}


@pytest.fixture(scope="module")
def expected():
    one = ccts.Execution(workers=1)
    return {name: VALIDATOR.validate(CASE, settings, one) for name, settings in METHODS.items()}


@pytest.fixture(scope="module")
def scheduler():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **options) as cluster:
        yield cluster.scheduler_address


def same(found, expected):
    return attrs.evolve(
        found, notes=(), case=CASE, promised_to=expected.promised_to
    ) == attrs.evolve(expected, notes=())


def dying_once(marker):
    """The joint policy, as a class of a user's own, in whose hands one worker is killed."""
    parent = os.getpid()

    @attrs.frozen(kw_only=True)
    class Fatal(ccts.JointPolicy):
        def groups(self, case):
            if os.getpid() != parent:
                try:
                    Path(marker).touch(exist_ok=False)
                except FileExistsError:
                    pass
                else:
                    os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
            return ccts.JointPolicy.groups(self, case)

    return attrs.evolve(CASE, policy=Fatal(**attrs.asdict(CASE.policy)))


@pytest.mark.parametrize("method", METHODS)
def test_two_workers_threads_and_dask_agree_with_one_worker(expected, scheduler, here, method):
    assert expected[method].gap is not None
    for execution in (ccts.Execution(workers=2), here, ccts.Execution(scheduler=scheduler)):
        assert VALIDATOR.validate(CASE, METHODS[method], execution) == expected[method]


@pytest.mark.parametrize("method", METHODS)
def test_a_killed_worker_costs_a_retry(expected, tmp_path, method):
    found = VALIDATOR.validate(
        dying_once(tmp_path / "died"), METHODS[method], ccts.Execution(workers=2)
    )
    assert same(found, expected[method])
    assert sum("was retried on highs." in note for note in found.notes) == 1


def test_a_killed_dask_worker_does_too(expected, scheduler, tmp_path):
    found = VALIDATOR.validate(
        dying_once(tmp_path / "died"), METHODS["saa"], ccts.Execution(scheduler=scheduler)
    )
    assert (tmp_path / "died").exists()
    assert same(found, expected["saa"])


def test_a_broken_executor_is_replaced(expected, tmp_path):
    with concurrent.futures.ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        found = VALIDATOR.validate(
            dying_once(tmp_path / "died"), METHODS["saa"], ccts.Execution(executor=pool)
        )
    assert same(found, expected["saa"])
    assert any("The executor broke" in note for note in found.notes)


@pytest.mark.parametrize("method", METHODS)
def test_resuming_from_a_torn_file(expected, here, tmp_path, method):
    path, told = tmp_path / "run.resume", []
    execution = attrs.evolve(here, resume=path, progress=told.append)
    VALIDATOR.validate(CASE, METHODS[method], execution)
    lines = path.read_bytes().splitlines(keepends=True)
    path.write_bytes(b"".join(lines[:5]) + lines[5][:20])
    assert VALIDATOR.validate(CASE, METHODS[method], execution) == expected[method]
    assert any("resumed with" in progress.message for progress in told)
    assert len(path.read_bytes().splitlines()) == len(lines)


def test_another_runs_file_is_refused_and_kept(here, tmp_path):
    execution = attrs.evolve(here, resume=tmp_path / "run.resume")
    VALIDATOR.validate(CASE, METHODS["saa"], execution)
    before = execution.resume.read_bytes()
    with pytest.raises(ccts.InputError, match="differs in seed"):
        VALIDATOR.validate(CASE, ccts.Settings(method="saa", seed=1), execution)
    assert execution.resume.read_bytes() == before


@pytest.mark.parametrize("content", ["precious", "precious\n", '{"format": "ccts-case"}\n'])
def test_a_file_that_is_no_resume_file_is_kept(here, tmp_path, content):
    (tmp_path / "notes").write_text(content)
    with pytest.raises(ccts.InputError, match="cannot be resumed from"):
        VALIDATOR.validate(CASE, None, attrs.evolve(here, resume=tmp_path / "notes"))
    assert (tmp_path / "notes").read_text() == content


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_ctrl_c_keeps_finished_work_and_the_same_command_resumes(tmp_path, own_cache):
    ccts.save(CASE, tmp_path / "case.json")
    command = ("validate", tmp_path / "case.json", "--method", "saa", "--rounds", 12, "--json")
    process = start(*command, "--workers", 1)

    def saved():
        return [
            line for p in own_cache.rglob("*.resume") for line in p.read_text().splitlines()[1:]
        ]

    wait_for(lambda: len(saved()) >= 3)
    workers = process.children(recursive=True)
    process.send_signal(signal.SIGINT)
    stopped = finish(process)
    assert (stopped.code, stopped.out) == (130, "")
    assert workers
    assert gone(workers)
    assert 3 <= len([json.loads(line) for line in saved()]) < 60

    resumed, whole = run(*command), run(*command)
    assert "resumed with" in resumed.err
    assert "resumed with" not in whole.err
    assert resumed.json | {"seconds": 0} == whole.json | {"seconds": 0}
    assert not saved()


def test_batches_around_a_schedule_cut_short_are_not_kept(expected, here, tmp_path, monkeypatch):
    def cut_short(case, settings, *arguments):
        found = certify(case, attrs.evolve(settings, seed=1), *arguments)
        return attrs.evolve(found, status="feasible")

    execution = attrs.evolve(here, resume=tmp_path / "run.resume")
    with monkeypatch.context() as patch:
        patch.setattr(certified, "certify", cut_short)
        assert VALIDATOR.validate(CASE, None, execution).gap is not None
    assert VALIDATOR.validate(CASE, None, execution) == expected["certified"]

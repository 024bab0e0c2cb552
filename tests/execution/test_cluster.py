"""Tasks on other executors: their deadline, and the loss of the scheduler."""

import concurrent.futures
import math
import os
import time

import attrs
import psutil
import pytest

import ccts
from ccts.execution import tasks
from ccts.execution.tasks import TaskRunner
from tests import closed_form
from tests.commands import wait_for


@pytest.fixture
def cluster(monkeypatch):
    distributed = pytest.importorskip("distributed")
    config = pytest.importorskip("dask.config")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    monkeypatch.setattr(tasks, "_CONNECT_SECONDS", 3)  # Dask waits this long to reconnect.
    monkeypatch.setitem(config.get("distributed.comm.timeouts"), "connect", "3s")
    with distributed.LocalCluster(
        n_workers=1, processes=False, protocol="tcp", **options
    ) as cluster:
        yield cluster


def test_losing_the_scheduler_loses_no_work(cluster, here, tmp_path):
    case, settings = closed_form.case("joint"), ccts.Settings(method="saa")
    validator = ccts.Validator(rounds=4, replications=5, validation_scenarios=2000)
    lost = []

    def lose(progress):
        if progress.done and not lost:
            lost.append(progress.done)
            cluster.sync(cluster.scheduler.close)

    address, path = cluster.scheduler_address, tmp_path / "run.resume"
    execution = ccts.Execution(scheduler=address, resume=path, progress=lose)
    found, expected = (validator.validate(case, settings, each) for each in (execution, here))
    assert lost[0] < 20
    assert attrs.evolve(found, notes=expected.notes) == expected
    assert found.notes[-1] == (
        f"The Dask scheduler at {address} was lost, so local processes ran the remaining tasks."
    )
    assert len(path.read_bytes().splitlines()) == 1 + 20


def test_a_task_is_killed_at_the_deadline_and_not_saved(cluster, tmp_path):
    marker = tmp_path / "pid"

    def endless(control):
        marker.write_text(str(os.getpid()))
        time.sleep(1000)

    execution = ccts.Execution(scheduler=cluster.scheduler_address, resume=tmp_path / "run.resume")
    with TaskRunner(execution, ccts.Settings(), {}) as runner:
        # A task that finishes was not hurried, so its answer is that of a run with no limit.
        quick = {"quick": lambda control: control.deadline == math.inf}
        assert runner.run("", quick, bool, time.time() + 1000) == {"quick": True}
        assert runner.run("", {"endless": endless}, bool, time.time() + 3) == {}
        wait_for(lambda: not psutil.pid_exists(int(marker.read_text())))
        assert runner.run("", {"next": lambda _: True}, bool) == {"next": True}
    assert not runner.complete
    assert "endless" not in execution.resume.read_text()


def test_a_worker_whose_clock_is_ahead_still_does_its_tasks():
    class Ahead(concurrent.futures.ThreadPoolExecutor):
        def submit(self, function, payload, deadline):
            return super().submit(function, payload, deadline - 3600)

    settings = ccts.Settings(time_limit=600)
    with Ahead(1) as pool, TaskRunner(ccts.Execution(executor=pool), settings, {}) as runner:
        assert runner.run("", {"a": lambda _: 1, "b": lambda _: 2}, int) == {"a": 1, "b": 2}
    assert runner.notes == ["A worker's clock is ahead, so tasks may run on past the time limit."]

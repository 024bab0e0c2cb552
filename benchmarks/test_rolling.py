"""A rolling horizon's time and memory, as the horizon grows."""

import datetime
import functools
import os
import pickle
import tracemalloc
import warnings
from pathlib import Path

import psutil
import pytest

import ccts
from benchmarks.measuring import measure

FIRST_DAY = datetime.date(2020, 7, 1)
SHORT, LONG = 3, 28


def rolling(seed, days):
    """RTS-GMLC with its storage, certified in windows of 48 hours to a gap of 1%."""
    folder, end = Path(os.environ["CCTS_DATA"], "data", "rts-gmlc"), datetime.timedelta(days - 1)
    with warnings.catch_warnings(action="ignore", category=ccts.DataWarning):
        case = ccts.import_rts_gmlc(folder, FIRST_DAY, end=FIRST_DAY + end, storage=True)

    def work():
        solver_gb = [0.0]

        def watch(_):
            solver_gb.extend(map(_peak_gb, psutil.Process().children(recursive=True)))

        execution = ccts.Execution(workers=1, progress=watch)
        found = ccts.roll(case, ccts.Settings(gap=0.01, seed=seed), execution)
        return {
            "periods": found.periods,
            "certified": all(window.risk and window.risk.certified for window in found.windows),
            "solver_gb": max(solver_gb),
            "result_gb": _size_gb((found.schedule, found.windows)),
        }

    return work


def _peak_gb(process):
    lines = Path(f"/proc/{process.pid}/status").read_text().splitlines()
    return sum(int(line.split()[1]) for line in lines if line.startswith("VmHWM")) * 1024 / 1e9


def _size_gb(value):
    packed = pickle.dumps(value)
    tracemalloc.start()
    copy = pickle.loads(packed)
    size, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    del copy
    return size / 1e9


@pytest.mark.usefixtures("external_data")
@pytest.mark.parametrize("days", [SHORT, LONG])
def test_rolling(benchmark, timings, row, days):
    """Memory is the peak added to the process that holds the result, and the solver's peak."""
    work = functools.partial(rolling, days=days)
    timing = timings[days] = measure(benchmark, work, 300 * days, rounds=1)
    assert [(a["periods"], a["certified"]) for a in timing.answers] == [(24 * days, True)]
    sample = timing.samples[0]
    megabytes = [1000 * gb for gb in (sample.answer["result_gb"], sample.added_gb)]
    measured = "a result of {:.0f} MB; {:.0f} MB added".format(*megabytes)
    solver = f"{sample.answer['solver_gb']:.2f} GB in the solver"
    row(f"Rolling {days} days of RTS-GMLC", "", f"{timing}; {measured}; {solver}")
    if days == SHORT:
        return
    short, first = timings[SHORT], timings[SHORT].samples[0]
    name = f"{LONG} days against {SHORT}"
    row(f"{name}, time", "at most 15×", timing.over(short), timing.seconds <= 15 * short.seconds)
    growth = (sample.added_gb - first.added_gb) / (
        sample.answer["result_gb"] - first.answer["result_gb"]
    )
    in_solver = sample.answer["solver_gb"] / first.answer["solver_gb"]
    row(
        f"{name}, memory",
        "grows by at most 5× what the result does; at most 2× in the solver",
        f"{growth:.1f}×; {in_solver:.1f}×",
        growth <= 5 and in_solver <= 2,
    )

"""Against PyPSA on its SciGRID model of Germany, both on HiGHS, and with its wind uncertain."""

import functools
import importlib.metadata
import logging
import time

import pytest

import ccts
from benchmarks.measuring import measure
from ccts.model.backend import open_model
from ccts.results.versions import versions


def _network(path):
    import pypsa

    pypsa.options.general.allow_network_requests = False
    logging.disable(logging.WARNING)
    return pypsa.Network(path)


def product(seed, path, wind=()):
    """From the open network to the solution in it, as for PyPSA."""
    network = _network(path)
    open_model("highs")

    def work():
        began = time.process_time()
        result = ccts.solve(ccts.import_pypsa(network, wind=wind), ccts.Settings(seed=seed))
        if result.schedule is not None:
            ccts.write_pypsa(result, network)
        return {
            "status": result.status,
            "objective": result.objective,
            "certified": bool(result.risk and result.risk.certified),
            "explanation": result.explanation,
            "cpu": time.process_time() - began,
        }

    return work


def peer(seed, path):
    """With the direct interface to HiGHS, which is quicker than PyPSA's default of a file."""
    network = _network(path)
    options = {"random_seed": seed, "threads": 1}

    def work():
        began = time.process_time()
        _, status = network.optimize(io_api="direct", solver_options=options, log_to_console=False)
        return {
            "status": status,
            "objective": network.objective,
            "cpu": time.process_time() - began,
        }

    return work


SOLVES = {"ccts": product, "pypsa": peer}


@pytest.fixture
def path(external_data):
    return external_data / "cases" / "peers" / "public" / "pypsa" / "scigrid-de.nc"


def _cpu(timing):
    return f"{timing.median(lambda answer: answer['cpu']):.3g} CPU s"


@pytest.mark.parametrize("who", SOLVES)
def test_solve(benchmark, timings, path, who):
    assert importlib.metadata.version("highspy") == versions()["highs"]
    timings[who] = measure(benchmark, functools.partial(SOLVES[who], path=path), 300)
    assert {answer["status"] for answer in timings[who].answers} == {"optimal"}


def test_solves_compared(timings, row):
    ours, theirs = (timings[who] for who in SOLVES)
    assert ours.answers[0]["objective"] == pytest.approx(theirs.answers[0]["objective"], rel=1e-6)
    measured = f"{theirs.over(ours)}: {ours} ({_cpu(ours)}) against {theirs} ({_cpu(theirs)})"
    row("`scigrid-de`", "as fast as PyPSA", measured, ours.seconds <= theirs.seconds)


@pytest.mark.filterwarnings("ignore::ccts.DataWarning")
def test_uncertain_wind(benchmark, row, path):
    timing = measure(benchmark, functools.partial(product, path=path, wind="Wind*"), 1800, rounds=1)
    (answer,) = timing.answers
    assert answer["certified"] or answer["explanation"]
    found = "certified" if answer["certified"] else " ".join(answer["explanation"])
    peak = timing.samples[0].peak_gb
    measured = f"{found}; {timing} ({_cpu(timing)}); {peak:.1f} GB"
    row("`scigrid-de`, 493 uncertain farms", "an answer in 4 GB", measured, peak < 4)

"""Subclasses, names, entry points, contracts and the hook."""

import copy
import inspect
import json
import os
import subprocess
import sys

import attrs
import mip
import numpy as np
import pytest

import ccts
from ccts import plugins
from examples.peak_policy import PeakPolicy
from tests import closed_form
from tests.commands import SIX_BUS, finish, run, start
from tests.paths import ROOT

PACKAGE = ROOT / "tests" / "plugin_package"


class TestPeakPolicy(ccts.testing.PolicyContract):
    def make(self):
        return PeakPolicy(utilization=0.85, risk=0.2, peak_periods=(8, 9, 18))


@attrs.frozen(kw_only=True)
class CappedPolicy(ccts.JointPolicy):
    """Its requirement is not linear in the wind."""

    def required(self, weights, wind_mw):
        return np.minimum(super().required(weights, wind_mw), 120)


class TestCappedPolicy(ccts.testing.PolicyContract):
    def make(self):
        return CappedPolicy(utilization=0.85, risk=0.2)


class TestSobol(ccts.testing.SamplerContract):
    def make(self):
        return ccts.SobolSampler()


class TestNormal(ccts.testing.DistributionContract):
    def make(self):
        return ccts.NormalDistribution(std_mw={"W1": 10, "W2": 30}, farm_correlation=0.4)


class TestAuto(ccts.testing.FormulationContract):
    def make(self):
        return ccts.AutoFormulation()


def test_the_contracts_catch_broken_subclasses():
    class Careless(ccts.FormulationStrategy):
        def formulate(self, model, totals, required, allowed):
            for total, needs in zip(totals, required.T, strict=True):
                model.add_constr(total >= needs.max())

    class Unseeded(ccts.ScenarioSampler):
        def sample(self, case, count, rng):
            return case.uncertainty.draw(case, count, np.random.default_rng())

    for contract, plugin, test in (
        (TestAuto(), Careless, "test_reaches_the_optimum_of_every_policy"),
        (TestSobol(), Unseeded, "test_takes_its_randomness_from_the_generator"),
    ):
        contract.make = plugin
        with pytest.raises(AssertionError):
            getattr(contract, test)()


def test_the_example_policy_is_short():
    assert len(inspect.getsource(PeakPolicy).splitlines()) < 20


@pytest.fixture
def registry(monkeypatch):
    monkeypatch.setattr(plugins, "_registered", copy.deepcopy(plugins._registered))


def test_a_registered_name_works_in_files_options_and_workers(registry, six_bus, tmp_path):
    ccts.register("peak", PeakPolicy)
    case = attrs.evolve(six_bus, policy=PeakPolicy(utilization=0.8, risk=0.1, peak_periods=(3,)))
    ccts.save(case, tmp_path / "case.json")
    assert ccts.load_case(tmp_path / "case.json") == case
    ran = run("solve", SIX_BUS, "--policy", "peak", "--gap", 0.05, "--json")
    assert (ran.json["case"]["policy"]["type"], ran.json["risk"]["certified"]) == ("peak", True)
    with pytest.raises(ccts.InputError, match="already stands for"):
        ccts.register("joint", PeakPolicy)
    with pytest.raises(ccts.InputError, match="is not a subclass"):
        ccts.register("other", dict)


def test_a_result_opens_whole_without_its_plug_in(tmp_path):
    policy = PeakPolicy(utilization=0.8, risk=0.1, peak_periods=(1, 2))
    first, second = tmp_path / "first.json", tmp_path / "second.json"
    ccts.save(ccts.solve(attrs.evolve(closed_form.case("joint"), policy=policy)), first)
    ccts.save(ccts.load_result(first), second)
    assert json.loads(first.read_text()) == json.loads(second.read_text())
    assert run("report", first).code == 0
    assert "install or register it" in run("check", first).err


@pytest.mark.parametrize("solver", ["highs", "cbc"])
@pytest.mark.parametrize("method", ["certified", "saa"])
def test_extra_rows(six_bus, method, solver):
    def fuel_contract(view):
        view.model.add_constr(mip.xsum(view.output_mw["G2"]) <= 3000)
        view.on["G1"][11].lb = 1

    case = attrs.evolve(six_bus, policy=None)
    settings = ccts.Settings(method=method, solver=solver, scenarios=10, gap=0.01)
    free, held = (
        ccts.solve(case, attrs.evolve(settings, extra_rows=f)) for f in (None, fuel_contract)
    )
    assert sum(free.schedule.thermal_units["G2"].output_mw) > 3001
    assert sum(held.schedule.thermal_units["G2"].output_mw) <= 3000.001
    assert held.schedule.thermal_units["G1"].on[11]


def test_an_installed_package_adds_a_policy_and_a_sampler(tmp_path):
    install = ["pip", "install", "--no-deps", "--no-index", "--no-build-isolation", "--target"]
    subprocess.run(
        [sys.executable, "-m", *install, tmp_path, PACKAGE], check=True, capture_output=True
    )
    beside = {"env": os.environ | {"PYTHONPATH": str(tmp_path)}, "cwd": tmp_path}

    contracts = [
        sys.executable,
        "-m",
        "pytest",
        "--noconftest",
        "-p",
        "no:cacheprovider",
        PACKAGE / "contracts.py",
    ]
    tested = subprocess.run(contracts, capture_output=True, text=True, check=False, **beside)
    assert "12 passed" in tested.stdout, tested.stdout

    options = (
        "--policy",
        "night",
        "--sampler",
        "antithetic",
        "--workers",
        2,
        "--gap",
        0.02,
        "--validation-scenarios",
        5000,
    )
    found = finish(start("validate", SIX_BUS, *options, "--json", **beside)).json
    assert found["risk"]["certified"]
    assert found["case"]["policy"]["type"] == "night"
    assert found["settings"]["sampler"] == {"type": "antithetic"}
    assert found["lower_bound"] <= found["upper_bound"]

"""A subclass's state survives copies, workers, overrides, files and resume keys."""

import copy
import json
import pickle
import subprocess
import sys
import threading

import attrs
import cloudpickle
import numpy as np
import pytest
from scipy import stats

import ccts
from ccts import plugins
from ccts.methods.overrides import with_policy
from tests import closed_form
from tests.commands import run
from tests.domain import subclasses as made
from tests.domain.subclasses import DISTRIBUTIONS, POLICIES

each_distribution = pytest.mark.parametrize(
    "make", DISTRIBUTIONS.values(), ids=[cls.__name__ for cls in DISTRIBUTIONS]
)
each_policy = pytest.mark.parametrize(
    "make", POLICIES.values(), ids=[cls.__name__ for cls in POLICIES]
)
QUICK = ccts.Settings(method="saa", scenarios=5, gap=0.05)


@pytest.fixture
def registered(monkeypatch):
    monkeypatch.setattr(plugins, "_registered", copy.deepcopy(plugins._registered))
    for cls in (*DISTRIBUTIONS, *POLICIES, made.Shrunk, made.Labelled):
        ccts.register(cls.__name__.lower(), cls)


def case_with(**changes):
    return attrs.evolve(closed_form.case("joint"), **changes)


def key_of(case, path, settings=QUICK):
    """The first line of the resume file of a sweep that has no time to solve anything."""
    ccts.sweep(case, attrs.evolve(settings, time_limit=1e-9), ccts.Execution(resume=path))
    return path.read_text().splitlines()[0]


@each_distribution
def test_copies_keep_the_state(make):
    original = make(0.5)
    for again in (
        copy.copy(original),
        copy.deepcopy(original),
        pickle.loads(pickle.dumps(original, 0)),
        pickle.loads(cloudpickle.dumps(original)),
    ):
        assert again.spread == 0.5
        assert again == original
        assert hash(again) == hash(original)


@each_distribution
def test_instances_that_differ_in_state_are_told_apart(make, tmp_path):
    wide, narrow = case_with(uncertainty=make(0.5)), case_with(uncertainty=make(0.25))
    assert wide.uncertainty != narrow.uncertainty
    assert wide != narrow
    assert repr(wide.uncertainty) != repr(narrow.uncertainty)
    key = key_of(wide, tmp_path / "wide")
    assert key != key_of(narrow, tmp_path / "narrow")
    assert wide.uncertainty.spread == 0.5  # Fills a cached property, which is not state.
    assert key == key_of(wide, tmp_path / "used")
    assert key == key_of(case_with(uncertainty=make(0.5)), tmp_path / "again")


@each_distribution
def test_files_keep_the_state(make, registered, tmp_path):
    case = case_with(uncertainty=make(0.5))
    ccts.save(case, tmp_path / "case.json")
    loaded = ccts.load_case(tmp_path / "case.json")
    assert loaded.uncertainty.spread == 0.5
    assert loaded == case


@each_distribution
def test_the_contracts_accept_every_style(make, registered):
    class Contract(ccts.testing.DistributionContract):
        def make(self):
            return make(0.5)

    Contract().test_reaches_a_worker_unchanged()
    Contract().test_is_stored_whole()


@each_policy
def test_an_override_keeps_the_state_and_renews_what_is_derived(make, registered, tmp_path):
    case = case_with(policy=make(2))
    changed = with_policy(pickle.loads(pickle.dumps(case)), risk=0.25, utilization=0.5)
    ccts.save(changed, tmp_path / "case.json")
    for policy in (changed.policy, ccts.load_case(tmp_path / "case.json").policy):
        assert (policy.first, policy.risk, policy.utilization) == (2, 0.25, 0.5)
        assert policy.reliability == 0.75
    assert case.policy == make(2)
    assert with_policy(case, make(1)).policy.first == 1
    with pytest.raises(ccts.InputError, match="risk: must be at most 1"):
        with_policy(case, risk=2)


@each_policy
def test_a_result_opens_without_its_policy(make, tmp_path):
    first, second = tmp_path / "first.json", tmp_path / "second.json"
    ccts.save(ccts.solve(case_with(policy=make(2)), QUICK), first)
    loaded = ccts.load_result(first)
    assert (loaded.case.policy.utilization, loaded.case.policy.risk) == (0.8, 0.2)
    ccts.save(loaded, second)
    assert json.loads(first.read_text()) == json.loads(second.read_text())
    assert run("report", first).code == 0


@pytest.mark.parametrize("name", ["attrslate", "fixedlate", "datalate", "barelate"])
def test_every_style_can_be_chosen_by_name(name, registered):
    policy = with_policy(case_with(), name, 0.25, 0.5).policy
    assert (policy.first, policy.risk, policy.utilization) == (1, 0.25, 0.5)


def test_a_file_holds_the_constructors_arguments(registered, tmp_path):
    ccts.save(case_with(uncertainty=made.BuildsScipy(0.5)), tmp_path / "case.json")
    data = json.loads((tmp_path / "case.json").read_text())
    assert data["uncertainty"] == {"type": "buildsscipy", "scale": 0.5}


def test_samplers_and_formulations_keep_their_state(registered, tmp_path):
    settings = attrs.evolve(QUICK, sampler=made.Shrunk(0.5), formulation=made.Labelled("mine"))
    result = ccts.solve(case_with(), settings, isolate=True)
    whole = ccts.solve(case_with(), attrs.evolve(QUICK, sampler=ccts.MonteCarloSampler()))
    assert np.allclose(result.scenarios_mw, whole.scenarios_mw / 2)
    ccts.save(result, tmp_path / "result.json")
    loaded = ccts.load_result(tmp_path / "result.json").settings
    assert (loaded.sampler.factor, loaded.formulation.label) == (0.5, "mine")


SCRIPT = """
import dataclasses, attrs, ccts
from tests import closed_form

@dataclasses.dataclass(frozen=True)
class Wide(ccts.WindDistribution):
    sigma: float = 0.1

    def draw(self, case, count, rng):
        return case.forecast_mw * (1 + self.sigma * rng.standard_normal((count, *case.wind_shape)))

class Evening(ccts.ChanceConstraintPolicy):
    def __init__(self, first=1, **promise):
        super().__init__(**promise)
        self.first = first

    def groups(self, case):
        yield [ccts.Row.total(case, period=t) for t in range(self.first, case.periods + 1)]

ccts.register("evening", Evening)
policy = Evening(2, utilization=0.8, risk=0.2)
case = attrs.evolve(closed_form.case("joint"), uncertainty=Wide(0.4), policy=policy)
here, there = ccts.solve(case), ccts.solve(case, ccts.Settings(time_limit=600))
assert there.case == case
assert there.objective == here.objective, (there.objective, here.objective)
[point] = ccts.sweep(case, None, ccts.Execution(workers=1), risk=[0.2]).points
assert (point.policy, point.objective) == ("evening", here.objective), point
"""


def test_a_scripts_classes_give_the_same_answer_and_name_on_workers():
    ran = subprocess.run(
        [sys.executable, "-c", SCRIPT], capture_output=True, text=True, check=False
    )
    assert ran.returncode == 0, ran.stderr


BY_VALUE = """
import cloudpickle, pickle, sys
for made, other in pickle.load(sys.stdin.buffer):
    assert made.spread == 0.5 and made != other, made
    assert pickle.loads(cloudpickle.dumps(made)) == made, made
assert "tests.domain.subclasses" not in sys.modules
"""


def test_every_style_reaches_a_fresh_process_by_value():
    cloudpickle.register_pickle_by_value(made)
    try:
        sent = cloudpickle.dumps([(make(0.5), make(0.25)) for make in DISTRIBUTIONS.values()])
    finally:
        cloudpickle.unregister_pickle_by_value(made)
    command = [sys.executable, "-c", BY_VALUE]
    ran = subprocess.run(command, input=sent, capture_output=True, check=False)
    assert ran.returncode == 0, ran.stderr.decode()


def test_a_sweep_on_processes_uses_the_registered_name(registered):
    case = case_with(policy=made.AttrsLate(risk=0.2))
    assert ccts.sweep(case, QUICK, ccts.Execution(workers=1)).points[0].policy == "attrslate"


UNSTORABLE = {"scipy": lambda s: stats.norm(0, s), "lambda": lambda s: lambda: s}


@pytest.mark.parametrize("errors", UNSTORABLE.values(), ids=UNSTORABLE)
def test_what_no_file_can_hold_is_solved_and_resumed_but_not_saved(errors, here, tmp_path):
    case, other = (case_with(uncertainty=made.Given(errors(s))) for s in (0.5, 0.25))
    result = ccts.solve(case, QUICK, isolate=True)
    assert result.objective == ccts.solve(case_with(uncertainty=made.Plain(0.5)), QUICK).objective
    assert result.case == case != other
    with pytest.raises(ccts.InputError, match=r"case\.uncertainty\.errors: .* cannot be stored"):
        ccts.save(result, tmp_path / "result.json")
    assert not (tmp_path / "result.json").exists()

    told, validator = [], ccts.Validator(replications=2, validation_scenarios=1000)
    execution = attrs.evolve(here, resume=tmp_path / "resume", progress=told.append)
    first = validator.validate(case, None, execution)
    again = validator.validate(case_with(uncertainty=made.Given(errors(0.5))), None, execution)
    assert any("resumed" in progress.message for progress in told)
    assert (again.objective, again.case) == (first.objective, case)
    with pytest.raises(ccts.InputError, match="differs in case"):
        validator.validate(other, None, execution)


@pytest.mark.skipif(not hasattr(stats, "Normal"), reason="needs SciPy 1.15")
def test_scipys_normal_keeps_its_parameters():
    again = pickle.loads(cloudpickle.dumps(made.Given(stats.Normal(mu=1, sigma=2))))
    assert (again.errors.mean(), again.errors.variance()) == (1, 4)


def test_what_a_worker_caches_stays_out_of_the_result(tmp_path):
    result = ccts.solve(case_with(uncertainty=made.Lazy(0.5)), QUICK, isolate=True)
    ccts.save(result, tmp_path / "result.json")
    assert json.loads((tmp_path / "result.json").read_text())["case"]["uncertainty"]["sigma"] == 0.5


def test_what_cannot_be_looked_into_never_shares_a_key(tmp_path):
    case = case_with(uncertainty=made.Given(threading.Lock()))
    assert key_of(case, tmp_path / "first") != key_of(case, tmp_path / "second")


def test_hooks_of_one_name_do_not_share_a_key(tmp_path):
    def key(cap):
        settings = attrs.evolve(QUICK, extra_rows=lambda view: cap)
        return key_of(case_with(), tmp_path / str(cap), settings)

    assert key(1) != key(2)


def test_built_in_fields_stay_frozen():
    for policy in (ccts.JointPolicy(utilization=0.8, risk=0.2), made.BareLate()):
        with pytest.raises(attrs.exceptions.FrozenInstanceError):
            policy.risk = 0.5
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        ccts.MonteCarloSampler().factor = 2
    with pytest.raises(AttributeError):
        made.FrozenData().sigma = 2


def test_every_style_is_validated_once_it_is_whole():
    with pytest.raises(ccts.InputError, match="first: must be at least 1"):
        made.PlainLate(-1, utilization=0.8, risk=0.2)
    with pytest.raises(ccts.InputError, match="risk: must be at most 1"):
        made.RedeclaredLate(7)
    with pytest.raises(ccts.InputError, match="risk: is missing"):
        made.DataLate(utilization=0.8)


def test_evolve_keeps_a_constructors_arguments():
    for policy in (made.BareLate(3), made.DataLate(3, utilization=0.8, risk=0.2)):
        changed = attrs.evolve(policy, risk=0.5)
        assert (changed.first, changed.risk) == (3, 0.5)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"sigm": 1}, "unknown key 'sigm'; did you mean 'sigma'"),
        ({"sigma": {"$": "object", "of": "os.system", "value": {}}}, "sigma: is not a valid"),
        ({"sigma": {"$": "array", "dtype": "O", "shape": [], "value": 1}}, "are not read"),
        ({"sigma": {"$": "eval", "value": "1"}}, "is not a valid 'eval'"),
        ({"$state": {"__class__": 1}}, "'__class__' cannot be an attribute"),
        ({"$attributes": {"draw": 1}}, "'draw' cannot be an attribute"),
        ({"$state": []}, "must be an object"),
    ],
)
def test_a_file_can_name_no_code(keys, words, registered, tmp_path):
    path = tmp_path / "case.json"
    ccts.save(case_with(), path)
    path.write_text(
        json.dumps(json.loads(path.read_text()) | {"uncertainty": {"type": "plain", **keys}})
    )
    with pytest.raises(ccts.InputError, match=words):
        ccts.load_case(path)

import statistics

import attrs
import numpy as np
import pytest

import ccts
from ccts.execution.tasks import TaskRunner
from ccts.methods.overrides import with_policy
from ccts.validation import certified
from ccts.validation.published import lower_rank
from tests import closed_form
from tests.closed_form import POLICIES, DrawsOnly, failures, too_many, true_optimum
from tests.paths import DATA

SAA = ccts.Settings(method="saa")


@pytest.mark.parametrize("uncertainty", [None, DrawsOnly()], ids=["normal", "draws only"])
@pytest.mark.parametrize("policy", POLICIES)
def test_coverage(monkeypatch, policy, uncertainty):
    """With few draws, so that chance has room to break a wrong argument."""
    monkeypatch.setattr(certified, "_EFFORT", 1)
    validator = ccts.Validator(replications=2, validation_scenarios=500)
    seeds = 8 if uncertainty else 25
    runs = [failures(policy, seed, "certified", validator, uncertainty) for seed in range(seeds)]
    for claim in ("promise", "risk limit", "lower bound", "upper bound"):
        assert not too_many(sum(run[claim] for run in runs), seeds), claim


@pytest.mark.parametrize(
    ("uncertainty", "gap"), [(None, 0.002), (DrawsOnly(), 0.02)], ids=["normal", "draws only"]
)
@pytest.mark.parametrize("policy", POLICIES)
def test_the_bounds_are_close(here, policy, uncertainty, gap):
    found = ccts.Validator().validate(closed_form.case(policy, uncertainty), execution=here)
    assert found.lower_bound <= true_optimum(policy) <= found.upper_bound
    assert found.gap == pytest.approx(found.upper_bound / found.lower_bound - 1)
    assert found.gap < gap
    assert ccts.check(found) == ()


def test_a_run_cut_short_counts_its_first_batches_and_pays_for_stopping(monkeypatch, here):
    monkeypatch.setattr(certified, "_EFFORT", 1)
    case, run = closed_form.case("horizon", DrawsOnly()), TaskRunner.run

    def without_the_third(*arguments):
        return {key: each for key, each in run(*arguments).items() if key != "Replication 1.3"}

    planned = ccts.Validator(replications=2, validation_scenarios=2000).validate(case, None, here)
    monkeypatch.setattr(TaskRunner, "run", without_the_third)
    cut = ccts.Validator(replications=5, validation_scenarios=2000).validate(case, None, here)
    assert "The time limit left 2 of 5 replications done." in cut.notes
    assert cut.lower_bound < planned.lower_bound < planned.upper_bound < cut.upper_bound
    assert sum(certified._share_of_error(done, 5) for done in range(1, 6)) == pytest.approx(1)


@pytest.mark.slow
def test_ieee118_33_beats_the_papers_gap(external_data, here):
    case = ccts.load_case(external_data / "cases" / "ieee118-33.json")
    assert 0 < ccts.Validator().validate(case, execution=here).gap < 0.001


@pytest.mark.parametrize("settings", [None, SAA], ids=["certified", "saa"])
def test_a_case_without_wind(here, settings):
    found = ccts.Validator().validate(
        ccts.load_case(DATA / "edge" / "two-islands.json"), settings, here
    )
    assert (found.lower_bound, found.upper_bound, found.gap) == pytest.approx((3200, 3200, 0))


@pytest.mark.parametrize("settings", [None, SAA], ids=["certified", "saa"])
def test_an_infeasible_case(here, settings):
    case = ccts.load_case(DATA / "edge" / "more-wind-than-load.json")
    found = ccts.Validator().validate(case, settings, here)
    assert (found.status, found.lower_bound, found.gap) == ("infeasible", None, None)
    assert "38 MW more" in " ".join(found.explanation)


@pytest.mark.parametrize(
    ("replications", "theta", "rank"), [(4, 0.5, None), (5, 0.5, 1), (20, 0.5, 6), (20, 0.583, 8)]
)
def test_the_rank_l(replications, theta, rank):
    assert lower_rank(replications, theta, 0.05) == rank


def test_the_published_algorithm(here):
    found = ccts.Validator(rounds=3, replications=10).validate(
        closed_form.case("horizon"), SAA, here
    )
    assert (len(found.by_round), found.rank, found.sample_risk) == (3, 3, 0.1)
    assert found.lower_bound == pytest.approx(
        statistics.fmean(r.lower_bound for r in found.by_round)
    )
    assert found.upper_bound == min(r.upper_bound for r in found.by_round)
    assert found.upper_bound == pytest.approx(
        closed_form.true_cost(closed_form.committed_of(found)), rel=0.01
    )
    assert found.lower_bound < true_optimum("horizon") < found.upper_bound
    assert sum("not rigorous" in note for note in found.notes) == 2
    assert ccts.check(found) == ()


def test_when_no_candidate_passes_it_says_what_to_change(six_bus, here):
    settings = attrs.evolve(SAA, scenarios=10, gap=0.05)
    found = ccts.Validator(rounds=1, replications=2, sample_risk=0.15).validate(
        six_bus, settings, here
    )
    assert (found.status, found.schedule, found.upper_bound, found.gap) == (
        "no-solution",
        None,
        None,
        None,
    )
    assert "Raise --scenarios above 10, lower --sample-risk" in found.explanation[1]
    assert any("L needs at least 4 replications" in note for note in found.notes)


def test_the_published_bound_warns_of_many_constraints_and_of_dependent_draws(here):
    settings = attrs.evolve(SAA, sampler=ccts.LatinHypercubeSampler())
    notes = " ".join(
        ccts.Validator(rounds=1).validate(closed_form.case("hourly"), settings, here).notes
    )
    assert "this case has 2" in notes
    assert "needs independent draws" in notes


@pytest.mark.parametrize(
    ("validator", "settings", "words"),
    [
        (ccts.Validator(sample_risk=0.5), SAA, "above the policy's risk"),
        (ccts.Validator(sample_risk=0.1), None, "only the method saa"),
        (ccts.Validator(rounds=1000, replications=1000), SAA, "past the limits"),
        (
            ccts.Validator(),
            ccts.Settings(sampler=ccts.GivenScenarios(wind_mw=np.ones((1, 1, 2)))),
            "cannot use given",
        ),
    ],
)
def test_refusals(validator, settings, words):
    with pytest.raises(ccts.InputError, match=words):
        validator.validate(closed_form.case("joint"), settings)


@pytest.mark.parametrize(
    ("place", "change"),
    [
        ("objective", lambda r: {"objective": r.objective - 1}),
        ("costs.startup", lambda r: {"costs": attrs.evolve(r.costs, startup=5.0)}),
        ("bound", lambda r: {"bound": r.objective + 1}),
        ("status", lambda r: {"bound": r.objective / 2}),
        ("risk", lambda r: {"risk": None}),
        ("risk.estimate", lambda r: {"risk": attrs.evolve(r.risk, estimate=0.1)}),
        ("risk.certified", lambda r: {"case": with_policy(r.case, risk=0.1)}),
        ("schedule", lambda r: {"schedule": None}),
    ],
)
def test_check_catches_a_false_claim(place, change):
    result = ccts.solve(closed_form.case("joint"))
    assert [problem.place for problem in ccts.check(attrs.evolve(result, **change(result)))] == [
        place
    ]

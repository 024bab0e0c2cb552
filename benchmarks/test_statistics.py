"""Whether the claims hold as often as they say, and whether the optimum is the reference's."""

import statistics

import attrs
import numpy as np
import pytest

import ccts
from benchmarks import contenders
from benchmarks.measuring import measure
from tests import closed_form
from tests.independent_risk import independent_risk
from tests.methods.test_against_reference import assert_agrees

SEEDS = 200
MILLION = 1_000_000
CLAIMS = ("promise", "risk limit", "lower bound", "upper bound")


@pytest.mark.parametrize("method", ["certified", "saa"])
@pytest.mark.parametrize("policy", closed_form.POLICIES)
def test_coverage(row, policy, method):
    runs = [closed_form.failures(policy, seed, method) for seed in range(SEEDS)]
    made = {claim: [run[claim] for run in runs if run[claim] is not None] for claim in CLAIMS}
    assert len(made["lower bound"]) == SEEDS
    counts = "; ".join(f"{claim} {sum(failed)}/{len(failed)}" for claim, failed in made.items())
    gap = statistics.median(run["gap"] for run in runs if run["gap"] is not None)
    holds = not any(closed_form.too_many(sum(failed), len(failed)) for failed in made.values())
    row(f"Failures, {policy}, {method}", "5% each", f"{counts}; median gap {gap:.2%}", holds)
    assert holds or method == "saa"


@pytest.mark.parametrize("policy", closed_form.POLICIES)
@pytest.mark.parametrize("name", ["six-bus", "ieee118-33", "rts-gmlc-2020-03-05"])
def test_risk_on_a_million_draws(request, row, name, policy):
    if name != "six-bus":
        request.getfixturevalue("external_data")
    case = contenders.load(name)
    case = attrs.evolve(case, policy=closed_form.POLICIES[policy](**attrs.asdict(case.policy)))
    result = ccts.solve(case)
    risk, promised = independent_risk(result, policy, MILLION), case.policy.risk
    binds = any(max(f.policy_price_per_mwh) > 1e-6 for f in result.schedule.wind_farms.values())
    assert risk <= promised + 3 * np.sqrt(promised * (1 - promised) / MILLION)
    measured = f"{risk:.2%}{'' if binds else '; the policy does not bind'}"
    row(
        f"True risk, {name}, {policy}",
        f"{0.9 * promised:.1%} to {promised:.0%}",
        measured,
        risk > 0.9 * promised or not binds,
    )


@pytest.mark.usefixtures("external_data")
def test_a_million_draws_stream(benchmark, row):
    def contender(seed):
        from ccts.methods.evidence import Promise

        case = contenders.load("rts-gmlc-2020-03-05")
        promise, rng = Promise.of(case), np.random.default_rng(seed)
        return lambda: {"broken": int(promise.broken(case.forecast_mw, MILLION, rng)[0])}

    timing = measure(benchmark, contender, 60)
    assert all(0 < answer["broken"] < MILLION for answer in timing.answers)
    peak = max(sample.peak_gb for sample in timing.samples)
    row("A million draws on RTS-GMLC", "1 GB", f"{peak:.2f} GB, {timing}", peak < 1)


@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_random_cases(row, solver):
    results = [assert_agrees(seed, solver) for seed in range(500)]
    infeasible = sum(result.status == "infeasible" for result in results)
    retried = sum(any("was retried" in note for note in result.notes) for result in results)
    assert infeasible < len(results) / 2
    measured = f"all agree; {infeasible} infeasible; {retried} needed a retry"
    row(f"500 random cases on {solver}", "the reference's optimum", measured, True)

"""Costs and bounds where the wind has atoms: ensembles, and farms at capacity."""

import concurrent.futures
import statistics

import numpy as np
import pytest

import ccts
from benchmarks import contenders
from tests import closed_form, ensembles

SEEDS = 200
SIZES = (5, 8, 13, 20, 35, 50, 80, 130, 200, 400)


def validated(case, validator=None, seed=0):
    with concurrent.futures.ThreadPoolExecutor(1) as executor:
        execution = ccts.Execution(executor=executor)
        return (validator or ccts.Validator()).validate(case, ccts.Settings(seed=seed), execution)


@pytest.mark.parametrize("policy", closed_form.POLICIES)
def test_ensembles_against_their_exact_optimum(row, policy):
    excess = []
    for seed, size in enumerate(2 * SIZES):
        case = ensembles.random_ensemble(seed, size, policy, periods=12)
        members, result = case.uncertainty.wind_mw, ccts.solve(case)
        assert ensembles.true_risk(result, members) <= case.policy.risk
        excess.append(result.objective / ensembles.exact_optimum(case, members) - 1)
    measured = f"at most {max(excess):.3%} over {len(excess)} ensembles"
    row(f"Cost above the optimum, {policy}", "0.5%", measured, max(excess) <= 0.005)


@pytest.mark.filterwarnings("ignore::ccts.DataWarning")
@pytest.mark.parametrize(
    ("name", "target"), [("six-bus, 100 MW", 0.03), ("RTS-GMLC", 0.0015), ("its history", 0.015)]
)
def test_the_gap_at_capacity(request, row, name, target):
    if name.startswith("six-bus"):
        case = ensembles.with_capacity(contenders.load("six-bus"), 100)
    elif folder := request.getfixturevalue("external_data"):
        case = contenders.load("rts-gmlc-2020-03-05")
        if name == "its history":
            case = ccts.import_rts_gmlc(folder / "data" / "rts-gmlc" / "RTS_Data", "2020-03-05")
    gap = validated(case).gap
    assert gap >= 0
    row(f"`validate`, {name}", f"{target:.2%}", f"{gap:.3%}", gap <= target)


def ensemble():
    """A case, its optimum, and a result's true risk."""
    case = ensembles.random_ensemble(1, 17, "joint", periods=3)
    members = case.uncertainty.wind_mw
    return case, ensembles.exact_optimum(case, members), lambda r: ensembles.true_risk(r, members)


def capped():
    """Period 1 is at its capacity in 16% of outcomes."""
    case = ensembles.with_capacity(closed_form.case("joint"), closed_form.CAPACITY)
    return (
        case,
        closed_form.capped_optimum(),
        lambda result: closed_form.capped_risk(closed_form.committed_of(result)),
    )


@pytest.mark.parametrize("make", [ensemble, capped])
def test_coverage(row, make):
    case, optimum, true_risk = make()
    runs = [validated(case, seed=seed) for seed in range(SEEDS)]
    risks = np.array([true_risk(run) for run in runs])
    failures = {
        "promise": (risks > case.policy.risk).sum(),
        "risk limit": (risks > [run.risk.upper_limit for run in runs]).sum(),
        "lower bound": sum(run.lower_bound > optimum * (1 + 1e-7) for run in runs),
        "upper bound": sum(run.upper_bound < optimum * (1 - 2e-5) for run in runs),
    }
    counts = "; ".join(f"{claim} {failed}/{SEEDS}" for claim, failed in failures.items())
    gap = statistics.median(run.gap for run in runs)
    holds = not any(closed_form.too_many(failed, SEEDS) for failed in failures.values())
    row(f"Failures, joint, {make.__name__}", "5% each", f"{counts}; median gap {gap:.2%}", holds)
    assert holds

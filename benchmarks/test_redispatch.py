"""Redispatch on RTS-GMLC, and whether its claims hold as often as they say."""

import functools
import json
import statistics

import attrs
import pytest

import ccts
from benchmarks import contenders
from benchmarks.measuring import measure
from ccts.methods.redispatch.evidence import Examiner
from ccts.methods.redispatch.results import commitment_of
from ccts.methods.redispatch.sizes import Sizes
from ccts.solving.control import Control
from ccts.uncertainty.draws import Stream
from tests import known_redispatch
from tests.closed_form import too_many

NAME = "rts-gmlc-2020-03-05"
GAP, CUT_OFF, SEEDS = 0.01, 900, 200
COMMON = Sizes(operated=1_000, screened=50_000)


def rts(*, policy=False):
    case = contenders.load(NAME)
    recourse = ccts.RedispatchRecourse(imbalance_penalty_per_mwh=5_000, imbalance_risk=0.01)
    return attrs.evolve(case, recourse=recourse, policy=case.policy if policy else None)


def certified(seed, policy):
    case = rts(policy=policy)

    def work():
        result = ccts.solve(case, ccts.Settings(gap=GAP, seed=seed))
        risks = [risk for risk in (result.imbalance_risk, result.risk) if risk is not None]
        assert len(risks) == 1 + policy
        assert all(risk.certified for risk in risks)
        on = commitment_of(case, result.schedule).tolist()
        return {"cost": result.objective, "risks": [risk.estimate for risk in risks], "on": on}

    return work


def written_out(seed):
    """Without the fresh draws that follow a sampled solve, so that only the solve is timed."""
    case, settings = rts(), ccts.Settings(method="saa", scenarios=10, gap=GAP, seed=seed)
    sampler = ccts.GivenScenarios(wind_mw=contenders.sample(case, seed, 10))
    case, settings = attrs.evolve(case, uncertainty=None), attrs.evolve(settings, sampler=sampler)
    return lambda: {"cost": ccts.solve(case, settings).objective}


@pytest.mark.usefixtures("external_data")
@pytest.mark.parametrize("policy", [False, True])
def test_certified(benchmark, timings, row, policy):
    timing = timings[policy] = measure(benchmark, functools.partial(certified, policy=policy), 300)
    assert len(timing.answers) == len(timing.samples)
    peak = max(sample.peak_gb for sample in timing.samples)
    risks = zip(*(answer["risks"] for answer in timing.answers), strict=True)
    shown = " and ".join(f"{statistics.median(each):.2%}" for each in risks)
    cost = timing.median(lambda answer: answer["cost"])
    row(
        f"Certified redispatch, {'with' if policy else 'without'} the policy",
        "a minute; 2 GB",
        f"{timing}; {peak:.1f} GB; ${cost:,.0f}; risk {shown}",
        timing.seconds <= 60 and peak < 2,
    )


def test_cost_on_common_draws(external_data, timings, row):
    case = rts()
    given = json.loads((external_data / "cases" / "operation" / f"{NAME}.on.json").read_text())
    reference = case.table(list(map(int, given[unit.name])) for unit in case.grid.thermal_units)

    def cost(on):
        examiner = Examiner(case, case.table(on) > 0, ccts.Settings(), Control("highs"))
        return examiner.test(COMMON, Stream.SIMULATION).costs.total

    base = cost(reference)
    excess = [cost(answer["on"]) / base - 1 for answer in timings[False].answers]
    measured = f"{', '.join(f'{each:+.2%}' for each in excess)} of ${base:,.0f}"
    row("Cost against the reference commitment", "at most +0.5%", measured, max(excess) <= 0.005)


@pytest.mark.usefixtures("external_data")
def test_ten_scenarios(benchmark, timings, row):
    ours, timing = timings[False], measure(benchmark, written_out, CUT_OFF)
    assert all(answer["cost"] for answer in timing.answers)
    each = ", ".join(f"{sample.seconds:.0f}" for sample in timing.samples)
    measured = f"{timing.over(ours)}: {timing} ({each}) against {ours}"
    row("Ten scenarios written out", "5× as long", measured, timing.seconds >= 5 * ours.seconds)


@pytest.mark.usefixtures("external_data")
def test_validation(row):
    found = ccts.Validator().validate(rts(), ccts.Settings(gap=GAP))
    assert found.imbalance_risk.certified
    bounds = f"${found.lower_bound:,.0f} to ${found.upper_bound:,.0f}"
    measured = f"{found.gap:.2%}: {bounds}, in {found.seconds:.0f} s"
    row("Validation under redispatch", "2%", measured, found.gap <= 0.02)


def test_coverage(row):
    sizes = {"replications": 1, "validation_scenarios": 200}
    runs = [known_redispatch.failures(seed, **sizes) for seed in range(SEEDS)]
    counts = {claim: sum(run[claim] for run in runs) for claim in runs[0] if claim != "gap"}
    holds = not any(too_many(count, SEEDS) for count in counts.values())
    measured = "; ".join(f"{claim} {count}/{SEEDS}" for claim, count in counts.items())
    gap = statistics.median(run["gap"] for run in runs)
    row("Failures under redispatch", "5% together", f"{measured}; median gap {gap:.2%}", holds)
    assert holds

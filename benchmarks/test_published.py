"""Against the published model, row for row."""

import functools
import itertools
import math

import pytest

from benchmarks import contenders
from benchmarks.measuring import measure

SYSTEM = "ieee118-33"
SOLVERS = ("cbc", "highs")
GRID = list(itertools.product((0, 0.2, 1), (100, 150, 200)))
EQUAL_SECONDS = 20

sampled = functools.partial(contenders.product, method="saa")


def assert_same_optimum(*timings):
    for samples in zip(*(timing.samples for timing in timings), strict=True):
        answers = [s.answer for s in samples if s.answer and s.answer["objective"] is not None]
        for one, other in itertools.product(answers, answers):
            assert one["bound"] <= other["objective"] * (1 + 1e-6)


def fastest(timings, *key):
    solver = min(SOLVERS, key=lambda name: timings[*key, name].seconds)
    return solver, timings[*key, solver]


@pytest.mark.usefixtures("external_data")
class TestIeee118:
    @pytest.mark.parametrize("formulation", contenders.FORMULATIONS)
    @pytest.mark.parametrize(("risk", "scenarios"), GRID)
    def test_table_x(self, benchmark, timings, risk, scenarios, formulation):
        work = functools.partial(
            sampled, name=SYSTEM, risk=risk, scenarios=scenarios, formulation=formulation
        )
        timing = timings[risk, scenarios, formulation] = measure(benchmark, work, 20)
        assert all(answer["status"] == "optimal" for answer in timing.answers)

    def test_table_x_agrees(self, timings, row):
        for risk, scenarios in GRID:
            found = {name: timings[risk, scenarios, name] for name in contenders.FORMULATIONS}
            assert_same_optimum(*found.values())
            times = "; ".join(f"{name} {timing}" for name, timing in found.items())
            ratio = found["big-m"].over(found["auto"])
            row(
                f"Table X, ε = {risk:.0%}, N = {scenarios}",
                "one optimum",
                f"{times}; big-m/auto {ratio}",
                True,
            )

    @pytest.mark.parametrize("solver", SOLVERS)
    @pytest.mark.parametrize(
        ("formulation", "risk", "scenarios", "limit"),
        [("strong", 0.2, 200, 30), ("strong", 0.1, 100, 30), ("big-m", 0.2, 200, 120)],
    )
    def test_baseline(self, benchmark, timings, formulation, risk, scenarios, limit, solver):
        work = functools.partial(
            contenders.baseline,
            name=SYSTEM,
            risk=risk,
            scenarios=scenarios,
            formulation=formulation,
            solver=solver,
        )
        timing = timings[formulation, scenarios, solver] = measure(benchmark, work, limit)
        assert all(answer["objective"] for answer in timing.answers)

    def test_on_cbc(self, benchmark, timings, row):
        work = functools.partial(sampled, name=SYSTEM, risk=0.2, scenarios=200, solver="cbc")
        cbc, highs = measure(benchmark, work, 60), timings[0.2, 200, "auto"]
        assert_same_optimum(cbc, highs)
        row("ccts by solver, ε = 20%, N = 200", "", f"HiGHS {highs}; CBC {cbc}")

    def test_against_the_baseline(self, timings, row):
        ours = timings[0.2, 200, "auto"]
        for formulation, target in (("strong", 10), ("big-m", 271)):
            solver, theirs = fastest(timings, formulation, 200)
            assert_same_optimum(ours, theirs)
            measured = f"{theirs.over(ours)}: {ours} against {solver}'s {theirs}"
            met = theirs.seconds >= target * ours.seconds
            row(
                f"ε = 20%, N = 200, against the published {formulation}",
                f"{target}× faster",
                measured,
                met,
            )

    @pytest.mark.parametrize("who", ["ccts", "baseline"])
    def test_whole_process(self, benchmark, timings, who):
        contender = contenders.product_process if who == "ccts" else contenders.baseline_process
        work = functools.partial(contender, name=SYSTEM, risk=0.2, scenarios=200)
        timing = timings["process", who] = measure(benchmark, work, 2 * contenders.PROCESS_SECONDS)
        assert timing.answers
        assert all(answer["objective"] for answer in timing.answers)

    def test_as_whole_processes(self, timings, row):
        ours, theirs = timings["process", "ccts"], timings["process", "baseline"]
        assert all(answer["status"] == "optimal" for answer in ours.answers)
        assert_same_optimum(ours, theirs)
        row(
            "ε = 20%, N = 200, against the published strong, as whole processes",
            "8× faster",
            f"{theirs.over(ours)}: {ours} against cbc's {theirs}",
            theirs.seconds >= 8 * ours.seconds,
        )

    def test_ten_thousand_scenarios(self, benchmark, timings, row):
        ours = measure(benchmark, functools.partial(sampled, name=SYSTEM, scenarios=10_000), 120)
        theirs = fastest(timings, "strong", 200)[1]
        assert all(answer["status"] == "optimal" for answer in ours.answers)
        peak = max(sample.peak_gb for sample in ours.samples)
        met = ours.seconds <= 4 * theirs.seconds and peak < 2
        measured = f"{ours}, {ours.seconds / theirs.seconds:.2f}× that baseline; {peak:.2f} GB"
        row("ε = 10%, N = 10,000", "4× the N = 200 baseline; 2 GB", measured, met)

    def test_validation(self, benchmark, timings, row):
        ours = measure(benchmark, functools.partial(contenders.validation, name=SYSTEM), 300)
        theirs = fastest(timings, "strong", 100)[1]
        gap = max(answer["gap"] for answer in ours.answers)
        assert gap >= 0
        met = gap <= 0.003 and ours.seconds <= 20 * theirs.seconds
        measured = f"gap at most {gap:.3%} in {ours}: {ours.over(theirs)} that solve's {theirs}"
        row("`validate`", "0.30% in 20 baseline solves at N = 100", measured, met)


@pytest.mark.parametrize("who", ["ccts", *SOLVERS])
def test_high_risk(benchmark, timings, who):
    options = {"name": "six-bus", "risk": 0.7, "scenarios": 200, "time_limit": EQUAL_SECONDS}
    work = sampled if who == "ccts" else functools.partial(contenders.baseline, solver=who)
    timings["high risk", who] = measure(
        benchmark, functools.partial(work, **options), 3 * EQUAL_SECONDS
    )
    assert timings["high risk", who].answers


def test_high_risk_gaps(timings, row):
    def gap(answer):
        return 1 - answer["bound"] / answer["objective"] if answer["objective"] else math.inf

    found = {who: timings["high risk", who] for who in ("ccts", *SOLVERS)}
    assert_same_optimum(*found.values())
    gaps = {who: timing.median(gap) for who, timing in found.items()}
    words = {who: f"{gap:.1%}" if gap < math.inf else "no schedule" for who, gap in gaps.items()}
    measured = "{ccts} open; the baseline {highs} on HiGHS, {cbc} on CBC".format(**words)
    met = gaps["ccts"] < min(gaps[solver] for solver in SOLVERS)
    row(
        f"six-bus, ε = 70%, N = 200, {EQUAL_SECONDS} s",
        "a smaller gap than the baseline",
        measured,
        met,
    )

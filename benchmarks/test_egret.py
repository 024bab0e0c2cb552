"""Against Egret's tight model, on pglib-uc cases without uncertainty, both on HiGHS."""

import functools
import statistics

import pytest

from benchmarks import contenders
from benchmarks.measuring import measure

CASES = (
    "rts_gmlc/2020-06-09",
    "rts_gmlc/2020-07-06",
    "rts_gmlc/2020-08-12",
    "ca/2014-09-01_reserves_0",
    "ca/2015-03-01_reserves_3",
    "ca/2015-06-01_reserves_5",
)
BUILDS = {
    "ccts": contenders.product_build,
    "egret": functools.partial(contenders.egret, build_only=True),
}
SOLVES = {"ccts": contenders.product, "egret": contenders.egret}


@pytest.mark.parametrize("who", BUILDS)
@pytest.mark.parametrize("name", CASES)
def test_build(benchmark, timings, name, who):
    timing = measure(benchmark, functools.partial(BUILDS[who], name=name), 150)
    timings["build", name, who] = timing
    assert timing.answers


def test_builds_compared(timings, row):
    ratios = []
    for name in CASES:
        ours, theirs = (timings["build", name, who] for who in BUILDS)
        ratios.append(theirs.seconds / ours.seconds)
        row(f"Building `{name}`", "", f"{theirs.over(ours)}: {ours} against {theirs}")
    mean = statistics.geometric_mean(ratios)
    row("Building, geometric mean", "5× faster", f"{mean:.0f}×", mean >= 5)


@pytest.mark.parametrize("who", SOLVES)
@pytest.mark.parametrize("name", CASES)
def test_solve(benchmark, timings, name, who):
    timings[name, who] = measure(benchmark, functools.partial(SOLVES[who], name=name), 150)
    assert all(answer["status"] == "optimal" for answer in timings[name, who].answers)


def test_solves_compared(timings, row):
    pairs = [[timings[name, who] for who in SOLVES] for name in CASES]
    for name, (ours, theirs) in zip(CASES, pairs, strict=True):
        for one, other in zip(ours.answers, theirs.answers, strict=False):
            assert one["bound"] <= other["objective"] * (1 + 1e-6)
            assert other["bound"] <= one["objective"] * (1 + 1e-6)
        row(f"`{name}`", "", f"{theirs.over(ours)}: {ours} against {theirs}")
    mean = statistics.geometric_mean(theirs.seconds / ours.seconds for ours, theirs in pairs)
    if any(ours.cut_off for ours, _ in pairs):
        row("Overall, geometric mean", "2× faster", "unknown: ccts was cut off", False)
    else:
        at_least = "at least " * any(theirs.cut_off for _, theirs in pairs)
        row("Overall, geometric mean", "2× faster", f"{at_least}{mean:.1f}×", mean >= 2)

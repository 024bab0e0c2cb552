"""How a certified solve of six-bus grows with its wind."""

import functools

import pytest

from benchmarks import contenders
from benchmarks.measuring import measure

FARMS = 100
CORRELATIONS = {"independent": 0, "correlated": 0.5}


def certified_with_farms(benchmark, policy, farms, correlation=0):
    work = functools.partial(contenders.farmed, policy=policy, farms=farms, correlation=correlation)
    timing = measure(benchmark, work, 120)
    assert all(answer["certified"] for answer in timing.answers)
    assert all(answer["status"] == "optimal" for answer in timing.answers)
    return timing


@pytest.mark.parametrize("policy", contenders.POLICIES)
class TestFarms:
    def test_one(self, benchmark, timings, policy):
        timings["one farm", policy] = certified_with_farms(benchmark, policy, 1)

    @pytest.mark.parametrize("kind", CORRELATIONS)
    def test_many(self, benchmark, timings, row, policy, kind):
        one = timings["one farm", policy]
        many = certified_with_farms(benchmark, policy, FARMS, CORRELATIONS[kind])
        row(
            f"Certified, six-bus with {FARMS} {kind} farms, `{policy}`",
            "at most 10× one farm",
            f"{many.over(one)}: {many} against {one}",
            not many.cut_off and many.seconds <= 10 * one.seconds,
        )

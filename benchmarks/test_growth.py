"""How a certified solve of six-bus grows with its farms, and with its periods."""

import functools
from itertools import product

import pytest

from benchmarks import contenders
from benchmarks.measuring import measure

FARMS = 100
CORRELATIONS = {"independent": 0, "correlated": 0.5}
PERIODS, LONG_GAP, MOST_GROWTH = 876, 0.01, 15


def certified_with_farms(benchmark, policy, farms, correlation=0):
    work = functools.partial(contenders.farmed, policy=policy, farms=farms, correlation=correlation)
    return certified(measure(benchmark, work, 120))


def certified_with_periods(benchmark, policy, periods):
    work = functools.partial(contenders.prolonged, policy=policy, periods=periods, gap=LONG_GAP)
    return certified(measure(benchmark, work, 900, rounds=1))


def certified(timing):
    assert all(answer["certified"] for answer in timing.answers)
    assert all(answer["status"] == "optimal" for answer in timing.answers)
    return timing


class TestFarms:
    @pytest.mark.parametrize(
        ("policy", "kind", "farms"), list(product(contenders.POLICIES, CORRELATIONS, (1, FARMS)))
    )
    def test_farms(self, benchmark, timings, row, policy, kind, farms):
        """One farm is timed just before each hundred, since a machine's speed drifts."""
        if farms == 1:
            timings["one farm", policy] = certified_with_farms(benchmark, policy, 1)
            return
        one = timings["one farm", policy]
        many = certified_with_farms(benchmark, policy, FARMS, CORRELATIONS[kind])
        row(
            f"Certified, six-bus with {FARMS} {kind} farms, `{policy}`",
            "at most 10× one farm",
            f"{many.over(one)}: {many} against {one}",
            not many.cut_off and many.seconds <= 10 * one.seconds,
        )


@pytest.mark.parametrize("policy", contenders.POLICIES)
class TestPeriods:
    """One sample of each, since a year takes minutes."""

    def test_few(self, benchmark, timings, policy):
        timings["few periods", policy] = certified_with_periods(benchmark, policy, PERIODS)

    def test_ten_times_as_many(self, benchmark, timings, row, policy):
        few = timings["few periods", policy]
        many = certified_with_periods(benchmark, policy, 10 * PERIODS)
        work = f"Certified to {LONG_GAP:.0%}, six-bus over {10 * PERIODS:,} periods, `{policy}`"
        target = f"at most {MOST_GROWTH}× {PERIODS} periods"
        row(
            work,
            target,
            f"{many.over(few)}: {many} against {few}",
            not many.cut_off and many.seconds <= MOST_GROWTH * few.seconds,
        )
        if not (many.cut_off or few.cut_off):
            small, large = (timing.samples[0].added_gb for timing in (few, many))
            measured = f"{large / small:.1f}×: {large:.2f} GB against {small:.2f} GB"
            row(f"{work}: memory added", target, measured, large <= MOST_GROWTH * small)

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
CONTENDERS = {
    "build": contenders.product_build,
    "ccts": contenders.product,
    "egret": contenders.egret,
}


@pytest.mark.parametrize("who", CONTENDERS)
@pytest.mark.parametrize("name", CASES)
def test_pglib_uc(benchmark, timings, name, who):
    timings[name, who] = measure(benchmark, functools.partial(CONTENDERS[who], name=name), 150)
    assert all(a.get("status", "optimal") == "optimal" for a in timings[name, who].answers)


def test_against_egret(timings, row):
    builds, wholes, open_ended = [], [], False
    for name in CASES:
        build, ours, theirs = (timings[name, who] for who in CONTENDERS)
        for one, other in zip(ours.answers, theirs.answers, strict=False):
            assert one["bound"] <= other["objective"] * (1 + 1e-6)
            assert other["bound"] <= one["objective"] * (1 + 1e-6)
        measured = f"{theirs.over(ours)}: {ours} against {theirs}"
        if theirs.answers:
            seconds = theirs.median(lambda answer: answer["build_seconds"])
            builds.append(seconds / build.seconds)
            measured += f"; built in {build} against {seconds:.3g} s"
        wholes.append(theirs.seconds / ours.seconds)
        open_ended |= ours.cut_off
        row(f"`{name}`", "", measured)
    build, whole = map(statistics.geometric_mean, (builds, wholes))
    row("Building, geometric mean", "5× faster than Egret", f"{build:.0f}×", build >= 5)
    measured = f"{whole:.1f}×{', counting cut-off runs at their limit' * open_ended}"
    row("Overall, geometric mean", "2× faster than Egret", measured, whole >= 2 and not open_ended)

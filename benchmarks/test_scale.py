"""The price of certifying, large systems, and growth."""

import functools
import statistics

import pytest

from benchmarks import contenders
from benchmarks.measuring import measure

NETWORKS = "case2383wp_k", "case10000_goc"
BASE = {"buses": 100, "periods": 48, "scenarios": 500}


@pytest.mark.usefixtures("external_data")
@pytest.mark.parametrize("certain", [True, False])
@pytest.mark.parametrize("name", ["ieee118-33", "rts-gmlc-2020-03-05"])
def test_certifying(benchmark, timings, row, name, certain):
    timing = measure(
        benchmark, functools.partial(contenders.product, name=name, certain=certain), 150
    )
    assert all(answer["status"] == "optimal" for answer in timing.answers)
    if certain:
        timings[name] = timing
    else:
        assert all(answer["certified"] for answer in timing.answers)
        measured = f"{timing.over(timings[name])}: {timing} against {timings[name]}"
        row(
            f"Certified, {name}",
            "3× the solve with certain wind",
            measured,
            timing.seconds <= 3 * timings[name].seconds,
        )


@pytest.mark.parametrize("name", ["ferc/2015-07-01_hw", *NETWORKS])
def test_large_system(benchmark, timings, row, name):
    work = functools.partial(contenders.product, name=name, gap=0.01)
    timing = timings[name] = measure(benchmark, work, 900)
    assert timing.answers
    assert all(answer["certified"] for answer in timing.answers)
    gap = max(1 - answer["bound"] / answer["objective"] for answer in timing.answers)
    peak = max(sample.peak_gb for sample in timing.samples)
    slowest = max(sample.seconds for sample in timing.samples)
    measured = f"{timing}, at most {slowest:.3g} s; gap at most {gap:.2%}; {peak:.1f} GB"
    row(f"Certified, `{name}`", "within 1%; 8 GB", measured, gap <= 0.01 and peak < 8)


def test_networks_compared(timings, row):
    small, large = (timings[name] for name in NETWORKS)
    met = not large.cut_off and large.seconds <= 10 * small.seconds
    row("10,000 buses against 2,383", "at most 10×", large.over(small), met)
    assert not small.cut_off


@pytest.mark.parametrize("grown", [None, *BASE])
def test_growth(benchmark, timings, row, grown):
    sizes = {key: size * (10 if key == grown else 1) for key, size in BASE.items()}
    timing = timings[grown] = measure(
        benchmark, functools.partial(contenders.synthetic_build, **sizes), 120
    )
    assert all(answer["rows"] for answer in timing.answers)
    if grown is not None:
        added = [statistics.median(s.added_gb for s in t.samples) for t in (timing, timings[None])]
        seconds, memory = timing.seconds / timings[None].seconds, added[0] / added[1]
        measured = f"time {seconds:.1f}×; memory {memory:.1f}×"
        row(
            f"Building with ten times the {grown}",
            "at most 15×",
            measured,
            max(seconds, memory) <= 15,
        )

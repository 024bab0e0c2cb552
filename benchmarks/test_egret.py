"""Against Egret's tight model on pglib-uc, without uncertainty: the same HiGHS and two cores."""

import functools

import pytest

from benchmarks import traces
from benchmarks.contenders import GAP, pglib_uc_names

DAYS = pglib_uc_names("rts_gmlc")
CASES = [*DAYS, *pglib_uc_names("ca")[::4], *pglib_uc_names("ferc")[::6]]
MOMENTS, GAPS = (10, 60, 300), (0.005, GAP)
SOLVES = {"ccts": traces.product, "egret": traces.egret}


@pytest.mark.parametrize("who", SOLVES)
@pytest.mark.parametrize("name", CASES)
def test_solve(benchmark, timings, row, tmp_path, name, who):
    contender = functools.partial(SOLVES[who], name=name)
    trace = traces.traced(benchmark, contender, MOMENTS[-1], tmp_path / "trace")
    timings[name, who] = trace
    row(f"`{name}`, {who}", "", f"built in {trace.built:.2g} s; {trace.describe(MOMENTS, GAPS)}")
    assert trace.points


@pytest.mark.parametrize("name", CASES)
def test_each_bound_is_below_the_other_s_cost(timings, name):
    (our_cost, our_bound), (cost, bound) = (timings[name, who].at(MOMENTS[-1]) for who in SOLVES)
    assert our_bound <= cost * (1 + 1e-6)
    assert bound <= our_cost * (1 + 1e-6)


def test_days_after_a_minute(timings, row):
    """Egret's minute starts once its model is built, and gaps within the one asked for tie."""
    pairs = [[timings[name, who] for who in SOLVES] for name in DAYS]
    gaps = [(ours.gap_at(60), theirs.gap_at(60 + theirs.built)) for ours, theirs in pairs]
    worst, no_worse = max(gaps)[0], sum(ours <= max(theirs, GAP) for ours, theirs in gaps)
    closed = sum(ours.seconds_to(GAP) is not None for ours, _ in pairs)
    row("`rts_gmlc`, the widest gap after 60 s", "0.3%", f"{worst:.2%}", worst <= 0.003)
    row("Days with a gap no larger than Egret's", "10 of 12", str(no_worse), no_worse >= 10)
    row("Days that reach 0.1%", "all", str(closed), closed == len(DAYS))
    assert len(gaps) == 12


@pytest.mark.parametrize("gap", GAPS)
def test_whole_set(timings, row, gap):
    pairs = [[timings[name, who] for who in SOLVES] for name in CASES]
    mean, measured = traces.compared(pairs, gap)
    target, met = ("3× faster", mean >= 3) if gap == GAPS[0] else ("", None)
    row(f"Time to {gap:.1%}, geometric mean", target, measured, met)
    assert len(pairs) == 21

"""A certified solve whose time runs out in each of its solver calls, one after the other."""

import itertools
import math
import types

import attrs
import pytest

import ccts
from ccts.methods.evidence import Promise
from ccts.methods.solve import solve_here
from ccts.model.program import Answer, Program
from ccts.solving import control
from tests import closed_form
from tests.ensembles import Resampled, random_ensemble, with_capacity

SETTINGS = ccts.Settings(gap=0.02)


def tight():
    case = closed_form.case("joint")
    grid = attrs.evolve(case.grid, buses=[ccts.Bus(name="A", load_mw=[104, 200])])
    return attrs.evolve(case, grid=grid)


def with_wind(blur_mw=0.0, capacity_mw=None):
    case = random_ensemble(2, 12, "joint", periods=3)
    wind = Resampled(members=case.uncertainty.wind_mw, blur_mw=blur_mw)
    shortage = {"shortage": lambda _, *arguments: case.uncertainty.shortage(*arguments)}
    quick = type("Quick", (Resampled,), shortage)(members=wind.members, blur_mw=blur_mw)
    return with_capacity(attrs.evolve(case, uncertainty=quick), capacity_mw)


CASES = {
    "smooth, on a tight system": tight,
    "an ensemble": with_wind,
    "clusters": lambda: with_wind(0.01),
    "capped": lambda: with_wind(15, 90),
}


def cut_short(monkeypatch, case, at, keeps_answer):
    """The `at`-th timed call takes all the time it has. Gives the result, and all offered."""
    clock, calls, offered = types.SimpleNamespace(now=0.0), itertools.count(), []

    def timed(method):
        def call(program, seconds, *arguments, **options):
            is_cut = seconds < math.inf and next(calls) == at
            clock.now += seconds if is_cut else 0
            if not seconds or (is_cut and (not keeps_answer or method.__name__ == "relax")):
                return Answer("limit")
            answer = method(program, math.inf, *arguments, **options)
            if is_cut and answer.found:
                return attrs.evolve(answer, stop="limit", bound=answer.bound / 2)
            return answer if not is_cut else Answer("limit")

        return call

    with monkeypatch.context() as patch:
        patch.setattr(control, "time", types.SimpleNamespace(time=lambda: clock.now))
        patch.setattr(Program, "relax", timed(Program.relax))
        patch.setattr(Program, "branch", timed(Program.branch))
        result = solve_here(
            case, SETTINGS, control.Control("highs", False, 64, offer=offered.append)
        )
    return result, offered, next(calls) > at


@pytest.mark.parametrize("name", CASES)
def test_no_claim_contradicts_the_whole_run(monkeypatch, name):
    case = CASES[name]()
    whole, statuses = ccts.solve(case, SETTINGS), set()
    assert whole.status == "optimal"
    for at in itertools.count():
        result, offered, was_cut = cut_short(monkeypatch, case, at, keeps_answer=at % 2)
        if not was_cut:
            break
        statuses.add(result.status)
        for claim in (result, *offered):
            assert claim.status != "infeasible", at
            assert (claim.bound or 0) <= whole.objective + 1e-6, at
            assert "can be certified" not in " ".join(claim.explanation), at
            assert claim.schedule is None or claim.risk.certified, at
            if claim.status == "optimal":
                assert claim.objective <= whole.objective * (1 + SETTINGS.gap), at
    assert result == whole
    assert "no-solution" in statuses


def test_each_incumbent_meets_its_own_draws_and_all_share_one_error(monkeypatch):
    tests, judge = [], Promise.judge

    def recorded(promise, committed, draws, rng, confidence, error):
        tests.append((str(rng.bit_generator.state), error))
        return judge(promise, committed, draws, rng, confidence, error)

    monkeypatch.setattr(Promise, "judge", recorded)
    case = random_ensemble(0, 60, "joint", periods=12)
    result = solve_here(case, ccts.Settings(gap=0), control.Control("highs", offer=lambda _: None))
    assert result.risk.certified
    streams, errors = zip(*tests, strict=True)
    assert len(set(streams)) == len(streams) > 1
    assert sum(errors) <= 0.05

import math

import attrs
import numpy as np
import pytest

import ccts
from ccts.model.highs import HighsProgram
from ccts.model.highs_copy import HighsCopy
from ccts.solving.control import Control
from ccts.solving.horizon import windows
from ccts.solving.horizon.timeline import Timeline
from ccts.solving.horizon.windows import Windows, is_long
from ccts.solving.outcome import checked_outcome
from ccts.solving.search import Search
from tests.solving.horizon.cases import random_long_case, search_of, six_bus

QUICK_SEEDS = (1, 4, 6, 22, 27, 31, 37)  # Each has a store, and a gap above its relaxation.


@pytest.fixture
def short_days(monkeypatch):
    """Of six periods. Any two are a long horizon, which the solver must not get whole."""

    def branch(program, *arguments, **options):
        assert type(program) is not HighsProgram
        return original(program, *arguments, **options)

    original = HighsProgram.branch
    monkeypatch.setattr(HighsProgram, "branch", branch)
    monkeypatch.setattr(windows, "_DAY", 6)
    monkeypatch.setattr(windows, "_LEAST_CHOICES", 0)
    monkeypatch.setattr(windows, "_LONG", 2)


def bracketed(seed, monkeypatch):
    """What the windows gain on the relaxation, once they are seen to agree with the whole model."""
    case, wind_mw = random_long_case(seed)
    whole, search = (search_of(case, wind_mw, 1e-7) for _ in range(2))
    status = whole.run()
    if not (relaxed := search.relax()).found:
        assert status == "infeasible"
        return 0
    monkeypatch.setattr(windows, "_DAY", 2)
    monkeypatch.setattr(windows, "_LEAST_CHOICES", 0)
    parts = Windows(search, relaxed)
    parts.round()
    parts.close()
    if status == "infeasible":
        assert search.best is None
        return 0
    assert not parts.is_infeasible
    assert search.bound <= whole.cost + 1e-6 * abs(whole.cost)
    assert search.cost >= whole.bound - 1e-6 * abs(whole.cost)
    checked_outcome(search, "feasible", wind_mw if case.grid.wind_farms else None)
    return search.bound - relaxed.bound


@pytest.mark.parametrize("seed", QUICK_SEEDS)
def test_the_bound_lies_between_the_relaxation_and_the_optimum(seed, monkeypatch):
    assert bracketed(seed, monkeypatch) > 1


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(200))
def test_windows_never_contradict_the_whole_model(seed, monkeypatch):
    bracketed(seed, monkeypatch)


@pytest.mark.parametrize("policy", [ccts.HorizonPolicy, ccts.HourlyPolicy])
def test_windows_alone_close_the_gap_and_repeat(policy, short_days):
    case, wind_mw = six_bus(26, policy)
    first, second = (search_of(case, wind_mw, 0.02) for _ in range(2))
    assert first.run() == second.run() == "optimal"
    assert checked_outcome(first, "optimal", wind_mw).schedule is not None
    assert np.array_equal(first.best.values, second.best.values)


def test_a_refund_for_a_hot_start_is_never_taken_ahead_of_its_stop(short_days, monkeypatch):
    """Its row reaches past the window. Were it only priced, a later window could not meet it."""
    monkeypatch.setattr("ccts.solving.horizon.sweeps._STEPS_BACK", (0,))
    monkeypatch.setattr(windows, "_MANY_INTEGERS", 0)
    case, wind_mw = six_bus(48, ccts.HourlyPolicy)
    tiers = [ccts.StartupTier(after_hours=h, cost=c) for h, c in ((2, 100), (16, 2_000))]
    units = [attrs.evolve(unit, startup_cost=tiers) for unit in case.grid.thermal_units]
    case = attrs.evolve(case, grid=attrs.evolve(case.grid, thermal_units=units))
    search = search_of(case, wind_mw, 0.02)
    relaxed, timeline = search.relax(), Timeline(search.model)
    parts = Windows(search, relaxed)
    totals = timeline.matrix.rows @ parts._rounded()
    assert (totals <= timeline.matrix.most + 1e-5).all()
    assert (totals >= timeline.matrix.least - 1e-5).all()


def test_the_scenarios_to_excuse_are_chosen_before_the_first_day(short_days, monkeypatch):
    monkeypatch.setattr(Windows, "close", lambda _: None)
    monkeypatch.setattr(Search, "branch", Search.status)
    case = attrs.evolve(six_bus(26)[0], policy=ccts.JointPolicy(utilization=0.6, risk=0.2))
    assert ccts.solve(case, ccts.Settings(method="saa", scenarios=10)).schedule is not None


def test_a_minimum_time_holds_over_any_number_of_windows(short_days):
    """The cheap unit must stop in period 1, which is below its minimum, and so for good."""
    slow = ccts.ThermalUnit(
        name="slow",
        bus="A",
        min_mw=40,
        max_mw=200,
        cost=ccts.QuadraticCost(no_load=500, linear=10),
        min_down_hours=60,
        initial=ccts.InitialState(on=True),
    )
    dear = ccts.QuadraticCost(linear=40)
    quick = ccts.ThermalUnit(name="quick", bus="A", min_mw=0, max_mw=200, cost=dear)
    units = [attrs.evolve(u, startup_limit_mw=200, shutdown_limit_mw=200) for u in (slow, quick)]
    bus = ccts.Bus(name="A", load_mw=[30, *[60] * 46, 120])
    case = ccts.Case(name="slow", periods=48, grid=ccts.Grid(buses=[bus], thermal_units=units))
    search = search_of(case, np.zeros((1, 0, 48)), 0.01)
    Windows(search, search.relax()).round()
    assert not any(checked_outcome(search, "feasible", None).schedule.thermal_units["slow"].on)


def test_a_window_without_a_schedule_proves_that_there_is_none(short_days):
    """In period 20, the load is below every unit's minimum. Only a fraction of one could run."""
    case, wind_mw = six_bus(24)
    low = np.where(np.arange(24) == 19, 0.1, 1)
    buses = [attrs.evolve(bus, load_mw=bus.load_mw * low) for bus in case.grid.buses]
    units = [
        ccts.ThermalUnit(name=u.name, bus=u.bus, min_mw=u.min_mw, max_mw=u.max_mw, cost=u.cost)
        for u in case.grid.thermal_units
    ]
    units = [attrs.evolve(u, startup_limit_mw=u.max_mw, shutdown_limit_mw=u.max_mw) for u in units]
    calm = [attrs.evolve(farm, forecast_mw=1.0, capacity_mw=1.0) for farm in case.grid.wind_farms]
    grid = attrs.evolve(case.grid, buses=buses, thermal_units=units, wind_farms=calm)
    search = search_of(attrs.evolve(case, grid=grid, reserve=None, policy=None), wind_mw, 0.01)
    assert search.relax().found
    assert search.run() == "infeasible"


@pytest.mark.parametrize("stage", ["Rounding", "Bounding", "Improving"])
def test_a_stop_acts_between_windows_and_keeps_the_schedule(stage, short_days):
    said = []
    search = search_of(
        *six_bus(24),
        1e-6,
        say=lambda line: said.append(str(line)),
        stopped=lambda: any(line.startswith(stage) for line in said),
    )
    status = search.run()
    assert [line for line in said if not line.startswith("Standing")][-1].startswith(stage)
    assert status == ("no-solution" if stage == "Rounding" else "feasible")
    assert -math.inf < search.bound < search.cost


@pytest.mark.parametrize(("limit", "is_hasty"), [(40, True), (1_000, False)])
def test_a_first_sweep_hurries_only_if_it_is_late(limit, is_hasty, short_days, monkeypatch):
    """By a clock on which each of eight days takes 10 s for its best solution, and 1 s for any."""

    def branch(copy, seconds, gap, *, target, **options):
        if copy.integer.any():
            spent.append(1 if target == math.inf else 10)
        return original(copy, seconds, gap, target=target, **options)

    spent, original = [], HighsCopy.branch
    monkeypatch.setattr(HighsCopy, "branch", branch)
    monkeypatch.setattr(Control, "seconds", lambda _: max(0, limit - sum(spent)))
    case, wind_mw = six_bus(48)
    search = search_of(case, wind_mw, 0.02)
    Windows(search, search.relax()).round()
    assert checked_outcome(search, "feasible", wind_mw).schedule is not None
    assert (1 in spent) == is_hasty


@pytest.mark.parametrize(
    ("periods", "hours", "expected"),
    [(167, 1, False), (168, 1, True), (168, 0.25, False), (672, 0.25, True), (84, 2, False)],
)
def test_a_long_horizon_has_a_week_of_hours_and_of_periods(periods, hours, expected, monkeypatch):
    monkeypatch.setattr(windows, "_LEAST_CHOICES", 0)
    case, wind_mw = six_bus(periods)
    search = search_of(attrs.evolve(case, period_hours=hours), wind_mw, 0.01)
    assert is_long(search.model) == expected


@pytest.mark.parametrize(("periods", "expected"), [(333, False), (334, True)])
def test_three_units_get_windows_only_from_two_weeks_on(periods, expected):
    assert is_long(search_of(*six_bus(periods), 0.01).model) == expected

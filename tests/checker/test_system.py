"""The checker on a whole system: its shape, the network, the wind and the policy."""

import math

import attrs
import numpy as np
import pytest

from ccts.checker.schedule import check_schedule
from ccts.domain.case import Case
from ccts.domain.grid import Bus, DcLink, Grid, Line
from ccts.domain.policy import ChanceConstraintPolicy, Row
from ccts.domain.units import RenewableUnit, ThermalUnit, WindFarm
from ccts.policies.published import HorizonPolicy, HourlyPolicy, JointPolicy
from ccts.uncertainty.normal import NormalDistribution
from tests.schedules import assert_finds, schedule_of

# A triangle of equal lines, and an island that a DC link feeds.
CASE = Case(
    periods=2,
    period_hours=0.5,
    shortage_penalty_per_mwh=[100, 200],
    grid=Grid(
        buses=[Bus(name=n, load_mw=mw) for n, mw in zip("ABCD", (0, 0, 70, 27), strict=True)],
        lines=[
            Line(name=a + b, from_bus=a, to_bus=b, reactance=0.1, limit_mw=55)
            for a, b in ("AB", "BC", "CA")
        ],
        dc_links=[
            DcLink(
                name="CD",
                from_bus="C",
                to_bus="D",
                min_mw=20,
                max_mw=20,
                loss_mw=1,
                loss_fraction=0.1,
            )
        ],
        thermal_units=[ThermalUnit(name="G", bus="A", min_mw=0, max_mw=100)],
        wind_farms=[WindFarm(name="W", bus="B", forecast_mw=30, capacity_mw=30)],
        renewable_units=[RenewableUnit(name="R", bus="D", min_mw=10, max_mw=10)],
    ),
)
VALID = {"G": 60, "W": 30, "R": 10, "CD": 20, "AB": 10, "BC": 40, "CA": -50}
KINDS = {
    "thermal_units": ("thermal unit", "G"),
    "wind_farms": ("wind farm", "W"),
    "renewable_units": ("renewable unit", "R"),
    "lines": ("line", "BC"),
    "dc_links": ("DC link", "CD"),
    "buses": ("bus", "C"),
}


def changed(shortage_mw=(0, 0), **mw):
    """The valid schedule, but for these values in period 2."""
    series = {name: [value, mw.get(name, value)] for name, value in VALID.items()}
    return schedule_of(CASE, {"W": shortage_mw}, **series)


SERIES = [
    (field, key.name)
    for field, (_, name) in KINDS.items()
    for key in attrs.fields(type(getattr(changed(), field)[name]))
]


def with_series(field, key, values):
    entries, name = getattr(changed(), field), KINDS[field][1]
    entries[name] = attrs.evolve(entries[name], **{key: values})
    return attrs.evolve(changed(), **{field: entries})


def test_the_valid_schedule_passes():
    assert_finds(CASE, changed(), {})


@pytest.mark.parametrize("field", KINDS)
def test_missing_and_extra_elements(field):
    (kind, name), entries = KINDS[field], getattr(changed(), field)
    entries["X"] = entries.pop(name)
    expected = {f"{kind} {name}": "missing", f"{kind} X": "not in the case"}
    assert_finds(CASE, attrs.evolve(changed(), **{field: entries}), expected)


@pytest.mark.parametrize(("field", "key"), SERIES)
@pytest.mark.parametrize(
    ("values", "period", "cause"),
    [
        ([1], "", "has 1 values, but the case has 2 periods"),
        ([1, 1, 1], "", "has 3 values"),
        (1, "", "must be a list"),
        ([1, math.nan], ", period 2", "not nan"),
        ([-math.inf, 1], ", period 1", "not -inf"),
    ],
)
def test_malformed_series(field, key, values, period, cause):
    schedule = with_series(field, key, values)
    assert_finds(CASE, schedule, {" ".join(KINDS[field]) + period: cause})
    assert check_schedule(CASE, schedule).costs is None


def test_a_fractional_commitment():
    schedule = with_series("thermal_units", "on", [1, 0.6])
    assert_finds(CASE, schedule, {"thermal unit G, period 2": "true or false, not 0.6"})


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", VALID)
@pytest.mark.parametrize("error_mw", [0.002, -0.002, 1.7e308])
def test_no_value_can_change_alone(name, error_mw):
    violations = check_schedule(CASE, changed(**{name: VALID[name] + error_mw})).violations
    assert violations
    assert all(problem.place.endswith("period 2") for problem in violations)


@pytest.mark.parametrize(
    ("mw", "expected"),
    [
        ({"G": 63}, {"island of bus A": "3 MW away from the load"}),
        (
            {"G": 63, "R": 7},
            {
                "island of bus A": "3 MW",
                "island of bus D": "3 MW",
                "renewable unit R": "3 MW below",
            },
        ),
        ({"R": 12}, {"island of bus D": "2 MW away", "renewable unit R": "2 MW above max_mw"}),
        ({"CA": 50}, {"line CA": "100 MW away from the power flow"}),
        # A circulating flow keeps every bus in balance.
        ({"AB": 11, "BC": 41, "CA": -49}, {f"line {n}": "1 MW away" for n in ("AB", "BC", "CA")}),
        ({"G": 81, "W": 9, "AB": 24, "BC": 33, "CA": -57}, {"line CA": "2 MW above limit_mw"}),
        ({"G": 57, "W": 33, "AB": 8, "BC": 41, "CA": -49}, {"wind farm W": "3 MW above capacity"}),
        (
            {"G": 93, "W": -3, "AB": 32, "BC": 29, "CA": -61},
            {"wind farm W": "3 MW below", "line CA": "6 MW above limit_mw"},
        ),
        (
            {"G": 63, "CD": 23, "R": 7.3, "AB": 11, "BC": 41, "CA": -52},
            {"DC link CD": "3 MW above max_mw", "renewable unit R": "2.7 MW below"},
        ),
        (
            {"G": 57, "CD": 17, "R": 12.7, "AB": 9, "BC": 39, "CA": -48},
            {"DC link CD": "3 MW below min_mw", "renewable unit R": "2.7 MW above"},
        ),
    ],
)
def test_corruptions_are_placed_and_measured(mw, expected):
    assert_finds(CASE, changed(**mw), {f"{at}, period 2": why for at, why in expected.items()})


def two_lines(load_mw=90, **second):
    ends = {"from_bus": "A", "to_bus": "B", "reactance": 0.1}
    grid = Grid(
        buses=[Bus(name="A", load_mw=-load_mw), Bus(name="B", load_mw=load_mw)],
        lines=[Line(name="first", **ends), Line(name="second", **ends | second)],
        base_mva=50,
    )
    return Case(periods=1, grid=grid)


@pytest.mark.parametrize(
    ("second", "flow_mw"),
    [
        ({"reactance": 0.2}, 30),
        ({"tap_ratio": 0.5}, 60),
        ({"reactance": -0.2}, -90),
        ({"reactance": 1e-11}, 90),
        ({"phase_shift_degrees": math.degrees(0.1)}, 20),
    ],
)
def test_flows_divide_by_the_lines_physics(second, flow_mw):
    case = two_lines(**second)
    assert_finds(case, schedule_of(case, first=[90 - flow_mw], second=[flow_mw]), {})
    expected = dict.fromkeys(["line first, period 1", "line second, period 1"], "away")
    assert_finds(case, schedule_of(case, first=[45], second=[45]), expected)


def test_reactances_that_cancel():
    case = two_lines(reactance=-0.1)
    assert_finds(case, schedule_of(case, first=[45], second=[45]), {"lines": "cancel"})


def test_tolerance_on_a_100_gw_system_is_kilowatts():
    unit = RenewableUnit(name="R", bus="A", max_mw=2e5)
    case = Case(periods=2, grid=Grid(buses=[Bus(name="A", load_mw=1e5)], renewable_units=[unit]))
    schedule = schedule_of(case, R=[1e5 + 0.005, 1e5 + 0.05])
    assert_finds(case, schedule, {"system, period 2": "0.05 MW away from the load"})


def test_shortage_on_a_sample():
    wind_mw = np.array([[[20, 90]], [[40, 0]]])
    assert_finds(CASE, changed([5, 15]), {}, wind_mw)
    assert_finds(CASE, changed([5, 11]), {"wind farm W, period 2": "4 MW away"}, wind_mw)
    assert check_schedule(CASE, changed(), wind_mw).costs.shortage == (500 + 3000) / 2


def test_shortage_under_a_distribution():
    case = attrs.evolve(CASE, uncertainty=NormalDistribution(std_mw=2.0))
    exact_mw = 2 / math.sqrt(2 * math.pi)
    assert_finds(case, changed([exact_mw, 0]), {"wind farm W, period 2": "0.797885 MW away"})
    assert check_schedule(case, changed()).costs.shortage == pytest.approx(150 * exact_mw)


def test_shortage_that_cannot_be_recomputed_must_be_possible():
    assert_finds(CASE, changed([0, 30]), {})
    assert check_schedule(CASE, changed([0, 30])).costs.shortage == 3000
    expected = {"wind farm W, period 1": "1 MW away", "wind farm W, period 2": "2 MW away"}
    assert_finds(CASE, changed([-1, 32]), expected)


@pytest.mark.parametrize(
    "wind_mw", [np.ones((3, 1, 3)), np.ones((0, 1, 2)), np.ones(2), np.full((1, 1, 2), np.nan)]
)
def test_a_sample_that_does_not_fit(wind_mw):
    assert_finds(CASE, changed(), {"scenarios_mw": ""}, wind_mw)


@attrs.frozen(kw_only=True)
class FirmSecondPeriod(ChanceConstraintPolicy):
    def groups(self, case):
        yield iter([Row.total(case, farm="W", period=2)])

    def required(self, weights, wind_mw):
        return np.full((len(wind_mw), 1), 14.0)


GUSTS = [[30, 20], [20, 26], [20, 20], [20, 20]]


@pytest.mark.parametrize(
    ("policy", "risk", "wind_mw", "expected"),
    [
        (JointPolicy, 0.5, GUSTS, {}),
        (JointPolicy, 0.49, GUSTS, {"period 2": "2 of 4 scenarios, but may be in 1"}),
        (HourlyPolicy, 0.25, GUSTS, {}),
        (HourlyPolicy, 0, GUSTS, {"period 1": "5 MW short", "period 2": "3 MW short"}),
        (HorizonPolicy, 0, [[30, 10], [10, 30]], {}),
        (HorizonPolicy, 0.25, GUSTS, {"the horizon": "3 MW short"}),
        (JointPolicy, 1, [[30, 30]], {}),
        (JointPolicy, 0, [[20.00001, 20]], {}),
        (JointPolicy, 0, [[20.0001, 20]], {"period 1": "5e-05 MW short"}),
        (JointPolicy, 0, [[99, 20]], {"period 1": "5 MW short"}),  # The farm has only 30 MW.
        (JointPolicy, 0.58, [[30, 20]] * 29 + [[20, 20]] * 21, {}),
        (JointPolicy, 0.58, [[30, 20]] * 30 + [[20, 20]] * 20, {"period 1": "may be in 29"}),
        (FirmSecondPeriod, 0.5, GUSTS, {"W in period 2": "4 MW short"}),
    ],
)
def test_policy_on_a_sample(policy, risk, wind_mw, expected):
    grid = Grid(buses=[Bus(name="B", load_mw=10)], wind_farms=CASE.grid.wind_farms)
    case = attrs.evolve(CASE, grid=grid, policy=policy(utilization=0.5, risk=risk))
    expected = {f"policy, {row}": cause for row, cause in expected.items()}
    assert_finds(case, schedule_of(case, W=[10, 10]), expected, np.array(wind_mw)[:, None])

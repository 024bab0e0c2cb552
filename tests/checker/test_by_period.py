"""Units whose limits, state and cost change with the period."""

import pytest

from ccts.checker.schedule import check_schedule
from tests.schedules import assert_finds
from tests.triangle import COST, solved, triangle


@pytest.fixture(scope="module")
def schedule():
    return solved(triangle()).schedule


@pytest.mark.parametrize(
    ("changes", "period", "cause"),
    [
        ({"max_mw_by_period": (300, 99)}, 2, "99 MW"),
        ({"min_mw_by_period": (61, 0)}, 1, "61 MW"),
        ({"fixed_on": (None, False)}, 2, "is on, against fixed_on"),
    ],
)
def test_a_broken_limit(schedule, changes, period, cause):
    assert_finds(triangle(**changes), schedule, {f"thermal unit cheap, period {period}": cause})


def test_the_multiplier_scales_its_own_period(schedule):
    costs = check_schedule(triangle(cost_multiplier=(1, 1.5)), schedule).costs
    assert costs.total == pytest.approx(COST + 5 * 100)


def test_a_standby_cost_is_paid_while_on_and_is_not_scaled(schedule):
    case = triangle(cost_multiplier=(1, 1.5), standby_cost_per_hour=(7, 11))
    assert check_schedule(case, schedule).costs.total == pytest.approx(COST + 5 * 100 + 18)
    assert solved(triangle(standby_cost_per_hour=(7, 11))).objective == pytest.approx(COST + 18)
    dear = solved(triangle(standby_cost_per_hour=(1e6, 0))).schedule
    assert dear.thermal_units["cheap"].on == (False, True)

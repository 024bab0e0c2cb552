"""When a history does not speak for the case, and awkward ones that still do."""

import datetime
import re

import attrs
import numpy as np
import pytest

import ccts
from tests.made_up_history import FIRST_DAY, made_up_history, wind_case

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

HISTORY = made_up_history(120)
FORECAST, ACTUAL = HISTORY.forecast_mw, HISTORY.actual_mw


def changed(forecast_mw=FORECAST, actual_mw=ACTUAL):
    return attrs.evolve(HISTORY, forecast_mw=forecast_mw, actual_mw=actual_mw)


def on(days, values, otherwise=ACTUAL):
    wind = otherwise.copy()
    wind[days] = np.broadcast_to(values, wind.shape)[days]
    return wind


LAST = slice(-14, None)
DOUBTFUL = {
    "per unit": (changed(FORECAST / 100, ACTUAL / 100), "another scale.*capacity is 100 MW"),
    "too large": (changed(FORECAST * 50, ACTUAL * 50), "another scale.*capacity is 100 MW"),
    "cut to size on import": (
        changed((FORECAST * 50).clip(0, 100), (ACTUAL * 50).clip(0, 100)),
        "another scale.*at the farm's capacity 100% of the time",
    ),
    "mixed units": (changed(FORECAST / 1000), "another scale: its forecasts average"),
    "no wind": (changed(0 * FORECAST, 0 * ACTUAL), "another scale"),
    "only calm days": (changed(FORECAST / 3, ACTUAL / 3), "outside the history's range"),
    "only windy days": (changed(FORECAST / 4 + 70, ACTUAL / 4 + 70), "outside the history's range"),
    "stuck lately": (changed(actual_mw=on(slice(-7, None), 31.4)), "stuck.*last on 2021-04-30"),
    "stuck at zero": (changed(actual_mw=on(slice(40, 60), 0)), "stuck.* 20 of the days"),
    "always stuck": (changed(actual_mw=0 * ACTUAL + 40), "stuck.* 120 of the days"),
    "larger errors": (
        changed(actual_mw=on(LAST, (3 * ACTUAL - 2 * FORECAST).clip(0))),
        "Recent days are unlike the rest.*times as large",
    ),
    "new bias": (
        changed(actual_mw=on(LAST, 0.7 * ACTUAL)),
        "Recent days are unlike the rest.*of its forecasts",
    ),
    "forecast copied": (changed(actual_mw=on(slice(-30, None), FORECAST)), "0.00 times as large"),
}


@pytest.mark.parametrize("name", DOUBTFUL)
def test_the_basis_says_why_the_history_does_not_speak_for_the_case(name):
    history, words = DOUBTFUL[name]
    calibration = history.calibration(wind_case(uncertainty=history))
    assert not calibration.supported
    assert re.search(words, calibration.basis.split(". ")[-1])


def without_capacities(history, forecast_mw=50):
    case = wind_case(uncertainty=history)
    farms = [
        attrs.evolve(farm, forecast_mw=forecast_mw, capacity_mw=None)
        for farm in case.grid.wind_farms
    ]
    return history.calibration(attrs.evolve(case, grid=attrs.evolve(case.grid, wind_farms=farms)))


@pytest.mark.parametrize(
    ("history", "forecast_mw", "words"),
    [
        (changed(FORECAST * 50, ACTUAL * 50), 400, "but the whole load only 300 MW."),
        (changed(actual_mw=on((50, 0, 0), 9999)), 50, "a bad reading: 9,999 MW on 2021-02-20."),
        (
            changed(FORECAST / 4 + 70, ACTUAL / 4 + 70),
            (80, 80, 5, 80),
            "past ones only to 71.5 MW.",
        ),
    ],
)
def test_doubts_that_need_no_capacity(history, forecast_mw, words):
    calibration = without_capacities(history, forecast_mw)
    assert not calibration.supported
    assert calibration.basis.endswith(words)
    assert without_capacities(HISTORY).supported


def test_a_risk_that_is_only_quoted_is_doubted_too():
    history, policy = DOUBTFUL["per unit"][0], ccts.JointPolicy(utilization=0.8, risk=1)
    assert not history.calibration(wind_case(uncertainty=history, policy=policy)).supported
    assert HISTORY.calibration(wind_case(uncertainty=HISTORY, policy=policy)).supported


GAPS = [FIRST_DAY + datetime.timedelta(3 * day + 400 * (day > 100)) for day in range(120)]
SOUND = {
    "as it is": HISTORY,
    "gaps": attrs.evolve(HISTORY, dates=GAPS),
    "standing still at first": changed(on(slice(40), 0, FORECAST), on(slice(40), 0)),
    "standing still lately": changed(on(LAST, 0, FORECAST), on(LAST, 0)),
    "one farm built late": changed(on(np.s_[:15, 0], 0, FORECAST), on(np.s_[:15, 0], 0)),
    "a gale": changed(on(LAST, 100, FORECAST), on(LAST, 100))._days(
        [*range(100), *range(106, 110)]
    ),
    "one bad reading": changed(actual_mw=on((50, 0, 0), 9999)),
}


@pytest.mark.parametrize("name", SOUND)
def test_awkward_histories_that_still_speak(name):
    case = wind_case(uncertainty=SOUND[name])
    assert case.uncertainty.calibration(case).supported
    wind = case.uncertainty.draw(case, 5000, np.random.default_rng(0))
    assert (wind.mean(), wind.std()) == pytest.approx((50, 7.5), rel=0.2)


def test_stuck_days_are_left_out_of_the_fit():
    case = wind_case(uncertainty=DOUBTFUL["stuck at zero"][0])
    assert case.uncertainty.draw(case, 5000, np.random.default_rng(0)).min() > 0
    assert "leaving out 20 with a stuck meter" in case.uncertainty.calibration(case).basis


def test_the_verdict_gives_the_reason():
    result = ccts.solve(wind_case(uncertainty=DOUBTFUL["per unit"][0]))
    assert (result.risk.certified, result.risk.supported) == (True, False)
    assert "The history of 'North' seems to be on another scale" in result.risk.basis


def test_a_result_without_a_risk_gives_the_reason_in_a_note():
    case = wind_case(uncertainty=DOUBTFUL["per unit"][0])
    overloaded = attrs.evolve(case.grid, buses=[ccts.Bus(name="b", load_mw=900)])
    for changes, status in ({"policy": None}, "optimal"), ({"grid": overloaded}, "infeasible"):
        result = ccts.solve(attrs.evolve(case, **changes))
        assert result.status == status
        assert sum("seems to be on another scale" in note for note in result.notes) == 1


class Halved(ccts.HistoryDistribution):
    def draw(self, case, count, rng):
        return super().draw(case, count, rng) / 2


class Same(ccts.HistoryDistribution):
    def draw(self, case, count, rng):
        return super().draw(case, count, rng)


@pytest.mark.parametrize(("kind", "supported"), [(Halved, False), (Same, True)])
def test_past_days_do_not_speak_for_a_subclass_with_other_wind(kind, supported):
    history = kind(**attrs.asdict(HISTORY, recurse=False))
    calibration = history.calibration(wind_case(uncertainty=history))
    assert calibration.supported == supported
    assert ("changes the wind" in calibration.basis) != supported

import datetime

import attrs
import numpy as np
import pytest

import ccts
from tests.commands import run
from tests.rolling.cases import plain, unit, windy
from tests.rts_folder import write_rts_folder

pytestmark = pytest.mark.filterwarnings("ignore::ccts.errors.DataWarning")
OPTIONS = {"start": "2024-01-03", "methods": ["forecast-alone"], "chain": True}


def case(days=range(1, 6), periods=2, **terms):
    """A cheap unit climbs from 0 by 12 MW a period, each of 12 hours, and the wind is 20 MW."""
    initial = ccts.InitialState(on=True, hours=1, output_mw=0)
    slow = unit("G", 10, ramp_up_mw_per_hour=1, initial=initial, must_run=True)
    wind_mw = np.full((len(days), 1, periods), 20.0)
    dates = [datetime.date(2024, 1, day) for day in days]
    history = ccts.HistoryDistribution(
        farms=["W"], period_hours=12, dates=dates, forecast_mw=wind_mw, actual_mw=wind_mw
    )
    system = plain([120] * periods, slow, unit("dear", 50), period_hours=12, **terms)
    return windy(system, uncertainty=history)


def outputs(found):
    return [day.handover.thermal_units["G"].output_mw for day in found.days]


@pytest.mark.parametrize("recourse", ["shortage", "redispatch"])
def test_each_day_starts_where_the_last_ended(here, recourse):
    found = ccts.backtest(case(), None, here, recourse=recourse, **OPTIONS)
    assert outputs(found) == pytest.approx([24, 48, 72])
    assert found.days[2].handover.thermal_units["G"].hours == 73
    assert found.days[1].operated.cost == pytest.approx(12 * (10 * 84 + 50 * 116))
    assert "not independent" in " ".join(found.notes)


def test_a_longer_horizon_hands_over_after_a_day(here):
    found = ccts.backtest(case(range(1, 7), 4), None, here, **OPTIONS | {"start": "2024-01-05"})
    assert outputs(found) == pytest.approx([24, 48])


def test_storage_is_handed_over(here):
    storage = {"initial_mwh": 100, "final_mwh": 0, "discharge_mw": 2}
    found = ccts.backtest(case(storage=storage), None, here, **OPTIONS)
    assert [day.handover.storage_mwh["S"] for day in found.days] == pytest.approx([52, 4, 0])


def test_a_missing_day_breaks_the_chain_with_a_note(here):
    found = ccts.backtest(case([1, 2, 3, 5, 6]), None, here, **OPTIONS)
    assert outputs(found) == pytest.approx([24, 24, 48])
    assert ["own initial state" in " ".join(day.notes) for day in found.days] == [0, 1, 0]


def test_a_chain_resumes_from_its_own_days_only(tmp_path, here):
    def interrupt(progress):
        if progress.done == 2:
            raise KeyboardInterrupt

    execution, told = attrs.evolve(here, resume=tmp_path / "resume"), []
    ccts.backtest(case(), None, execution, **OPTIONS | {"chain": False})
    with pytest.raises(KeyboardInterrupt):
        ccts.backtest(case(), None, attrs.evolve(execution, progress=interrupt), **OPTIONS)
    found = ccts.backtest(case(), None, attrs.evolve(execution, progress=told.append), **OPTIONS)
    assert outputs(found) == pytest.approx([24, 48, 72])
    assert (told[0].message, told[-1].done) == ("Schedules (resumed with 2 done)", 3)


def test_days_that_do_not_meet_are_refused(here):
    with pytest.raises(ccts.InputError, match="the step is 2 days"):
        ccts.backtest(case(), None, here, step_days=2, **OPTIONS)
    with pytest.raises(ccts.InputError, match="must end after 24 hours"):
        ccts.backtest(case(periods=1), None, here, **OPTIONS)


@pytest.mark.slow
def test_the_command(tmp_path):
    flags = "--start", "2020-03-05", "--methods", "forecast,forecast-alone", "--workers", 1
    ran = run("backtest", write_rts_folder(tmp_path), *flags, "--chain", "--json")
    assert [day["handover"]["thermal_units"]["steam"]["on"] for day in ran.json["days"]] == [
        True
    ] * 4

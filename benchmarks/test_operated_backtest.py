"""RTS-GMLC's second half, operated against the real wind: three ways to commit, compared.

It takes hours, so it runs only if CCTS_RUNS names a folder. Each day's schedule is saved there as
it ends, and a rerun goes on from that: empty the folder after a change to a method.
CCTS_FIRST_DAY and CCTS_LAST_DAY narrow the range, and CCTS_WORKERS sets the processes.
"""

import os
import statistics
from pathlib import Path

import pytest

import ccts

STEP_DAYS = 6
SETTINGS = ccts.Settings(gap=0.01)
WAYS = {
    "forecast": {"methods": ["forecast-alone"]},
    "shortage": {"methods": ["certified"]},
    "redispatch": {"methods": ["certified"], "recourse": "redispatch", "imbalance_risk": 0.01},
}

pytestmark = [
    pytest.mark.skipif("CCTS_RUNS" not in os.environ, reason="set CCTS_RUNS to a folder"),
    pytest.mark.filterwarnings("ignore::ccts.errors.DataWarning"),
]


def backtested(data, way, quick_start):
    first = os.environ.get("CCTS_FIRST_DAY", "2020-07-01")
    last = os.environ.get("CCTS_LAST_DAY", "2020-12-31")
    folder = Path(os.environ["CCTS_RUNS"], f"{first}-to-{last}")
    folder.mkdir(parents=True, exist_ok=True)
    name = f"{way}-{'quick' if quick_start else 'slow'}"
    workers = int(os.environ.get("CCTS_WORKERS", "2"))
    found = ccts.backtest(
        data / "data" / "rts-gmlc" / "RTS_Data",
        SETTINGS,
        ccts.Execution(workers=workers, resume=folder / f"{name}.resume"),
        start=first,
        end=last,
        step_days=STEP_DAYS,
        quick_start=quick_start,
        **WAYS[way],
    )
    ccts.save(found, folder / f"{name}.json")
    return {day.date: day.operated for day in found.days}


def described(days):
    lost = sum(day.lost_load_mwh > 0 for day in days)
    dumped = sum(day.dumped_mwh > 0 for day in days)
    short = sum(day.short_of_policy for day in days)
    lost_mwh = statistics.fmean(day.lost_load_mwh for day in days)
    cost = statistics.fmean(day.cost for day in days)
    penalty = statistics.fmean(day.imbalance_cost for day in days)
    return (
        f"of {len(days)} days, load lost on {lost} ({lost_mwh:,.1f} MWh a day), power dumped on "
        f"{dumped}, wind used short of the policy on {short}; ${cost:,.0f} a day, of which "
        f"${penalty:,.0f} for imbalance"
    )


@pytest.mark.parametrize("quick_start", [False, True], ids=["slow", "quick"])
def test_operated_on_real_days(external_data, row, quick_start):
    found = {way: backtested(external_data, way, quick_start) for way in WAYS}
    dates = list(found["forecast"])
    shared = [date for date in dates if all(days[date] for days in found.values())]
    for way, days in found.items():
        work = f"RTS-GMLC operated, {way}, {'with' if quick_start else 'no'} quick starts"
        scheduled = [day for day in days.values() if day]
        absent = len(dates) - len(scheduled)
        measured = [described(scheduled)] if scheduled else []
        row(work, "", "; ".join(measured + [f"no schedule on {absent} days"] * (absent > 0)))
        if 0 < len(shared) < len(scheduled):
            row(f"{work}, on the days that all have", "", described([days[d] for d in shared]))
    assert shared, "no day has a schedule by all three ways"

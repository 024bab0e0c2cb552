"""A small wind case, and made-up histories whose law is known."""

import datetime

import attrs
import numpy as np

from ccts.domain.case import Case
from ccts.domain.costs import QuadraticCost
from ccts.domain.grid import Bus, Grid
from ccts.domain.units import ThermalUnit, WindFarm
from ccts.policies.published import JointPolicy
from ccts.uncertainty.history import HistoryDistribution

FARMS = ("North", "Süd")
FIRST_DAY = datetime.date(2021, 1, 1)


def wind_case(periods=4, forecast_mw=50, **changes):
    """One bus with 300 MW of load, one unit at $20/MWh, and two farms of 100 MW."""
    grid = Grid(
        buses=[Bus(name="b", load_mw=300)],
        thermal_units=[
            ThermalUnit(name="g", bus="b", min_mw=0, max_mw=400, cost=QuadraticCost(linear=20))
        ],
        wind_farms=[
            WindFarm(name=name, bus="b", forecast_mw=forecast_mw, capacity_mw=100) for name in FARMS
        ],
    )
    policy = JointPolicy(utilization=0.8, risk=0.2)
    case = Case(periods=periods, grid=grid, shortage_penalty_per_mwh=100, policy=policy)
    return attrs.evolve(case, **changes)


def true_wind(forecast_mw, rng):
    """Errors of 15% of the forecast, correlated by 0.8 over hours and 0.5 over farms."""
    lags = np.abs(np.subtract.outer(*[np.arange(forecast_mw.shape[-1])] * 2))
    over_farms = np.linalg.cholesky([[1, 0.5], [0.5, 1]])
    errors = over_farms @ rng.standard_normal(forecast_mw.shape) @ np.linalg.cholesky(0.8**lags).T
    return (forecast_mw * (1 + 0.15 * errors)).clip(0, 100)


def made_up_history(days, periods=4, seed=0, wind=true_wind):
    rng = np.random.default_rng(seed)
    forecast_mw = rng.uniform(5, 75, (days, 2, 1)) + rng.uniform(0, 5, (days, 2, periods))
    return HistoryDistribution(
        farms=FARMS,
        dates=[FIRST_DAY + datetime.timedelta(day) for day in range(days)],
        forecast_mw=forecast_mw.round(2),
        actual_mw=wind(forecast_mw, rng).round(2),
    )


def history_table(history):
    """As CSV, with hourly rows."""
    lines = ["timestamp," + ",".join(f"{farm} forecast,{farm} actual" for farm in FARMS)]
    values = np.stack([history.forecast_mw, history.actual_mw], axis=-1).transpose(0, 2, 1, 3)
    for date, day in zip(history.dates, values, strict=True):
        lines += [f"{date} {h:02}:00," + ",".join(map(str, mw.ravel())) for h, mw in enumerate(day)]
    return "\n".join(lines) + "\n"

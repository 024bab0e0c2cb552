"""German wind, as it came and as it might have changed, on one bus."""

import datetime

import attrs
import numpy as np

import ccts

GROWTH = 1.65
LAG_DAYS = 91
CHANGES = ("as it is", "smooth growth", "growth in steps", "errors double")


def one_bus(periods=24, capacity_mw=None, forecast_mw=50, penalty_per_mwh=200):
    """The policy binds on every day: a slack one would be kept whatever the model."""
    gas = ccts.ThermalUnit(
        name="gas", bus="A", min_mw=0, max_mw=400, cost=ccts.QuadraticCost(linear=40)
    )
    farm = ccts.WindFarm(name="W1", bus="A", forecast_mw=forecast_mw, capacity_mw=capacity_mw)
    return ccts.Case(
        periods=periods,
        grid=ccts.Grid(
            buses=[ccts.Bus(name="A", load_mw=300)], thermal_units=[gas], wind_farms=[farm]
        ),
        shortage_penalty_per_mwh=penalty_per_mwh,
        policy=ccts.JointPolicy(utilization=0.9, risk=0.1),
    )


def german_history(folder):
    """Scaled to a peak of about 120 MW."""
    return ccts.load_history(folder / "data/wind/germany-onshore.csv", one_bus(), scale=1 / 400)


def changed(history, change, year):
    """With one of `CHANGES` in the course of `year`. The installed capacity is not given."""
    days = np.array([(date - datetime.date(year, 1, 1)).days for date in history.dates])
    days = days[:, None, None]
    forecast_mw, actual_mw = history.forecast_mw, history.actual_mw
    if change == "errors double":
        doubled = (2 * actual_mw - forecast_mw).clip(0)
        return attrs.evolve(history, actual_mw=np.where(days >= 182, doubled, actual_mw))

    def size(days):
        if change == "smooth growth":
            return 1 + (GROWTH - 1) * (days / 365).clip(0, 1)
        return 1 + (GROWTH - 1) * (days // 91).clip(0, 3) / 3 * (change == "growth in steps")

    return attrs.evolve(
        history, forecast_mw=forecast_mw * size(days - LAG_DAYS), actual_mw=actual_mw * size(days)
    )

"""Plots of results. Needs the `plot` extra.

Each function draws on the axes given, or on a new figure, and returns the axes.
"""

from ccts.reports.plots.evidence import backtest, bounds, frontier
from ccts.reports.plots.generation import commitment, dispatch, wind
from ccts.reports.plots.history import (
    backtest_days,
    errors_by_level,
    errors_over_time,
    observed_risk,
)
from ccts.reports.plots.images import save
from ccts.reports.plots.network import line_loading, policy_prices, prices
from ccts.reports.plots.operation import (
    congestion,
    cost_tail,
    curtailment,
    imbalance,
    imbalance_by_bus,
)
from ccts.reports.plots.stores import storage

__all__ = [
    "backtest",
    "backtest_days",
    "bounds",
    "commitment",
    "congestion",
    "cost_tail",
    "curtailment",
    "dispatch",
    "errors_by_level",
    "errors_over_time",
    "frontier",
    "imbalance",
    "imbalance_by_bus",
    "line_loading",
    "observed_risk",
    "policy_prices",
    "prices",
    "save",
    "storage",
    "wind",
]

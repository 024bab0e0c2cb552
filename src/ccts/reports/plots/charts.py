"""Which charts apply to a result."""

import functools
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import attrs
from matplotlib.axes import Axes

from ccts.io.files import PathLike
from ccts.reports.blocks import AnyResult
from ccts.reports.destinations import Pending
from ccts.reports.operated import OperatedSeries
from ccts.reports.plots import evidence, generation, history, network, operation, stores, style
from ccts.reports.plots.images import image
from ccts.reports.plots.roll import actual_wind, of_joined
from ccts.reports.roll_series import joined_result
from ccts.reports.series import NEGLIGIBLE, ScheduleSeries
from ccts.reports.wind_model import WindHistory
from ccts.results.backtest import Backtest
from ccts.results.result import Validation
from ccts.results.roll import Roll
from ccts.results.simulation import Simulation
from ccts.results.sweep import Sweep


@attrs.frozen
class Chart:
    """A plot, the key of the section that it belongs to, and its height in inches."""

    plot: Callable[[Any, Axes | None], Axes]
    section: str
    height: float = style.HEIGHT_INCHES

    @property
    def name(self) -> str:
        return self.plot.__name__


def charts(document: AnyResult) -> Iterator[Chart]:
    if isinstance(document, Backtest):
        if document.policy is not None:
            yield Chart(evidence.backtest, "backtest", evidence.backtest_height(document))
        yield Chart(history.backtest_days, "over-time")
    elif isinstance(document, Simulation):
        yield from _of_simulation(OperatedSeries(document))
    elif isinstance(document, Roll):
        yield from _of_roll(document)
    elif isinstance(document, Sweep):
        yield Chart(evidence.frontier, "frontier", evidence.frontier_height(document))
    else:
        if isinstance(document, Validation):
            yield Chart(evidence.bounds, "bounds", evidence.bounds_height(document))
        if document.schedule is not None:
            yield from _of_schedule(ScheduleSeries(document))
        if WindHistory.of(document):
            for plot in (history.errors_by_level, history.errors_over_time, history.observed_risk):
                yield Chart(plot, "wind-model")


def _of_schedule(series: ScheduleSeries) -> Iterator[Chart]:
    yield Chart(generation.dispatch, "dispatch")
    if series.case.grid.storage_units:
        yield Chart(stores.storage, "storage")
    if units := generation.committed_units(series):
        yield Chart(generation.commitment, "commitment", style.rows_height(len(units)))
    if series.case.grid.wind_farms:
        yield Chart(generation.wind, "wind")
    if lines := network.stressed_lines(series):
        yield Chart(network.line_loading, "lines", style.rows_height(len(lines)))
    yield Chart(network.prices, "prices")
    if (series.policy_price_per_mwh > NEGLIGIBLE).any():
        yield Chart(network.policy_prices, "prices", network.POLICY_HEIGHT_INCHES)


def _of_roll(roll: Roll) -> Iterator[Chart]:
    for chart in _of_schedule(ScheduleSeries(joined_result(roll))) if roll.schedule else ():
        is_operated = chart.section == "wind" and roll.operation is not None
        yield attrs.evolve(chart, plot=actual_wind if is_operated else of_joined(chart.plot))


def _of_simulation(series: OperatedSeries) -> Iterator[Chart]:
    if buses := series.buses_by_imbalance()[: operation.MOST_ROWS]:
        yield Chart(operation.imbalance, "when")
        yield Chart(operation.imbalance_by_bus, "where", style.rows_height(len(buses)))
    if series.simulation.outcomes > 1:
        yield Chart(operation.cost_tail, "tail")
    yield Chart(operation.curtailment, "wind")
    if series.case.grid.storage_units:
        yield Chart(stores.storage, "storage")
    if lines := series.lines_by_stress()[: operation.MOST_ROWS]:
        yield Chart(operation.congestion, "lines", style.rows_height(len(lines)))


def plot_files(document: AnyResult, folder: PathLike, kind: str) -> list[Pending]:
    def draw(chart: Chart) -> bytes:
        return image(chart.plot(document, None), kind)

    return [
        (Path(folder, f"{chart.name}.{kind}"), functools.partial(draw, chart))
        for chart in charts(document)
    ]

"""The most power that a commitment can give without the wind, however it is dispatched."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.model.fleet import Fleet

COUNTED_KINDS = {
    "storage_units",
    "buses",
    "lines",
    "dc_links",
    "thermal_units",
    "wind_farms",
    "renewable_units",
}
"""A source of power that is left out would make the floor on lost load false."""


def needed_wind_mw(case: Case, on: NDArray[np.bool_], areas: Array) -> Array:
    """Each area's load less the most that all but the wind can give it, as (areas, periods).

    `areas` is (areas, buses), with 1 where a bus is inside. No AC line may leave an area.
    """
    grid = case.grid
    number = {bus.name: index for index, bus in enumerate(grid.buses)}
    net_mw = case.table(bus.load_mw for bus in grid.buses)
    for bus, most_mw in _sources(case, on):
        net_mw[number[bus]] -= most_mw
    needed_mw: Array = areas @ net_mw
    for link in grid.dc_links:  # What it brings is linear in its flow, and so greatest at an end.
        sent_mw = np.array([[link.min_mw], [link.max_mw]])
        arrived_mw = (1 - link.loss_fraction) * sent_mw - link.loss_mw
        sends, receives = areas[:, number[link.from_bus]], areas[:, number[link.to_bus]]
        needed_mw -= (receives * arrived_mw - sends * sent_mw).max(axis=0)[:, None]
    return needed_mw


def _sources(case: Case, on: NDArray[np.bool_]) -> Iterator[tuple[str, Array]]:
    """Whatever supplies power at one bus: that bus, and the most that it can in each period."""
    grid = case.grid
    for unit, most_mw in zip(grid.thermal_units, _thermal_mw(Fleet(case), on), strict=True):
        yield unit.bus, most_mw
    for renewable in grid.renewable_units:
        yield renewable.bus, np.asarray(renewable.max_mw)
    for store in grid.storage_units:
        yield store.bus, np.asarray(store.discharge_mw)


def _thermal_mw(fleet: Fleet, on: NDArray[np.bool_]) -> Array:
    """Within start and stop limits, and the ramps from them. A quick-start unit is not held."""
    was_on = np.hstack([np.where(fleet.has_initial, fleet.initially_on, on[:, :1]), on[:, :-1]])
    stays_on = np.hstack([on[:, 1:], on[:, -1:]])
    above_mw = np.minimum(
        np.where(was_on, fleet.span_mw, fleet.startup_mw).clip(max=fleet.ceiling_mw),
        np.where(stays_on, fleet.span_mw, fleet.shutdown_mw),
    )
    before_mw = np.where(fleet.has_initial, fleet.initial_mw, np.nan)[:, 0]
    for t in range(on.shape[1]):
        reach_mw = np.where(was_on[:, t], before_mw + fleet.ramp_up_mw[:, 0], np.nan)
        before_mw = above_mw[:, t] = np.fmin(above_mw[:, t], reach_mw)
    for t in reversed(range(on.shape[1] - 1)):
        reach_mw = np.where(on[:, t + 1], above_mw[:, t + 1] + fleet.ramp_down_mw[:, 0], np.nan)
        above_mw[:, t] = np.fmin(above_mw[:, t], reach_mw)
    full_mw = (fleet.min_mw + fleet.ceiling_mw).clip(0) * ~fleet.held_off
    return np.asarray(np.where(fleet.is_quick[:, None], full_mw, on * (fleet.min_mw + above_mw)))

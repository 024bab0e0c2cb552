"""Line outages, with no outage factors: each line is removed, and the flow solved again."""

import functools
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ccts.checker.angles import PowerFlow
from ccts.checker.findings import column, tolerance_mw
from ccts.checker.tables import Table
from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.schedule import BindingOutage
from ccts.errors import Problem

_HELD_VALUES = 5_000_000


class Outages:
    """A case's outages, for any number of dispatches."""

    def __init__(
        self,
        case: Case,
        start: NDArray[np.intp],
        end: NDArray[np.intp],
        references: NDArray[np.intp],
    ) -> None:
        self._grid = grid = case.grid
        self._ends = start, end, references
        self._lost = [] if case.security is None else case.security._places(grid)
        normal_mw = column([line.limit_mw for line in grid.lines])
        given_mw = column([line.emergency_limit_mw for line in grid.lines], np.nan)
        self._limit_mw = np.where(np.isnan(given_mw), normal_mw, given_mw)

    def violations(
        self, lines: Table, injection_mw: Array, slack_mw: Array, binding: Sequence[BindingOutage]
    ) -> Iterator[Problem]:
        places = {line.name: place for place, line in enumerate(self._grid.lines)}
        unseen = dict(enumerate(binding))
        allowed_mw = self._limit_mw + slack_mw + tolerance_mw(self._limit_mw)
        for lost, flow_mw in zip(self._lost, self._flows_mw(injection_mw), strict=True):
            name = self._grid.lines[lost].name
            if (np.abs(flow_mw) > allowed_mw).any():
                literal = name.replace("{", "{{").replace("}", "}}")  # `what` is a template.
                what = f"after the loss of line {literal}, a flow"
                limit = "the emergency limit", self._limit_mw
                yield from lines.at_most(
                    what, np.abs(flow_mw), *limit, slack_mw + tolerance_mw(self._limit_mw)
                )
            for index, stated in [each for each in unseen.items() if each[1].outage == name]:
                if stated.line in places and 1 <= stated.period <= flow_mw.shape[1]:
                    cell = places[stated.line], stated.period - 1
                    off_mw = (
                        stated.flow_mw - flow_mw[cell],
                        abs(flow_mw[cell]) - self._limit_mw[cell[0], 0],
                    )
                    if np.abs(off_mw).max() <= 2 * slack_mw[cell]:
                        del unseen[index]
        for index, stated in unseen.items():
            cause = (
                f"the loss of {stated.outage} does not take {stated.line} to its limit as stated"
            )
            yield Problem(f"binding_outages[{index}]", cause)

    def _flows_mw(self, injection_mw: Array) -> Iterator[Array]:
        if len(self._lost) * len(self._grid.lines) * len(self._grid.buses) > _HELD_VALUES:
            return (self._intact.without(lost).flows_mw(injection_mw) for lost in self._lost)
        return (idle_mw + per_mw @ injection_mw for idle_mw, per_mw in self._responses)

    @functools.cached_property
    def _responses(self) -> list[tuple[Array, Array]]:
        """Without each line: the flows with no injections, and their change per MW at each bus."""
        buses = len(self._grid.buses)
        probes_mw = np.hstack([np.zeros((buses, 1)), np.eye(buses)])
        found = (self._intact.without(lost).flows_mw(probes_mw) for lost in self._lost)
        return [(mw[:, :1], mw[:, 1:] - mw[:, :1]) for mw in found]

    @functools.cached_property
    def _intact(self) -> PowerFlow:
        return PowerFlow(self._grid, *self._ends)

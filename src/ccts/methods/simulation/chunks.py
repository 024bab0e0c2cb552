"""Outcomes in chunks. The chunks depend on the case and the count alone, never on the workers."""

import functools
from collections.abc import Callable, Iterable

import attrs
import numpy as np
from numpy.typing import NDArray

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.errors import CctsError
from ccts.execution.tasks import Execution, TaskRunner
from ccts.methods.simulation.tally import Tally, added, joined, measured
from ccts.operation.operator import Operator
from ccts.operation.trials import Tester
from ccts.results.settings import Settings
from ccts.results.simulation import OutcomeTotals
from ccts.solving.control import Control
from ccts.uncertainty.draws import Stream, batches, generator

_LEAST_OUTCOMES = 100  # In a chunk, which builds a model of its own.
_CHUNKS = 8, 200
_HELD_SIZE = 1_000_000  # Chunks times elements times periods, as all their tallies are held.
_THOROUGH_WORK = 20_000  # Outcomes times units times periods.


@attrs.frozen(kw_only=True, eq=False)
class Outcomes:
    """A commitment, `on`, and the winds to operate it in: `wind_mw`, or else `count` draws."""

    case: Case
    on: NDArray[np.bool_]
    settings: Settings
    count: int
    wind_mw: Array | None

    def run(self, execution: Execution) -> tuple[Tally, list[str]]:
        """With notes on faults. If time runs out, the first chunks alone count."""
        run = {"command": "simulate", "case": self.case, "on": self.on.astype(float)}
        run |= {"outcomes": self.count, "wind": self.wind_mw}
        with TaskRunner(execution, self.settings, run) as runner:
            first = runner.run_in_order("Operating outcomes", self.tasks(), Tally)
        if not first:
            raise CctsError("the time limit was too short to operate the first outcomes")
        return joined(first), runner.notes

    def tasks(self) -> dict[str, Callable[[Control], Tally]]:
        most = int(np.clip(_HELD_SIZE // self.case._size, *_CHUNKS))
        step = max(_LEAST_OUTCOMES, -(-self.count // most))
        thorough = self.count == 1 or self.count * self.on.size <= _THOROUGH_WORK
        tasks: dict[str, Callable[[Control], Tally]] = {}
        for index, start in enumerate(range(0, self.count, step)):
            stop = min(start + step, self.count)
            wind_mw = None if self.wind_mw is None else self.wind_mw[start:stop]
            chunk = attrs.evolve(self, count=stop - start, wind_mw=wind_mw)
            tasks[f"Outcomes {start + 1} to {stop}"] = functools.partial(
                chunk._tally, index, thorough
            )
        return tasks

    def _tally(self, index: int, thorough: bool, control: Control) -> Tally:
        operator = Operator(
            self.case, self.on, control, self.settings.extra_rows, thorough=thorough
        )
        tester = Tester(operator, control)
        values: dict[str, Array] = {}
        costs: list[float] = []
        listed: list[OutcomeTotals] = []
        for batch in self._winds(index):
            # An ensemble's draws repeat its members.
            _, firsts, which, counts = np.unique(
                batch, axis=0, return_index=True, return_inverse=True, return_counts=True
            )
            totals = {}
            for distinct in firsts.argsort().tolist():
                outcome = tester.operate(batch[firsts[distinct]])
                more, totals[distinct] = measured(operator, outcome, counts[distinct])
                values = added(values, more)
            in_order = [totals[distinct] for distinct in which.ravel().tolist()]
            costs += [each.cost for each in in_order]
            listed += [] if self.wind_mw is None else in_order
        rounded = not thorough and operator.model.choices.size > 0
        return Tally(costs=np.array(costs), values=values, listed=tuple(listed), rounded=rounded)

    def _winds(self, index: int) -> Iterable[Array]:
        if self.wind_mw is not None:
            return [self.wind_mw]
        rng = generator(self.settings.seed, Stream.SIMULATION, index)
        return batches(self.case, self.count, rng)

"""From one edge of a rolling horizon to the next."""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from typing import TypeVar

import attrs

from ccts.domain.case import Case
from ccts.domain.fields import Array, frozen
from ccts.domain.handover import Handover, handover_after
from ccts.domain.schedule import Schedule
from ccts.errors import SolverError, some_of
from ccts.execution.tasks import TaskRunner
from ccts.methods.overrides import as_operated
from ccts.results.roll import Operation, Window
from ccts.results.settings import Settings
from ccts.rolling.policy import SteppedPolicy
from ccts.rolling.tasks import Operated, Operating, Scheduled, Scheduling, Step, placed
from ccts.rolling.thermal import dead_ends, held_for_reserve
from ccts.rolling.verdict import first_part, judged
from ccts.rolling.wind import settings_over
from ccts.rolling.windows import Edge, Windows
from ccts.solving.control import Control

T = TypeVar("T")

_TIME_FOR_SOLVES = 0.8
_LEAST_SECONDS = 0.1
_UNGUIDED = "Storage could not end it on the way to its final level, so it was allowed lower."
_DRAWN_DOWN = "Storage was drawn below the way to its final level, for less imbalance."
_NO_ROWS = "No row of the policy falls in it, so it has no risk to show."
_MIDWAY = "midway in its range"
_FIRST_LEVELS = {_MIDWAY: None, "full": math.inf, "empty": 0.0}
"""Where cyclic storage is made to start, in turn, if it cannot cycle within the first window."""
_LEVELS_TRIED = (
    "Storage without initial_mwh starts midway in its range here, and was also tried full and "
    "empty. Another level may have a schedule: give it as initial_mwh."
)


class OutOfTimeError(Exception):
    """The time limit came before a window was done."""


class StuckError(Exception):
    """A window has no step to keep."""

    def __init__(self, window: Window, explanation: tuple[str, ...]) -> None:
        self.window, self.explanation = window, explanation


@attrs.frozen(kw_only=True, eq=False)
class Taken:
    """A window, the step that it keeps, and the edge that the step ends at."""

    window: Window
    step: Step
    edge: Edge


@attrs.define(kw_only=True, eq=False)
class Stepper:
    """`on_work` is called before any task that is not in the resume file."""

    windows: Windows
    policy: SteppedPolicy
    settings: Settings
    actual_mw: Array | None
    imbalance_penalty: float
    runner: TaskRunner
    deadline: float
    on_work: Callable[[], None]

    def take(self, index: int, edge: Edge) -> Taken:
        """The window is lengthened for as long as its step rules out a commitment beyond it."""
        periods, notes = self.windows.periods(index), list[str]()
        while True:
            taken = self._attempt(index, periods, edge)
            after, first = taken.edge, self.windows.kept(index).stop
            ends = sorted(dead_ends(self.windows.case, first, after.state, after.held))
            if not ends or ends[-1][0] < periods.stop:
                return attrs.evolve(taken, window=_noted(taken.window, *notes))
            periods = range(periods.start, ends[-1][0] + 1)
            notes = [f"It was lengthened to reach a limit of unit {ends[-1][1]} beyond it."]

    def operation(self, steps: list[Step], periods: range) -> Operation | None:
        """Of steps that cover `periods`."""
        if self.actual_mw is None:
            return None
        grid, size = self.windows.case.grid, self.windows.step

        def joined(by_step: list[Mapping[str, tuple[float, ...]]]) -> dict[str, tuple[float, ...]]:
            """A step lists only the buses that had any."""
            names = [bus.name for bus in grid.buses if any(bus.name in rows for rows in by_step)]
            found = {
                n: [mw for rows in by_step for mw in rows.get(n, (0.0,) * size)] for n in names
            }
            return {name: tuple(mw[: len(periods)]) for name, mw in found.items()}

        came = zip(grid.wind_farms, self.actual_mw[:, periods.start : periods.stop], strict=True)
        return Operation(
            actual_mw={farm.name: frozen(mw) for farm, mw in came},
            lost_load_mw=joined([step.lost_load_mw for step in steps]),
            dumped_mw=joined([step.dumped_mw for step in steps]),
            imbalance_penalty_per_mwh=self.imbalance_penalty,
        )

    def _attempt(self, index: int, periods: range, edge: Edge) -> Taken:
        edge, scheduled = self._scheduled(index, periods, edge)
        if (step := scheduled.step) is None:
            raise StuckError(scheduled.window, tuple(_explained(scheduled, edge)))
        stores = [store.anchored(scheduled.last_mwh[store.unit.name]) for store in edge.stores]
        edge, window = attrs.evolve(edge, stores=tuple(stores)), scheduled.window
        if self.actual_mw is not None:
            step, window = self._operated(index, periods, edge, scheduled)
        kept = self.windows.kept(index)
        case = first_part(self.windows.bare_case(periods, edge, guided=False), len(kept), {})
        verdict = judged(case, step.schedule, self.operation([step], kept))
        if verdict.violations or verdict.costs is None:
            name = self.windows.name(periods)
            raise SolverError(f"the step of {name} failed the checker: {verdict.violations[0]}")
        state, held = _state_after(case, step.schedule), frozenset[str]()
        if self.actual_mw is None:
            off = [name for name, on in scheduled.on.items() if on[len(kept) :][:1] == (False,)]
            held = held_for_reserve(case, step.schedule, state, off)
        window = attrs.evolve(window, cost=verdict.costs.total)
        return Taken(
            window=window, step=step, edge=Edge(stores=edge.stores, state=state, held=held)
        )

    def _scheduled(self, index: int, periods: range, edge: Edge) -> tuple[Edge, Scheduled]:
        """With the edge that it was scheduled from, in which cyclic storage may be anchored."""
        tried: list[Case] = []
        for guided, first in ((True, _MIDWAY), *((False, first) for first in _FIRST_LEVELS)):
            is_free = guided or len(periods) == self.windows.case.periods
            stores = [
                s if is_free and s.can_cycle(periods) else s.anchored(_FIRST_LEVELS[first])
                for s in edge.stores
            ]
            start = attrs.evolve(edge, stores=tuple(stores))
            if (bare := self.windows.bare_case(periods, start, guided=guided)) in tried:
                continue
            tried.append(bare)
            task = Scheduling(
                case=self.windows.with_wind(bare, periods, self.policy),
                settings=settings_over(self.settings, periods, index),
                kept=len(self.windows.kept(index)),
                window=placed(self.windows.case, periods),
                seconds=self._share_of_time(index),
            )
            variant = _variant(guided) + f", {first}" * (first != _MIDWAY)
            found = self._run(periods, variant, task, Scheduled)
            if found.step is not None:
                notes = [*_on_storage(edge, start, guided, first), *self._on_policy(task.case)]
                return start, attrs.evolve(found, window=_noted(found.window, *notes))
            if first == _MIDWAY:
                failed = found
        if not is_free and any(store.is_cyclic for store in edge.stores):
            failed = attrs.evolve(failed, explanation=(*failed.explanation, _LEVELS_TRIED))
        return edge, failed

    def _on_policy(self, window: Case) -> Iterator[str]:
        if window.grid.wind_farms and self.windows.case.policy and window.policy is None:
            yield _NO_ROWS

    def _operated(
        self, index: int, periods: range, edge: Edge, scheduled: Scheduled
    ) -> tuple[Step, Window]:
        """Storage's way to its final level is only a guide, which no load is shed for."""
        assert self.actual_mw is not None
        kept, tried, best = self.windows.kept(index), list[Case](), None
        for guided in (True, False):
            bare = self.windows.bare_case(periods, edge, guided=guided)
            if bare in tried or (best is not None and not best[0].imbalance_mw):
                break
            tried.append(bare)
            case = attrs.evolve(bare, policy=self.policy.over(periods))
            task = Operating(
                case=as_operated(case, self.imbalance_penalty),
                settings=settings_over(self.settings, periods, index),
                scheduled=scheduled,
                actual_mw=self.actual_mw[:, kept.start : kept.stop],
            )
            found = self._run(periods, _variant(guided), task, Operated)
            if found.step and (best is None or found.step.imbalance_mw < best[0].imbalance_mw):
                best = found.step, _noted(scheduled.window, *[_DRAWN_DOWN] * (not guided))
        if best is None:
            raise StuckError(scheduled.window, found.explanation)
        return best

    def _run(self, periods: range, variant: str, task: Callable[[Control], T], kind: type[T]) -> T:
        key = f"Periods {periods.start + 1} to {periods.stop}, {kind.__name__.lower()}{variant}"
        if (saved := self.runner.journal.get(key, kind)) is not None:
            return saved
        self.on_work()
        if (answer := self.runner.run(key, {key: task}, kind, self.deadline).get(key)) is None:
            raise OutOfTimeError
        return answer

    def _share_of_time(self, index: int) -> float:
        if self.deadline == math.inf:
            return math.inf
        left = _TIME_FOR_SOLVES * (self.deadline - time.time())
        return max(left / (self.windows.count - index), _LEAST_SECONDS)


def _variant(guided: bool) -> str:
    return "" if guided else " with storage unguided"


def _on_storage(edge: Edge, start: Edge, guided: bool, first: str) -> Iterator[str]:
    pairs = list(zip(edge.stores, start.stores, strict=True))
    if names := [was.unit.name for was, now in pairs if was.is_cyclic and not now.is_cyclic]:
        yield f"Storage that could not cycle within it was started {first}: {some_of(names)}."
    if not guided and len(names) < len(pairs):
        yield _UNGUIDED


def _state_after(case: Case, step: Schedule) -> Handover:
    units = [step.thermal_units[unit.name] for unit in case.grid.thermal_units]
    levels = (step.storage_units[unit.name].level_mwh for unit in case.grid.storage_units)
    on, output_mw = case.table(u.on for u in units), case.table(u.output_mw for u in units)
    return handover_after(case, on, output_mw, case.table(levels))


def _noted(window: Window, *notes: str) -> Window:
    return attrs.evolve(window, notes=(*window.notes, *notes))


def _explained(scheduled: Scheduled, edge: Edge) -> Iterator[str]:
    """With whatever the window was given that the case does not say."""
    yield from scheduled.explanation
    if any("final_mwh" in sentence for sentence in scheduled.explanation):
        yield (
            "A window's final_mwh is the least from which the store, at full charge, can still "
            "reach the case's own."
        )
    if edge.held:
        yield (
            "These units are fixed on in its first period, as the reserve of the period before "
            f"counts on them: {some_of(sorted(edge.held))}."
        )

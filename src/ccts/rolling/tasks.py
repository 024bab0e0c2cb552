"""The work on one window, as tasks whose answers a resume file can hold."""

import itertools
import math
import time

import attrs
import numpy as np

from ccts.domain.case import Case
from ccts.domain.dispatch import IMBALANCE_MW
from ccts.domain.fields import Array, frozen
from ccts.domain.recourse import redispatch_of
from ccts.domain.schedule import Schedule
from ccts.errors import InputError
from ccts.methods.evidence import OUT_OF_TIME
from ccts.methods.solve import solve_here
from ccts.operation.operator import Operator
from ccts.results.result import Result
from ccts.results.roll import Window
from ccts.results.settings import Settings
from ccts.rolling.cutting import first_periods, moment_of
from ccts.rolling.operated import as_schedule
from ccts.solving.control import Control
from ccts.solving.outcome import committed_wind
from ccts.uncertainty.samplers import GivenScenarios

Rows = dict[str, tuple[float, ...]]


@attrs.frozen(kw_only=True)
class Step:
    """The periods that a window keeps. A bus without imbalance has no row."""

    schedule: Schedule
    lost_load_mw: Rows = attrs.field(factory=dict)
    dumped_mw: Rows = attrs.field(factory=dict)

    @property
    def imbalance_mw(self) -> float:
        return sum(map(sum, (*self.lost_load_mw.values(), *self.dumped_mw.values())))


@attrs.frozen(kw_only=True)
class Scheduled:
    """A window's step, and the little of its other periods that is of further use."""

    window: Window
    explanation: tuple[str, ...] = ()
    step: Step | None = None
    on: dict[str, tuple[bool, ...]] = attrs.field(factory=dict)
    committed_mw: Rows = attrs.field(factory=dict)
    last_mwh: dict[str, float] = attrs.field(factory=dict)


@attrs.frozen(kw_only=True)
class Operated:
    """A step as it was operated, or why it could not be."""

    step: Step | None = None
    explanation: tuple[str, ...] = ()


@attrs.frozen(kw_only=True)
class Scheduling:
    """Solves `case`, a window, of which the first `kept` periods are kept."""

    case: Case
    settings: Settings
    kept: int
    window: Window
    """Where it lies."""
    seconds: float
    """Its share of the time limit, which is doubled for as long as it gives no schedule."""

    def __call__(self, control: Control) -> Scheduled:
        for doublings in itertools.count():
            deadline = time.time() + self.seconds * 2**doublings
            result = solve_here(self.case, self.settings, attrs.evolve(control, deadline=deadline))
            is_late = OUT_OF_TIME in result.explanation or time.time() >= deadline
            if result.status != "no-solution" or not is_late or deadline == math.inf:
                break
        keys = "status", "objective", "bound", "risk", "imbalance_risk", "lost_load_floor"
        found = {key: getattr(result, key) for key in (*keys, "notes", "seconds")}
        window = attrs.evolve(self.window, **found)
        if result.schedule is None:
            return Scheduled(window=window, explanation=result.explanation)
        schedule = _with_true_shortage(result, result.schedule)
        return Scheduled(
            window=window,
            step=Step(schedule=first_periods(schedule, self.kept)),
            on={name: unit.on for name, unit in schedule.thermal_units.items()},
            committed_mw={name: farm.committed_mw for name, farm in schedule.wind_farms.items()},
            last_mwh={name: unit.level_mwh[-1] for name, unit in schedule.storage_units.items()},
        )


def placed(case: Case, periods: range) -> Window:
    """A window of `case` that has yet to be solved."""
    begins = moment_of(case, periods.start)
    return Window(
        first_period=periods.start + 1,
        last_period=periods.stop,
        date=begins and begins.date(),
        status="no-solution",
    )


def _with_true_shortage(result: Result, schedule: Schedule) -> Schedule:
    """The windows' samples are not kept, so the shortage must not rest on them."""
    case = result.case
    if case.uncertainty is None or redispatch_of(case):
        return schedule
    exact = case.uncertainty._exact_shortage(case, committed_wind(case, schedule))
    if exact is None or isinstance(result.settings.sampler, GivenScenarios):
        return schedule
    farms = {
        farm.name: attrs.evolve(schedule.wind_farms[farm.name], shortage_mw=frozen(mw))
        for farm, mw in zip(case.grid.wind_farms, exact[0], strict=True)
    }
    return attrs.evolve(schedule, wind_farms=farms)


@attrs.frozen(kw_only=True, eq=False)
class Operating:
    """Dispatches a window's commitment against `actual_mw`, the wind of its step.

    Beyond the step, the wind is as forecast, or as committed if that is more. So the step still
    ramps down for a stop that follows it, and leaves energy in storage.
    """

    case: Case
    settings: Settings
    scheduled: Scheduled
    actual_mw: Array

    def __call__(self, control: Control) -> Operated:
        case, grid, kept = self.case, self.case.grid, self.actual_mw.shape[1]
        on = case.table(self.scheduled.on[unit.name] for unit in grid.thermal_units) > 0
        committed_mw = case.table(self.scheduled.committed_mw[f.name] for f in grid.wind_farms)
        wind_mw = np.minimum(np.maximum(case.forecast_mw, committed_mw), case.capacity_mw)
        wind_mw[:, :kept] = self.actual_mw
        operator = Operator(case, on, control, self.settings.extra_rows, thorough=True)
        try:
            outcome = operator.operate(wind_mw)
        except InputError as error:
            return Operated(explanation=(f"Against the actual wind, {error}.",))
        operator.check(outcome)
        assert self.scheduled.step is not None
        dispatch = outcome.dispatch
        lost_mw, dumped_mw = (
            {
                bus.name: frozen(row)
                for bus, row in zip(grid.buses, mw[:, :kept], strict=True)
                if row.max() > IMBALANCE_MW / len(grid.buses)
            }
            for mw in (dispatch.lost_load_mw, dispatch.dumped_mw)
        )
        schedule = as_schedule(case, dispatch, self.scheduled.step.schedule, kept)
        return Operated(step=Step(schedule=schedule, lost_load_mw=lost_mw, dumped_mw=dumped_mw))

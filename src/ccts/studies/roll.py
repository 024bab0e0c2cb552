"""`roll`: a long horizon, scheduled a window at a time."""

import functools
import time
from collections.abc import Iterator
from typing import Any, Literal

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.recourse import operating_terms, redispatch_of
from ccts.errors import InputError, SolverError
from ccts.execution.contained import deadline_of
from ccts.execution.progress import OnProgress, Progress
from ccts.execution.tasks import Execution, TaskRunner
from ccts.io.scenarios import within_capacity
from ccts.methods.extra_costs import with_extra_costs
from ccts.methods.overrides import as_operated, with_recourse
from ccts.methods.solve import left_out
from ccts.results.roll import Roll
from ccts.results.settings import Settings
from ccts.rolling.cutting import joined
from ccts.rolling.verdict import first_part, judged
from ccts.rolling.wind import distribution_over, given_wind_mw
from ccts.rolling.windows import Windows
from ccts.studies.real_day import real_days
from ccts.studies.roll_steps import OutOfTimeError, Stepper, StuckError, Taken

_EXTRA_ROWS = (
    "extra_rows was called for each window, with periods counted from the window's first. Its "
    "rows do not reach across a step's edge, and the checker does not know them."
)


def roll(
    case: Case,
    settings: Settings | None = None,
    execution: Execution | None = None,
    *,
    window_hours: float = 48,
    step_hours: float = 24,
    actual: ArrayLike | Literal["history"] | None = None,
    imbalance_penalty: float | None = None,
) -> Roll:
    """Schedule each window, keep its first step, and start the next from the state reached.

    With `actual`, the wind that came as (farms, periods), each step is operated against it first;
    "history" takes it from the case's own history. Imbalance then costs `imbalance_penalty`, by
    default the case's. A window with no schedule ends the run, and the steps before it are kept.
    """
    began, settings = time.perf_counter(), settings or Settings()
    deadline = deadline_of(settings.time_limit)
    case = with_extra_costs(case, settings)
    if redispatch_of(case) or actual is None:
        case = with_recourse(case, imbalance_penalty=imbalance_penalty)
    windows = Windows(case, window_hours, step_hours)
    actual_mw, caveats = _actual_mw(case, actual)
    policy = windows.policy()
    penalty = operating_terms(as_operated(case, imbalance_penalty)).imbalance_penalty_per_mwh
    given_wind_mw(case, settings)
    for store in windows.first_edge.stores:
        store.expect_room_at_end()
    for periods in map(windows.periods, range(windows.count)):  # Refuse before any long work.
        distribution_over(case, periods)
        policy.over(periods)
    notes = [*left_out(case, settings), *[_EXTRA_ROWS] * (settings.extra_rows is not None)]

    run = {"command": "roll", "case": case, "window": windows.length, "step": windows.step}
    run |= {"actual": actual_mw, "imbalance_penalty": penalty}
    execution, taken = execution or Execution(), list[Taken]()
    teller = _Teller(execution.progress, taken, windows.count)
    with TaskRunner(attrs.evolve(execution, progress=teller.pass_on), settings, run) as runner:
        stepper = Stepper(
            windows=windows,
            policy=policy,
            settings=settings,
            actual_mw=actual_mw,
            imbalance_penalty=penalty,
            runner=runner,
            deadline=deadline,
            on_work=teller.tell,
        )
        ending = _take_all(stepper, taken)
        teller.tell()
        found = _joined(stepper, taken)
    return Roll(
        **found,
        **ending,
        window_hours=float(window_hours),
        step_hours=float(step_hours),
        notes=(*notes, *caveats, *runner.notes),
        seconds=time.perf_counter() - began,
        case=case,
        promised_to=policy.describe("use" if redispatch_of(case) else "commit"),
        settings=settings,
    )


def _actual_mw(case: Case, actual: ArrayLike | None) -> tuple[Array | None, tuple[str, ...]]:
    """With caveats."""
    if actual is None:
        return None, ()
    if not case.grid.wind_farms:
        raise InputError("actual: cannot be used: the case has no wind farms")
    if isinstance(actual, str) and actual == "history":
        return real_days(case)
    try:
        wind_mw = np.array(actual, dtype=float)
    except (TypeError, ValueError):
        raise InputError("actual: must be numbers as (farms, periods), or 'history'") from None
    if wind_mw.shape != case.wind_shape:
        cause = f"must be shaped (farms, periods) = {case.wind_shape}, not {wind_mw.shape}"
        raise InputError(f"actual: {cause}")
    if not (np.isfinite(wind_mw) & (wind_mw >= 0)).all():
        raise InputError("actual: must be finite, and at least 0")
    return np.asarray(within_capacity(wind_mw[None], case, "actual")[0]), ()


def _take_all(stepper: Stepper, taken: list[Taken]) -> dict[str, Any]:
    """Add each step to `taken`, and give the fields that say how the run ended."""
    windows, edge = stepper.windows, stepper.windows.first_edge
    status, failed, explanation = "feasible", [], []
    try:
        for index in range(windows.count):
            taken.append(stepper.take(index, edge))
            edge = taken[-1].edge
    except OutOfTimeError:
        name, status = windows.name(windows.periods(len(taken))), "no-solution"
        explanation = [f"The time limit came during {name}."]
    except StuckError as stuck:
        failed, explanation = [stuck.window], list(_explained(windows, stuck))
        status = "infeasible" if stuck.window.status == "infeasible" else "no-solution"
    done = (*(each.window for each in taken), *failed)
    return {"status": status, "explanation": tuple(explanation), "windows": done}


def _explained(windows: Windows, stuck: StuckError) -> Iterator[str]:
    periods = range(stuck.window.first_period - 1, stuck.window.last_period)
    name = windows.name(periods)
    yield {
        "infeasible": f"No schedule exists for {name}.",
        "no-solution": f"No schedule was found for {name}.",
    }.get(stuck.window.status, f"The schedule of {name} cannot be operated.")
    if periods.start:
        yield f"Its period 1, as counted below, is period {periods.start + 1:,} of the case."
    yield from stuck.explanation
    if periods.start:
        yield "It starts from the state that earlier steps left: a longer window may avoid this."


def _joined(stepper: Stepper, taken: list[Taken]) -> dict[str, Any]:
    """The fields that hold the steps, checked as one long case."""
    if not taken:
        return {"cost": None, "costs": None, "periods": 0, "schedule": None}
    case, steps = stepper.windows.case, [each.step for each in taken]
    periods = stepper.windows.kept(len(taken) - 1).stop
    first_levels_mwh = {
        unit.name: store.unit.initial_mwh or 0.0
        for unit, store in zip(case.grid.storage_units, taken[0].edge.stores, strict=True)
        if unit.initial_mwh is None
    }
    schedule = joined([step.schedule for step in steps], stepper.windows.step)
    operation = stepper.operation(steps, range(periods))
    verdict = judged(first_part(case, periods, first_levels_mwh), schedule, operation)
    if verdict.violations or verdict.costs is None:
        raise SolverError(f"the joined schedule failed the checker: {verdict.violations[0]}")
    return {
        "cost": verdict.costs.total,
        "costs": verdict.costs,
        "periods": periods,
        "schedule": schedule,
        "operation": operation,
        "first_levels_mwh": first_levels_mwh,
    }


@attrs.define
class _Teller:
    """Counts windows, where the task runner would count each window's one task."""

    _progress: OnProgress | None
    _taken: list[Taken]
    _count: int

    def tell(self) -> None:
        if self._progress is not None:
            self._progress(Progress(self._label, len(self._taken), self._count))

    def pass_on(self, progress: Progress) -> None:
        if self._progress is not None and progress.total is None:
            self._progress(progress)

    @functools.cached_property
    def _label(self) -> str:
        """First read when the resume file has no more to give."""
        return f"Windows (resumed with {len(self._taken):,} done)" if self._taken else "Windows"

"""A backtest in which each day starts where the one before it really ended."""

import datetime
import itertools
from collections.abc import Iterator, Mapping

import attrs

from ccts.domain.case import Case
from ccts.domain.handover import Handover
from ccts.errors import InputError
from ccts.execution.progress import OnProgress, Progress
from ccts.execution.tasks import TaskRunner
from ccts.results.backtest import BacktestDay, Contender
from ccts.rolling.cutting import periods_of_a_day
from ccts.rolling.storage import Store
from ccts.studies.backtest_trial import Trial

CHAINED = (
    "Each day starts from the state in which the same method's day before was really left. So the "
    "days are not independent, and the intervals are too narrow."
)
_AFRESH = "It starts from the case's own initial state, as the day before was not operated."


def periods_to_chain(case: Case, step_days: int) -> int:
    """Those of a day, after which the next horizon takes over."""
    if step_days != 1:
        raise InputError(f"chained days must follow each other, but the step is {step_days} days")
    return periods_of_a_day(case)


@attrs.define
class Chain:
    """Runs `trials` a day at a time. `dates` has each one's date, in order."""

    trials: Mapping[str, Trial]
    dates: Mapping[str, datetime.date]
    periods: int
    progress: OnProgress | None
    _done: dict[str, BacktestDay] = attrs.field(factory=dict)
    _label: str = ""

    def run(self, runner: TaskRunner, deadline: float) -> dict[str, BacktestDay]:
        before: dict[Contender, BacktestDay] = {}
        for _, of_day in itertools.groupby(self.dates, self.dates.__getitem__):
            keys = list(of_day)
            found = {key: day for key in keys if (day := runner.journal.get(key, BacktestDay))}
            if len(found) < len(keys):
                resumed = f" (resumed with {len(self._done):,} done)" if self._done else ""
                self._label = self._label or f"Schedules{resumed}"
                found = runner.run("", dict(self._started(keys, before)), BacktestDay, deadline)
            self._done |= {key: _noted(day, before) for key, day in found.items()}
            if len(found) < len(keys):
                break
            before = {day.method: day for day in found.values()}
        return self._done

    def tell(self, progress: Progress) -> None:
        """Counts all days, where the runner counts one day's methods."""
        if progress.total is not None:
            progress = Progress(self._label, len(self._done) + progress.done, len(self.dates))
        if self.progress is not None:
            self.progress(progress)

    def _started(
        self, keys: list[str], before: dict[Contender, BacktestDay]
    ) -> Iterator[tuple[str, Trial]]:
        for key in keys:
            trial = self.trials[key]
            state = _handed_over(before.get(trial.method), self.dates[key])
            case = trial.case if state is None else _starting_from(trial.case, state)
            yield key, attrs.evolve(trial, case=case, handover_periods=self.periods)


def _handed_over(before: BacktestDay | None, date: datetime.date) -> Handover | None:
    return before.handover if before and (date - before.date).days == 1 else None


def _noted(day: BacktestDay, before: dict[Contender, BacktestDay]) -> BacktestDay:
    is_afresh = before and _handed_over(before[day.method], day.date) is None
    return attrs.evolve(day, notes=(*day.notes, _AFRESH)) if is_afresh else day


def _starting_from(case: Case, state: Handover) -> Case:
    """Storage keeps the case's final level; if it is cyclic, it returns to where it starts."""
    thermal = [
        attrs.evolve(u, initial=state.thermal_units[u.name]) for u in case.grid.thermal_units
    ]
    storage = []
    for unit in case.grid.storage_units:
        level_mwh = state.storage_mwh[unit.name]
        store = Store(unit, case).anchored(level_mwh)
        storage.append(store.over(range(case.periods), level_mwh, guided=False))
    grid = attrs.evolve(case.grid, thermal_units=tuple(thermal), storage_units=tuple(storage))
    return attrs.evolve(case, grid=grid)

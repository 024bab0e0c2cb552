"""The checker's verdict on steps, joined, as one long case."""

from collections.abc import Iterator, Mapping

import attrs

from ccts.checker.outcome import OutcomeChecker
from ccts.checker.schedule import Verdict, check_schedule
from ccts.checker.tables import tabulate
from ccts.domain.case import Case
from ccts.domain.recourse import RedispatchRecourse
from ccts.domain.schedule import Schedule
from ccts.errors import Problem
from ccts.results.roll import Operation
from ccts.rolling.cutting import cut, cut_case
from ccts.rolling.operated import as_dispatch


def first_part(case: Case, periods: int, first_levels_mwh: Mapping[str, float]) -> Case:
    """Without a distribution or a policy. Short of the whole, storage may end at any level."""
    if periods == case.periods:
        return attrs.evolve(case, uncertainty=None, policy=None)
    storage = [
        cut(
            unit,
            range(periods),
            initial_mwh=first_levels_mwh.get(unit.name, unit.initial_mwh),
            final_mwh=0.0,
        )
        for unit in case.grid.storage_units
    ]
    return cut_case(case, range(periods), storage)


def judged(case: Case, schedule: Schedule, operation: Operation | None) -> Verdict:
    """As a schedule; or if it was operated, as one outcome, in which the reserve is released."""
    if operation is None:
        return check_schedule(case, schedule)
    if malformed := (*tabulate(case, schedule)[1], *_misfits(case, operation)):
        return Verdict(violations=malformed, costs=None)
    lost_mw, dumped_mw = (
        case.table(rows.get(bus.name, 0.0) for bus in case.grid.buses)
        for rows in (operation.lost_load_mw, operation.dumped_mw)
    )
    dispatch = as_dispatch(case, schedule, lost_mw, dumped_mw)
    recourse = RedispatchRecourse(imbalance_penalty_per_mwh=operation.imbalance_penalty_per_mwh)
    wind_mw = case.table(operation.actual_mw[farm.name] for farm in case.grid.wind_farms)
    checker = OutcomeChecker(attrs.evolve(case, recourse=recourse), dispatch.on)
    found = checker.check(wind_mw, dispatch)
    return Verdict(violations=found.violations, costs=found.costs)


def _misfits(case: Case, operation: Operation) -> Iterator[Problem]:
    farms, buses = (
        {each.name for each in kind} for kind in (case.grid.wind_farms, case.grid.buses)
    )
    for name in sorted(farms - operation.actual_mw.keys()):
        yield Problem(f"operation.actual_mw.{name}", "is missing")
    for key, known in (("actual_mw", farms), ("lost_load_mw", buses), ("dumped_mw", buses)):
        for name, series in getattr(operation, key).items():
            if name not in known:
                yield Problem(f"operation.{key}.{name}", "is not in the case")
            yield from case._wrong_length(f"operation.{key}.{name}", series)

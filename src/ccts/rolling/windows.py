"""A long case as windows, and the edge from which each starts."""

import math
import numbers

import attrs

from ccts.domain.case import Case
from ccts.domain.handover import Handover
from ccts.errors import InputError, brief
from ccts.rolling.cutting import cut_case, moment_of
from ccts.rolling.policy import SteppedPolicy
from ccts.rolling.storage import Store
from ccts.rolling.wind import distribution_over


@attrs.frozen(kw_only=True, eq=False)
class Edge:
    """All that a window takes over from those before it."""

    stores: tuple[Store, ...]
    state: Handover = attrs.field(factory=Handover)
    held: frozenset[str] = frozenset()
    """Units that may not stop in its first period."""


class Windows:
    """Periods count from 0."""

    def __init__(self, case: Case, window_hours: float, step_hours: float) -> None:
        self.case = case
        self.length = _periods_in(case, "window_hours", window_hours)
        self.step = _periods_in(case, "step_hours", step_hours)
        if step_hours > window_hours:
            cause = f"is {step_hours:g}, longer than the window's {window_hours:g}"
            raise InputError(f"step_hours: {cause}")
        self.count = -(-case.periods // self.step)

    def periods(self, index: int) -> range:
        return range(index * self.step, min(index * self.step + self.length, self.case.periods))

    def kept(self, index: int) -> range:
        return self.periods(index)[: self.step]

    def name(self, periods: range) -> str:
        span = f"periods {periods.start + 1:,} to {periods.stop:,}"
        if (begins := moment_of(self.case, periods.start)) is None:
            return f"the window of {span}"
        return f"the window from {begins.isoformat(' ', 'minutes')} ({span})"

    @property
    def first_edge(self) -> Edge:
        return Edge(stores=tuple(Store(unit, self.case) for unit in self.case.grid.storage_units))

    def policy(self) -> SteppedPolicy:
        return SteppedPolicy(self.case, self.step)

    def bare_case(self, periods: range, edge: Edge, *, guided: bool) -> Case:
        """Without a distribution or a policy. `guided` is as for `Store.over`."""
        levels_mwh = edge.state.storage_mwh
        storage = [s.over(periods, levels_mwh.get(s.unit.name), guided=guided) for s in edge.stores]
        case = cut_case(self.case, periods, storage)
        units = []
        for unit in case.grid.thermal_units:
            fixed_on = unit.fixed_on
            if unit.name in edge.held:
                fixed_on = (True, *(fixed_on or (None,) * len(periods))[1:])
            initial = edge.state.thermal_units.get(unit.name, unit.initial)
            units.append(attrs.evolve(unit, initial=initial, fixed_on=fixed_on))
        return attrs.evolve(case, grid=attrs.evolve(case.grid, thermal_units=tuple(units)))

    def with_wind(self, bare: Case, periods: range, policy: SteppedPolicy) -> Case:
        uncertainty = distribution_over(self.case, periods)
        return attrs.evolve(bare, uncertainty=uncertainty, policy=policy.over(periods))


def _periods_in(case: Case, key: str, hours: float) -> int:
    if isinstance(hours, bool) or not isinstance(hours, numbers.Real) or not 0 < hours < math.inf:
        raise InputError(f"{key}: must be a number above 0, not {brief(hours)}")
    periods = hours / case.period_hours
    if periods > case.periods:
        return case.periods
    if not math.isclose(periods, round(periods), rel_tol=1e-4):
        cause = f"{hours:g} is not a whole number of periods of {case.period_hours:g} h"
        raise InputError(f"{key}: {cause}")
    return round(periods)

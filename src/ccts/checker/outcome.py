"""The verdict on how a commitment was operated in one outcome of the wind."""

from collections.abc import Iterator

import attrs
import numpy as np

from ccts.checker.extra_costs import extra_cost
from ccts.checker.findings import Mask, column
from ccts.checker.power_flow import Network
from ccts.checker.ranges import Ranges
from ccts.checker.tables import Table, shape_problems, tabulate_dispatch
from ccts.checker.thermal import Fleet, RunningCosts
from ccts.checker.wind import PolicyRows
from ccts.domain.case import Case
from ccts.domain.dispatch import Dispatch
from ccts.domain.fields import Array
from ccts.domain.policy import TOLERANCE_MW
from ccts.domain.recourse import operating_terms
from ccts.domain.schedule import Costs
from ccts.errors import Problem


@attrs.frozen(kw_only=True, eq=False)
class OutcomeVerdict:
    """What the checker found. A dispatch that cannot be read counts as breaking every promise."""

    violations: tuple[Problem, ...]
    """Empty if the dispatch is valid. Each names an element and a period, counted from 1."""
    costs: Costs | None
    """Of this outcome, the commitment's included. None if an array is misshapen or not finite."""
    imbalanced: bool
    broken: Mask
    """For each group of the policy that has rows, whether this outcome breaks it."""


class OutcomeChecker:
    """Judges dispatches of one commitment, `committed_on`, which is (units, periods).

    It says whether a dispatch is possible and what follows from it, not whether it is the best.
    """

    def __init__(self, case: Case, committed_on: Mask) -> None:
        self._case = case
        self._committed_on = np.array(committed_on, dtype=float)
        self._is_bound = column([unit.quick_start for unit in case.grid.thermal_units]) == 0
        self._running_costs = RunningCosts(case)
        self._ranges = Ranges(case)
        self._network = Network(case)
        self._policies = [PolicyRows(case, policy) for policy in case.policies]

    def check(self, wind_mw: Array, dispatch: Dispatch) -> OutcomeVerdict:
        """`wind_mw` is the wind that came, as (farms, periods). It is cut to the capacity."""
        case, wind_mw = self._case, np.asarray(wind_mw, dtype=float)
        tables, malformed = tabulate_dispatch(case, dispatch)
        farms, shape = tables["wind_farms"], (len(self._is_bound), case.periods)
        malformed += shape_problems("committed_on", self._committed_on, shape)
        malformed += shape_problems("wind_mw", wind_mw, case.wind_shape) or farms.where(
            ~np.isfinite(wind_mw), "the wind must be a finite number, not {}", wind_mw
        )
        if malformed:
            return OutcomeVerdict(
                violations=tuple(malformed), costs=None, imbalanced=True, broken=self._all_groups()
            )
        with np.errstate(over="ignore", invalid="ignore"):  # Absurd values are reported instead.
            imbalanced = bool(dispatch.imbalanced.any())
            return self._judge(tables, wind_mw.clip(0, case.capacity_mw), imbalanced)

    def _judge(self, tables: dict[str, Table], wind_mw: Array, imbalanced: bool) -> OutcomeVerdict:
        case, units, buses = self._case, tables["thermal_units"], tables["buses"]
        fleet, used_mw = Fleet(case, units), tables["wind_farms"].series["wind_used_mw"]
        lost_mw, dumped_mw = buses.series["lost_load_mw"], buses.series["dumped_mw"]
        violations = (
            *self._commitment_violations(units),
            *fleet.violations(),
            *self._ranges.violations(tables),
            *_wind_violations(tables["wind_farms"], wind_mw),
            *self._imbalance_violations(buses),
            *self._network.violations(tables, used_mw, lost_mw - dumped_mw),
        )
        imbalance_mwh = float((lost_mw + dumped_mw).sum()) * case.period_hours
        costs = Costs(
            production=self._running_costs.total(units) + self._ranges.cost(tables),
            startup=fleet.startup_cost(),
            shutdown=fleet.shutdown_cost(),
            shortage=0.0,
            extra=extra_cost(case, tables, fleet, used_mw),
            imbalance=operating_terms(case).imbalance_penalty_per_mwh * imbalance_mwh,
        )
        broken = self._all_groups() if imbalanced else self._broken_groups(used_mw, wind_mw)
        return OutcomeVerdict(
            violations=violations, costs=costs, imbalanced=imbalanced, broken=broken
        )

    def _commitment_violations(self, units: Table) -> Iterator[Problem]:
        on = units.series["on"] == 1
        changed = self._is_bound & (on != (self._committed_on != 0))
        cause = "is {}, against its commitment, and is not a quick-start unit"
        return units.where(changed, cause, np.where(on, "on", "off"))

    def _imbalance_violations(self, buses: Table) -> Iterator[Problem]:
        lost_mw, load_mw = buses.series["lost_load_mw"], np.maximum(self._network.load_mw, 0)
        yield from buses.at_least("lost load", lost_mw, "the least", np.zeros(1))
        yield from buses.at_most("lost load", lost_mw, "the load", load_mw)
        yield from buses.at_least("dumping", buses.series["dumped_mw"], "the least", np.zeros(1))

    def _all_groups(self) -> Mask:
        return np.ones(sum(len(rows.groups) for rows in self._policies), dtype=bool)

    def _broken_groups(self, used_mw: Array, wind_mw: Array) -> Mask:
        groups_mw = [mw for rows in self._policies for mw in rows.short_mw(used_mw, wind_mw[None])]
        # Negated, so that a requirement of NaN is not met.
        return np.array([not (mw <= TOLERANCE_MW).all() for mw in groups_mw], dtype=bool)


def _wind_violations(farms: Table, wind_mw: Array) -> Iterator[Problem]:
    used_mw = farms.series["wind_used_mw"]
    yield from farms.at_least("wind used", used_mw, "the least", np.zeros(1))
    yield from farms.at_most("wind used", used_mw, "the wind that came", wind_mw)

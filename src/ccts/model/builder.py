"""The model's table of contents."""

import functools
from collections.abc import Mapping, Sequence

import mip
import numpy as np

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.model.balance import Balance, Injection
from ccts.model.chance import Chance
from ccts.model.commitment import add_commitment
from ccts.model.covers import add_covers
from ccts.model.fleet import Fleet
from ccts.model.production import Curves, add_production
from ccts.model.program import Program
from ccts.model.ramping import add_ramping
from ccts.model.reserve import add_reserve
from ccts.model.slack import Family, Slacks
from ccts.model.startup import add_startup_tiers, coldest_start_cost
from ccts.model.terms import Index
from ccts.model.view import ExtraRows, ModelView
from ccts.model.wind import Wind
from ccts.policies.rows import PolicyRows
from ccts.uncertainty.shortage import Shortage


class CommitmentModel:
    """(4)–(19) of Wang, Guan and Wang, short of line limits and tangents that no one needs yet.

    With `slack_prices`, those families of rows may be broken, and nothing else has a cost.
    """

    def __init__(
        self,
        program: Program,
        case: Case,
        shortage: Shortage,
        extra_rows: ExtraRows | None = None,
        slack_prices: Mapping[Family, float] | None = None,
    ) -> None:
        self.program, self.case = program, case
        self.slacks = Slacks(program, slack_prices or {})
        injections = self._add_thermal_units() + self._add_renewables() + self._add_dc_links()

        self.wind = Wind(program, case, shortage)
        injections.append(Injection([f.bus for f in case.grid.wind_farms], self.wind.committed))
        self.balance = Balance(program, case, injections, self.slacks)
        self.chance = self._add_chance()
        if not slack_prices:
            add_covers(program, case, self.fleet, self.commitment, self.wind.committed)
        if extra_rows is not None:
            with program.lent() as model:
                extra_rows(self._view(model))
        if slack_prices:
            self.slacks.become_the_objective()

    def _add_thermal_units(self) -> list[Injection]:
        program = self.program
        self.fleet = fleet = Fleet(self.case)
        self._curves = curves = Curves(fleet)
        on_cost = curves.minimum_cost * fleet.period_hours
        self.commitment = add_commitment(program, fleet, on_cost, fleet.column(coldest_start_cost))
        add_startup_tiers(program, fleet, self.commitment)
        self.above = add_production(program, fleet, curves, self.commitment)
        spare = add_reserve(program, self.case, fleet, self.commitment.on, self.slacks)
        add_ramping(program, fleet, self.commitment, self.above, spare)
        buses = [unit.bus for unit in fleet.units]
        return [Injection(buses, self.commitment.on, fleet.min_mw), Injection(buses, self.above)]

    def _add_renewables(self) -> list[Injection]:
        units = self.case.grid.renewable_units
        least = self.case.table(unit.min_mw for unit in units)
        most = self.case.table(unit.max_mw for unit in units)
        self.renewable = self.program.add_columns("renewable", most.shape, lower=least, upper=most)
        return [Injection([unit.bus for unit in units], self.renewable)]

    def _add_dc_links(self) -> list[Injection]:
        links = self.case.grid.dc_links
        least = self.case.table(link.min_mw for link in links)
        most = self.case.table(link.max_mw for link in links)
        self.link = self.program.add_columns("link", most.shape, lower=least, upper=most)
        delivered = np.array([1 - link.loss_fraction for link in links])
        return [
            Injection([link.from_bus for link in links], self.link, -1.0),
            Injection([link.to_bus for link in links], self.link, delivered),
        ]

    def _add_chance(self) -> Chance | None:
        if (rows := PolicyRows.of(self.case)) is None:
            return None
        most_mw = self.case.capacity_mw.clip(max=self._most_demand_mw())
        return Chance(self.program, rows, self.wind, most_mw, self.slacks)

    def _most_demand_mw(self) -> float:
        """More wind than any balanced schedule can take."""
        grid, table = self.case.grid, self.case.table
        load = table(bus.load_mw for bus in grid.buses).clip(0).sum(axis=0).max()
        consumers = table(
            [u.min_mw for u in grid.thermal_units] + [u.min_mw for u in grid.renewable_units]
        )
        losses = sum(abs(link.loss_mw) + abs(link.max_mw) for link in grid.dc_links)
        return float(load - consumers.clip(max=0).sum(axis=0).min() + losses)

    @functools.cached_property
    def cost_scale(self) -> float:
        """About the most that a schedule can cost, in $."""
        running = self._curves.dearest.sum() * self.case.periods * self.case.period_hours
        starts = self.fleet.column(coldest_start_cost).sum()
        return float(
            1 + running + starts + (self.wind.penalty * self.wind.shortage.sorted_mw[-1]).sum()
        )

    def output_mw(self, values: Array) -> Array:
        return self.fleet.min_mw * values[self.commitment.on] + values[self.above]

    def totals_mw(self, values: Array) -> Array:
        """What a solution gives each row of the policy."""
        assert self.chance is not None
        return self.chance.rows.totals(values[self.wind.committed])

    def _view(self, model: mip.Model) -> ModelView:
        def named(elements: Sequence[str], columns: Index) -> dict[str, list[mip.Var]]:
            rows = ([model.vars[j] for j in row] for row in columns.tolist())
            return dict(zip(elements, rows, strict=True))

        units = [unit.name for unit in self.fleet.units]
        on, start, stop = (named(units, columns) for columns in self.commitment)
        above = named(units, self.above)
        output = {
            unit.name: [
                unit.min_mw * o + p for o, p in zip(on[unit.name], above[unit.name], strict=True)
            ]
            for unit in self.fleet.units
        }
        committed = named([farm.name for farm in self.case.grid.wind_farms], self.wind.committed)
        return ModelView(
            case=self.case,
            model=model,
            on=on,
            start=start,
            stop=stop,
            output_mw=output,
            committed_mw=committed,
        )

"""The dispatch of a commitment: one block of rows for the plan, each scenario and the simulator."""

import functools
from collections.abc import Sequence

import mip
import numpy as np
from numpy.typing import ArrayLike

from ccts.domain.case import Case
from ccts.domain.dispatch import Dispatch
from ccts.domain.fields import Array
from ccts.model.balance import Balance
from ccts.model.commitment import Commitment
from ccts.model.covers import add_covers
from ccts.model.derating import add_derating
from ccts.model.fleet import Fleet
from ccts.model.flows import Injection
from ccts.model.lending import lent_for_rows
from ccts.model.production import add_production
from ccts.model.program import Program
from ccts.model.ramping import add_ramping
from ccts.model.reserve import add_reserve
from ccts.model.slack import Slacks
from ccts.model.storage import Storage
from ccts.model.terms import ABSENT, Index, Term, weighted
from ccts.model.view import ExtraRows, FlowsOf, ModelView
from ccts.policies.rows import PolicyRows

_NEAR_LIMIT = 0.8  # Lines this loaded get their rows before branching: solving twice costs more.


class DispatchBlock:
    """Outputs, ramps, renewables, links, storage and the network, around the columns of some wind.

    With an `imbalance_price` in $/MWh, which no weight multiplies, load may be lost and power
    dumped at any bus. Unless it is `linked`, no row ties one period's dispatch to the next.
    """

    def __init__(
        self,
        program: Program,
        case: Case,
        fleet: Fleet,
        commitment: Commitment,
        wind: Index,
        *,
        slacks: Slacks | None = None,
        holds_reserve: bool = False,
        imbalance_price: ArrayLike | None = None,
        linked: bool = True,
    ) -> None:
        self._program, self.case, self.fleet = program, case, fleet
        self.commitment, self.wind = commitment, wind
        self._slacks = slacks or Slacks(program, {})
        self._holds_reserve = holds_reserve
        injections = [
            *self._add_thermal_units(linked),
            *self._add_renewables(),
            *self._add_dc_links(),
            *self._add_storage(linked),
            Injection([farm.bus for farm in case.grid.wind_farms], wind),
            *self._add_imbalance(imbalance_price),
        ]
        self.balance = Balance(program, case, injections, self._slacks)
        self._add_extra_costs()

    @property
    def decisions(self) -> list[Index]:
        """The columns that have a cost, imbalance apart, or that limit the next period."""
        quick, storage = self.commitment.on[self.fleet.is_quick], self.storage
        priced = np.array([np.any(u.cost_per_mwh) for u in self.case.grid.renewable_units], bool)
        priced |= self.fleet.extra.priced("renewable_mwh", len(priced))
        wind = self.wind[self.fleet.extra.priced("wind_mwh", len(self.wind))]
        stored = storage.charge, storage.discharge, storage.spill
        return [self._pieces, quick, self.renewable[priced], *stored, wind]

    def imbalance_mw(self, into: Index) -> list[Term]:
        """All load lost and power dumped, summed into the rows given for each period."""
        return [Term(1, self.lost, into), Term(1, self.dumped, into)]

    def policy_totals(self, rows: PolicyRows) -> Term:
        """Each row's weighted sum of the wind used."""
        return weighted(rows.weights, self.wind)

    def add_covers(self) -> None:
        """Rows that only help a solver to branch."""
        given = [(1.0, self.wind), (1.0, self.lost), (-1.0, self.dumped), *self.storage.supply]
        self.balance.covers = add_covers(
            self._program, self.case, self.fleet, self.commitment, given, self._holds_reserve
        )

    def add_extra_rows(self, extra_rows: ExtraRows | None) -> None:
        if extra_rows is not None:
            with lent_for_rows(self._program, "extra_rows") as model:
                extra_rows(self._view(model))

    def tighten(self, values: Array) -> int:
        """Add the rows that were left out and that a solution breaks. Returns how many."""
        return self.balance.tighten(values)

    def surround(self, values: Array) -> None:
        """Add those that its neighbours are likely to break."""
        self.balance.surround(values, _NEAR_LIMIT)

    def add_every_row(self) -> None:
        self.balance.add_every_limit()

    def output_mw(self, values: Array) -> Array:
        return self.fleet.min_mw * values[self.commitment.on] + values[self.above]

    def read(self, values: Array) -> Dispatch:
        """Units that the fleet leaves out are off."""
        shape = len(self.case.grid.thermal_units), self.case.periods
        on, output_mw = np.zeros(shape, dtype=bool), np.zeros(shape)
        on[self.fleet.places] = values[self.commitment.on] > 0.5
        output_mw[self.fleet.places] = self.output_mw(values)
        lost_mw, dumped_mw = (
            np.where(columns == ABSENT, 0, values[columns].clip(0))
            for columns in (self.lost, self.dumped)
        )
        return Dispatch(
            on=on,
            output_mw=on * output_mw,
            wind_used_mw=values[self.wind].clip(0),
            renewable_mw=values[self.renewable],
            link_mw=values[self.link],
            flow_mw=self.balance.flows.of(values),
            lost_load_mw=lost_mw,
            dumped_mw=dumped_mw,
            storage=self.storage.read(values),
        )

    def _add_thermal_units(self, linked: bool) -> list[Injection]:
        program, fleet, commitment = self._program, self.fleet, self.commitment
        with program.folding():
            self.above, self._pieces = add_production(program, fleet, commitment)
            spare = None
            if self._holds_reserve:
                spare = add_reserve(program, self.case, fleet, commitment.on, self._slacks)
            add_derating(program, fleet, commitment.on, self.above, spare)
            if linked:
                add_ramping(program, fleet, commitment, self.above, spare)
        buses = [unit.bus for unit in fleet.units]
        return [Injection(buses, commitment.on, fleet.min_mw), Injection(buses, self.above)]

    def _add_renewables(self) -> list[Injection]:
        units = self.case.grid.renewable_units
        least = self.case.table(unit.min_mw for unit in units)
        most = self.case.table(unit.max_mw for unit in units)
        cost = self.case.period_hours * self.case.table(unit.cost_per_mwh for unit in units)
        self.renewable = self._program.add_columns(
            "renewable", most.shape, lower=least, upper=most, cost=cost
        )
        return [Injection([unit.bus for unit in units], self.renewable)]

    def _add_dc_links(self) -> list[Injection]:
        links = self.case.grid.dc_links
        least = self.case.table(link.min_mw for link in links)
        most = self.case.table(link.max_mw for link in links)
        self.link = self._program.add_columns("link", most.shape, lower=least, upper=most)
        delivered = np.array([1 - link.loss_fraction for link in links])
        return [
            Injection([link.from_bus for link in links], self.link, -1.0),
            Injection([link.to_bus for link in links], self.link, delivered),
        ]

    def _add_storage(self, linked: bool) -> list[Injection]:
        self.storage = Storage(self._program, self.case, self._slacks, linked=linked)
        return self.storage.injections

    def _add_imbalance(self, price: ArrayLike | None) -> list[Injection]:
        buses = self.case.grid.buses
        shape = len(buses), self.case.periods
        if price is None:
            self.lost = self.dumped = np.full(shape, ABSENT)
            return []
        cost = np.multiply(price, self.case.period_hours)
        self.lost, self.dumped = (
            self._program.add_columns(name, shape, upper=most_mw, cost=cost, weighted=False)
            for name, most_mw in (
                ("lost", self.case.table(bus.load_mw for bus in buses).clip(0)),
                ("dumped", np.inf),
            )
        )
        names = [bus.name for bus in buses]
        return [Injection(names, self.lost), Injection(names, self.dumped, -1.0)]

    def _add_extra_costs(self) -> None:
        """The commitment bears those of the units' minimum output."""
        charge = functools.partial(self.fleet.extra.charge, self._program)
        charge("output_mwh", self.above)
        charge("wind_mwh", self.wind)
        charge("renewable_mwh", self.renewable)
        charge("charge_mwh", self.storage.charge)
        charge("discharge_mwh", self.storage.discharge)
        charge("level_mwh", self.storage.level)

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
        stores = [unit.name for unit in self.case.grid.storage_units]
        return ModelView(
            case=self.case,
            model=model,
            on=on,
            start=start,
            stop=stop,
            output_mw=output,
            committed_mw=named([farm.name for farm in self.case.grid.wind_farms], self.wind),
            charge_mw=named(stores, self.storage.charge),
            discharge_mw=named(stores, self.storage.discharge),
            level_mwh=named(stores, self.storage.level),
            flow_mw=FlowsOf(self.case, model, self.balance.flows),
        )

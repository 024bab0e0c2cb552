"""Storage: e_t = k e_(t−1) + h (η_c c_t − d_t / η_d + inflow_t − spill_t), with k what is kept."""

import numpy as np

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.model.flows import Injection
from ccts.model.program import Program
from ccts.model.slack import Slacks
from ccts.model.terms import ABSENT, Index, Term


class Stores:
    """The storage units' parameters, as (units, periods) or (units, 1)."""

    def __init__(self, case: Case) -> None:
        self.units, self._case = case.grid.storage_units, case
        self.charge_mw, self.discharge_mw = self.table("charge_mw"), self.table("discharge_mw")
        self.min_mwh, self.capacity_mwh = self.table("min_mwh"), self.table("capacity_mwh")
        self.inflow_mw, hours = self.table("inflow_mw"), case.period_hours
        self.kept = (1 - self.column("loss_per_hour")) ** hours
        self.stored = hours * self.column("charge_efficiency")
        """MWh of level for a MW of charge, as `drawn` is for one of discharge."""
        self.drawn = hours / self.column("discharge_efficiency")
        self.initial_mwh = self.column("initial_mwh")
        """NaN for a unit that ends where it starts."""
        final_mwh = self.column("final_mwh")
        self.final_mwh = np.nan_to_num(np.where(np.isnan(final_mwh), self.initial_mwh, final_mwh))

    def table(self, key: str) -> Array:
        return self._case.table(getattr(unit, key) for unit in self.units)

    def column(self, key: str) -> Array:
        return np.array([getattr(unit, key) for unit in self.units], dtype=float).reshape(-1, 1)


class Storage:
    """Its columns are (units, periods). Unless it is `linked`, only power is limited."""

    def __init__(self, program: Program, case: Case, slacks: Slacks, *, linked: bool) -> None:
        self._program, self._stores, self._hours = program, Stores(case), case.period_hours
        stores, shape = self._stores, self._stores.charge_mw.shape
        self.charge, self.discharge, self.spill = (
            program.add_columns(
                name, shape, upper=most_mw, cost=self._hours * stores.table(f"{name}_cost_per_mwh")
            )
            for name, most_mw in (
                ("charge", stores.charge_mw),
                ("discharge", stores.discharge_mw),
                ("spill", stores.inflow_mw),
            )
        )
        self.level = np.full(shape, ABSENT)
        if linked and stores.units:
            self._add_levels(slacks)
            self._add_directions()

    @property
    def injections(self) -> list[Injection]:
        buses = [unit.bus for unit in self._stores.units]
        return [Injection(buses, self.discharge), Injection(buses, self.charge, -1.0)]

    @property
    def supply(self) -> list[tuple[float, Index]]:
        """Its columns, each with the sign of the power that it gives."""
        return [(1.0, self.discharge), (-1.0, self.charge)]

    def read(self, values: Array) -> dict[str, Array]:
        """By the keys of `StorageSchedule`."""
        keys = "charge_mw", "discharge_mw", "spill_mw", "level_mwh"
        columns = self.charge, self.discharge, self.spill, self.level
        return {key: values[each].clip(0) for key, each in zip(keys, columns, strict=True)}

    def _add_levels(self, slacks: Slacks) -> None:
        program, stores = self._program, self._stores
        is_cyclic, initial_mwh = np.isnan(stores.initial_mwh), np.nan_to_num(stores.initial_mwh)
        most_mwh = np.where(is_cyclic, stores.capacity_mwh[:, -1:], initial_mwh)
        first = program.add_columns(
            "first_level", most_mwh.shape, lower=initial_mwh, upper=most_mwh
        )
        self.level = program.add_columns(
            "level", self.level.shape, lower=stores.min_mwh, upper=stores.capacity_mwh
        )
        terms = [
            Term(1, self.level),
            Term(-stores.kept, np.hstack([first, self.level[:, :-1]])),
            Term(-stores.stored, self.charge),
            Term(stores.drawn, self.discharge),
            Term(self._hours, self.spill),
        ]
        program.add_rows("storage", terms, "=", self._hours * stores.inflow_mw)
        last = [Term(1, self.level[:, -1:]), Term(1, slacks.of("storage", first.shape))]
        program.add_rows("final_level", last, ">", stores.final_mwh, stores.final_mwh > 0)
        program.add_rows("cycle", [*last, Term(-1, first)], "=", 0, is_cyclic)

    def _add_directions(self) -> None:
        """c ≤ C (1 − m) and d ≤ D m. The binary m is relaxed until a solution does both."""
        program, stores = self._program, self._stores
        one_way = (stores.column("simultaneous") == 0) & (
            stores.charge_mw * stores.discharge_mw > 0
        )
        charge, discharge = self.charge[one_way], self.discharge[one_way]
        mode = program.add_switches("discharging", charge, discharge)
        most_in_mw, most_out_mw = stores.charge_mw[one_way], stores.discharge_mw[one_way]
        program.add_rows("charging", [Term(1, charge), Term(most_in_mw, mode)], "<", most_in_mw)
        program.add_rows("discharging", [Term(1, discharge), Term(-most_out_mw, mode)], "<", 0)

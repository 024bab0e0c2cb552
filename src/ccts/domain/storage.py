"""Batteries, pumped hydro and reservoirs."""

from collections.abc import Iterator

import attrs
import numpy as np

from ccts.domain.fields import Checked, Series, about, crossing, frozen_series
from ccts.domain.units import NAME
from ccts.errors import Problem


@attrs.frozen(kw_only=True)
class StorageUnit(Checked):
    """A store of energy. Power is measured at its bus, and it holds no reserve.

    Over a period of h hours, the level becomes (1 − loss_per_hour)^h × level + h ×
    (charge_efficiency × charge − discharge / discharge_efficiency + inflow − spill).
    """

    name: str = attrs.field(metadata=NAME)
    bus: str = attrs.field(metadata=about("Name of the bus it charges from and feeds"))
    charge_mw: Series = attrs.field(
        converter=frozen_series, metadata=about("Most taken in", at_least=0)
    )
    discharge_mw: Series = attrs.field(
        converter=frozen_series, metadata=about("Most given out", at_least=0)
    )
    capacity_mwh: Series = attrs.field(
        converter=frozen_series, metadata=about("Highest level at the end of a period", at_least=0)
    )
    min_mwh: Series = attrs.field(
        default=0.0, converter=frozen_series, metadata=about("Lowest level, likewise", at_least=0)
    )
    charge_efficiency: float = attrs.field(
        default=1.0, metadata=about("MWh stored per MWh taken in", above=0, at_most=1)
    )
    discharge_efficiency: float = attrs.field(
        default=1.0, metadata=about("MWh given out per MWh drawn down", at_least=0.001, at_most=1)
    )
    loss_per_hour: float = attrs.field(
        default=0.0, metadata=about("Share of the level that leaks away", at_least=0, at_most=1)
    )
    initial_mwh: float | None = attrs.field(
        default=None,
        metadata=about(
            "Level before period 1. If absent, the horizon ends where it starts, at a level of "
            "the model's choice",
            at_least=0,
        ),
    )
    final_mwh: float | None = attrs.field(
        default=None,
        metadata=about("Least level at the end; `initial_mwh` if absent", at_least=0),
    )
    inflow_mw: Series = attrs.field(
        default=0.0,
        converter=frozen_series,
        metadata=about(
            "Natural inflow, as MWh of level per hour; any of it may be spilt", at_least=0
        ),
    )
    discharge_cost_per_mwh: Series = attrs.field(
        default=0.0, converter=frozen_series, metadata=about("Price of what it gives out")
    )
    charge_cost_per_mwh: Series = attrs.field(
        default=0.0,
        converter=frozen_series,
        metadata=about("Price of what it takes in, beside the energy"),
    )
    spill_cost_per_mwh: Series = attrs.field(
        default=0.0, converter=frozen_series, metadata=about("Price of inflow that is spilt")
    )
    simultaneous: bool = attrs.field(
        default=False,
        metadata=about(
            "Whether it may charge and discharge in one period. That burns power in its losses, "
            "which can pass for using wind"
        ),
    )

    def problems(self) -> Iterator[Problem]:
        if cause := crossing(self.min_mwh, "capacity_mwh", self.capacity_mwh):
            yield Problem("min_mwh", cause)
        capacity_mwh = np.atleast_1d(self.capacity_mwh)
        if not capacity_mwh.size:
            return
        # Before period 1, a capacity that changes may have been higher.
        highest = np.inf if isinstance(self.capacity_mwh, tuple) else capacity_mwh[0]
        for key, most_mwh in (("initial_mwh", highest), ("final_mwh", capacity_mwh[-1])):
            if (level := getattr(self, key)) is not None and level > most_mwh:
                yield Problem(key, f"{level:g} is above capacity_mwh, {most_mwh:g}")

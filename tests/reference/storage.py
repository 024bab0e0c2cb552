"""A storage unit, with a binary for its direction in every period."""

from mip import BINARY, xsum

from tests.reference.quantities import given


class Store:
    """Variables are lists over the periods. `net` is what it gives to its bus."""

    def __init__(self, m, case, unit):
        def series(key):
            return case.table([getattr(unit, key)])[0].tolist()

        self.unit, hours, periods = unit, case.period_hours, range(case.periods)
        self.charge_mw, self.discharge_mw, self.spill_mw = (
            [m.add_var(ub=mw) for mw in series(key)]
            for key in ("charge_mw", "discharge_mw", "inflow_mw")
        )
        self.level_mwh = level = [
            m.add_var(lb=least, ub=most)
            for least, most in zip(series("min_mwh"), series("capacity_mwh"), strict=True)
        ]
        for t in periods:
            before = level[t - 1] if t else given(unit.initial_mwh, level[-1])
            gain_mw = (
                unit.charge_efficiency * self.charge_mw[t]
                - (1 / unit.discharge_efficiency) * self.discharge_mw[t]
                + series("inflow_mw")[t]
                - self.spill_mw[t]
            )
            m += level[t] - (1 - unit.loss_per_hour) ** hours * before - hours * gain_mw == 0
            if not unit.simultaneous:
                charging = m.add_var(var_type=BINARY)
                m += self.charge_mw[t] <= series("charge_mw")[t] * charging
                m += self.discharge_mw[t] <= series("discharge_mw")[t] * (1 - charging)
        m += level[-1] >= given(unit.final_mwh, given(unit.initial_mwh, 0))
        self.net = [self.discharge_mw[t] - self.charge_mw[t] for t in periods]
        self.cost = xsum(
            hours * series(f"{power}_cost_per_mwh")[t] * getattr(self, f"{power}_mw")[t]
            for power in ("charge", "discharge", "spill")
            for t in periods
        )

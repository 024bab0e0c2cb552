"""A policy of one row: curtail at most so many MWh over the horizon.

Under redispatch a policy's rows count the wind used, so the row is: used ≥ available − cap.
"""

import attrs
import numpy as np

import ccts


@attrs.frozen(kw_only=True)
class CurtailmentCap(ccts.ChanceConstraintPolicy):
    cap_mwh: float

    def groups(self, case):
        yield [ccts.Row(name="the horizon", weights=np.full(case.wind_shape, case.period_hours))]

    def required(self, weights, wind_mw):
        return np.einsum("rft,sft->sr", weights, wind_mw) - self.cap_mwh

    def describe_promise(self, verb="commit"):
        return f"{verb} all but {self.cap_mwh:g} MWh of the wind"


if __name__ == "__main__":
    case = attrs.evolve(
        ccts.load_example("two-bus"),
        policy=CurtailmentCap(cap_mwh=20, risk=0.05),
        recourse=ccts.RedispatchRecourse(imbalance_risk=0.01),
    )
    ccts.print_report(ccts.solve(case))

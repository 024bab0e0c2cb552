"""A policy of one's own: in the peak hours, commit each farm's wind separately."""

import attrs

import ccts


@attrs.frozen(kw_only=True)
class PeakPolicy(ccts.ChanceConstraintPolicy):
    peak_periods: tuple[int, ...] = (17, 18, 19, 20)

    def groups(self, case):
        for farm in case.grid.wind_farms:
            yield [ccts.Row.total(case, farm=farm.name, period=t) for t in self.peak_periods]


if __name__ == "__main__":
    policy = PeakPolicy(utilization=0.85, risk=0.1)
    ccts.print_report(ccts.solve(attrs.evolve(ccts.load_example("ieee118"), policy=policy)))

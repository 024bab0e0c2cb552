"""Searches on horizons that count as long only once the tests have made the windows short."""

import attrs
import numpy as np

import ccts
from ccts.solving.control import Control
from ccts.solving.problem import CommitmentProblem
from ccts.uncertainty.shortage import Shortage
from tests.grown import with_periods
from tests.reference.random_cases import Maker
from tests.reference.random_features import _FeatureMaker


def search_of(case, wind_mw, gap, **control):
    """Its policy asks for what the mean wind requires, whatever the risk."""
    problem = CommitmentProblem(
        case=case,
        shortage=Shortage.of_sample(wind_mw),
        gap=gap,
        control=Control("highs", **control),
    )
    search = problem.search()
    if (chance := search.model.chance) is not None:
        chance.require(chance.rows.required(wind_mw).mean(axis=0))
    return search


def six_bus(periods, policy=ccts.HorizonPolicy):
    """A case and its wind, which differs from day to day."""
    case = with_periods(periods, policy(utilization=0.85, risk=1))
    rng = np.random.default_rng(0)
    return case, case.forecast_mw * rng.uniform(0.5, 1.5, (5, *case.wind_shape))


def random_long_case(seed, periods=16):
    """With a policy over the horizon, and storage, ramps, lines and outages as chance has it."""
    maker = Maker(seed, tiny=False)
    maker.periods, maker.hours = periods, 1.0
    case = attrs.evolve(maker.case(), policy=ccts.HorizonPolicy(utilization=0.85, risk=1))
    case = _FeatureMaker(seed, case).changed(case)
    return case, maker.wind_mw(case) if case.grid.wind_farms else np.zeros((1, 0, periods))

"""Two independent periods on one bus, where every commitment's risks and cost are known.

Each peaker that runs covers a lower wind, and leaves less room for a high one.
"""

import concurrent.futures
import itertools

import attrs
import numpy as np
from scipy import stats

import ccts

MEAN, STD = np.array([100.0, 90.0]), np.array([15.0, 13.5])
LOAD, PENALTY, SHARE = 200.0, 300.0, 0.9
BASE_MW, BASE_FUEL = (50.0, 105.0), 20.0
PEAKERS, PEAKER_MW, PEAKER_FUEL, NO_LOAD = 7, (4.0, 7.0), 30.0, 60.0
RISK, IMBALANCE_RISK = 0.1, 0.03


def case(risk=RISK, imbalance_risk=IMBALANCE_RISK, quick_start=False):
    def unit(name, mw, cost, **more):
        free = {"startup_limit_mw": mw[1], "shutdown_limit_mw": mw[1]}
        return ccts.ThermalUnit(
            name=name, bus="A", min_mw=mw[0], max_mw=mw[1], cost=cost, **free, **more
        )

    dear = ccts.QuadraticCost(linear=PEAKER_FUEL, no_load=NO_LOAD)
    units = [unit("Base", BASE_MW, ccts.QuadraticCost(linear=BASE_FUEL), must_run=True)]
    units += [unit(f"P{k}", PEAKER_MW, dear, quick_start=quick_start) for k in range(PEAKERS)]
    return ccts.Case(
        periods=2,
        grid=ccts.Grid(
            buses=[ccts.Bus(name="A", load_mw=LOAD)],
            thermal_units=units,
            wind_farms=[ccts.WindFarm(name="W", bus="A", forecast_mw=MEAN)],
        ),
        uncertainty=ccts.NormalDistribution(std_mw=STD),
        policy=None if risk is None else ccts.JointPolicy(utilization=SHARE, risk=risk),
        recourse=ccts.RedispatchRecourse(
            imbalance_penalty_per_mwh=PENALTY, imbalance_risk=imbalance_risk
        ),
    )


def peakers_of(result):
    """How many run in each period."""
    return np.sum([result.schedule.thermal_units[f"P{k}"].on for k in range(PEAKERS)], axis=0)


def true_risks(peakers):
    """Of breaking the policy, and of imbalance."""
    least, most = (LOAD - BASE_MW[end] - peakers * PEAKER_MW[end] for end in (1, 0))
    calm, gale = stats.norm.cdf(least, MEAN, STD), stats.norm.sf(most / SHARE, MEAN, STD)
    return 1 - (1 - calm - gale).prod(), 1 - (1 - calm).prod()


def true_cost(peakers):
    def short_of(level):
        z = (level - MEAN) / STD
        return STD * (z * stats.norm.cdf(z) + stats.norm.pdf(z))

    idle = BASE_FUEL * BASE_MW[0] + peakers * (NO_LOAD + PEAKER_FUEL * PEAKER_MW[0])
    steps = [(0, 0), (1, 0), (1, 1)]  # Which of the base and the peakers are at their most.
    levels = [LOAD - BASE_MW[base] - peakers * PEAKER_MW[peaker] for base, peaker in steps]
    rises = np.diff([0, BASE_FUEL, PEAKER_FUEL, PENALTY])
    return float((idle + rises @ [short_of(level) for level in levels]).sum())


def true_optimum(risk=RISK, imbalance_risk=IMBALANCE_RISK):
    every = map(np.array, itertools.product(range(PEAKERS + 1), repeat=2))
    limits = [1 if each is None else each for each in (risk, imbalance_risk)]
    planned = (k for k in every if (BASE_MW[1] + k * PEAKER_MW[1] + MEAN >= LOAD).all())
    return min(true_cost(k) for k in planned if (np.array(true_risks(k)) <= limits).all())


def validated(problem, seed=0, **sizes):
    with concurrent.futures.ThreadPoolExecutor(1) as executor:
        execution = ccts.Execution(executor=executor)
        return ccts.Validator(**sizes).validate(problem, ccts.Settings(seed=seed), execution)


def failures(seed, **sizes):
    """Which of one validation's claims are false, and its gap."""
    found = validated(case(), seed, **sizes)
    risk, imbalance_risk = true_risks(peakers_of(found))
    return {
        "policy limit": risk > found.risk.upper_limit,
        "imbalance limit": imbalance_risk > found.imbalance_risk.upper_limit,
        "promises": risk > RISK or imbalance_risk > IMBALANCE_RISK,
        "lower bound": found.lower_bound > true_optimum() + 1e-6,
        "upper bound": found.upper_bound < true_cost(peakers_of(found)) - 1e-6,
        "gap": found.gap,
    }


def with_members(problem, wind_mw):
    """With an ensemble of (members, periods) for its wind."""
    members = ccts.EnsembleDistribution(farms=["W"], wind_mw=np.array(wind_mw)[:, None])
    return attrs.evolve(problem, uncertainty=members)

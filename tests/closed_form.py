"""Two periods of normal wind, for which every policy's true optimum and risk are known."""

import concurrent.futures
import functools

import attrs
import numpy as np
from scipy import integrate, optimize, special, stats

import ccts

MEAN = np.array([100.0, 60.0])
SPREAD = 0.15  # Zero is 6.7 deviations away, so clipping there changes nothing measurable.
STD, CORRELATION = SPREAD * MEAN, 0.5
LOAD, FUEL, PENALTY, SHARE, RISK = 200.0, 20.0, 100.0, 0.9, 0.2
CAPACITY = 115.0
POLICIES = {"horizon": ccts.HorizonPolicy, "hourly": ccts.HourlyPolicy, "joint": ccts.JointPolicy}
TOTAL_STD = np.sqrt(STD @ STD + 2 * CORRELATION * STD.prod())


@attrs.frozen(kw_only=True)
class DrawsOnly(ccts.WindDistribution):
    """The same wind, from a distribution that offers nothing but draws."""

    def draw(self, case, count, rng):
        covariance = np.outer(STD, STD) * [[1, CORRELATION], [CORRELATION, 1]]
        return rng.multivariate_normal(MEAN, covariance, count)[:, None, :]


def case(policy, uncertainty=None):
    unit = ccts.ThermalUnit(
        name="G",
        bus="A",
        min_mw=0,
        max_mw=LOAD,
        must_run=True,
        cost=ccts.QuadraticCost(linear=FUEL),
    )
    farm = ccts.WindFarm(name="W", bus="A", forecast_mw=MEAN)
    return ccts.Case(
        periods=2,
        grid=ccts.Grid(
            buses=[ccts.Bus(name="A", load_mw=LOAD)], thermal_units=[unit], wind_farms=[farm]
        ),
        shortage_penalty_per_mwh=PENALTY,
        uncertainty=uncertainty
        or ccts.NormalDistribution(std_fraction=SPREAD, hour_correlation=CORRELATION),
        policy=POLICIES[policy](utilization=SHARE, risk=RISK),
    )


def true_cost(committed):
    z = (committed - MEAN) / STD
    shortage = STD * (z * stats.norm.cdf(z) + stats.norm.pdf(z))
    return float((FUEL * (LOAD - committed) + PENALTY * shortage).sum())


def true_risk(policy, committed):
    z = (committed / SHARE - MEAN) / STD
    if policy == "horizon":
        return stats.norm.sf(committed.sum() / SHARE, MEAN.sum(), TOTAL_STD)
    return stats.norm.sf(z).max() if policy == "hourly" else 1 - _both_below(*z)


@functools.cache
def true_optimum(policy):
    quantile = stats.norm.isf(RISK)
    if policy == "hourly":
        return true_cost(SHARE * (MEAN + STD * quantile))
    if policy == "horizon":  # Both periods have the same marginal cost at the same z.
        total = SHARE * (MEAN.sum() + TOTAL_STD * quantile)
        return true_cost(MEAN + STD * (total - MEAN.sum()) / STD.sum())

    def on_the_boundary(first):
        second = optimize.brentq(lambda z: _both_below(first, z) - (1 - RISK), 0, 8, xtol=1e-12)
        return true_cost(SHARE * (MEAN + STD * [first, second]))

    return optimize.minimize_scalar(on_the_boundary, bounds=(quantile + 0.01, 3)).fun


def capped_risk(committed):
    """Of the joint policy, on a farm of `CAPACITY`."""
    z = (committed / SHARE - MEAN) / STD
    return 1 - _both_below(*np.where(committed > SHARE * CAPACITY - 1e-5, 9, z))


@functools.cache
def capped_optimum():
    """Period 1 covers its capacity, which is less than it would commit without one."""
    covered = SHARE * np.array([CAPACITY, MEAN[1] + STD[1] * stats.norm.isf(RISK)])
    return true_cost(covered)


def _both_below(first, second):
    def density(x):
        z = (second - CORRELATION * x) / np.sqrt(1 - CORRELATION**2)
        return np.exp(-x * x / 2) / np.sqrt(2 * np.pi) * special.ndtr(z)

    return integrate.quad(density, -9, first, epsabs=1e-12)[0]


def committed_of(result):
    return np.array(result.schedule.wind_farms["W"].committed_mw)


def failures(policy, seed, method="certified", validator=None, uncertainty=None):
    """Which of one validation's claims are false, and its gap. None where it makes no claim."""
    with concurrent.futures.ThreadPoolExecutor(1) as executor:
        found = (validator or ccts.Validator()).validate(
            case(policy, uncertainty),
            ccts.Settings(method=method, seed=seed),
            ccts.Execution(executor=executor),
        )
    claims = {"lower bound": found.lower_bound > true_optimum(policy) + 1e-6, "gap": found.gap}
    if found.schedule is None:
        return claims | dict.fromkeys(["risk limit", "promise", "upper bound"])
    risk, cost = true_risk(policy, committed_of(found)), true_cost(committed_of(found))
    return claims | {
        "risk limit": risk > found.risk.upper_limit,
        "promise": risk > RISK,
        "upper bound": found.upper_bound < max(cost, true_optimum(policy)) - 1e-6,
    }


def too_many(failed, trials, allowed=0.05):
    """Whether a one-sided binomial test at 1% rejects a failure rate of `allowed`."""
    return stats.binomtest(int(failed), trials, allowed, alternative="greater").pvalue < 0.01

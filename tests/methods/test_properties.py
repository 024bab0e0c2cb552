"""What must hold of any case, tried on seeded random ones."""

import functools
import itertools
import random

import attrs
import numpy as np
import pytest

from ccts.checker.schedule import check_schedule
from ccts.domain.costs import PiecewiseCost
from ccts.io.documents import load, save
from ccts.methods.solve import solve
from ccts.uncertainty.normal import NormalDistribution
from tests.methods.test_against_reference import same_cost, solve_sample
from tests.reference.random_cases import POLICIES, random_case

SEEDS = range(41, 47)
ODD_NAMES = ["<b>", "[/red]", "$x^$", "=1+1", "Süd", 'a "b", c', "1", " 1", "e1", "x" * 300]


@functools.cache
def solved(seed):
    return solve_sample(*random_case(seed))


def renamed_and_shuffled(case, wind_mw, rng):
    """The same system under other names, in another order, with its lines turned round."""
    names = (f"{name}{'!' * n}" for n in itertools.count() for name in ODD_NAMES)
    buses = dict(zip((bus.name for bus in case.grid.buses), names, strict=False))
    turned = [
        attrs.evolve(
            line,
            from_bus=line.to_bus,
            to_bus=line.from_bus,
            phase_shift_degrees=-line.phase_shift_degrees,
        )
        for line in case.grid.lines
    ]
    kinds = attrs.asdict(attrs.evolve(case.grid, lines=turned), recurse=False)
    del kinds["base_mva"]
    for kind, elements in kinds.items():
        order = rng.sample(range(len(elements)), len(elements))
        kinds[kind] = []
        for element in (elements[i] for i in order):
            ends = [key for key in ("bus", "from_bus", "to_bus") if hasattr(element, key)]
            changes = {key: buses[getattr(element, key)] for key in ends}
            name = next(names) if ends else buses[element.name]
            kinds[kind].append(attrs.evolve(element, name=name, **changes))
        if kind == "wind_farms" and order:
            wind_mw = wind_mw[:, order]
    return attrs.evolve(case, grid=attrs.evolve(case.grid, **kinds)), wind_mw


def repriced(case, factor):
    def scaled(holder, *keys):
        prices = {key: np.multiply(getattr(holder, key), factor).tolist() for key in keys}
        return attrs.evolve(holder, **prices)

    units = []
    for unit in case.grid.thermal_units:
        if isinstance(unit.cost, PiecewiseCost):
            cost = PiecewiseCost(points=np.multiply(unit.cost.points, [1, factor]))
        else:
            cost = scaled(unit.cost, "no_load", "linear", "quadratic")
        if isinstance(start := unit.startup_cost, tuple):
            start = [scaled(tier, "cost") for tier in start]
        else:
            start *= factor
        units.append(attrs.evolve(scaled(unit, "shutdown_cost"), cost=cost, startup_cost=start))
    case = scaled(case, "shortage_penalty_per_mwh") if case.grid.wind_farms else case
    return attrs.evolve(case, grid=attrs.evolve(case.grid, thermal_units=units))


def windy(seeds):
    return [seed for seed in seeds if random_case(seed)[1] is not None]


@pytest.mark.parametrize("seed", range(30))
def test_cases_round_trip(seed, tmp_path):
    case, _ = renamed_and_shuffled(*random_case(seed), random.Random(seed))
    path = tmp_path / ("case.json.gz" if seed % 2 else "case.json")
    save(case, path)
    assert load(path) == case


@pytest.mark.parametrize("seed", SEEDS)
def test_results_round_trip(seed, tmp_path):
    save(solved(seed), tmp_path / "result.json")
    assert load(tmp_path / "result.json") == solved(seed)


@pytest.mark.parametrize("seed", SEEDS)
def test_names_and_order_do_not_change_the_cost(seed):
    other = solve_sample(*renamed_and_shuffled(*random_case(seed), random.Random(seed)))
    assert other.status == solved(seed).status
    assert other.objective == same_cost(solved(seed).objective)


@pytest.mark.parametrize("seed", SEEDS)
def test_cost_scales_with_prices(seed):
    case, wind_mw = random_case(seed)
    factor = 1000 if seed % 2 else 0.01
    other = solve_sample(repriced(case, factor), wind_mw)
    assert other.status == solved(seed).status
    assert (other.objective and other.objective / factor) == same_cost(solved(seed).objective)


@pytest.mark.parametrize("seed", [44, 354, 420])
def test_more_risk_or_a_looser_policy_never_costs_more(seed):
    case, wind_mw = random_case(seed)

    def cost(policy, risk):
        promise = POLICIES[policy](utilization=0.9, risk=risk)
        objective = solve_sample(attrs.evolve(case, policy=promise), wind_mw).objective
        return np.inf if objective is None else objective

    costs = {policy: [cost(policy, risk) for risk in (0, 0.5, 1)] for policy in POLICIES}
    pairs = [pair for by_risk in costs.values() for pair in itertools.pairwise(by_risk)]
    pairs += [*zip(costs["joint"], costs["hourly"], strict=True)]
    pairs += [*zip(costs["joint"], costs["horizon"], strict=True)]
    for stricter, looser in pairs:
        assert looser <= stricter or looser == same_cost(stricter)


@pytest.mark.parametrize("seed", windy(SEEDS))
def test_certified_schedules_pass_the_checker(seed):
    case, _ = random_case(seed)
    policy = POLICIES[list(POLICIES)[seed % 3]](utilization=0.5, risk=0.2)
    case = attrs.evolve(case, uncertainty=NormalDistribution(std_fraction=0.2), policy=policy)
    result = solve(case)
    if result.schedule is None:
        assert result.explanation
        return
    verdict = check_schedule(case, result.schedule)
    assert verdict.violations == ()
    assert result.objective == same_cost(verdict.costs.total)

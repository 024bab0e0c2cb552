"""Contract tests for plug-ins. Inherit one in a pytest file, and implement `make`:

    class TestMyPolicy(ccts.testing.PolicyContract):
        def make(self):
            return MyPolicy(utilization=0.8, risk=0.2)

Override `case` if the plug-in needs another system.
"""

import abc
import json
import pickle
from typing import Generic, TypeVar

import attrs
import cloudpickle
import numpy as np

from ccts.domain.case import Case
from ccts.domain.costs import QuadraticCost
from ccts.domain.distribution import WindDistribution
from ccts.domain.fields import Array
from ccts.domain.grid import Bus, Grid
from ccts.domain.policy import ChanceConstraintPolicy
from ccts.domain.state import same, state_of
from ccts.domain.units import ThermalUnit, WindFarm
from ccts.errors import InputError
from ccts.io.structure import structure
from ccts.io.unstructure import unstructure
from ccts.methods.caveats import with_caveats
from ccts.methods.solve import solve
from ccts.model.formulations import BigMFormulation, FormulationStrategy, StrongFormulation
from ccts.policies.published import HorizonPolicy, HourlyPolicy, JointPolicy
from ccts.policies.rows import PolicyRows
from ccts.results.settings import Settings
from ccts.uncertainty.draws import as_wind
from ccts.uncertainty.normal import NormalDistribution
from ccts.uncertainty.samplers import MonteCarloSampler, ScenarioSampler
from ccts.validation.audit import check

__all__ = ["DistributionContract", "FormulationContract", "PolicyContract", "SamplerContract"]

T = TypeVar("T")

_DRAWS = 4096
_STANDARD_ERRORS = 6


class _Contract(abc.ABC, Generic[T]):
    @abc.abstractmethod
    def make(self) -> T:
        """The instance under test."""

    def case(self) -> Case:
        """A day on one bus with two farms, in which any share of the wind can be taken."""
        hours = np.arange(24)
        unit = ThermalUnit(name="G", bus="A", min_mw=0, max_mw=500, cost=QuadraticCost(linear=20))
        farms = [
            WindFarm(
                name=name, bus="A", forecast_mw=50 + 20 * np.sin(hours / 4 + phase), capacity_mw=120
            )
            for name, phase in (("W1", 0), ("W2", 2))
        ]
        return Case(
            periods=len(hours),
            grid=Grid(buses=[Bus(name="A", load_mw=400)], thermal_units=[unit], wind_farms=farms),
            shortage_penalty_per_mwh=100,
            uncertainty=NormalDistribution(std_fraction=0.3, hour_correlation=0.8),
            policy=JointPolicy(utilization=0.8, risk=0.2),
        )

    def test_reaches_a_worker_unchanged(self) -> None:
        plugin = self.make()
        assert _differences(pickle.loads(cloudpickle.dumps(plugin)), plugin) == []

    def test_is_stored_whole(self) -> None:
        plugin = self.make()
        try:
            stored = json.loads(json.dumps(unstructure(plugin)))
        except InputError as error:
            raise AssertionError(str(error)) from None
        del stored["type"]
        assert _differences(structure(stored, type(plugin)), plugin) == []


class PolicyContract(_Contract[ChanceConstraintPolicy]):
    """What ccts relies on in a `ChanceConstraintPolicy`."""

    def _rows(self) -> PolicyRows:
        rows = PolicyRows.of(attrs.evolve(self.case(), policy=self.make()))
        assert rows is not None, "the policy gives no rows for this case"
        return rows

    def test_gives_the_same_rows_each_time(self) -> None:
        first, second = self._rows(), self._rows()
        assert first.groups == second.groups
        assert not (first.weights - second.weights).count_nonzero()

    def test_judges_each_scenario_by_itself(self) -> None:
        rows, wind = self._rows(), _independent(self.case(), 20)
        alone = np.concatenate([rows.required(scenario[None]) for scenario in wind])
        assert np.allclose(rows.required(wind), alone)

    def test_has_one_optimum_in_every_formulation(self) -> None:
        case = attrs.evolve(self.case(), policy=self.make())
        for formulation in (StrongFormulation(), BigMFormulation()):
            _assert_same_optimum(case, formulation)

    def test_can_be_certified(self) -> None:
        _assert_certified(attrs.evolve(self.case(), policy=self.make()), Settings())


class SamplerContract(_Contract[ScenarioSampler]):
    """What ccts relies on in a `ScenarioSampler`."""

    def _sample(self, count: int, seed: int) -> Array:
        case, sampler = self.case(), self.make()
        return as_wind(
            case, sampler.sample(case, count, np.random.default_rng(seed)), sampler, count
        )

    def test_gives_any_number_of_scenarios(self) -> None:
        assert [len(self._sample(count, 0)) for count in (1, 2, 7)] == [1, 2, 7]

    def test_takes_its_randomness_from_the_generator(self) -> None:
        assert np.array_equal(self._sample(8, 0), self._sample(8, 0))
        assert not np.array_equal(self._sample(8, 0), self._sample(8, 1))

    def test_follows_the_distribution(self) -> None:
        _assert_alike(self._sample(_DRAWS, 1), _independent(self.case(), _DRAWS))

    def test_can_be_certified(self) -> None:
        _assert_certified(self.case(), Settings(sampler=self.make()))


class DistributionContract(_Contract[WindDistribution]):
    """What ccts relies on in a `WindDistribution`."""

    def _case(self) -> Case:
        return attrs.evolve(self.case(), uncertainty=self.make())

    def test_takes_its_randomness_from_the_generator(self) -> None:
        assert np.array_equal(_independent(self._case(), 7), _independent(self._case(), 7))

    def test_transforms_points_into_what_it_draws(self) -> None:
        case, distribution = self._case(), self.make()
        if (dimension := distribution._usable_dimension(case)) is not None:
            points = np.random.default_rng(1).random((_DRAWS, dimension))
            wind = as_wind(case, distribution.transform(case, points), distribution, _DRAWS)
            _assert_alike(wind, _independent(case, _DRAWS))

    def test_states_the_shortage_that_it_draws(self) -> None:
        case = self._case()
        if (exact := self.make()._exact_shortage(case, case.forecast_mw)) is not None:
            wind = _independent(case, _DRAWS)
            _assert_mean((case.forecast_mw - wind).clip(0), exact[0])
            _assert_mean((wind <= case.forecast_mw).astype(float), exact[1])

    def test_can_be_certified(self) -> None:
        _assert_certified(self._case(), Settings())


class FormulationContract(_Contract[FormulationStrategy]):
    """What ccts relies on in a `FormulationStrategy`."""

    def test_reaches_the_optimum_of_every_policy(self) -> None:
        for policy in (HorizonPolicy, HourlyPolicy, JointPolicy):
            for risk in (0, 0.25, 1):
                case = attrs.evolve(self.case(), policy=policy(utilization=0.8, risk=risk))
                _assert_same_optimum(case, self.make())


def _differences(copy: object, plugin: object) -> list[str]:
    """The attributes that differ, whatever the class's own `==` says."""
    first, second = state_of(copy), state_of(plugin)
    shared = first.keys() & second.keys()
    return [k for k in first | second if k not in shared or not same(first[k], second[k])]


def _independent(case: Case, count: int) -> Array:
    return MonteCarloSampler().sample(case, count, np.random.default_rng(0))


def _assert_mean(values: Array, expected: Array | float) -> None:
    error = values.std(axis=0) / np.sqrt(len(values)) + np.abs(expected) / len(values)
    assert (np.abs(values.mean(axis=0) - expected) <= _STANDARD_ERRORS * error + 1e-9).all()


def _assert_alike(first: Array, second: Array) -> None:
    centre = second.mean(axis=0)
    _assert_mean(first - second, 0.0)
    _assert_mean(np.abs(first - centre) - np.abs(second - centre), 0.0)


def _assert_same_optimum(case: Case, formulation: FormulationStrategy) -> None:
    settings = Settings(method="saa", scenarios=12, gap=1e-7)
    expected = solve(case, settings).objective
    result = solve(case, attrs.evolve(settings, formulation=formulation))
    assert expected is not None
    assert result.objective is not None
    about_the_case = with_caveats(attrs.evolve(result, notes=())).notes
    assert result.notes == about_the_case, result.notes
    assert np.isclose(result.objective, expected, rtol=1e-6)


def _assert_certified(case: Case, settings: Settings) -> None:
    result = solve(case, settings)
    assert result.risk is not None, result.explanation
    assert result.risk.certified
    assert not check(result)

"""Samplers: where in a distribution the scenarios of a sampled problem are taken."""

import abc
import warnings
from collections.abc import Callable, Iterator

import attrs
import numpy as np

from ccts.domain.case import Case
from ccts.domain.fields import SAME_ARRAY, Array, about, frozen_array
from ccts.domain.strategy import Strategy
from ccts.errors import InputError, Problem
from ccts.uncertainty.draws import batches, distribution_of


@attrs.frozen(kw_only=True)
class ScenarioSampler(Strategy, abc.ABC):
    """Chooses the scenarios that a schedule is fitted to.

    A certificate never rests on a sampler: it draws independently from the distribution.
    """

    @abc.abstractmethod
    def sample(self, case: Case, count: int, rng: np.random.Generator) -> Array:
        """`count` equally likely scenarios in MW, as (scenarios, farms, periods).

        Called once per sampled problem, perhaps in another process. All randomness must come
        from `rng`. `case.uncertainty` has `draw`, and may have `transform`.
        """


@attrs.frozen(kw_only=True)
class MonteCarloSampler(ScenarioSampler):
    """Independent draws from the case's distribution."""

    def sample(self, case: Case, count: int, rng: np.random.Generator) -> Array:
        return np.concatenate(list(batches(case, count, rng)))


@attrs.frozen(kw_only=True)
class LatinHypercubeSampler(ScenarioSampler):
    """One draw from each of `count` equally likely slices of every dimension."""

    def sample(self, case: Case, count: int, rng: np.random.Generator) -> Array:
        # scipy.stats.qmc would do, but importing it takes longer than a small solve.
        def points(dimension: int) -> Array:
            slices = rng.permuted(np.tile(np.arange(count), (dimension, 1)), axis=1).T
            return np.asarray((slices + rng.random(slices.shape)) / count)

        return _transformed(self, case, points)


@attrs.frozen(kw_only=True)
class SobolSampler(ScenarioSampler):
    """A scrambled Sobol sequence: at its best when `count` is a power of two."""

    def sample(self, case: Case, count: int, rng: np.random.Generator) -> Array:
        from scipy.stats import qmc

        def points(dimension: int) -> Array:
            if dimension > qmc.Sobol.MAXDIM:
                raise InputError(f"sobol has {qmc.Sobol.MAXDIM:,} dimensions, not {dimension:,}")
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "The balance properties")
                return qmc.Sobol(dimension, rng=rng).random(count)

        return _transformed(self, case, points)


@attrs.frozen(kw_only=True)
class GivenScenarios(ScenarioSampler):
    """Fixed scenarios, such as a scenario file's. All of them are used."""

    wind_mw: Array = attrs.field(
        converter=frozen_array,
        eq=SAME_ARRAY,
        hash=False,
        metadata=about("As (scenarios, farms, periods), farms in the case's order", at_least=0),
    )

    def problems(self) -> Iterator[Problem]:
        if self.wind_mw.ndim != 3 or not self.wind_mw.size:
            yield Problem("wind_mw", "must be shaped (scenarios, farms, periods)")

    def sample(self, case: Case, count: int, rng: np.random.Generator) -> Array:
        return self.wind_mw


def _transformed(sampler: ScenarioSampler, case: Case, points: Callable[[int], Array]) -> Array:
    distribution = distribution_of(case)
    if (dimension := distribution._usable_dimension(case)) is None:
        raise InputError(
            f"{type(sampler).__name__} needs a distribution with transform(), which "
            f"{type(distribution).__name__} lacks for its own wind: use the monte-carlo sampler"
        )
    return distribution.transform(case, points(dimension).clip(1e-15, 1 - 1e-15))

"""Wind that is one of finitely many scenarios."""

import functools
import math
from collections.abc import Iterator

import attrs
import numpy as np

from ccts.domain.case import Case
from ccts.domain.construction import replaced
from ccts.domain.distribution import Quantile, WindDistribution
from ccts.domain.fields import SAME_ARRAY, Array, about, frozen, frozen_array, frozen_names
from ccts.errors import Problem, brief, suggestion

_SUM_TOLERANCE = 1e-6


@attrs.frozen(kw_only=True)
class EnsembleDistribution(WindDistribution):
    """The wind is one of these members, and nothing else can happen.

    `load_ensemble` makes one from a scenario file.
    """

    farms: tuple[str, ...] = attrs.field(
        converter=frozen_names, metadata=about("Names, in the order of the array")
    )
    wind_mw: Array = attrs.field(
        converter=frozen_array,
        eq=SAME_ARRAY,
        hash=False,
        repr=False,
        metadata=about("The available wind, as (members, farms, periods)", at_least=0),
    )
    probabilities: tuple[float, ...] | None = attrs.field(
        default=None,
        converter=frozen,
        repr=False,
        metadata=about("One per member, summing to 1; all equal if absent", at_least=0),
    )

    def draw(self, case: Case, count: int, rng: np.random.Generator) -> Array:
        return self.transform(case, rng.random((count, 1)))

    def dimension(self, case: Case) -> int:
        return 1

    def transform(self, case: Case, points: Array) -> Array:
        # To the right, so that a member of probability 0, which has no width, is never met.
        chosen = np.searchsorted(self._cumulative, points[:, 0], side="right")
        return self._for_case(case, self.wind_mw.take(chosen, axis=0))

    def shortage(self, case: Case, committed_mw: Array) -> tuple[Array, Array]:
        short_mw = committed_mw - self._for_case(case, self.wind_mw)  # (members, farms, periods)
        return (
            np.einsum("m,mft->ft", self._weights, short_mw.clip(0)),
            np.einsum("m,mft->ft", self._weights, short_mw >= 0).clip(max=1),
        )

    def _quantile(self, case: Case) -> Quantile:
        wind_mw = self._for_case(case, self.wind_mw).reshape(len(self.wind_mw), -1).T
        order, cells = np.argsort(wind_mw), np.arange(len(wind_mw))
        ranked_mw = np.take_along_axis(wind_mw, order, axis=1)
        # The k-th cell's probabilities run from k to k + 1, so that one search serves all cells.
        ends = (self._weights[order].cumsum(axis=1).clip(max=1) + cells[:, None]).ravel()

        def quantile(probability: Array) -> Array:
            rank = np.searchsorted(ends, cells + probability.ravel(), side="right")
            rank = (rank - cells * order.shape[1]).clip(max=order.shape[1] - 1)
            return np.asarray(ranked_mw[cells, rank].reshape(probability.shape))

        return quantile

    def _members(self, case: Case) -> tuple[Array, Array]:
        return self._for_case(case, self.wind_mw), self._weights

    def _scaled(self, factor: float) -> WindDistribution:
        return replaced(self, wind_mw=frozen_array(factor * self.wind_mw))

    def _for_case(self, case: Case, wind_mw: Array) -> Array:
        """The wind of the case's farms, in its order and within its capacities."""
        order = [self.farms.index(farm.name) for farm in case.grid.wind_farms]
        if order != list(range(len(self.farms))):
            wind_mw = wind_mw.take(order, axis=1)
        return np.minimum(wind_mw, case.capacity_mw)

    @functools.cached_property
    def _weights(self) -> Array:
        weights = np.array(self.probabilities or np.ones(len(self.wind_mw)), dtype=float)
        return np.asarray(weights / weights.sum())

    @functools.cached_property
    def _cumulative(self) -> Array:
        """Where each member's slice of [0, 1] ends, for those before the last possible one."""
        return self._weights.cumsum()[: np.flatnonzero(self._weights)[-1]]

    def problems(self) -> Iterator[Problem]:
        if len(set(self.farms)) < len(self.farms):
            yield Problem("farms", f"has duplicate names: {brief(self.farms)}")
        shape = self.wind_mw.shape
        if len(shape) != 3 or shape[1] != len(self.farms) or not self.wind_mw.size:
            wanted = f"(members, {len(self.farms)} farms, periods), with at least one of each"
            yield Problem("wind_mw", f"must be shaped {wanted}, not {shape}")
        elif self.probabilities is None:
            return
        elif len(self.probabilities) != shape[0]:
            cause = f"has {len(self.probabilities)} values, but there are {shape[0]} members"
            yield Problem("probabilities", cause)
        elif not math.isclose(total := sum(self.probabilities), 1, abs_tol=_SUM_TOLERANCE):
            yield Problem("probabilities", f"must sum to 1, not {brief(total)}")

    def problems_with(self, case: Case) -> Iterator[Problem]:
        for farm in case.grid.wind_farms:
            if farm.name not in self.farms:
                hint = suggestion(farm.name, self.farms)
                yield Problem("farms", f"lacks the farm {brief(farm.name)}{hint}")
        if self.wind_mw.ndim == 3 and (periods := self.wind_mw.shape[2]) != case.periods:
            yield Problem("wind_mw", f"has {periods} periods, but the case has {case.periods}")

"""What a wind distribution is."""

import abc
import inspect
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Literal, TypeAlias

import attrs
import numpy as np

from ccts.domain.fields import Array
from ccts.domain.state import is_built_in
from ccts.domain.strategy import Strategy
from ccts.errors import Problem

if TYPE_CHECKING:
    from ccts.domain.case import Case

Quantile: TypeAlias = Callable[[Array], Array]
"""From probabilities strictly between 0 and 1 to the clipped wind, both as (farms, periods)."""

_PROBE_DRAWS = 1_000


@attrs.frozen(kw_only=True)
class Calibration:
    """How a promise about real days translates into one about a distribution's draws."""

    risk: float
    """The risk to allow under the distribution: at most the policy's."""
    basis: str
    """What a certificate is then relative to, as a sentence for the user."""
    supported: bool = True
    """False if the data are too few for the risk, contradict it, or are unlike the case."""


@attrs.frozen(kw_only=True)
class WindDistribution(Strategy, abc.ABC):
    """What the wind is.

    A subclass implements `draw`; each other method makes something more possible. Wind is in MW,
    shaped (scenarios, farms, periods), and ccts clips it to [0, `capacity_mw`]. A subclass that
    changes its parent's wind does not inherit `transform` and `shortage`, which describe that wind.
    """

    @abc.abstractmethod
    def draw(self, case: "Case", count: int, rng: np.random.Generator) -> Array:
        """Independent scenarios, using no randomness but `rng`. Called in many batches."""

    def dimension(self, case: "Case") -> int | None:
        """How many uniform numbers `transform` takes per scenario; None if there is none."""
        return None

    def transform(self, case: "Case", points: Array) -> Array:
        """Scenarios from points of the open unit cube, (scenarios, dimension).

        With `dimension`, this lets Latin hypercube and Sobol samplers choose where to draw.
        """
        raise NotImplementedError

    def shortage(self, case: "Case", committed_mw: Array) -> tuple[Array, Array] | None:
        """E[max(0, committed − wind)] and P(wind ≤ committed), exactly, for the clipped wind.

        All three are (farms, periods). None if there is no closed form: samples then stand in.
        """
        return None

    def calibration(self, case: "Case") -> Calibration | None:
        """For a model fitted to data, what held-out data say about `case.policy`.

        Called once per certified solve and policy, with a case that holds that policy alone. None
        means that the distribution is taken as the truth.
        """
        return None

    @property
    def _is_calibrated(self) -> bool:
        """Whether its class has a `calibration`. If not, it is taken as the truth."""
        return self._author("calibration") is not WindDistribution

    def _calibration_at(self, case: "Case", levels_mw: Array) -> Calibration | None:
        """The same, for a schedule that gives the policy's rows these totals. None if no other."""
        return None

    def _doubt(self, case: "Case") -> str | None:
        """A sentence on why the data behind the model do not speak for `case`. It must be quick."""
        return None

    def problems_with(self, case: "Case") -> Iterator[Problem]:
        """Why this distribution does not fit `case`. Called when the case is made."""
        return iter(())

    def _scaled(self, factor: float) -> "WindDistribution":
        """For farms that are this many times as large."""
        return self

    def _has_scaled(self, before: "Case", after: "Case", factor: float) -> bool:
        """A subclass may hold MW of its own, which only its draws show."""
        if is_built_in(type(self)):
            return True
        assert after.uncertainty is not None
        wind, scaled = (
            np.clip(each.draw(case, _PROBE_DRAWS, np.random.default_rng(0)), 0, case.capacity_mw)
            for each, case in ((self, before), (after.uncertainty, after))
        )
        return bool(np.allclose(factor * wind, scaled))

    def _exact_shortage(self, case: "Case", committed_mw: Array) -> tuple[Array, Array] | None:
        return self.shortage(case, committed_mw) if self._holds(case, "shortage") else None

    def _quantile(self, case: "Case") -> Quantile | None:
        """The inverse of the probability that `shortage` gives, if it is known."""
        return None

    def _exact_quantile(self, case: "Case") -> Quantile | None:
        """Where `_exact_shortage` holds. A subclass with its own `shortage` does not inherit it."""
        is_its_inverse = self._author("_quantile") is self._author("shortage")
        return self._quantile(case) if is_its_inverse else None

    def _usable_dimension(self, case: "Case") -> int | None:
        return self.dimension(case) if self._holds(case, "transform") else None

    def _members(self, case: "Case") -> tuple[Array, Array] | None:
        """Every wind that can occur and its probability, if they can be listed."""
        return None

    def _exact_members(self, case: "Case") -> tuple[Array, Array] | None:
        return self._members(case) if self._holds(case, "_members") else None

    @classmethod
    def _author(cls, method: str) -> type:
        return next(each for each in cls.__mro__ if method in vars(each))

    def _holds(
        self, case: "Case", method: Literal["shortage", "transform", "calibration", "_members"]
    ) -> bool:
        """Whether the wind is still that of the class for which `method` was written."""
        kind, author = type(self), self._author(method)
        if not issubclass(author, WindDistribution) or inspect.isabstract(author):
            return True
        if kind.draw is author.draw and kind.transform is author.transform:
            return True
        probes = zip(_probe(kind, self, case), _probe(author, self, case), strict=False)
        return all(np.array_equal(*pair) for pair in probes)


def _probe(
    kind: type[WindDistribution], distribution: WindDistribution, case: "Case"
) -> Iterator[Array]:
    """What the methods of `kind` make of fixed random numbers."""
    rng = np.random.default_rng(0)
    yield kind.draw(distribution, case, _PROBE_DRAWS, rng)
    yield rng.random(1)  # A change too rare to show in the draws still takes numbers.
    if (dimension := kind.dimension(distribution, case)) is not None:
        yield kind.transform(distribution, case, rng.random((_PROBE_DRAWS, dimension)))

"""What a wind distribution is."""

import abc
from collections.abc import Iterator
from typing import TYPE_CHECKING

import attrs
import numpy as np

from ccts.domain.fields import Array
from ccts.domain.strategy import Strategy
from ccts.errors import Problem

if TYPE_CHECKING:
    from ccts.domain.case import Case


@attrs.frozen(kw_only=True)
class Calibration:
    """How a promise about real days translates into one about a distribution's draws."""

    risk: float
    """The risk to allow under the distribution: at most the policy's."""
    basis: str
    """What a certificate is then relative to, as a sentence for the user."""
    supported: bool = True
    """False if the data are too few for the policy's risk, or contradict it."""


@attrs.frozen(kw_only=True)
class WindDistribution(Strategy, abc.ABC):
    """What the wind is.

    A subclass implements `draw`; each other method makes something more possible. Wind is in MW,
    shaped (scenarios, farms, periods), and ccts clips it to [0, `capacity_mw`].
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

        Called once per certified solve. None means that the distribution is taken as the truth.
        """
        return None

    def problems_with(self, case: "Case") -> Iterator[Problem]:
        """Why this distribution does not fit `case`. Called when the case is made."""
        return iter(())

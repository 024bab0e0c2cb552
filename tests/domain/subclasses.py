"""Strategies written in every style. Each maker takes the one number in which instances differ."""

import dataclasses
import datetime
import enum
import functools
from typing import NamedTuple

import attrs
import numpy as np
from scipy import stats

import ccts


class Noisy(ccts.WindDistribution):
    __slots__ = ()

    def draw(self, case, count, rng):
        return case.forecast_mw * (1 + self.spread * rng.standard_normal((count, *case.wind_shape)))

    @property
    def spread(self):
        return self.sigma


@attrs.frozen
class Slotted(Noisy):
    sigma: float = 0.1


@attrs.define(slots=False)
class Private(Noisy):
    _sigma: float = 0.1

    @property
    def sigma(self):
        return self._sigma


@attrs.frozen
class Fitted(Noisy):
    sigma: float = attrs.field(init=False, default=0.1)

    def fit(self, sigma):
        object.__setattr__(self, "sigma", sigma)
        return self


@attrs.frozen(slots=False)
class Undeclared(Noisy):
    fit = Fitted.fit


@attrs.frozen
class Converted(Noisy):
    sigma: float = attrs.field(converter=lambda percent: percent / 128)


@dataclasses.dataclass(frozen=True)
class FrozenData(Noisy):
    sigma: float = 0.1


@dataclasses.dataclass(frozen=True, slots=True)
class SlottedData(Noisy):
    sigma: float = 0.1


@dataclasses.dataclass
class MutableData(Noisy):
    sigma: float = 0.1
    weights: np.ndarray = dataclasses.field(default_factory=lambda: np.arange(3))


class Plain(Noisy):
    def __init__(self, sigma=0.1):
        self.sigma = sigma


class PlainSlots(Noisy):
    __slots__ = ("__sigma",)

    def __init__(self, sigma=0.1):
        super().__init__()
        self.__sigma = sigma

    @property
    def sigma(self):
        return self.__sigma


class Derived(Noisy):
    def __init__(self, variance):
        self.sigma = variance**0.5


class Cached(Plain):
    @functools.cached_property
    def spread(self):
        return self.sigma


@attrs.frozen
class SlottedCached(Slotted):
    @functools.cached_property
    def spread(self):
        return self.sigma


class BuildsScipy(Noisy):
    def __init__(self, scale):
        self.errors = stats.norm(0, scale)

    @property
    def sigma(self):
        return self.errors.std()


class OwnPickling(Plain):
    def __getstate__(self):
        return {"kept": self.sigma}

    def __setstate__(self, state):
        self.sigma = state["kept"]


class Season(enum.Enum):
    WINTER = 1


class Span(NamedTuple):
    first: int
    last: int


@dataclasses.dataclass
class Shape:
    sigma: float
    span: Span
    season: Season = Season.WINTER


class Nested(Noisy):
    def __init__(self, shape: Shape, extras):
        self.shape, self.extras = shape, extras

    @property
    def sigma(self):
        return self.shape.sigma


class Mixture(Noisy):
    def __init__(self, *parts):
        self.parts = parts

    @property
    def sigma(self):
        return self.parts[0].sigma


class Scaled(ccts.NormalDistribution):
    def __init__(self, sigma=0.1):
        self.std_fraction, self.spread = sigma, sigma


@dataclasses.dataclass(frozen=True)
class ScaledData(ccts.NormalDistribution):
    spread: float = 0.1


EXTRAS = {
    "arrays": [np.arange(4).reshape(2, 2), np.array([np.inf, np.nan]), np.zeros((0, 3), "f4")],
    "times": (datetime.date(2020, 1, 2), np.array(["2020-01-02"], "datetime64[D]")),
    (1, 2): {3, 4},
    "$": {"$": "tuple", "value": range(3)},
    "row": ccts.Row(name="a", weights=[[1.0]]),
}

DISTRIBUTIONS = {
    Slotted: Slotted,
    Private: Private,
    Fitted: lambda sigma: Fitted().fit(sigma),
    Undeclared: lambda sigma: Undeclared().fit(sigma),
    Converted: lambda sigma: Converted(128 * sigma),
    FrozenData: FrozenData,
    SlottedData: SlottedData,
    MutableData: MutableData,
    Plain: Plain,
    PlainSlots: PlainSlots,
    Derived: lambda sigma: Derived(sigma**2),
    Cached: Cached,
    SlottedCached: SlottedCached,
    BuildsScipy: BuildsScipy,
    OwnPickling: OwnPickling,
    Nested: lambda sigma: Nested(Shape(sigma, Span(1, 2)), EXTRAS),
    Mixture: lambda sigma: Mixture(Plain(sigma), ccts.NormalDistribution(std_mw=1)),
    Scaled: Scaled,
    ScaledData: lambda sigma: ScaledData(sigma, std_fraction=0.3),
}


class Late(ccts.ChanceConstraintPolicy):
    __slots__ = ()

    def groups(self, case):
        yield [ccts.Row.total(case, period=t) for t in range(self.first, case.periods + 1)]

    @property
    def reliability(self):
        return 1 - self.risk


@attrs.frozen(kw_only=True)
class AttrsLate(Late):
    utilization: float = 0.8
    first: int = 1
    reliability: float = attrs.field(init=False)

    def __attrs_post_init__(self):
        super().__attrs_post_init__()
        object.__setattr__(self, "reliability", 1 - self.risk)


@attrs.frozen(kw_only=True)
class FixedLate(Late):
    utilization: float = attrs.field(init=False, default=0.8)
    first: int = 1


@dataclasses.dataclass(frozen=True)
class DataLate(Late):
    first: int = 1


@dataclasses.dataclass
class RedeclaredLate(Late):
    risk: float
    utilization: float = 0.8
    first: int = 1


class PlainLate(Late):
    reliability = None

    def __init__(self, hours_skipped, **promise):
        super().__init__(**promise)
        self.first, self.reliability = hours_skipped + 1, 1 - self.risk

    def problems(self):
        if self.first < 1:
            yield ccts.Problem("first", "must be at least 1")


class BareLate(Late):
    def __init__(self, first=1):
        self.utilization, self.risk, self.first = 0.8, 0.2, first


class HalfFixedLate(Late):
    reliability = None

    def __init__(self, first=1, **promise):
        super().__init__(utilization=0.8, **promise)
        self.first, self.reliability = first, 1 - self.risk


POLICIES = {
    AttrsLate: lambda first: AttrsLate(risk=0.2, first=first),
    FixedLate: lambda first: FixedLate(risk=0.2, first=first),
    DataLate: lambda first: DataLate(first, utilization=0.8, risk=0.2),
    RedeclaredLate: lambda first: RedeclaredLate(0.2, first=first),
    PlainLate: lambda first: PlainLate(first - 1, utilization=0.8, risk=0.2),
    BareLate: BareLate,
    HalfFixedLate: lambda first: HalfFixedLate(first, risk=0.2),
}


class Shrunk(ccts.MonteCarloSampler):
    def __init__(self, factor=1.0):
        self.factor = factor

    def sample(self, case, count, rng):
        return self.factor * super().sample(case, count, rng)


@dataclasses.dataclass(frozen=True)
class Labelled(ccts.StrongFormulation):
    label: str = ""


class Lazy(Plain):
    """Caches what no file can hold."""

    def draw(self, case, count, rng):
        self.errors = stats.norm(0, self.sigma)
        return super().draw(case, count, rng)


class Given(Noisy):
    """Takes what no file can hold."""

    def __init__(self, errors):
        self.errors = errors

    @property
    def sigma(self):
        return self.errors() if not hasattr(self.errors, "std") else self.errors.std()

"""The multivariate normal wind of Wang, Guan and Wang, section III-A."""

import functools
from collections.abc import Iterator, Mapping

import attrs
import numpy as np
from scipy import special

from ccts.domain.case import Case
from ccts.domain.construction import replaced
from ccts.domain.distribution import Quantile, WindDistribution
from ccts.domain.fields import SAME_ARRAY, Array, Series, SeriesLike, about, frozen, frozen_array
from ccts.errors import Problem, brief, suggestion

_DEVIATIONS = ("std_fraction", "std_mw", "covariance_mw2")
_BLOCK = 48  # Periods correlated by one matrix product.


def _frozen_values(
    value: Mapping[str, SeriesLike] | SeriesLike | None,
) -> dict[str, Series] | Series | None:
    if isinstance(value, dict):
        return {name: frozen(series) for name, series in value.items()}
    series: Series | None = frozen(value)
    return series


@attrs.frozen(kw_only=True)
class NormalDistribution(WindDistribution):
    """Normal around the forecast, clipped to [0, capacity]. Give the deviation in one way.

    The standard deviation is `std_fraction` of the forecast, or `std_mw`, or follows from
    `covariance_mw2`.
    """

    std_fraction: float | None = attrs.field(
        default=None, metadata=about("Deviation as a fraction of the forecast", at_least=0)
    )
    std_mw: dict[str, Series] | Series | None = attrs.field(
        default=None,
        converter=_frozen_values,
        hash=False,
        metadata=about("Deviation in MW: one series for all farms, or one by name", at_least=0),
    )
    covariance_mw2: Array | None = attrs.field(
        default=None,
        converter=attrs.converters.optional(frozen_array),
        eq=SAME_ARRAY,
        hash=False,
        metadata=about("Full covariance: all periods of the first farm, then of the next"),
    )
    hour_correlation: float = attrs.field(
        default=0.0,
        metadata=about("Values k hours apart correlate as this to the k", at_least=-1, at_most=1),
    )
    farm_correlation: float = attrs.field(
        default=0.0,
        metadata=about("A further factor when the farms differ", at_least=-1, at_most=1),
    )

    def draw(self, case: Case, count: int, rng: np.random.Generator) -> Array:
        return self._wind(case, rng.standard_normal((count, *case.wind_shape)))

    def dimension(self, case: Case) -> int:
        return int(np.prod(case.wind_shape))

    def transform(self, case: Case, points: Array) -> Array:
        return self._wind(case, special.ndtri(points).reshape(len(points), *case.wind_shape))

    def shortage(self, case: Case, committed_mw: Array) -> tuple[Array, Array]:
        """E[max(0, committed − wind)] and P(wind ≤ committed), as (farms, periods).

        Unclipped, the first is L(x) = (x − μ) Φ(z) + σ φ(z), with z = (x − μ) / σ. Clipped to
        [0, C], it is L(min(x, C)) − L(0) + max(0, x − C).
        """
        mean, deviation = self._moments(case)

        def unclipped(level: Array | float) -> tuple[Array, Array]:
            excess = level - mean
            certain = np.where(excess >= 0, 40.0, -40.0)
            z = np.divide(excess, deviation, out=certain, where=deviation > 0).clip(-40, 40)
            below = special.ndtr(z)
            return excess * below + deviation * np.exp(-z * z / 2) / np.sqrt(2 * np.pi), below

        within = np.minimum(committed_mw, case.capacity_mw)
        loss, below = unclipped(within)
        expected = loss - unclipped(0.0)[0] + committed_mw - within
        return np.maximum(expected, 0), np.where(committed_mw >= case.capacity_mw, 1.0, below)

    def _quantile(self, case: Case) -> Quantile:
        (mean, deviation), most = self._moments(case), case.capacity_mw
        return lambda probability: (mean + deviation * special.ndtri(probability)).clip(0, most)

    def _scaled(self, factor: float) -> WindDistribution:
        if self.covariance_mw2 is not None:
            return replaced(self, covariance_mw2=frozen_array(factor**2 * self.covariance_mw2))
        if isinstance(self.std_mw, dict):
            by_farm = {name: frozen(np.multiply(mw, factor)) for name, mw in self.std_mw.items()}
            return replaced(self, std_mw=by_farm)
        if self.std_mw is not None:
            return replaced(self, std_mw=frozen(np.multiply(self.std_mw, factor)))
        return self

    def _wind(self, case: Case, normals: Array) -> Array:
        mean, deviation = self._moments(case)
        if self.covariance_mw2 is not None:
            errors = normals.reshape(len(normals), -1) @ self._covariance_root.T
        else:
            errors = _over_time(normals, self.hour_correlation**case.period_hours)
            if self.farm_correlation:
                errors = _over_farms(errors, self.farm_correlation)
            errors *= deviation
        wind: Array = errors.reshape(normals.shape)
        wind += mean
        return wind

    @functools.cached_property
    def _covariance_root(self) -> Array:
        """The symmetric root: unlike Cholesky's it exists when singular, and it is unique."""
        assert self.covariance_mw2 is not None
        values, vectors = np.linalg.eigh(self.covariance_mw2)
        values[values < 1e-12 * values.max()] = 0
        root: Array = (vectors * np.sqrt(values)) @ vectors.T
        return root

    def _moments(self, case: Case) -> tuple[Array, Array]:
        """The mean and the deviation before clipping, as (farms, periods)."""
        mean = case.forecast_mw
        if self.std_fraction is not None:
            return mean, self.std_fraction * mean
        return mean, self._deviation_mw(case)

    def _deviation_mw(self, case: Case) -> Array:
        if self.covariance_mw2 is not None:
            variance: Array = np.diag(self.covariance_mw2).clip(0)
            return np.sqrt(variance).reshape(case.wind_shape)
        if isinstance(self.std_mw, dict):
            return case.table(self.std_mw[farm.name] for farm in case.grid.wind_farms)
        assert self.std_mw is not None
        return np.broadcast_to(case.table([self.std_mw]), case.wind_shape)

    def problems(self) -> Iterator[Problem]:
        given = [key for key in _DEVIATIONS if getattr(self, key) is not None]
        if len(given) != 1:
            yield Problem("", f"needs exactly one of {', '.join(_DEVIATIONS)}; it has {len(given)}")
        if (matrix := self.covariance_mw2) is None:
            return
        if self.hour_correlation or self.farm_correlation:
            yield Problem("covariance_mw2", "already holds the correlations: give them only once")
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
            yield Problem("covariance_mw2", f"must be a square matrix, not {matrix.shape}")
        elif np.isfinite(matrix).all():
            slack = 1e-8 * np.abs(matrix).max()
            if np.abs(matrix - matrix.T).max() > slack:
                yield Problem("covariance_mw2", "must be symmetric")
            elif (least := np.linalg.eigvalsh(matrix)[0]) < -slack:
                cause = f"must be positive semidefinite, but has the eigenvalue {least:.3g}"
                yield Problem("covariance_mw2", cause)

    def problems_with(self, case: Case) -> Iterator[Problem]:
        farms, periods = case.wind_shape
        size = farms * periods
        if self.covariance_mw2 is not None and self.covariance_mw2.shape != (size, size):
            cause = f"must be {size} × {size}: {farms} farms × {periods} periods"
            yield Problem("covariance_mw2", cause)
        if farms > 1 and self.farm_correlation < -1 / (farms - 1):
            cause = f"{farms} farms cannot all correlate below {-1 / (farms - 1):.3g}"
            yield Problem("farm_correlation", cause)
        if self.hour_correlation < 0 and case.period_hours % 1:
            yield Problem("hour_correlation", "can be negative only with periods of whole hours")
        yield from self._std_problems(case)

    def _std_problems(self, case: Case) -> Iterator[Problem]:
        series = {"std_mw": self.std_mw}
        if isinstance(self.std_mw, dict):
            farms = [farm.name for farm in case.grid.wind_farms]
            series = {f"std_mw.{name}": values for name, values in self.std_mw.items()}
            for name in sorted(self.std_mw.keys() - farms):
                yield Problem("std_mw", f"there is no farm {brief(name)}{suggestion(name, farms)}")
            for name in sorted(farms - self.std_mw.keys()):
                yield Problem("std_mw", f"lacks the farm {brief(name)}")
        for place, values in series.items():
            if isinstance(values, tuple):
                yield from case._wrong_length(place, values)


def _over_time(normals: Array, correlation: float) -> Array:
    """e_1 = z_1 and e_t = ρ e_(t−1) + √(1 − ρ²) z_t along the last axis, a block at a time."""
    series = normals.reshape(-1, normals.shape[-1])
    root, errors = _autoregressive_root(correlation, _BLOCK + 1), np.empty(series.shape)
    size = min(_BLOCK, series.shape[1])
    np.matmul(series[:, :size], root[:size, :size].T, out=errors[:, :size])
    for first in range(size, series.shape[1], _BLOCK):
        block = np.hstack([errors[:, first - 1 : first], series[:, first : first + _BLOCK]])
        errors[:, first : first + _BLOCK] = block @ root[1 : block.shape[1], : block.shape[1]].T
    return errors.reshape(normals.shape)


def _over_farms(errors: Array, correlation: float) -> Array:
    """Times the symmetric root of a matrix with ones on its diagonal and ρ elsewhere, in place."""
    if (farms := errors.shape[1]) == 1:
        return errors
    own, common = np.sqrt(1 - correlation), np.sqrt(max(0, 1 + (farms - 1) * correlation))
    shared = np.full((1, farms), (common - own) / farms) @ errors
    errors *= own
    errors += shared
    return errors


@functools.lru_cache(maxsize=4)
def _autoregressive_root(correlation: float, periods: int) -> Array:
    """The Cholesky factor of correlation^|s − t|, in a closed form that holds at ±1 too."""
    lag = np.subtract.outer(np.arange(periods), np.arange(periods))
    root: Array = np.tril(float(correlation) ** np.abs(lag))
    root[:, 1:] *= np.sqrt(1 - correlation**2)
    return root

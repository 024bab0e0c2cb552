"""The model that is fitted to wind history.

For each farm, a regression turns the day's forecasts into an expected level. The error around
that level follows the farm's own past errors at similar levels, and a Gaussian copula ties
hours and farms together. All wind is in MW, as (days, farms, periods).
"""

import functools

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import special

from ccts.domain.fields import Array

_KNOTS: Array = np.linspace(-5.0, 5.0, 81)
"""The normal scores at which quantiles are tabulated; wind is linear between them."""

_SPACING = float(_KNOTS[1] - _KNOTS[0])
_TIMING_HOURS = 3.0  # Forecasts mistime weather, so the hours around tell of this one.
_RIDGE = 1e-3
_VALUES_PER_BAND = 400
_MOST_BANDS = 10


@attrs.frozen(eq=False)
class Scores:
    """Correlated normal scores, located among the knots so that any day's quantiles apply."""

    cell: NDArray[np.intp]
    """(scenarios, farms, periods): the knot below each score, as a flat index of the quantiles."""
    fraction: NDArray[np.floating]
    """How far it is from there to the next."""

    def first(self, count: int) -> "Scores":
        return Scores(self.cell[:count], self.fraction[:count])

    def wind(self, quantiles_mw: Array) -> Array:
        """q[cell] + fraction · (q[cell + 1] − q[cell]), for q as (farms, periods, knots)."""
        wind: Array = np.diff(quantiles_mw, append=0.0).take(self.cell)
        wind *= self.fraction
        wind += quantiles_mw.take(self.cell)
        return wind


@attrs.frozen(eq=False)
class ErrorModel:
    period_hours: float
    coefficients: Array
    """(farms, features)"""
    band_levels_mw: Array
    """(farms, bands)"""
    band_errors_mw: Array
    """(farms, bands, knots)"""
    farm_root: Array
    period_root: Array

    @classmethod
    def fit(cls, forecast_mw: Array, actual_mw: Array, period_hours: float) -> "ErrorModel":
        days, farms, periods = forecast_mw.shape
        features = _features(forecast_mw, period_hours)
        misses = actual_mw - forecast_mw
        coefficients = np.array([_regression(features[:, f], misses[:, f]) for f in range(farms)])
        levels = forecast_mw + np.einsum("dftk,fk->dft", features, coefficients)
        errors = actual_mw - levels
        bands = int(np.clip(days * periods // _VALUES_PER_BAND, 1, _MOST_BANDS))
        by_farm = [_banded(levels[:, f].ravel(), errors[:, f].ravel(), bands) for f in range(farms)]
        band_levels, band_errors, flat_scores = map(np.array, zip(*by_farm, strict=True))
        scores = flat_scores.reshape(farms, days, periods)
        return cls(
            period_hours,
            coefficients,
            band_levels,
            band_errors,
            _correlation_root(flat_scores @ flat_scores.T),
            _correlation_root(_covariance_by_lag(scores.reshape(-1, periods))),
        )

    def quantiles(self, forecast_mw: Array, capacity_mw: Array) -> Array:
        """One day's wind at each knot, as (farms, periods, knots)."""
        features = _features(forecast_mw[None], self.period_hours)[0]
        levels = forecast_mw + np.einsum("ftk,fk->ft", features, self.coefficients)
        quantiles = np.empty((*levels.shape, len(_KNOTS)))
        for farm, errors in enumerate(self.band_errors_mw):
            bands = np.arange(len(errors))
            position = np.interp(levels[farm], self.band_levels_mw[farm], bands)
            weights = (1 - np.abs(position[:, None] - bands)).clip(0)
            quantiles[farm] = levels[farm, :, None] + weights @ errors
        return quantiles.clip(0, capacity_mw[..., None])

    def scores(self, normals: NDArray[np.floating]) -> Scores:
        """farm_root · Z · period_rootᵀ, for independent normals Z, (scenarios, farms, periods)."""
        _, farms, periods = normals.shape
        over_time = normals.reshape(-1, periods) @ self.period_root.T.astype(normals.dtype)
        across = (self.farm_root / _SPACING).astype(normals.dtype)
        over_time = over_time.reshape(normals.shape)
        position = across @ over_time if farms > 1 else across * over_time  # The second is quicker.
        position += len(_KNOTS) // 2
        position.clip(0, len(_KNOTS) - 1, out=position)
        whole = np.floor(position)
        position -= whole
        cell = whole.astype(np.intp)
        cell += len(_KNOTS) * np.arange(farms * periods).reshape(farms, periods)
        return Scores(cell, position)

    def random_scores(self, count: int, rng: np.random.Generator) -> Scores:
        shape = count, len(self.farm_root), len(self.period_root)
        return self.scores(rng.standard_normal(shape, dtype=np.float32))


def wind_at(quantiles_mw: Array, probability: Array) -> Array:
    """The wind that each farm and period stays at or below with its probability."""
    position = ((special.ndtri(probability) - _KNOTS[0]) / _SPACING).clip(0, len(_KNOTS) - 1)
    knot = position.astype(np.intp).clip(max=len(_KNOTS) - 2)
    low, high = (
        np.take_along_axis(quantiles_mw, k[..., None], -1)[..., 0] for k in (knot, knot + 1)
    )
    return np.asarray(low + (position - knot) * (high - low))


def expected_shortage(quantiles_mw: Array, committed_mw: Array) -> tuple[Array, Array]:
    """E[max(0, committed − wind)] and P(wind ≤ committed).

    The first is the second's integral, taken piece by piece: z Φ(z) + φ(z) integrates Φ(z).
    """

    def integral(z: NDArray[np.floating]) -> Array:
        return np.asarray(z * special.ndtr(z) + np.exp(-z * z / 2) / np.sqrt(2 * np.pi))

    rises = np.diff(quantiles_mw)
    excess = committed_mw[..., None] - quantiles_mw[..., :-1]
    passed = np.divide(excess, rises, out=(excess >= 0) * 1.0, where=rises > 1e-12).clip(0, 1)
    pieces = integral(_KNOTS[:-1] + _SPACING * passed) - integral(_KNOTS[:-1])
    beyond = committed_mw - quantiles_mw[..., -1]
    expected = (rises * pieces).sum(axis=-1) / _SPACING + beyond.clip(0)
    below = special.ndtr(_KNOTS[0] + _SPACING * passed.sum(axis=-1))
    return expected, np.where(beyond >= 0, 1.0, np.where(excess[..., 0] < 0, 0.0, below))


def _features(forecast_mw: Array, period_hours: float) -> Array:
    """A constant, the forecast, its mean nearby, all farms' mean nearby, and the time of day."""
    hours = np.arange(forecast_mw.shape[-1]) * period_hours
    nearby = forecast_mw @ _nearness(len(hours), period_hours)
    angle = 2 * np.pi * hours / 24
    parts = 1.0, forecast_mw, nearby, nearby.sum(1, keepdims=True), np.sin(angle), np.cos(angle)
    return np.stack(np.broadcast_arrays(*parts), axis=-1)


@functools.lru_cache(maxsize=4)
def _nearness(periods: int, period_hours: float) -> Array:
    hours = np.arange(periods) * period_hours
    weights = np.exp(-np.abs(hours[:, None] - hours) / _TIMING_HOURS)
    return np.asarray(weights / weights.sum(axis=0))


def _regression(features: Array, target: Array) -> Array:
    """Ridge regression, since with one farm or one period some features coincide."""
    varying = features.reshape(target.size, -1)[:, 1:]
    mean, spread = varying.mean(axis=0), varying.std(axis=0)
    scale = np.where(spread > 1e-9 * (1 + np.abs(mean)), spread, np.inf)
    standard = (varying - mean) / scale
    gram = standard.T @ standard + (1 + _RIDGE * target.size) * np.eye(len(mean))
    slopes = np.linalg.solve(gram, standard.T @ (target.ravel() - target.mean())) / scale
    return np.array([target.mean() - slopes @ mean, *slopes])


def _banded(levels: Array, errors: Array, bands: int) -> tuple[Array, Array, Array]:
    """Each band's mean level and error quantiles, and each error's normal score in its band."""
    centres, quantiles, scores = [], [], np.empty(len(errors))
    for members in np.array_split(np.argsort(levels, kind="stable"), bands):
        values, which, counts = np.unique(errors[members], return_inverse=True, return_counts=True)
        scores[members] = special.ndtri((counts.cumsum() - counts / 2) / len(members))[which]
        centres.append(levels[members].mean())
        quantiles.append(_tabulated(np.repeat(values, counts)))
    return np.array(centres), np.array(quantiles), scores


def _tabulated(ordered: Array) -> Array:
    """Quantiles at the knots. The tails go on past the worst errors seen, as new days will."""
    scores = special.ndtri((np.arange(len(ordered)) + 0.5) / len(ordered))
    low, high = np.interp([scores[0] + 1, scores[-1] - 1], scores, ordered)
    quantiles: Array = np.interp(_KNOTS, scores, ordered)
    quantiles -= (low - ordered[0]) * (scores[0] - _KNOTS).clip(0)
    quantiles += (ordered[-1] - high) * (_KNOTS - scores[-1]).clip(0)
    return quantiles


def _covariance_by_lag(scores: Array) -> Array:
    """Between periods, pooled over all pairs that are equally far apart."""
    products = scores.T @ scores
    periods = np.arange(len(products))
    by_lag = np.array([products.diagonal(lag).mean() for lag in periods])
    return np.asarray(by_lag[np.abs(periods[:, None] - periods)])


def _correlation_root(covariance: Array) -> Array:
    """A root whose rows have length one, so that each score stays standard normal."""
    values, vectors = np.linalg.eigh(covariance)
    floor = 1e-12 * max(values.max(), 1.0)
    root = (vectors * np.sqrt(values.clip(floor))) @ vectors.T
    return np.asarray(root / np.linalg.norm(root, axis=1, keepdims=True))

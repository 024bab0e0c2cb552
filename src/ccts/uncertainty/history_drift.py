"""Past days as they would have gone under today's fleet and today's forecaster.

Two figures are followed for each farm. Its *gain* is the wind that comes per MW forecast, which
rises when a fleet outgrows its forecasts. Its *spread* is the size of the errors that remain. Each
day is divided by the figures as they were known the day before, and multiplied by the latest:
the method known as filtered historical simulation.
"""

from collections.abc import Callable

import attrs
import numpy as np

from ccts.domain.fields import Array

_GAIN_HALF_LIVES = np.array([np.inf, 60, 20, 7, 3])
_SPREAD_HALF_LIVES = np.array([np.inf, 60, 20, 7])
_RECORD_HALF_LIFE = 60.0  # Of the losses by which those are weighed.
_RELUCTANCE = 3.0  # In log-likelihood: how much better than no change a half-life must predict.
_FIRST_DAYS = 14  # Share one estimate, as fewer would give a wild one.
_MOST_CHANGE = 4.0


@attrs.frozen(eq=False)
class Restated:
    """Forecasts with their gain, and actuals with the latest spread, as (days, farms, periods)."""

    forecast_mw: Array
    actual_mw: Array
    gain: Array
    """The latest, as (farms, 1)."""

    @classmethod
    def unchanged(cls, forecast_mw: Array, actual_mw: Array) -> "Restated":
        return cls(forecast_mw, actual_mw, np.ones((forecast_mw.shape[1], 1)))

    @classmethod
    def of(cls, forecast_mw: Array, actual_mw: Array, capacity_mw: Array) -> "Restated":
        gains = _gains(forecast_mw, actual_mw)[..., None]
        levels = np.minimum(forecast_mw * gains[:-1], capacity_mw)
        errors = actual_mw - levels
        spreads = _spreads(levels, errors)[..., None]
        widening = ratio(spreads[-1], spreads[:-1]).clip(1 / _MOST_CHANGE, _MOST_CHANGE)
        return cls(levels, (levels + widening * errors).clip(0, capacity_mw), gains[-1])


def usual_error(forecast_mw: Array) -> Array:
    """Up to a factor for each farm, as (days, farms): errors grow about as the root of the wind."""
    usual: Array = np.sqrt(forecast_mw + 0.1 * forecast_mw.mean(axis=(0, 2), keepdims=True))
    return np.asarray(usual.mean(axis=2))


def ratio(above: Array, below: Array, otherwise: float = 1.0) -> Array:
    out = np.full(np.broadcast_shapes(above.shape, below.shape), float(otherwise))
    return np.asarray(np.divide(above, below, out=out, where=below > 1e-12))


def _gains(forecast_mw: Array, actual_mw: Array) -> Array:
    expected, came = forecast_mw.mean(axis=2), actual_mw.mean(axis=2)

    def loss(gains: Array) -> Array:
        misses = ratio(np.abs(came - gains * expected), usual_error(forecast_mw), 0)
        return ratio(misses, misses.mean(axis=1, keepdims=True).min(axis=0), 0)

    return _followed(came, expected, _GAIN_HALF_LIVES, loss).clip(1 / _MOST_CHANGE, _MOST_CHANGE)


def _spreads(levels_mw: Array, errors_mw: Array) -> Array:
    sizes = ratio(np.abs(errors_mw).mean(axis=2), usual_error(levels_mw), 0)
    # A farm that stands still as forecast says nothing about its errors.
    telling = np.asarray(levels_mw.any(axis=2) | errors_mw.any(axis=2), dtype=float)

    def loss(spreads: Array) -> Array:
        spreads = spreads + 1e-3 * sizes.mean(axis=0) + 1e-9
        return np.asarray(2 * telling * (sizes / spreads + np.log(spreads)))

    return _followed(sizes, telling, _SPREAD_HALF_LIVES, loss)


def _followed(
    above: Array, below: Array, half_lives: Array, loss: Callable[[Array], Array]
) -> Array:
    """Σ above / Σ below before each day and after the last, as (days + 1, farms).

    Each half-life discounts the sums in its own way. They are averaged with weights exp(−L), where
    L sums the negative log-likelihood, `loss`, with which each predicted the days before. The first
    half-life forgets nothing, and every other leans on it by the weight of one day.
    """
    sums = _discounted(np.stack([above, below], axis=1)[:, None], half_lives[:, None, None])
    first = min(_FIRST_DAYS, len(above))
    sums[:first] = sums[first]
    tops, bottoms = sums.transpose(2, 1, 0, 3)  # Each is (half-lives, days + 1, farms).
    day = below.mean(axis=0)
    so_far = np.where(bottoms[0] > 0, ratio(tops[0], bottoms[0]), ratio(above.mean(axis=0), day))
    estimates = ratio(tops + day * so_far, bottoms + day)
    losses = _discounted(loss(estimates[:, :-1]).swapaxes(0, 1), np.array(_RECORD_HALF_LIFE))
    losses[:, 1:] += _RELUCTANCE
    weights = np.exp(losses.min(axis=1, keepdims=True) - losses).swapaxes(0, 1)
    return np.asarray(np.average(estimates, axis=0, weights=weights))


def _discounted(values: Array, half_life: Array) -> Array:
    """Running sums along the first axis, starting with the empty one."""
    kept = 0.5 ** (1 / half_life)
    sums = np.zeros((len(values) + 1, *np.broadcast_shapes(values.shape[1:], kept.shape)))
    for index, value in enumerate(values):
        sums[index + 1] = kept * sums[index] + value
    return sums

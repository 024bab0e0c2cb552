"""How near each past day came to breaking a policy, under a model that had not seen it.

A day's *score* in a group of rows is the least model risk at which it breaks the group, when the
rows share that risk in given proportions: the *shape* of the levels.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.policy import TOLERANCE_MW
from ccts.policies.rows import PolicyRows
from ccts.uncertainty.history_drift import Restated
from ccts.uncertainty.history_model import ErrorModel

_BLOCKS = 6  # Few and long, as weather lasts: a day's neighbours would give it away.
_FIRST_DAYS = 90  # Too few come before these to fit to.
_REFIT_DAYS = 30
_DRAWS = (1_000, 10_000)  # The second only for days so extreme that the first cannot place them.
_FEW_DRAWS = 100  # Enough to see that most days were nowhere near breaking the policy.
_RESOLVED = 0.03
_MOST_VALUES = 4_000_000
_SHAPE_DRAWS = 20_000
_LEAST_SHARE = 0.01  # Of an even one: no level is so far out that no real day passes it.


def shape_of(
    model: ErrorModel, quantiles_mw: Array, rows: PolicyRows, levels_mw: Array
) -> Array | None:
    """Each row's own risk at its level, over its group's mean. None if they cannot differ."""
    if not rows.joint_groups:
        return None
    count = min(_SHAPE_DRAWS, _affordable(quantiles_mw[..., 0]))
    wind = model.random_scores(count, np.random.default_rng(0)).wind(quantiles_mw)
    failures = (rows.required(wind) > levels_mw + TOLERANCE_MW).sum(axis=0)
    shape = np.ones(len(failures))
    for group in rows.joint_groups:
        counts = failures[group] + 1  # Or a handful of failures would pass for a shape.
        shape[group] = (counts / counts.mean()).clip(_LEAST_SHARE)
    return shape if failures.any() else None


def held_out_scores(
    case: Case,
    rows: PolicyRows,
    past: Restated,
    shape: Array | None,
    latest: int | None,
    up_to: float,
) -> Array:
    """As (days, groups): of the `latest` days, each fitted to earlier ones; or if None, of all.

    A score above `up_to` may be understated, but stays above it.
    """
    shape = np.ones(len(rows.names)) if shape is None else shape
    needed, capacity_mw = rows.required(past.actual_mw), case.capacity_mw
    most, up_to = _affordable(past.actual_mw[0]), max(up_to, _RESOLVED)
    plainly_above = up_to + 2 * np.sqrt(up_to / _FEW_DRAWS)
    # A fixed seed: the calibration belongs to the data, not to one solve.
    rng = np.random.default_rng(0)
    normals = rng.standard_normal((min(_DRAWS[1], most), *case.wind_shape), dtype=np.float32)
    scores: list[list[float]] = []
    for block, others in _blocks(len(needed), latest):
        model = ErrorModel.fit(past.forecast_mw[others], past.actual_mw[others], case.period_hours)
        # Each block starts at other draws, so that their luck averages out.
        many = model.scores(np.roll(normals, len(scores) * _FEW_DRAWS, axis=0))
        few, some = many.first(_FEW_DRAWS), many.first(_DRAWS[0])
        for day in block:
            quantiles_mw = model.quantiles(past.forecast_mw[day], capacity_mw)
            for sample in (few, some, many):
                drawn = rows.required(sample.wind(quantiles_mw))
                below = np.count_nonzero(drawn < needed[day] - TOLERANCE_MW, axis=0)
                if sample is few:
                    found = [1 - below[group].max() / len(drawn) for group in rows.groups]
                    if min(found) > plainly_above:
                        break
                    continue
                found = [_score(drawn[:, g], below[g], shape[g], up_to) for g in rows.groups]
                if min(found) >= _RESOLVED and below.max() < len(drawn):
                    break
            scores.append(found)
    return np.array(scores)


def _affordable(scenario: Array) -> int:
    return max(_DRAWS[0], _MOST_VALUES // scenario.size)


def _blocks(days: int, latest: int | None) -> Iterator[tuple[NDArray[np.intp], NDArray[np.intp]]]:
    """Days to score, in order, and the days to fit to for them."""
    start = 0 if latest is None else days - latest
    first = np.arange(days if latest is None else min(days, _FIRST_DAYS))
    for block in np.array_split(first, min(_BLOCKS, len(first))):
        if block[-1] >= start:
            yield block[block >= start], np.delete(first, block)
    for begin in range(len(first), days, _REFIT_DAYS):
        if (end := min(begin + _REFIT_DAYS, days)) > start:
            yield np.arange(max(begin, start), end), np.arange(begin)


def _score(drawn: Array, below: NDArray[np.intp], shape: Array, up_to: float) -> float:
    """`drawn` is (draws, rows), and `below` counts the draws that need less than the day did.

    At a scale λ, a row's level leaves ⌊λ × shape⌋ draws above it. The score is the share of draws
    that pass some level, at the least λ at which the day does.
    """
    count = len(drawn)
    if not below.any():
        return 1.0
    scales = np.where(below > 0, (count - below + 0.5) / shape, np.inf)
    first = scales.argmin()
    if (alone := float(1 - below[first] / count)) > up_to or len(shape) == 1:
        return alone
    above = np.minimum(scales[first] * shape, count - 1).astype(np.intp)
    drawn = _contenders(drawn, int(above.max()) + 1)
    levels = np.sort(drawn, axis=0)[-1 - above, np.arange(len(shape))]
    return np.count_nonzero((drawn > levels + TOLERANCE_MW).any(axis=1)) / count


def _contenders(drawn: Array, places: int) -> Array:
    """Fewer draws to sort, among which are each row's highest `places`."""
    chunks = min(len(drawn), 2 * places)
    maxima = drawn[: len(drawn) // chunks * chunks].reshape(chunks, -1, drawn.shape[1]).max(axis=1)
    return drawn.compress((drawn >= np.sort(maxima, axis=0)[-places]).any(axis=1), axis=0)

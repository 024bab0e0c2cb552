"""Seeds, and independent draws from a case's distribution."""

import enum
from collections.abc import Iterator

import numpy as np

from ccts.domain.case import Case
from ccts.domain.distribution import WindDistribution
from ccts.domain.fields import Array
from ccts.errors import InputError

_BATCH_VALUES = 250_000  # Small enough to stay in the processor's cache.


class Stream(enum.IntEnum):
    """What draws are for. Each purpose has its own stream, so no two share a draw."""

    SAMPLE = 0
    LEVEL = 1
    RISK = 2
    BOUND = 3
    CHECK = 4
    GUIDE = 5
    REPLICATION = 6
    SHORTAGE = 7
    PROOF = 8
    INCUMBENT = 9
    CUTS = 10
    REHEARSAL = 11
    SIMULATION = 12
    LOST_LOAD = 13


def generator(seed: int, stream: Stream, *index: int) -> np.random.Generator:
    """The generator of one task, which depends on nothing but its arguments."""
    sequence = np.random.SeedSequence(seed, spawn_key=(stream, *index))
    return np.random.Generator(np.random.SFC64(sequence))  # NumPy's fastest.


def distribution_of(case: Case) -> WindDistribution:
    if case.uncertainty is None:
        raise InputError(
            "uncertainty: is needed with wind farms, unless scenarios are given (--scenario-file)"
        )
    return case.uncertainty


def as_wind(case: Case, values: Array, source: object, count: int | None = None) -> Array:
    """What a sampler or distribution gave, checked, and clipped to what the farms can make."""
    wind = np.asarray(values, dtype=float)
    wanted = (len(wind) if count is None else count, *case.wind_shape)
    if wind.shape != wanted or not wind.size:
        cause = f"gave wind of shape {wind.shape}, not (scenarios, farms, periods) = {wanted}"
        raise InputError(f"{type(source).__name__} {cause}")
    if not np.isfinite(wind.sum()):
        raise InputError(f"{type(source).__name__} gave wind that is not finite")
    capacity_mw = case.capacity_mw
    # NumPy clips to a number five times as fast as to an array.
    return wind.clip(0, capacity_mw if (capacity_mw != capacity_mw[0]).any() else capacity_mw[0, 0])


def batches(case: Case, count: int, rng: np.random.Generator) -> Iterator[Array]:
    """`count` independent scenarios, a few at a time, so that memory stays flat."""
    distribution = distribution_of(case)
    for size in batch_sizes(case, count):
        yield as_wind(case, distribution.draw(case, size, rng), distribution, size)


def batch_sizes(case: Case, count: int) -> Iterator[int]:
    size = max(100, _BATCH_VALUES // int(np.prod(case.wind_shape)))
    # glibc keeps freed memory up to twice the largest block yet freed. Without this one, it
    # would return every batch's arrays to the system, and fetching them again doubles the time.
    np.empty(8 * _BATCH_VALUES)
    return (min(size, count - done) for done in range(0, count, size))

"""How long each value stands for, where the resolution may change and values may be missing."""

import numpy as np

from ccts.domain.fields import Array

_LEAST_RUN = 3
_COARSER_RUN_SECONDS = 6 * 3600
_HOUR_SECONDS, _DAY_SECONDS = 3600, 86_400
TELEMETRY_SECONDS = 300
"""Up to this spacing, values are samples that need not keep time exactly."""


def steps_after(spacings: Array) -> Array:
    """The resolution at each of n + 1 times, from the n spacings between them, all in seconds.

    A run of equal spacings sets the resolution, which holds until the next run. A coarser one
    must last some hours and be hourly at most, or it is only a row of gaps.
    """
    values, counts = np.unique(spacings, return_counts=True)
    usual = min(float(values[counts.argmax()]), _DAY_SECONDS)
    firsts = np.flatnonzero(np.diff(spacings, prepend=-1))
    lengths = np.diff(firsts, append=len(spacings))
    steps = spacings[firsts]
    runs = (lengths >= _LEAST_RUN) & ((steps <= _HOUR_SECONDS) | (steps == usual))
    if not runs.any():
        return np.full(len(spacings) + 1, usual)
    runs &= (steps == steps[runs].min()) | (lengths * steps >= _COARSER_RUN_SECONDS)
    latest = np.searchsorted(firsts[runs], np.arange(len(spacings) + 1), side="right") - 1
    before, after = (steps[runs][(latest + n).clip(0, runs.sum() - 1)] for n in (0, 1))
    # A finer resolution may have begun with gaps, before its first run.
    early = np.append((spacings < before[:-1]) & (spacings >= after[:-1]), False)
    last_early = np.maximum.accumulate(np.where(early, latest, -2))
    return np.asarray(np.where(last_early == latest, after, before))

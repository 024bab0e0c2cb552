"""The empirical Bernstein limit of Maurer and Pontil, on the mean of a bounded quantity."""

import math

import numpy as np

from ccts.domain.fields import Array


def upper_limit(
    total: Array, squares: Array, count: Array | int, most: Array | float, error: float
) -> Array:
    """From the sum and the sum of squares of n ≥ 2 independent values in [0, `most`].

    With their variance s², the true mean is, except with probability `error`, at most

        total / n + √(2 s² ln(2 / error) / n) + 7 most ln(2 / error) / (3 (n − 1))
    """
    mean, log = total / count, math.log(2 / error)
    variance = np.maximum(squares - count * mean**2, 0) / (count - 1)
    margin = np.sqrt(2 * variance * log / count) + 7 * most * log / (3 * (count - 1))
    return np.asarray(np.minimum(mean + margin, most))

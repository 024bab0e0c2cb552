"""An upper confidence limit on a mean that needs no normal approximation.

It is the betting bound of Waudby-Smith and Ramdas (J. R. Stat. Soc. B 86(1), 2024). If X ≤ c has
the mean m, then for each stake λ in (0, 1) the product Π_i (1 − λ + λ (c − X_i) / (c − m)) has the
mean 1, and so has its average over the stakes. By Ville's inequality that average ever reaches
1 / error with probability at most `error`, so the limit also holds for a run that is cut short.
"""

import math

import numpy as np
from scipy import optimize, special

from ccts.domain.fields import Array

_STAKES = np.append(0.7 ** np.arange(1, 16), [0.9, 0.99, 0.9999])[:, None]


def upper_mean(values: Array, counts: Array, ceiling: float, error: float) -> float:
    """From independent draws that cannot exceed `ceiling`, each value seen `counts` times."""
    room = (ceiling - values).clip(0)
    mean_room = float(counts @ room / counts.sum())
    if not 0 < mean_room < math.inf:
        return ceiling

    def evidence(share: float) -> float:
        """Against a mean that leaves only this share of the room that the draws left."""
        wealth = np.log1p(_STAKES * (room / (share * mean_room) - 1)) @ counts
        return float(special.logsumexp(wealth) - math.log(len(_STAKES) / error))

    if evidence(1e-9) <= 0:
        return ceiling
    return ceiling - mean_room * float(optimize.brentq(evidence, 1e-9, 1, xtol=1e-14))

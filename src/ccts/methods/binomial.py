"""Exact statements about counts of independent events."""

import bisect

from scipy import special


def upper_limit(events: int, trials: int, error: float) -> float:
    """Clopper–Pearson: the true probability is above this with probability at most `error`."""
    if events >= trials:
        return 1.0
    return float(special.betainccinv(events + 1, trials - events, error))


def lower_limit(events: int, trials: int, error: float) -> float:
    """Likewise from below."""
    return float(special.betaincinv(events, trials - events + 1, error)) if events else 0.0


def at_most(events: int, trials: int, probability: float) -> float:
    """The binomial distribution function."""
    if events >= trials:
        return 1.0
    return float(special.betaincc(events + 1, trials - events, probability)) if events >= 0 else 0.0


def most_that_certify(trials: int, probability: float, error: float) -> int:
    """The largest count whose upper limit is at most `probability`; −1 if not even none is."""
    counts = range(trials + 1)
    return (
        bisect.bisect(counts, False, key=lambda k: upper_limit(k, trials, error) > probability) - 1
    )


def likely_to_certify(trials: int, probability: float, error: float, doubt: float) -> float:
    """The most that the true probability may be, for a count to certify but for `doubt`."""
    if probability >= 1:
        return 1.0
    return lower_limit(most_that_certify(trials, probability, error) + 1, trials, doubt)


def most_to_expect(trials: int, probability: float, error: float) -> int:
    """The smallest count that is exceeded with probability at most `error`."""
    counts = range(trials + 1)
    return bisect.bisect(counts, False, key=lambda k: at_most(k, trials, probability) >= 1 - error)

"""The sample that levels are fitted to, with the margin that lets them pass a test."""

import functools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ccts.allocation.atoms import Atoms
from ccts.allocation.even import EvenSample
from ccts.allocation.levels import DiffuseSample, DiscreteSample, FittingSample
from ccts.allocation.tails import tails_of
from ccts.domain.fields import Array
from ccts.methods import binomial
from ccts.methods.evidence import Promise
from ccts.policies.rows import Counts, per_risk
from ccts.results.settings import Settings
from ccts.solving.control import Control
from ccts.uncertainty.draws import Stream, as_wind, batch_sizes, batches, distribution_of, generator

_TAIL_VALUES = 8_000_000
_MANY_ROWS = 200
_FLATTERY = 0.06  # Of a group's allowance. Past it, so many rows first share the risk evenly.
_GUIDE_DRAWS = 5_000
_REDUCED_DRAWS = 10_000


class Test(NamedTuple):
    """The test to pass."""

    draws: int
    error: float
    """The chance of a false certificate."""
    doubt: float
    """How likely each of the two samples may be to make good levels fail."""


def fitting_sample(
    promise: Promise,
    settings: Settings,
    control: Control,
    test: Test,
    index: int,
    *,
    by_row: bool = False,
) -> FittingSample | None:
    """For the try of this index. None if a risk is too small for the test ever to pass.

    With `by_row`, each row gets its own level as long as that leaves any of the allowance.
    """
    rows, groups, risks = promise.rows, promise.rows.groups, promise.risks
    if binomial.most_that_certify(test.draws, risks.min(), test.error / len(groups)) < 0:
        return None
    doubt = test.doubt / math.sqrt(len(groups))
    safe_risks = per_risk(
        lambda risk: binomial.likely_to_certify(test.draws, risk, test.error / len(groups), doubt),
        risks,
    )
    # Each row whose level is fitted flatters the sample by about one scenario, or two among many.
    fitted = rows.worst(rows.sizes - 1)[rows.policy_of] * (risks < 1)
    are_many = fitted > _MANY_ROWS
    fitted *= 1 + are_many

    def allowed(size: int, fitted: Counts | int = fitted) -> Counts:
        most = per_risk(lambda risk: binomial.most_that_certify(size, risk, doubt), safe_risks)
        return np.asarray((most - fitted).clip(0))

    required = functools.partial(_requirements, promise, settings, index)
    in_tails = math.fsum((risks * (risks < 1))[rows.group_of])  # Values kept of each scenario.
    size = min(test.draws, round(_TAIL_VALUES / in_tails))
    size, whole = (max(count, settings.scenarios or 0) for count in (size, test.draws))
    if not index and settings.sampler is None and (atoms := _known_atoms(promise, whole)):
        # Known probabilities cannot mislead, so only the test needs a margin.
        return DiscreteSample(whole, (safe_risks * whole).astype(int), atoms)
    control.say("Drawing scenarios")
    if atoms := Atoms.of(required(whole)):
        return DiscreteSample(whole, allowed(whole), atoms)
    if (are_many & (fitted > (1 if by_row else _FLATTERY) * allowed(size, 0))).any():
        size = min(whole, max(size, _TAIL_VALUES // len(groups)))
        guide = functools.partial(_guide, promise, settings)
        return EvenSample(size, allowed(size, 0), groups, guide, functools.partial(required, size))
    tails = tails_of(required(size), groups, allowed(size), size)
    return DiffuseSample(
        size, allowed(size), tails, lambda: np.concatenate(list(required(_REDUCED_DRAWS)))
    )


def _known_atoms(promise: Promise, size: int) -> Atoms | None:
    """From the distribution's own list of its members."""
    if (members := distribution_of(promise.case)._exact_members(promise.case)) is None:
        return None
    wind_mw, probabilities = members
    return Atoms.in_proportion(promise.rows.required(wind_mw), probabilities, size)


def _guide(promise: Promise, settings: Settings) -> Iterator[Array]:
    wind = batches(promise.case, _GUIDE_DRAWS, generator(settings.seed, Stream.GUIDE))
    return map(promise.rows.required, wind)


def _requirements(promise: Promise, settings: Settings, index: int, size: int) -> Iterator[Array]:
    """Of this many scenarios, in batches."""
    case, sampler = promise.case, settings.sampler
    rng = generator(settings.seed, Stream.LEVEL, index)
    if sampler is None or index:  # A second try does not trust the sampler.
        return map(promise.rows.required, batches(case, size, rng))
    wind = (
        as_wind(case, sampler.sample(case, n, rng), sampler, n) for n in batch_sizes(case, size)
    )
    return map(promise.rows.required, wind)

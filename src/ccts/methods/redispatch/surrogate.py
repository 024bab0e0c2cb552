"""Commitments from the envelope model, for given risks and guards."""

import functools
import math

import attrs
import numpy as np
from numpy.typing import NDArray

from ccts.allocation.atoms import Atoms
from ccts.allocation.fitting import Allocator
from ccts.allocation.tails import tails_of
from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.policy import TOLERANCE_MW
from ccts.domain.recourse import operating_terms
from ccts.methods.redispatch.promises import Promises
from ccts.model.envelopes import EnvelopeModel, Guard, Sketch
from ccts.model.fleet import Fleet
from ccts.model.wind import planned_wind_mw
from ccts.operation.trials import OutOfTimeError
from ccts.results.settings import Settings
from ccts.solving.control import Control, halfway_to
from ccts.solving.search import Search
from ccts.uncertainty.draws import Stream, as_wind, batch_sizes, batches, generator
from ccts.uncertainty.samplers import MonteCarloSampler
from ccts.uncertainty.shortage import Shortage

_BAND_WORK = 1_800  # Bands times units times periods.
_MOST_BANDS = 12
_SKEW = 1.7  # Bands are narrower where the wind is low, as that is where the cost bends.
_LOW = 0.02
_GUIDE_DRAWS = 5_000
_EVENTS = 2_000
_HELD_VALUES = 5_000_000
_MOST_ATOMS = 400


def band_count(case: Case) -> int:
    """How many dispatches of the case one model can afford."""
    units = case.grid.thermal_units
    fewest = 2 if any(unit.quick_start for unit in units) else 1
    return int(np.clip(_BAND_WORK // (max(1, len(units)) * case.periods), fewest, _MOST_BANDS))


def is_small(case: Case) -> bool:
    """Whether a model of it can be solved many times over, with all of its integers."""
    return band_count(case) > 3


def is_imbalance_cheap(case: Case) -> bool:
    """Whether the fixed rule may run a unit that costs more than the imbalance it prevents."""
    return operating_terms(case).imbalance_penalty_per_mwh < Fleet(case).dearest_per_mwh


def band_edges(count: int) -> Array:
    """As probabilities, from 0 to 1."""
    return np.linspace(0, 1, count + 1) ** _SKEW


@attrs.frozen(kw_only=True, eq=False)
class Aim:
    """What the model is asked for."""

    risks: Array
    """Of leaving the low envelope, then of each group of the high one. 1 asks nothing."""
    guards: tuple[Guard, ...] = ()
    sheds: bool = False
    """Whether the bands may lose load where that is cheaper than to serve it."""
    pooled: bool = False
    """Whether the low envelope may take its total from any farm."""

    def asks_as_much_as(self, other: "Aim") -> bool:
        """Of the envelopes, which alone can make the model infeasible."""
        return self.pooled <= other.pooled and bool((self.risks <= other.risks).all())


@attrs.frozen(kw_only=True, eq=False)
class Proposal:
    """A commitment, and what the model believes of it."""

    on: NDArray[np.bool_]
    totals_mw: Array
    """Of the envelopes' rows: minus the low envelope, then those of the policy."""
    risks: Array
    """With which a draw leaves the envelopes, as in `Aim`."""
    gave_way: tuple[bool, ...]
    """For each guard, whether it could not be met."""


@attrs.define(eq=False)
class Surrogate:
    """The stand-in problem of one case."""

    case: Case
    settings: Settings
    promises: Promises
    control: Control

    @property
    def is_small(self) -> bool:
        return is_small(self.case)

    def propose(self, aim: Aim) -> Proposal | None:
        """None if no commitment meets the envelopes. Raises `OutOfTimeError`."""
        control = attrs.evolve(self.control, deadline=halfway_to(self.control.deadline))
        control.say("Committing for the envelopes of the wind")
        rows = self.promises.rows if (aim.risks[1:] < 1).any() else None
        model = EnvelopeModel(
            control.open(),
            self.case,
            self.settings.extra_rows,
            attrs.evolve(self.sketch, low_shares=None) if aim.pooled else self.sketch,
            self.promises.calm,
            rows,
            whole=self.is_small,
            sheds=aim.sheds,
        )
        gives = [model.add_guard(guard, self.promises.rows) for guard in aim.guards]
        search = Search(model, self.settings.gap, attrs.evolve(control, say=lambda _: None))
        self._allocate(search, aim.risks)
        status = search.run() if self.is_small else search.run_briefly()
        if search.best is None:
            if status == "infeasible":
                return None
            raise OutOfTimeError
        values = search.best.values
        totals_mw = model.totals_mw(values)
        totals_mw = np.append(totals_mw, np.full(self._required.shape[1] - len(totals_mw), np.inf))
        return Proposal(
            on=model.committed(values),
            totals_mw=totals_mw,
            risks=self.outside(self._required, totals_mw).mean(axis=0),
            gave_way=tuple(bool(values[give].sum() > 10 * TOLERANCE_MW) for give in gives),
        )

    def required(self, wind_mw: Array) -> Array:
        """What draws require of the envelopes' rows."""
        rows = self.promises.rows
        low = -wind_mw.sum(axis=1)
        return low if rows is None else np.hstack([low, rows.required(wind_mw)])

    def outside(self, required: Array, totals_mw: Array) -> NDArray[np.bool_]:
        """Whether each draw leaves each envelope: (draws, groups)."""
        beyond = required > totals_mw + TOLERANCE_MW
        return np.stack([beyond[:, group].any(axis=1) for group in self._groups], axis=1)

    @functools.cached_property
    def guide_mw(self) -> Array:
        """A small sample, to describe the wind by."""
        count = min(_GUIDE_DRAWS, max(1_000, _HELD_VALUES // math.prod(self.case.wind_shape)))
        rng = generator(self.settings.seed, Stream.SAMPLE)
        return MonteCarloSampler().sample(self.case, count, rng)

    @functools.cached_property
    def sketch(self) -> Sketch:
        guide_mw = self.guide_mw
        order = np.argsort(guide_mw.sum(axis=1, keepdims=True), axis=0, kind="stable")
        ranked_mw = np.take_along_axis(guide_mw, order, axis=0)
        bands_mw, counts = np.unique(guide_mw, axis=0, return_counts=True)
        if len(bands_mw) > band_count(self.case):
            ends = np.unique(
                (band_edges(band_count(self.case)) * len(guide_mw)).round().astype(int)
            )
            counts = np.diff(ends)
            bands_mw = np.add.reduceat(ranked_mw, ends[:-1]) / counts[:, None, None]
        # Any farm that the plan may count on must have a share.
        low_mw = ranked_mw[: round(_LOW * len(guide_mw))].mean(axis=0)
        low_mw += 0.01 * planned_wind_mw(self.case) + 1e-6
        return Sketch(
            bands_mw=bands_mw,
            probabilities=counts / len(guide_mw),
            totals=Shortage.of_sample(-self._required[:, None, : self.case.periods]),
            low_shares=low_mw / low_mw.sum(axis=0),
            high_mw=np.maximum(guide_mw.max(axis=0), planned_wind_mw(self.case)),
        )

    @property
    def _groups(self) -> list[slice]:
        first, rows = self.case.periods, self.promises.rows
        high = () if rows is None else rows.groups
        return [slice(0, first), *(slice(first + g.start, first + g.stop) for g in high)]

    @functools.cached_property
    def _required(self) -> Array:
        """Of the sample that the envelopes are fitted to."""
        case, sampler, promises = self.case, self.settings.sampler, self.promises
        risk = min(0.02, *(t.least_risk for t in (promises.imbalance, promises.policy) if t))
        size = min(round(_EVENTS / max(risk, 1e-9)), _HELD_VALUES // self._groups[-1].stop)
        size = max(size, self.settings.scenarios or 1_000)
        rng = generator(self.settings.seed, Stream.LEVEL)
        if sampler is None:
            return np.concatenate(list(map(self.required, batches(case, size, rng))))
        counts = batch_sizes(case, size)
        sampled = (as_wind(case, sampler.sample(case, n, rng), sampler, n) for n in counts)
        return np.concatenate(list(map(self.required, sampled)))

    @functools.cached_property
    def atoms(self) -> Atoms | None:
        """What draws require, if that takes only a few values, as from an ensemble."""
        atoms = Atoms.of([self._required[:_GUIDE_DRAWS], self._required[_GUIDE_DRAWS:]])
        return atoms if atoms is not None and len(atoms.counts) <= _MOST_ATOMS else None

    def _allocate(self, search: Search[EnvelopeModel], risks: Array) -> None:
        """Hold the envelopes to levels that keep within the risks."""
        chance, size = search.model.chance, len(self._required)
        assert chance is not None
        groups = chance.rows.groups
        allowed = (risks[: len(groups)] * size).astype(int)
        if (allowed >= size).all():
            return
        if self.atoms is not None:
            chance.formulate_atoms(self.atoms.required_mw, self.atoms.counts, allowed)
            return
        tails = tails_of([self._required], groups, allowed, size)
        allocator = Allocator(search.model, tails, search.gap, search.control)
        allocator.run()
        search.prove(allocator.bound(allocator.hand_over(search)))

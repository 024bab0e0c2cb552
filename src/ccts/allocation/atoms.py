"""A sample in which few scenarios differ, as from an ensemble or from resampled days."""

from collections.abc import Iterable, Sequence

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ccts.domain.fields import Array
from ccts.model.builder import CommitmentModel

_MOST = 1_000
_DECIMALS = 8  # The same wind may get requirements that differ in their last bits.
_FAR_MW = 1e10  # Past this, a requirement is always met or never, and would overflow its key.


@attrs.frozen(eq=False)
class Atoms:
    """The distinct requirements, (atoms, rows), and how many scenarios had each."""

    required_mw: Array
    counts: Array

    @classmethod
    def of(cls, batches: Iterable[Array]) -> "Atoms | None":
        """From batches of requirements, (scenarios, rows); None as soon as too many differ."""
        found: dict[int, Array] = {}
        counts: dict[int, int] = {}
        for required in batches:
            keys, first, sizes = np.unique(_keys(required), return_index=True, return_counts=True)
            if len(keys) > _MOST:
                return None
            for key, scenario, size in zip(keys.tolist(), first, sizes.tolist(), strict=True):
                if key not in found:
                    found[key], counts[key] = required[scenario].copy(), 0
                counts[key] += size
            if len(found) > _MOST:
                return None
        return cls(np.array(list(found.values())), np.array(list(counts.values()), dtype=float))

    @classmethod
    def in_proportion(cls, required: Array, probabilities: Array, size: int) -> "Atoms | None":
        """`size` scenarios, in which each of these comes as often as it should, to within one."""
        _, first, atom = np.unique(_keys(required), return_index=True, return_inverse=True)
        ends = np.rint(np.bincount(atom, probabilities).cumsum() * size)
        met = (counts := np.diff(ends, prepend=0)) > 0
        return cls(required[first[met]], counts[met]) if met.sum() <= _MOST else None

    @classmethod
    def reduced(cls, required: Array, most: int) -> "Atoms":
        """Scenario reduction: a few of a sample, each counting for those nearest to it.

        Each is picked with odds that grow as its squared distance from those before, as in
        k-means++, so that no cluster is missed.
        """
        rng = np.random.default_rng(0)
        chosen: list[Array] = []
        distance, nearest = np.full(len(required), np.inf), np.zeros(len(required), dtype=int)
        while len(chosen) < most and distance.any():
            odds = distance / distance.sum() if chosen else None
            chosen.append(required[rng.choice(len(required), p=odds)])
            further = ((required - chosen[-1]) ** 2).sum(axis=1)
            nearest[further < distance] = len(chosen) - 1
            distance = np.minimum(distance, further)
        return cls(np.array(chosen), np.bincount(nearest, minlength=len(chosen)).astype(float))

    def count(self, required: Array, groups: Sequence[slice]) -> Array:
        """How many of other scenarios equal each atom. Those that equal none are left out."""
        keys, known = np.sort(_keys(required)), _keys(self.required_mw)
        found = np.searchsorted(keys, known, side="right") - np.searchsorted(keys, known)
        return np.asarray(found, dtype=float)

    def add_up_between(self, above: int, at_most: int) -> bool:
        """Whether the counts of some of the atoms have a sum in this range."""
        sums, within = 1, (2 << at_most) - 1  # As sets of bits.
        for count in self.counts.tolist():
            sums |= (sums << int(count)) & within
        return sums.bit_length() - 1 > above

    def impose(self, model: CommitmentModel, counts: Array, allowed: ArrayLike) -> None:
        """Let the atoms that break each group count for at most its `allowed`."""
        assert model.chance is not None
        model.chance.formulate_atoms(self.required_mw, counts, allowed)


def _keys(required: Array) -> NDArray[np.uint64]:
    """A 64-bit hash of each scenario's requirements."""
    factors = np.random.default_rng(0).integers(2**64, size=required.shape[1], dtype=np.uint64)
    whole = np.rint(required.clip(-_FAR_MW, _FAR_MW) * 10**_DECIMALS).astype(np.int64)
    return np.asarray(whole.view(np.uint64) @ (factors | np.uint64(1)))

"""Tails, atoms and minorants against plain counting, on samples with ties and a cap."""

import numpy as np
import pytest

from ccts.allocation.atoms import Atoms
from ccts.allocation.curves import RiskCurve, jumps_of
from ccts.allocation.minorant import Minorant
from ccts.allocation.tails import tails_of
from ccts.model.star import floors_of

GROUPS = (slice(0, 4),)
seeds = pytest.mark.parametrize("seed", range(20))


def sample(seed):
    rng = np.random.default_rng(seed)
    required = rng.normal(size=(400, 4)).cumsum(axis=1).round(seed % 3).clip(max=1 + seed % 4)
    allowed = int(rng.integers(1, 300))
    (tail,) = tails_of(np.array_split(required, 7), GROUPS, allowed)
    return rng, required, allowed, tail


def broken(required, levels):
    return (required > levels + 1e-6).any(axis=1).sum()


def counted(curves, levels):
    return sum(
        c.counts[..., np.argmax(c.levels_mw <= level)]
        for c, level in zip(curves, levels, strict=True)
    )


@seeds
def test_tails_count_truly(seed):
    rng, required, allowed, tail = sample(seed)
    assert (tail.needs_mw == -np.sort(-required, axis=0)[: allowed + 1].T).all()
    for move in (tail.rescaled, tail.raised):
        levels = move(tail.floor_mw + rng.random(4))
        assert tail.broken(levels) == broken(required, levels) <= allowed


@seeds
def test_safe_local_curves_never_understate(seed):
    rng, required, _, tail = sample(seed)
    curves, shared = tail.local_curves(tail.floor_mw + rng.random(4), safe=True)
    for _ in range(50):
        levels = np.array([rng.choice(curve.levels_mw) for curve in curves])
        assert shared + counted(curves, levels) >= broken(required, levels)


@seeds
def test_no_cut_of_a_minorant_overstates(seed):
    rng, required, allowed, tail = sample(seed)
    minorant = Minorant.around(tail.floor_mw + rng.random((3, 4)), required[:200], GROUPS, allowed)
    counts = sum(minorant.count(batch, GROUPS) for batch in np.array_split(required, 3))
    assert (minorant.floors_mw(counts, allowed) <= tail.floor_mw).all()
    curves = minorant.curves(counts, tail.floor_mw, GROUPS[0])
    for levels in tail.floor_mw + (3 * rng.random((50, 4))).round(seed % 3):
        assert counted(curves, levels)[1:].max() <= broken(required, levels)


def test_a_floor_at_a_cap_is_found():
    required = np.random.default_rng(0).normal(80, 30, (5000, 4)).clip(max=85)
    minorant = Minorant.around([np.full(4, 85.0)], required, GROUPS, 500)
    assert minorant.floors_mw(minorant.count(required, GROUPS), 500) == pytest.approx(85, abs=1e-4)


@seeds
def test_atoms_stand_for_their_sample(seed):
    _, required, allowed, tail = sample(seed)
    atoms = Atoms.of(np.array_split(required, 7))
    assert len(atoms.counts) == len(np.unique(required + 0.0, axis=0))
    assert (atoms.count(required, GROUPS) == atoms.counts).all()
    assert (floors_of(atoms.required_mw, allowed, atoms.counts) == tail.floor_mw).all()


def test_known_probabilities_become_counts_with_ties_merged_and_zeros_left_out():
    required = np.array([[1.0, 2], [3, 4], [1, 2], [9, 9], [0, 0]])
    atoms = Atoms.in_proportion(required, np.array([0.1, 0.3, 0.25, 0, 0.35]), 1_000)
    found = dict(zip(map(tuple, atoms.required_mw), atoms.counts, strict=True))
    assert found == {(1, 2): 350, (3, 4): 300, (0, 0): 350}
    assert Atoms.in_proportion(np.arange(2e3)[:, None], np.full(2_000, 5e-4), 10**6) is None


def test_a_continuous_sample_has_no_atoms():
    assert Atoms.of([np.random.default_rng(0).random((2000, 2))]) is None


def test_a_jump_is_found_and_a_convex_curve_has_none():
    levels = np.linspace(100, 0, 101)
    convex = (100 - levels) ** 2
    assert jumps_of(RiskCurve(levels, convex), 10_000).size == 0
    assert jumps_of(RiskCurve(levels, convex + 3000 * (levels <= 60)), 10_000).tolist() == [60]


@pytest.mark.parametrize(
    ("share", "width", "jumps"), [(0.007, 0.02, 0), (0.007, 0, 1), (0.04, 0.02, 1)]
)
def test_small_bumps_are_not_jumps_but_atoms_and_clusters_are(share, width, jumps):
    rng = np.random.default_rng(0)
    required = rng.standard_normal((100_000, 2))
    bump = 2.2 + width * rng.random(required.shape)
    required = np.where(rng.random(required.shape) < share, bump, required)
    (tail,) = tails_of([required], [slice(0, 2)], 10_000)
    assert [min(len(each), 1) for each in tail.jumps_mw] == [jumps, jumps]

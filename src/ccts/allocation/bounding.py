"""What holds for every schedule that keeps the promise: a lower bound, or that there is none."""

import math
from collections.abc import Callable
from typing import TypeAlias

import attrs
import numpy as np

from ccts.allocation.atoms import Atoms
from ccts.allocation.cuts import CuttingPlanes
from ccts.allocation.minorant import Minorant
from ccts.allocation.tails import row_floors, tails_of
from ccts.domain.fields import Array
from ccts.domain.policy import TOLERANCE_MW
from ccts.model.builder import CommitmentModel
from ccts.policies.rows import Counts, PolicyRows
from ccts.solving.problem import CommitmentProblem
from ccts.solving.search import Search

Relaxation: TypeAlias = Atoms | Minorant
"""Counts scenarios, and turns the counts into rows that every schedule within them obeys."""

_FURTHER_CUTS = 3
_CUT_GAP = 0.005  # A cut only needs to be near the relaxation's optimum.
_PROOF_CUTS = 8
_ANY_SCHEDULE = 0.9  # As a gap.


def relaxation_around(
    problem: CommitmentProblem, rows: PolicyRows, totals_mw: Array, required: Array, allowed: Counts
) -> Relaxation:
    """One that is tight near a good schedule's totals, on samples like `required`."""
    if atoms := Atoms.of([required]):
        return atoms
    tails = tails_of([required], rows.joint_groups, allowed[rows.sizes > 1], len(required))
    if not any(len(jumps) for tail in tails for jumps in tail.jumps_mw):
        return Minorant.around([totals_mw], required, rows.groups, allowed)
    # Across a jump one cut is loose, so cut again wherever the relaxation escapes to.
    planes = CuttingPlanes(problem.model(), required, allowed, totals_mw)
    planes.tighten(_FURTHER_CUTS, max(problem.gap, _CUT_GAP), problem.control)
    return planes.minorant()


def lower_bound(
    problem: CommitmentProblem, relaxation: Relaxation | None, counts: Array, allowed: Counts
) -> float | None:
    """Proven, on every schedule that breaks each group in at most `allowed` counted scenarios."""
    search = problem.search()
    if relaxation is not None:
        relaxation.impose(search.model, counts, allowed)
    status = search.run()
    return None if status == "infeasible" or not math.isfinite(search.bound) else search.bound


def impossible_demand(
    problem: CommitmentProblem, required: Array, allowed: Counts, centre_mw: Array | None
) -> Callable[[CommitmentModel], object] | None:
    """If every schedule is proven to break more than `allowed` scenarios, a demand that shows it.

    That demand is infeasible by itself, for the diagnosis to explain. None means "not proven".
    """
    problem = attrs.evolve(problem, gap=_ANY_SCHEDULE)
    model = problem.model()
    assert model.chance is not None
    rows = model.chance.rows

    def fails(demand: Callable[[CommitmentModel], object]) -> bool:
        demand(model)
        return Search(model, problem.gap, problem.control).run() == "infeasible"

    floors_mw = row_floors(required, allowed[rows.group_of]) - TOLERANCE_MW
    if fails(floors := _levels(floors_mw)):
        return floors
    if not rows.joint_groups:
        return None
    even_mw = np.full(len(rows.names), -np.inf)
    for tail in tails_of([required], rows.groups, allowed, len(required)):
        even_mw[tail.group] = tail.rescaled(tail.needs_mw[:, 0])
    if atoms := Atoms.of([required]):
        proven = fails(lambda model: atoms.impose(model, atoms.counts, allowed))
    else:
        planes = CuttingPlanes(
            model, required, allowed, even_mw if centre_mw is None else centre_mw
        )
        proven = planes.tighten(_PROOF_CUTS, problem.gap, problem.control) == "infeasible"
    return _levels(even_mw) if proven else None


def _levels(levels_mw: Array) -> Callable[[CommitmentModel], object]:
    return lambda model: model.chance and model.chance.require(levels_mw)

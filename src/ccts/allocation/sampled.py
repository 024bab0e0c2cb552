"""The sampled problem of section III-A, exactly."""

import math

from ccts.allocation.fitting import Allocator
from ccts.allocation.minorant import Minorant
from ccts.allocation.tails import tails_of
from ccts.domain.fields import Array
from ccts.model.builder import CommitmentModel
from ccts.model.formulations import FormulationStrategy
from ccts.policies.rows import Counts
from ccts.solving.outcome import Outcome
from ccts.solving.problem import CommitmentProblem
from ccts.solving.search import Search

_LARGE_SAMPLE = 3_000  # Steps of the strong formulation, past which bounds are tried first.
_CUTS = 4
_WORTH_CUTTING = 0.1  # What the last cut must have added to the bound, as a share of the gap.
_REFINEMENTS = 5  # Each is far quicker than writing the sample out.


def solve_sample(
    problem: CommitmentProblem, wind_mw: Array, formulation: FormulationStrategy
) -> Outcome:
    """Its `infeasible` is about these scenarios, and says nothing of their distribution."""
    if conflict := problem.conflict():
        return conflict
    search = problem.search(wind_mw)
    if (chance := search.model.chance) is None:
        return problem.finish(search, search.run(), wind_mw)
    required = chance.rows.required(wind_mw)
    allowed = chance.rows.allowed(len(wind_mw))

    def require(model: CommitmentModel) -> None:
        assert model.chance is not None
        model.chance.formulate(formulation, required, allowed)

    sizes = chance.rows.sizes
    steps = (allowed * sizes)[(sizes > 1) & (allowed < len(wind_mw))].sum()
    if steps > _LARGE_SAMPLE and formulation._may_be_skipped():
        _bound_from_both_sides(search, required, allowed)
    if not search.closed and problem.control.seconds():
        require(search.model)
        search.complete(chance.levels)
    return problem.finish(search, search.run(), wind_mw, require)


def _bound_from_both_sides(
    search: Search[CommitmentModel], required: Array, allowed: Counts
) -> None:
    """Try to close the gap between fitted levels and a minorant, with no binary per scenario."""
    model = search.model
    assert model.chance is not None
    groups = model.chance.rows.groups
    tails = tails_of([required], groups, allowed, len(required))
    allocator = Allocator(model, tails, search.gap, search.control)
    allocator.run()
    levels_mw = allocator.hand_over(search)

    _impose_cuts(search, levels_mw, allocator.floors_mw, required, allowed)
    if search.closed:
        return
    relaxation = Search(model, search.gap / 3, search.control)
    relaxation.run()
    search.prove(relaxation.bound)
    for _ in range(_REFINEMENTS):
        if search.closed or relaxation.best is None:
            break
        allocator.refine(relaxation.best)
        allocator.hand_over(search)
    model.chance.require(allocator.floors_mw)


def _impose_cuts(
    search: Search[CommitmentModel],
    levels_mw: Array,
    floors_mw: Array,
    required: Array,
    allowed: Counts,
) -> None:
    """Leave a minorant on the model, and prove the bound of its linear relaxation.

    The first cut is tight at the fitted levels. Each further one is tight halfway to where the
    relaxation escaped, which raises the bound much faster than cutting there does.
    """
    model, centres_mw, previous = search.model, [levels_mw], -math.inf
    assert model.chance is not None
    groups = model.chance.rows.groups
    while True:
        minorant = Minorant.around(centres_mw, required, groups, allowed)
        budgets = minorant.impose(model, minorant.count(required, groups), allowed, floors_mw)
        relaxed = Search(model, search.gap / 3, search.control).relax()
        search.prove(relaxed.bound)
        if search.closed or not relaxed.found or len(centres_mw) == _CUTS:
            return
        if relaxed.bound - previous <= _WORTH_CUTTING * search.gap * abs(relaxed.bound):
            return
        previous = relaxed.bound
        centres_mw.append((levels_mw + model.totals_mw(relaxed.values)) / 2)
        for budget in budgets:
            budget.lift()

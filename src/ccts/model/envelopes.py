"""A small model that stands in for the whole distribution, when committing for redispatch.

- *Bands* of wind, each a dispatch with its probability, give the expected operating cost.
- A *low envelope* is a dispatch that balances on a total wind of L_t. Any draw with more can
  follow it, so a draw has about (L_t − W_t)⁺ of imbalance, which is priced, and rarely any.
- A *high envelope* is a dispatch that uses enough of a strong wind for the policy's rows.
- *Guards* are draws on which an earlier commitment failed for another reason, such as a line.

The envelopes' levels are the rows of one chance constraint. Nothing here is a proof.
"""

import attrs
import numpy as np
from scipy import sparse

from ccts.domain.case import Case
from ccts.domain.fields import Array
from ccts.domain.recourse import operating_terms
from ccts.model.chance import Chance
from ccts.model.program import Program
from ccts.model.redispatch import RedispatchModel
from ccts.model.slack import Slacks
from ccts.model.terms import Index, Term
from ccts.model.view import ExtraRows
from ccts.model.wind import Wind, most_demand_mw
from ccts.policies.rows import PolicyRows
from ccts.uncertainty.shortage import Shortage


@attrs.frozen(kw_only=True, eq=False)
class Sketch:
    """The wind's distribution, as far as the model knows it."""

    bands_mw: Array
    """(bands, farms, periods)"""
    probabilities: Array
    totals: Shortage
    """Of all farms together."""
    low_shares: Array | None
    """Each farm's part of the total where that is low, as (farms, periods). None for any part."""
    high_mw: Array


@attrs.frozen(kw_only=True, eq=False)
class Guard:
    """A wind whose imbalance has a price by period, or else that must keep both promises."""

    wind_mw: Array
    required_mw: Array | None = None
    """Of the policy's rows; −∞ where nothing is."""
    imbalance_price: Array | None = None


class EnvelopeModel(RedispatchModel):
    """The chance constraint has a group for the low envelope, then those of `policy`, if given."""

    def __init__(
        self,
        program: Program,
        case: Case,
        extra_rows: ExtraRows | None,
        sketch: Sketch,
        calm: PolicyRows,
        policy: PolicyRows | None,
        *,
        whole: bool,
        sheds: bool,
    ) -> None:
        """`calm` has a row of −1 for each period. Unless `whole`, quick starts are relaxed.

        The fixed rule serves all the load that it can, however low the penalty. So do the bands,
        unless the model `sheds`: then it also commits no unit that costs more than the penalty.
        """
        super().__init__(program, case, extra_rows)
        penalty = operating_terms(case).imbalance_penalty_per_mwh
        dearest = self.fleet.dearest_per_mwh
        price = self.modest_price if sheds or penalty >= dearest else 2 * dearest
        for wind_mw, probability in zip(sketch.bands_mw, sketch.probabilities, strict=True):
            self.add_outcome(wind_mw, probability, probability * price, whole=whole)

        most_mw = np.full((1, case.periods), most_demand_mw(case) + 1)
        rest = max(penalty - price, 1e-3)
        self.low = Wind(program, most_mw, np.full((1, 1), rest * case.period_hours), sketch.totals)
        self.shortages = [self.low]
        used = self.add_outcome(np.inf, 0.0).wind
        if sketch.low_shares is None:
            terms = [Term(1, used, np.arange(case.periods)), Term(-1, self.low.committed[0])]
        else:
            terms = [Term(1, used), Term(-sketch.low_shares, self.low.committed)]
        program.add_rows("low_envelope", terms, "<", 0)

        columns = self.low.committed
        rows = attrs.evolve(calm, weights=calm.weights[:, : case.periods], wind_shape=columns.shape)
        if policy is not None:
            rows = _stacked(rows, policy)
            columns = np.vstack([columns, self.add_outcome(sketch.high_mw, 0.0).wind])
        self.chance = Chance(program, rows, columns, most_mw, Slacks(program, {}))

    def add_guard(self, guard: Guard, policy: PolicyRows | None) -> Index:
        """Returns the columns by which it gives way: dearly, so that nothing becomes infeasible."""
        if guard.imbalance_price is not None:
            self.add_outcome(guard.wind_mw, 0.0, guard.imbalance_price, whole=True)
            return np.arange(0)
        price = self.cost_scale / 10
        block = self.add_outcome(guard.wind_mw, 0.0, price / self.case.period_hours, whole=True)
        give = np.append(block.lost, block.dumped)
        if guard.required_mw is None or policy is None:
            return give
        short = self.program.add_columns("shortfall", guard.required_mw.shape, cost=price / 10)
        terms = [block.policy_totals(policy), Term(1, short)]
        self.program.add_rows("guard", terms, ">", guard.required_mw, guard.required_mw > -np.inf)
        return np.append(give, short)


def _stacked(low: PolicyRows, high: PolicyRows) -> PolicyRows:
    """Both sets of rows, over the low envelope's total and then the high envelope's farms."""
    first, (farms, periods) = len(low.names), high.wind_shape
    groups = (slice(first + group.start, first + group.stop) for group in high.groups)
    return attrs.evolve(
        low,
        policies=low.policies + high.policies,
        policy_of=np.append(low.policy_of, len(low.policies) + high.policy_of),
        names=low.names + high.names,
        weights=sparse.block_diag([low.weights, high.weights], format="csr"),
        wind_shape=(1 + farms, periods),
        groups=(*low.groups, *groups),
    )

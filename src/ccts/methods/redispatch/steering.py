"""What to ask of the next commitment, from how the last one failed in its rehearsal.

A failure on a draw outside an envelope was foreseen: the cure is a wider envelope. One inside has
a cause that the model lacks, such as a line or a ramp. If those are many, the most severe are
forgiven, as far as the risk allows, and the worst of the rest become guards.
"""

import functools
from collections.abc import Iterator

import attrs
import numpy as np
from numpy.typing import NDArray

from ccts.domain.fields import Array
from ccts.domain.recourse import operating_terms
from ccts.methods.redispatch.evidence import Rehearsal
from ccts.methods.redispatch.sizes import Sizes
from ccts.methods.redispatch.surrogate import Aim, Proposal, Surrogate
from ccts.model.envelopes import Guard
from ccts.operation.operator import Operator
from ccts.operation.trials import Tester, Trials
from ccts.policies.rows import PolicyRows

_AIM = 0.9  # Of the risk that would just pass.
_BOLD, _BOLDEST = 0.99, 3
_GUARDS = 6  # For one promise in one round.


@attrs.frozen(eq=False)
class Failures:
    """Of one promise, with a row for each outcome."""

    trials: Trials
    rows: PolicyRows
    severity_mw: Array
    """(outcomes, rows)"""
    foreseen: NDArray[np.bool_]
    """(outcomes, groups)"""
    is_policy: bool

    @property
    def shares(self) -> Array:
        return self.trials.counts / self.trials.draws

    @functools.cached_property
    def worst_mw(self) -> Array:
        """(outcomes, groups)"""
        return np.stack([self.severity_mw[:, g].max(axis=1) for g in self.rows.groups], axis=1)

    @property
    def risks(self) -> Array:
        return np.asarray(self.shares @ (self.worst_mw > 0))


@attrs.define(eq=False)
class Steering:
    """Holds what earlier rounds have shown."""

    surrogate: Surrogate
    caution: float = 1.0
    """Multiplies the risks that count as passing."""
    _hopeless: dict[bytes, bool] = attrs.field(factory=dict)
    """Whether no commitment keeps the promises on a draw."""

    def limits(self, sizes: Sizes) -> tuple[float, Array]:
        """The risks of imbalance, and of breaking each group, that a test is likely to pass."""
        promises = self.surrogate.promises
        risks = np.append(
            promises.imbalance.safe_risks(sizes.screened),
            promises.policy.safe_risks(sizes.operated) if promises.policy else [],
        )
        risks = np.where(risks < 1, risks * self.caution, 1.0)
        return float(risks[0]), risks[1:]

    def first_aim(self, sizes: Sizes) -> Aim:
        imbalance, policy = self.limits(sizes)
        risks = np.append(policy.min(initial=imbalance), policy)
        return Aim(risks=np.where(risks < 1, _AIM * risks, 1))

    def excess(self, rehearsal: Rehearsal) -> tuple[float, float]:
        """Imbalance and the worst group over their limits: a test is due if neither is above 1."""
        imbalance, policy = self.limits(rehearsal.most)
        screened, operated = rehearsal.screened, rehearsal.operated
        return (
            screened.imbalanced_draws / screened.draws / max(imbalance, 1e-9),
            float((operated.broken_draws / operated.draws / policy.clip(1e-9)).max(initial=0)),
        )

    def corrected(self, aim: Aim, proposal: Proposal, rehearsal: Rehearsal) -> Aim | None:
        """None if nothing more can be asked."""
        risks, guards = aim.risks.copy(), self.kept_guards(aim, proposal)
        imbalance_limit, policy_limits = self.limits(rehearsal.most)
        low = self._imbalance(rehearsal.screened, proposal)
        work: list[tuple[Failures, slice, Array | float]] = [(low, slice(1), imbalance_limit)]
        if self.excess(rehearsal)[1] > 1:
            # Imbalance breaks the policy too. If it is a large part, both causes give way alike.
            high, imbalance = self._shortfall(rehearsal.operated, proposal), float(low.risks[0])
            if (is_large := imbalance > policy_limits / 3).any():
                imbalance *= (policy_limits / (imbalance + high.risks))[is_large].min(initial=1)
                work = [(low, slice(1), min(imbalance_limit, imbalance))]
            left = policy_limits - min(imbalance, imbalance_limit)
            work.append((high, slice(1, None), np.where(policy_limits < 1, _AIM * left, 1)))
        added: list[Guard] = []
        for failures, place, limit in work:
            factors, wanted = self._cures(failures, limit)
            risks[place] = np.where(factors < 1, factors * proposal.risks[place], risks[place])
            added += self._guards(failures, wanted)
        added = [new for new in added if not any(_same(new, old) for old in aim.guards)]
        if not added and np.array_equal(risks, aim.risks) and len(guards) == len(aim.guards):
            return None
        return attrs.evolve(aim, risks=risks, guards=(*guards, *added))

    def cheaper(self, aim: Aim, proposal: Proposal, rehearsal: Rehearsal) -> Aim | None:
        """For a commitment that passes: None unless the model misjudged its cost or its risks."""
        guards, surrogate = self.kept_guards(aim, proposal), self.surrogate
        failures = self._imbalance(rehearsal.screened, proposal)
        shares = failures.shares * ~failures.foreseen[:, 0]
        tolerance = max(surrogate.settings.gap, 1e-3) * abs(rehearsal.costs.total)
        if shares @ failures.trials.imbalance_costs > tolerance:
            wind_mw, odds = surrogate.sketch.high_mw.copy(), shares @ (failures.severity_mw > 0)
            for period in np.flatnonzero(odds):  # The draw of median severity stands for all.
                severity_mw = failures.severity_mw[:, period]
                order = np.argsort(-severity_mw, kind="stable")
                middle = order[np.searchsorted(shares[order].cumsum(), odds[period] / 2)]
                wind_mw[:, period] = failures.trials.wind_mw[middle, :, period]
            price = operating_terms(surrogate.case).imbalance_penalty_per_mwh * odds
            guard = Guard(wind_mw=wind_mw, imbalance_price=price)
            guards += (guard,) * (not any(_same(guard, old) for old in guards))
        risks = self._bolder(aim, proposal, rehearsal) if surrogate.is_small else aim.risks
        is_same = guards == aim.guards and np.array_equal(risks, aim.risks)
        return None if is_same else attrs.evolve(aim, risks=risks, guards=guards)

    def _bolder(self, aim: Aim, proposal: Proposal, rehearsal: Rehearsal) -> Array:
        """The envelopes' risks that would use up what a test allows, where they seem to bind."""
        screened, operated = rehearsal.screened, rehearsal.operated
        imbalance = screened.imbalanced_draws / screened.draws
        alone = operated.only(~operated.is_imbalanced)
        seen = np.append(imbalance, alone.counts @ alone.broken / operated.draws)
        imbalance_limit, policy_limits = self.limits(rehearsal.most)
        low_room = (policy_limits - seen[1:]).min(initial=imbalance_limit)
        room = np.append(low_room, policy_limits - imbalance)
        if self.surrogate.atoms is not None:  # Risk goes in steps, so an envelope may use none.
            spent = proposal.risks + _BOLD * room - seen
            return np.where(spent > aim.risks / _BOLD, spent.clip(max=1), aim.risks)
        fitted = _BOLD * room * proposal.risks / seen.clip(1e-9)
        binds = (proposal.risks > aim.risks / _BOLDEST) & (fitted > aim.risks / _BOLD)
        return np.where(binds, np.minimum(fitted, _BOLDEST * aim.risks).clip(max=1), aim.risks)

    def kept_guards(self, aim: Aim, proposal: Proposal) -> tuple[Guard, ...]:
        """Without those that could not be met, which would only cost money."""
        pairs = list(zip(aim.guards, proposal.gave_way, strict=True))
        self._hopeless |= {
            _key(g.wind_mw, g.required_mw is not None): True for g, no in pairs if no
        }
        return tuple(guard for guard, gave_way in pairs if not gave_way)

    def _imbalance(self, screened: Trials, proposal: Proposal) -> Failures:
        foreseen = self._outside(screened, proposal)[:, :1]
        return Failures(
            screened, self.surrogate.promises.calm, screened.imbalance_mw, foreseen, False
        )

    def _shortfall(self, operated: Trials, proposal: Proposal) -> Failures:
        rows = self.surrogate.promises.rows
        assert rows is not None
        short = operated.only(operated.shortfall_mw.any(axis=1) & ~operated.is_imbalanced)
        return Failures(
            short, rows, short.shortfall_mw, self._outside(short, proposal)[:, 1:], True
        )

    def _outside(self, trials: Trials, proposal: Proposal) -> NDArray[np.bool_]:
        if not len(trials.counts):
            return np.zeros((0, len(proposal.risks)), dtype=bool)
        return self.surrogate.outside(self.surrogate.required(trials.wind_mw), proposal.totals_mw)

    def _cures(self, failures: Failures, limits: Array | float) -> tuple[Array, NDArray[np.bool_]]:
        """For each group: the factor on its envelope's risk, and the outcomes to guard against.

        They are (groups,) and (outcomes, groups). The factor is (aim − left) / foreseen, where
        `left` is the share of unforeseen failures that get no guard.
        """
        factors, wanted = np.ones(len(failures.risks)), np.zeros(failures.foreseen.shape, bool)
        shares, aims = failures.shares, np.broadcast_to(_AIM * limits, len(factors))
        for group in np.flatnonzero(failures.risks > limits):
            worst_mw, aim = failures.worst_mw[:, group], aims[group]
            unforeseen = (worst_mw > 0) & ~failures.foreseen[:, group]
            left = float(shares @ unforeseen)
            foreseen = failures.risks[group] - left
            if left > aim / 2:
                hopeless = self._are_hopeless(failures, unforeseen)
                order = np.lexsort((-worst_mw, ~hopeless, ~unforeseen))
                spare = max(aim / 2, aim - foreseen, 1.1 * float(shares @ hopeless))
                forgiven = hopeless.copy()
                forgiven[order] |= shares[order].cumsum() <= spare
                wanted[:, group] = unforeseen & ~forgiven
                left = float(shares @ (unforeseen & forgiven))
            if foreseen > 0 and left < aim:
                factors[group] = min(1, (aim - left) / foreseen)
        return factors, wanted

    def _are_hopeless(self, failures: Failures, asked: NDArray[np.bool_]) -> NDArray[np.bool_]:
        hopeless = np.zeros(len(asked), dtype=bool)
        for index in np.flatnonzero(asked):
            wind_mw = failures.trials.wind_mw[index]
            if (key := _key(wind_mw, failures.is_policy)) not in self._hopeless:
                outcome = self._any_commitment.operate(wind_mw)
                broken = outcome.broken.all() if failures.is_policy else outcome.imbalance_mw.any()
                self._hopeless[key] = bool(broken)
            hopeless[index] = self._hopeless[key]
        return hopeless

    @functools.cached_property
    def _any_commitment(self) -> Tester:
        control = self.surrogate.control
        return Tester(Operator(self.surrogate.case, None, control), control)

    def _guards(self, failures: Failures, wanted: NDArray[np.bool_]) -> Iterator[Guard]:
        """The worst draw for each row: whole if the case is small, or else spliced into one."""
        rows, winds_mw = failures.rows, failures.trials.wind_mw
        severity_mw = failures.severity_mw * wanted[:, rows.group_of]
        if not severity_mw.any():
            return
        failing = np.flatnonzero(severity_mw.any(axis=0))
        failing = failing[np.argsort(-severity_mw.max(axis=0)[failing], kind="stable")]
        worst = severity_mw.argmax(axis=0)

        def guard(wind_mw: Array, kept: NDArray[np.bool_]) -> Guard:
            if not failures.is_policy:
                return Guard(wind_mw=wind_mw)
            required_mw = np.where(kept, rows.required(wind_mw[None])[0], -np.inf)
            return Guard(wind_mw=wind_mw, required_mw=required_mw)

        if not self.surrogate.is_small:
            wind_mw = winds_mw[worst[failing[0]]].copy()
            for row in failing[::-1]:
                periods = rows.weights_of(row).any(axis=0)
                wind_mw[:, periods] = winds_mw[worst[row]][:, periods]
            if not self._hopeless.get(_key(wind_mw, failures.is_policy)):
                yield guard(wind_mw, severity_mw.max(axis=0) > 0)
                return
        by_severity = np.argsort(-severity_mw.max(axis=1), kind="stable")
        others = by_severity[: severity_mw.any(axis=1).sum()]
        chosen = list(dict.fromkeys([*worst[failing], *others[:2]]))
        for index in chosen[: _GUARDS if self.surrogate.is_small else 1]:
            yield guard(winds_mw[index], wanted[index, rows.group_of])


def _key(wind_mw: Array, is_policy: bool) -> bytes:
    return wind_mw.tobytes() + bytes([is_policy])


def _same(one: Guard, other: Guard) -> bool:
    pairs = zip(attrs.astuple(one), attrs.astuple(other), strict=True)
    return all(np.array_equal(a, b) for a, b in pairs)

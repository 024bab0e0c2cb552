"""What fresh draws say about a schedule's risks."""

from collections.abc import Sequence

import attrs

from ccts.domain.fields import about


@attrs.frozen(kw_only=True)
class Risk:
    """How often a promise is broken on fresh independent draws: a policy, in its worst group."""

    estimate: float = attrs.field(
        metadata=about(
            "Share of the draws that broke it. A policy counts the wind committed, or under "
            "`redispatch` the wind used"
        )
    )
    upper_limit: float = attrs.field(
        metadata=about("Clopper–Pearson limit on the true risk, for all groups at once")
    )
    confidence: float = attrs.field(metadata=about("With which that limit holds"))
    certified: bool = attrs.field(metadata=about("Whether it is at most the risk promised"))
    draws: int = attrs.field(metadata=about("How many were made"))
    basis: str = attrs.field(metadata=about("What the draws, and so the claim, are relative to"))
    supported: bool = attrs.field(
        default=True,
        metadata=about(
            "False if the draws are from a fitted model whose data are too few for the risk "
            "promised, contradict it, or are unlike the case: the claim is then about the model "
            "alone"
        ),
    )
    groups: int | None = attrs.field(
        default=None, metadata=about("How many groups the policy has; null if not recorded")
    )
    used_estimate: float | None = attrs.field(
        default=None,
        metadata=about(
            "Like `estimate`, on the same draws, but counting the wind used: the smaller of "
            "committed and available at each farm and period. Null if not measured"
        ),
    )
    used_upper_limit: float | None = attrs.field(
        default=None,
        metadata=about("Like `upper_limit`, for the wind used. It holds at `confidence` by itself"),
    )
    by_policy: tuple["Risk", ...] = attrs.field(
        default=(),
        metadata=about(
            "For a list of policies, the same of each, with limits that hold together. The other "
            "keys are then the worst of these, and `certified` says that each is within its own "
            "risk"
        ),
    )


def together(risks: Sequence[Risk]) -> Risk:
    """Of all of a case's policies, from those of each on the same draws."""
    if len(risks) == 1:
        return risks[0]

    def worst(key: str) -> float | None:
        return max((v for risk in risks if (v := getattr(risk, key)) is not None), default=None)

    return Risk(
        estimate=max(risk.estimate for risk in risks),
        upper_limit=max(risk.upper_limit for risk in risks),
        confidence=min(risk.confidence for risk in risks),
        certified=all(risk.certified for risk in risks),
        draws=min(risk.draws for risk in risks),
        basis=_joined([risk.basis for risk in risks]),
        supported=all(risk.supported for risk in risks),
        groups=sum(risk.groups or 0 for risk in risks),
        used_estimate=worst("used_estimate"),
        used_upper_limit=worst("used_upper_limit"),
        by_policy=tuple(risks),
    )


def _joined(bases: Sequence[str]) -> str:
    if len(set(bases)) == 1:
        return bases[0]
    return " ".join(f"Policy {number}: {basis}" for number, basis in enumerate(bases, 1))


@attrs.frozen(kw_only=True)
class LostLoadFloor:
    """How often load must be lost, however the units are dispatched. The risk may be far higher."""

    estimate: float = attrs.field(
        metadata=about(
            "Share of the outcomes in which the units that are on, with all that could help "
            "them, cannot cover the missing wind. Line limits are ignored, so 0 shows nothing"
        )
    )
    lower_limit: float | None = attrs.field(
        default=None,
        metadata=about(
            "Clopper–Pearson limit: the true risk of lost load is at least this. Null if the "
            "outcomes are the result's scenarios, for want of a distribution"
        ),
    )
    confidence: float | None = attrs.field(
        default=None, metadata=about("With which that limit holds, by itself")
    )
    draws: int = attrs.field(metadata=about("How many outcomes were counted"))

"""What an import assumes about wind when its files give only a forecast."""

from typing import Any

from ccts.domain.distribution import WindDistribution
from ccts.domain.fields import Series
from ccts.domain.several_policies import PolicyOrList
from ccts.errors import InputError
from ccts.policies.published import JointPolicy
from ccts.uncertainty.normal import NormalDistribution

UNCERTAINTY = NormalDistribution(std_fraction=0.15, hour_correlation=0.9, farm_correlation=0.5)
POLICY = JointPolicy(utilization=0.7, risk=0.1)
SHORTAGE_PENALTY_PER_MWH = 100.0


def wind_terms(
    has_farms: bool,
    uncertainty: WindDistribution | None,
    policy: PolicyOrList | None,
    shortage_penalty_per_mwh: Series | None,
) -> dict[str, Any]:
    """The keywords of `Case` that concern wind, with a default for each that is None."""
    terms = {
        "uncertainty": (uncertainty, UNCERTAINTY),
        "policy": (policy, POLICY),
        "shortage_penalty_per_mwh": (shortage_penalty_per_mwh, SHORTAGE_PENALTY_PER_MWH),
    }
    if has_farms:
        return {key: default if given is None else given for key, (given, default) in terms.items()}
    if any(given is not None for given, _ in terms.values()):
        raise InputError(
            "an uncertainty, a policy or a shortage penalty needs wind farms: add them with --wind"
        )
    return {}

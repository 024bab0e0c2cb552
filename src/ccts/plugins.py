"""Names for policies, distributions, samplers, formulations and recourses.

A name only ever selects among classes that were registered by a call, or that an installed
package declares as entry points. Nothing in a file can name a module to import.
"""

import importlib.metadata
from collections.abc import Sequence

from ccts.domain.distribution import WindDistribution
from ccts.domain.policy import ChanceConstraintPolicy
from ccts.domain.recourse import Recourse, RedispatchRecourse, ShortageRecourse
from ccts.domain.several_policies import SeveralPolicies
from ccts.errors import InputError, brief, suggestion
from ccts.model.formulations import (
    AutoFormulation,
    BigMFormulation,
    FormulationStrategy,
    StrongFormulation,
)
from ccts.policies.published import HorizonPolicy, HourlyPolicy, JointPolicy
from ccts.results.policies import PolicyTerms
from ccts.uncertainty.ensemble import EnsembleDistribution
from ccts.uncertainty.history import HistoryDistribution
from ccts.uncertainty.normal import NormalDistribution
from ccts.uncertainty.samplers import (
    GivenScenarios,
    LatinHypercubeSampler,
    MonteCarloSampler,
    ScenarioSampler,
    SobolSampler,
)

BUILT_IN: dict[type, dict[str, type]] = {
    ChanceConstraintPolicy: {
        "horizon": HorizonPolicy,
        "hourly": HourlyPolicy,
        "joint": JointPolicy,
    },
    WindDistribution: {
        "normal": NormalDistribution,
        "history": HistoryDistribution,
        "ensemble": EnsembleDistribution,
    },
    ScenarioSampler: {
        "monte-carlo": MonteCarloSampler,
        "latin-hypercube": LatinHypercubeSampler,
        "sobol": SobolSampler,
        "given": GivenScenarios,
    },
    FormulationStrategy: {
        "auto": AutoFormulation,
        "strong": StrongFormulation,
        "big-m": BigMFormulation,
    },
    Recourse: {"shortage": ShortageRecourse, "redispatch": RedispatchRecourse},
}
_GROUPS: dict[type, str] = {
    ChanceConstraintPolicy: "policies",
    WindDistribution: "distributions",
    ScenarioSampler: "samplers",
    FormulationStrategy: "formulations",
    Recourse: "recourses",
}
_registered = {base: dict(kinds) for base, kinds in BUILT_IN.items()}
_installed: set[type] = set()
_broken: dict[tuple[type, str], str] = {}


def register(name: str, cls: type) -> None:
    """Let case files and options select a subclass by `name`.

    `cls` is a policy, distribution, sampler or formulation. The name holds in this process, and one
    that already stands for another class is refused.
    """
    kinds = _registered[base_of(cls)]
    taken = kinds.get(name, cls)
    # The same class defined again, as when a notebook cell is rerun, replaces the old one.
    if _qualified(taken) != _qualified(cls):
        raise InputError(f"the name {name!r} already stands for {_qualified(taken)}")
    kinds[name] = cls


def load_installed(base: type) -> None:
    """Register the entry points of `base`'s kind: all of them, so no file decides which."""
    if base in _installed or base is Recourse:  # The model knows only its own two.
        return
    _installed.add(base)
    for entry in importlib.metadata.entry_points(group=f"ccts.{_GROUPS[base]}"):
        try:
            register(entry.name, entry.load())
        except Exception as error:  # One broken package must not stop those who do not use it.
            _broken[base, entry.name] = f"{type(error).__name__}: {error}"


def named(base: type, name: str) -> type:
    """The subclass of `base` that `name` stands for."""
    load_installed(base)
    kinds = _registered[base]
    if name in kinds:
        return kinds[name]
    if (base, name) in _broken:
        raise InputError(f"the plug-in {name!r} failed to load: {_broken[base, name]}")
    known = ", ".join(kinds)
    raise InputError(
        f"{brief(name)} is not among the {_GROUPS[base]} ({known}){suggestion(name, kinds)}"
    )


def name_of(instance: object) -> str:
    """Its registered name, or else its class's full name, which is only a label."""
    if isinstance(instance, SeveralPolicies):
        return " + ".join(map(name_of, instance.policies))
    cls = type(instance)
    base = base_of(cls)
    load_installed(base)
    names = (name for name, kind in _registered[base].items() if kind is cls)
    return next(names, None) or getattr(instance, "stands_for", None) or _qualified(cls)


def terms_of(policies: Sequence[ChanceConstraintPolicy]) -> tuple[PolicyTerms, ...]:
    return tuple(
        PolicyTerms(policy=name_of(p), promised_risk=p.risk, promised_utilization=p.utilization)
        for p in policies
    )


def base_of(cls: type) -> type:
    for base in BUILT_IN:
        if isinstance(cls, type) and issubclass(cls, base):
            return base
    bases = ", ".join(base.__name__ for base in BUILT_IN)
    raise InputError(f"{brief(cls)} is not a subclass of one of {bases}")


def _qualified(cls: type) -> str:
    return f"{cls.__module__}.{cls.__qualname__}"

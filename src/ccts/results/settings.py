"""How to solve."""

from collections.abc import Callable, Iterable, Iterator
from typing import Literal, TypeAlias

import attrs

from ccts import limits
from ccts.domain.case import Case
from ccts.domain.extra_costs import ExtraCost
from ccts.domain.fields import Checked, about
from ccts.errors import Problem, brief
from ccts.model.formulations import AutoFormulation, FormulationStrategy
from ccts.model.view import ExtraRows
from ccts.uncertainty.samplers import GivenScenarios, ScenarioSampler

Method = Literal["certified", "saa"]

ExtraCosts: TypeAlias = Callable[[Case], Iterable[ExtraCost]]
"""Prices a case's elements. Called once for the case, and in a backtest once for each day."""

SAA_SCENARIOS = 100
"""The sample of `saa`, unless the settings give its size."""

HOOKS = ("extra_rows", "extra_costs")


@attrs.frozen(kw_only=True)
class Settings(Checked):
    """Everything besides the case that decides a result.

    The default method is `certified`. The other, `saa`, is the paper's sample average
    approximation.
    """

    sampler: ScenarioSampler | None = attrs.field(
        default=None,
        metadata=about("Chooses the scenarios to fit to; by default, the method's own choice"),
    )
    method: Method = attrs.field(
        default=attrs.Factory(
            lambda self: "saa" if isinstance(self.sampler, GivenScenarios) else "certified",
            takes_self=True,
        ),
        metadata=about(
            "`certified` keeps the promise under the distribution; `saa`, the published sample "
            "average approximation, keeps it on one sample, and is the default with given scenarios"
        ),
    )
    scenarios: int | None = attrs.field(
        default=None,
        metadata=about(
            "Size of the sample to fit to (N); by default, the method's own choice",
            at_least=1,
            at_most=limits.SCENARIOS,
        ),
    )
    formulation: FormulationStrategy = attrs.field(
        factory=AutoFormulation, metadata=about("Writes a sampled chance constraint as rows")
    )
    solver: Literal["cbc", "highs", "gurobi"] = attrs.field(
        default="highs", metadata=about("Python-MIP's back end")
    )
    gap: float = attrs.field(
        default=0.001,
        metadata=about("Relative gap within which a schedule is `optimal`", at_least=0, below=1),
    )
    time_limit: float | None = attrs.field(
        default=None, metadata=about("Seconds for the whole run; none if absent", above=0)
    )
    confidence: float = attrs.field(
        default=0.95, metadata=about("Of every statistical claim", at_least=0.5, below=1)
    )
    seed: int = attrs.field(
        default=0, metadata=about("Fixes every draw", at_least=0, at_most=2**64)
    )
    extra_rows: ExtraRows | None = attrs.field(
        default=None, metadata=about("A function that adds rows; files record only its name")
    )
    extra_costs: ExtraCosts | None = attrs.field(
        default=None,
        metadata=about(
            "A function that gives the case its `extra_costs`; files record its name here, and "
            "its prices in the case"
        ),
    )

    def problems(self) -> Iterator[Problem]:
        for key in HOOKS:
            if (hook := getattr(self, key)) is not None and not callable(hook):
                yield Problem(key, f"must be a function, not {brief(hook)}")
        if isinstance(self.sampler, GivenScenarios):
            if self.method == "certified":
                remedy = "use saa, or make them the case's uncertainty as an EnsembleDistribution"
                yield Problem("method", f"given scenarios cannot certify anything: {remedy}")
            if self.scenarios not in (None, count := len(self.sampler.wind_mw)):
                yield Problem("scenarios", f"is {self.scenarios}, but {count} are given")

"""The cost hook: called once, so that all that follows needs only the case."""

import warnings
from collections.abc import Iterable

import attrs

from ccts.domain.case import Case
from ccts.domain.extra_costs import ExtraCost
from ccts.errors import InputError, brief
from ccts.io.absent import AbsentPlugin
from ccts.results.settings import Settings

_WANTED = "extra_costs: must yield each ccts.ExtraCost(element=..., price=..., per=...)"


def with_extra_costs(case: Case, settings: Settings) -> Case:
    """The case with the hook's costs in place of its own: a result's case is not charged twice."""
    if (hook := settings.extra_costs) is None:
        return case
    if isinstance(hook, AbsentPlugin):
        if case.extra_costs:
            return case
        raise InputError(
            f"extra_costs: a file holds only the name of {brief(hook.stands_for)}. Give the "
            "function again, or use the result's own case, which holds its prices. If it gave "
            "none, set extra_costs to None"
        )
    costs = _listed(hook(attrs.evolve(case, extra_costs=()) if case.extra_costs else case))
    priced = attrs.evolve(case, extra_costs=costs)
    if case.extra_costs not in ((), priced.extra_costs):
        warnings.warn("The settings' extra_costs replace those that the case had.", stacklevel=3)
    return priced


def _listed(given: object) -> list[ExtraCost]:
    if not isinstance(given, Iterable) or isinstance(given, str | dict):
        raise InputError(f"{_WANTED}, but returned {brief(given)}")
    costs = list(given)
    if wrong := [each for each in costs if not isinstance(each, ExtraCost)]:
        raise InputError(f"{_WANTED}, but gave {brief(wrong[0])}")
    return costs

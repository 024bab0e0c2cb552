"""Whether a result will fit in a file, judged before the work of finding it."""

import math
import typing

import attrs

from ccts.domain.case import Case
from ccts.domain.schedule import Schedule
from ccts.errors import InputError
from ccts.io import packed
from ccts.io.json_text import Size, format_json
from ccts.io.unstructure import unstructure
from ccts.results.result import Result
from ccts.results.settings import SAA_SCENARIOS, Settings
from ccts.uncertainty.samplers import GivenScenarios

_NUMBER_BYTES = len("-1.2345678901234567e-100, ")
_SERIES_BYTES = 60
"""A series's key, brackets and indentation."""
_QUANTILES = 6
_TEXT = Size(bytes=4_000, values=200)
"""A result's notes, costs and evidence."""


def check_storable(case: Case, settings: Settings, *, schedule: bool = True) -> None:
    """Refuse now what `save` would refuse in a result for `case`, with or without a schedule."""
    empty = Result(status="no-solution", case=case, settings=settings)
    size = Size.of(format_json(unstructure(empty, pack=True))) + _TEXT
    if schedule:
        size += _schedule_size(case) + _sample_size(case, settings)
    if excess := size.excess():
        raise InputError(
            f"the result may not fit in a file ({excess}): use fewer scenarios or periods, or "
            "leave out --output"
        )


def _schedule_size(case: Case) -> Size:
    series, names = _QUANTILES, 0
    for field in attrs.fields(attrs.resolve_types(Schedule)):
        elements = getattr(case.grid, field.name, ())
        if elements:
            series += len(elements) * len(attrs.fields(typing.get_args(field.type)[1]))
            names += sum(len(element.name.encode("utf-8", "replace")) for element in elements)
    return Size(
        bytes=series * (case.periods * _NUMBER_BYTES + _SERIES_BYTES) + names,
        values=series * (case.periods + 8),
    )


def _sample_size(case: Case, settings: Settings) -> Size:
    if settings.method != "saa":
        return Size(0, 0)
    count = settings.scenarios or SAA_SCENARIOS
    if isinstance(settings.sampler, GivenScenarios):
        count = len(settings.sampler.wind_mw)
    return Size(bytes=packed.packed_bytes(count * math.prod(case.wind_shape)), values=20)

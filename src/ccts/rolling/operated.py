"""A dispatch in the form of a schedule, and back."""

from typing import Any

import attrs
import numpy as np

from ccts.domain.case import Case
from ccts.domain.dispatch import Dispatch
from ccts.domain.fields import Array
from ccts.domain.schedule import Schedule, StorageSchedule

_FIELDS = {
    "on": ("thermal_units", "on"),
    "output_mw": ("thermal_units", "output_mw"),
    "wind_used_mw": ("wind_farms", "committed_mw"),
    "renewable_mw": ("renewable_units", "output_mw"),
    "link_mw": ("dc_links", "flow_mw"),
    "flow_mw": ("lines", "flow_mw"),
}


def as_schedule(case: Case, dispatch: Dispatch, planned: Schedule, periods: int) -> Schedule:
    """The first `periods` of the dispatch, with the prices of `planned`, which is that long."""
    arrays = {place: getattr(dispatch, field) for field, place in _FIELDS.items()}
    arrays |= {("storage_units", key): mw for key, mw in dispatch.storage.items()}
    arrays["wind_farms", "shortage_mw"] = np.zeros(case.wind_shape)
    kinds: dict[str, Any] = {kind: dict(getattr(planned, kind)) for kind, _ in arrays}
    for (kind, key), values in arrays.items():
        for element, row in zip(getattr(case.grid, kind), values[:, :periods], strict=True):
            kinds[kind][element.name] = attrs.evolve(kinds[kind][element.name], **{key: row})
    return attrs.evolve(planned, **kinds, binding_outages=())


def as_dispatch(case: Case, schedule: Schedule, lost_load_mw: Array, dumped_mw: Array) -> Dispatch:
    """For a schedule that has the case's shape."""

    def table(kind: str, key: str) -> Array:
        entries = getattr(schedule, kind)
        return case.table(getattr(entries[each.name], key) for each in getattr(case.grid, kind))

    arrays: dict[str, Any] = {field: table(*place) for field, place in _FIELDS.items()}
    storage = {key: table("storage_units", key) for key in attrs.fields_dict(StorageSchedule)}
    arrays["on"] = arrays["on"] > 0
    return Dispatch(**arrays, storage=storage, lost_load_mw=lost_load_mw, dumped_mw=dumped_mw)

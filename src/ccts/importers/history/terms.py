"""What the user says of the values: their unit, vintage and size."""

import datetime
import numbers
import os
from typing import Literal, NamedTuple

from ccts.domain.fields import About
from ccts.errors import InputError, brief
from ccts.io.files import PathLike

_UNITS = ("MW", "MWh", "kW", "kWh", "GW", "GWh")


class Terms(NamedTuple):
    unit: str | None
    issued_by: datetime.time | None
    installed_paths: list[PathLike]
    installed_mw: float | None
    scale: float | Literal["capacity"] | None

    @classmethod
    def checked(
        cls,
        unit: str | None,
        issued_by: str | None,
        installed: PathLike | float | None,
        scale: float | Literal["capacity"] | None,
    ) -> "Terms":
        if unit is not None and unit not in _UNITS:
            raise InputError(f"--unit must be one of {', '.join(_UNITS)}, not {brief(unit)}")
        if scale != "capacity":
            scale = _positive(scale, "--scale", "'capacity'")
        if isinstance(installed, str | os.PathLike):
            return cls(unit, _time(issued_by), [installed], None, scale)
        return cls(
            unit, _time(issued_by), [], _positive(installed, "--installed", "a table"), scale
        )


def _positive(value: object, flag: str, other: str) -> float | None:
    if value is None:
        return None
    if not isinstance(value, numbers.Real) or isinstance(value, bool):
        raise InputError(f"{flag} must be {other} or a number, not {brief(value)}")
    if cause := About(above=0).breach(float(value)):
        raise InputError(f"{flag} {cause}")
    return float(value)


def _time(text: str | None) -> datetime.time | None:
    try:
        return None if text is None else datetime.datetime.strptime(text, "%H:%M").time()
    except (TypeError, ValueError):
        raise InputError(f"--issued-by must be a time such as 12:00, not {brief(text)}") from None

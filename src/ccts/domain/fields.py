"""Field metadata, and the validation that it drives.

One `About` per field feeds the checks here, the JSON Schemas and the format's documentation.
"""

import contextlib
import functools
import typing
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeAlias

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ccts import limits
from ccts.domain.annotations import has_type, in_words, mismatch
from ccts.errors import InputError, Problem, brief

Array: TypeAlias = NDArray[np.float64]

Series: TypeAlias = float | tuple[float, ...]
"""One number, or one number per period."""

SeriesLike: TypeAlias = float | Iterable[float] | NDArray[Any]
"""What a series may be given as: a list, an array and a pandas Series all do."""

# None, in a field that the caller mostly knows to be there: a type checker then asks for no test.
if TYPE_CHECKING:
    Absent: TypeAlias = Any
else:
    Absent = None

SAME_ARRAY = attrs.cmp_using(eq=np.array_equal, require_same_type=False)
"""For `attrs.field(eq=SAME_ARRAY, hash=False)` on a field that holds an array."""


@attrs.frozen
class About:
    """What a field means, and the range of its numbers."""

    meaning: str = ""
    at_least: float | None = None
    above: float | None = None
    at_most: float | None = None
    below: float | None = None

    def breach(self, value: float) -> str | None:
        """Why `value` is out of range, if it is."""
        if value != value or abs(value) == float("inf"):
            return f"must be a finite number, not {value}"
        if self.at_least is not None and value < self.at_least:
            return f"must be at least {self.at_least:,}, not {brief(value)}"
        if self.above is not None and value <= self.above:
            return f"must be above {self.above:,}, not {brief(value)}"
        if self.at_most is not None and value > self.at_most:
            return f"must be at most {self.at_most:,}, not {brief(value)}"
        if self.below is not None and value >= self.below:
            return f"must be below {self.below:,}, not {brief(value)}"
        if self.at_most is None and abs(value) > limits.MAGNITUDE:
            return f"{brief(value)} is beyond the limit of ±{limits.MAGNITUDE:g}"
        return None


def about(meaning: str, **bounds: float) -> dict[str, About]:
    """Metadata for `attrs.field`; `bounds` are those of `About`."""
    return {"about": About(meaning, **bounds)}


def described(field: "attrs.Attribute[Any]") -> About:
    found: About = field.metadata.get("about", About())
    return found


def list_refusal(field: "attrs.Attribute[Any]") -> str | None:
    """Why it takes no list, if its metadata names another field that holds it `by_period`."""
    if (other := field.metadata.get("by_period")) is None:
        return None
    return f"must be {in_words(field.type)}, not a list: give a value for each period in {other}"


def frozen(value: Any) -> Any:
    """Lists and arrays as tuples, at any depth. Anything else is left for validation to judge."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | dict):
        return tuple(item if type(item) is float else frozen(item) for item in value)
    return value


# A type checker takes what a constructor accepts from its converters, so these say what that is.


def frozen_names(value: Iterable[str]) -> tuple[str, ...]:
    return typing.cast("tuple[str, ...]", frozen(value))


def frozen_series(value: SeriesLike) -> Series:
    return typing.cast("Series", frozen(value))


def frozen_optional_series(value: SeriesLike | None) -> Series | None:
    return typing.cast("Series | None", frozen(value))


def crossing(least: Series, name: str, most: Series) -> str | None:
    """Where one series is first above another, which is called `name`."""
    low, high = np.atleast_1d(least), np.atleast_1d(most)
    if len(low) != len(high) and 1 not in (len(low), len(high)):
        return None  # The case names the series of the wrong length.
    low, high = np.broadcast_arrays(low, high)
    for t in np.flatnonzero(low > high)[:1]:
        return f"{low[t]:g} is above {name}, {high[t]:g}, in period {t + 1}"
    return None


def frozen_array(value: ArrayLike) -> Array:
    """A read-only copy."""
    try:
        array = np.array(value, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"expected a rectangular array of numbers, not {brief(value)}") from error
    array.flags.writeable = False
    return array


class Invalid(InputError):  # noqa: N818
    """Carries what could be built, so that a reader can go on and find the other problems."""

    def __init__(self, problems: Iterable[Problem], source: str = "", partial: Any = None) -> None:
        super().__init__(problems, source)
        self.partial = partial


class Checked:
    """Base of attrs classes that validate themselves and report all their problems at once."""

    __slots__ = ()

    def problems(self) -> Iterator[Problem]:
        """Problems between fields. Called once every field has the right type."""
        return iter(())

    def __attrs_post_init__(self) -> None:
        found: list[Problem] = []
        well_typed = True
        for field in fields_of(type(self)):
            value = getattr(self, field.name)
            if not has_type(value, field.type):
                well_typed = False
                hint = isinstance(value, list | tuple | np.ndarray) and list_refusal(field)
                found.append(Problem(field.name, hint or mismatch(value, field.type)))
            elif "about" in field.metadata:
                found.extend(_out_of_range(field.name, value, described(field)))
        if well_typed:
            found.extend(self.problems())
        if found:
            name = getattr(self, "name", "")
            raise Invalid(found, f"{type(self).__name__} {name}".strip(), self)


def is_attrs_class(cls: type) -> bool:
    """Whether attrs made this very class, and not just one that it inherits from."""
    # attrs gives each class its own subclass of tuple; `Strategy` gives others a plain one.
    return type(getattr(cls, "__dict__", {}).get("__attrs_attrs__", ())) is not tuple


def fields_of(cls: type) -> tuple[Any, ...]:
    """The attrs fields that a class's constructor takes, with their annotations resolved."""
    return _resolved_fields(cls)


@functools.cache
def _resolved_fields(cls: type) -> tuple[Any, ...]:
    if not is_attrs_class(cls):
        owners = (owner for owner in getattr(cls, "__mro__", ()) if is_attrs_class(owner))
        return next(map(_resolved_fields, owners), ())
    # A class from a script arrives in a worker without the names that its annotations use.
    with contextlib.suppress(NameError):
        attrs.resolve_types(cls)
    return tuple(field for field in attrs.fields(cls) if field.init)


def element_place(key: str, index: int, name: object) -> str:
    """How messages point at one element of a list."""
    if isinstance(name, str) and name:
        return f"{key}[{index}] ({name[:60]})"
    return f"{key}[{index}]"


def _out_of_range(place: str, value: Any, limit: About) -> Iterator[Problem]:
    if isinstance(value, np.ndarray):
        for extreme in {value.argmin(), value.argmax()} if value.size else ():
            index = "".join(f"[{i}]" for i in np.unravel_index(extreme, value.shape))
            yield from _out_of_range(place + index, value.flat[extreme].item(), limit)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from _out_of_range(f"{place}.{key}", item, limit)
    elif isinstance(value, tuple):
        for position, item in enumerate(value):
            if type(item) is not float or limit.breach(item):
                yield from _out_of_range(f"{place}[{position}]", item, limit)
    elif isinstance(value, int | float | np.number) and (cause := limit.breach(frozen(value))):
        yield Problem(place, cause)

"""An array of numbers as base64, in half the space of decimals and as one JSON value."""

import base64
import math
from typing import Any

import numpy as np

from ccts.domain.fields import Array, Invalid
from ccts.errors import Problem

KEY = "float64_base64"
LEAST_VALUES = 100
"""Smaller arrays gain too little to be made unreadable."""


def pack(array: Array) -> dict[str, Any]:
    content = base64.b64encode(array.astype("<f8", copy=False).tobytes())
    return {"shape": list(array.shape), KEY: content.decode("ascii")}


def packed_bytes(values: int) -> int:
    return 4 * math.ceil(8 * values / 3)


def is_packed(data: Any) -> bool:
    return isinstance(data, dict) and data.keys() == {"shape", KEY}


def unpack(data: dict[str, Any]) -> Array:
    """Read-only."""
    try:
        if not all(type(size) is int and size > 0 for size in data["shape"]):
            raise ValueError("its shape must be whole numbers above 0")
        content = base64.b64decode(data[KEY], validate=True)
        array = np.frombuffer(content, "<f8").reshape(data["shape"])
    except (TypeError, ValueError) as error:
        raise Invalid([Problem("", f"is a damaged packed array: {error}")]) from None
    if not np.isfinite(array).all():
        raise Invalid([Problem("", "must be a rectangular array of finite numbers")])
    return array

"""Columns made from the attributes of rows."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from ccts.domain.case import Case
from ccts.domain.schedule import Costs
from ccts.reports.promise import worst_standing
from ccts.results.result import Result
from ccts.results.risk import Risk
from ccts.results.sweep import SweepPoint

Columns: TypeAlias = dict[str, NDArray[Any]]


def columns_of(rows: Sequence[object], dtype: Any, *keys: str) -> Columns:
    """Attributes as columns. A row may be None, for a part that a result lacks."""
    return {
        key: np.array([None if row is None else getattr(row, key) for row in rows], dtype)
        for key in keys
    }


def sentences_of(rows: Sequence[object], *keys: str) -> Columns:
    return {key: np.array([" ".join(getattr(row, key)) for row in rows], str) for key in keys}


def texts_of(rows: Sequence[object], key: str) -> Columns:
    return {key: np.array([getattr(row, key) or "" for row in rows], str)}


def numbers_of(rows: Sequence[object], key: str) -> Columns:
    """Lists of numbers as text, with spaces between them."""
    return {key: np.array([" ".join(map(str, getattr(row, key) or ())) for row in rows], str)}


def cost_columns(case: Case, costs: Costs | None) -> Columns:
    kinds = [kind for kind in attrs.fields_dict(Costs) if kind != "extra" or case.extra_costs]
    return {f"{kind}_cost": column for kind, column in columns_of([costs], float, *kinds).items()}


def limits_of(prefix: str, intervals: Sequence[tuple[float, float] | None]) -> Columns:
    low, high = np.array([ends or (None, None) for ends in intervals], float).reshape(-1, 2).T
    return {f"{prefix}_lower_limit": low, f"{prefix}_upper_limit": high}


def risks_of(risks: Sequence[Risk | None], promised: Sequence[Sequence[float | None]]) -> Columns:
    """`promised` has, for each row, the risk of each of its promises."""
    found = columns_of(risks, float, "estimate", "upper_limit", "confidence", "draws")
    made = ([most for most in own if most is not None] for own in promised)
    pairs = zip(risks, made, strict=True)
    kept = [worst_standing(risk, most) if risk and most else "" for risk, most in pairs]
    return {f"risk_{key}": column for key, column in found.items()} | {
        "promise": np.array(kept, str)
    }


def use_and_promise(rows: Sequence[Result | SweepPoint]) -> Columns:
    found = columns_of([row.risk for row in rows], float, "used_estimate", "used_upper_limit")
    return {f"risk_{key}": column for key, column in found.items()} | texts_of(rows, "promised_to")


def lost_load_of(rows: Sequence[Result | SweepPoint]) -> Columns:
    floors = [row.lost_load_floor for row in rows]
    found = columns_of(floors, float, "estimate", "lower_limit", "draws")
    return {f"lost_load_floor_{key}": column for key, column in found.items()}


def imbalance_of(rows: Sequence[Result | SweepPoint], promised: Sequence[float | None]) -> Columns:
    found = risks_of([row.imbalance_risk for row in rows], [[most] for most in promised])
    return (
        limits_of("objective", [row.objective_interval for row in rows])
        | {"promised_imbalance_risk": np.array(promised, float)}
        | {f"imbalance_{key}": column for key, column in found.items()}
    )

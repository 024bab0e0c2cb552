"""Lending the model to users' code, which may add to it but not change what it minimises."""

import contextlib
from collections.abc import Iterator

import mip
import numpy as np

from ccts.errors import InputError
from ccts.model.program import Program


@contextlib.contextmanager
def lent_for_rows(program: Program, borrower: str) -> Iterator[mip.Model]:
    """Raises `InputError`, in the name of `borrower`, if the objective comes back changed."""
    before = program.held_costs()
    with program.lent() as model:
        yield model
    kept, added = np.split(program.held_costs(), [len(before)])
    changes = {
        "changed the objective's sense": model.sense != mip.MINIMIZE,
        "changed the objective": not np.array_equal(kept, before),
        "added a variable with a cost": added.any(),
        "added a constant to the objective": model.objective_const != 0,
    }
    if made := [change for change, is_made in changes.items() if is_made]:
        raise InputError(
            f"{borrower}: {made[0]}, but may only add rows, and variables without a cost. Give "
            "costs with Settings(extra_costs=...), so that they are reported and checked"
        )

"""CBC: kept quiet, and to one solve at a time."""

import functools
import threading
import weakref
from typing import Any

import mip
import numpy as np

from ccts.domain.fields import Array
from ccts.model.program import Program

_one_at_a_time = threading.RLock()  # CBC is not known to be safe on several threads.


def cbc_model() -> mip.Model:
    model = mip.Model(solver_name="cbc")
    # cffi looks a function up under a lock. If the garbage collector frees a model meanwhile,
    # and the destructor has yet to be looked up itself, the process hangs.
    _ = mip.cbc.cbclib.Cbc_deleteModel
    # Python-MIP ignores `objective_const = ...` on CBC, which would hide that a user set it.
    solver: Any = weakref.proxy(model.solver)
    solver.set_objective_const = functools.partial(setattr, solver, "_objconst")
    return model


class CbcProgram(Program):
    def __init__(self, model: mip.Model, *, careful: bool) -> None:
        super().__init__(model, careful=careful)
        # CBC prints a model's first solve whatever `verbose` says, unless it is by this method.
        # Redirecting standard output instead would discard what other threads print.
        model.lp_method = mip.LP_Method.BARRIERNOCROSS
        with _one_at_a_time:
            model.optimize(relax=True)
        model.lp_method = mip.LP_Method.AUTO

    def held_costs(self) -> Array:
        costs = mip.cbc.cbclib.Cbc_getObjCoefficients(self._model.solver._model)
        return np.array(mip.cbc.ffi.unpack(costs, self._model.solver.num_cols()))

    def _run_linear(self, seconds: float) -> mip.OptimizationStatus:
        with _one_at_a_time:
            return super()._run_linear(seconds)

    def _run_integer(
        self, seconds: float, start: Array | None, target: float
    ) -> mip.OptimizationStatus:
        # No start is passed: CBC matches starts by name and is reported to crash on them.
        with _one_at_a_time:
            return super()._run_integer(seconds, None, target)

    def _bound(self) -> float:
        objective, bound = self._objective(), super()._bound()
        if bound < objective:
            return bound
        # Having stopped on the gap, CBC may claim that there is none.
        return objective - float(self._model.max_mip_gap) * abs(objective)

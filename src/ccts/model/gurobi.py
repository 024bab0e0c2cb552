"""Gurobi, steered round Python-MIP's traps. It has run only against a stand-in."""

import contextlib
from collections.abc import Iterator

import mip
import numpy as np
from scipy import sparse

from ccts.domain.fields import Array
from ccts.errors import SolverError
from ccts.model.program import Program
from ccts.model.statement import Sense
from ccts.model.terms import Index

_INFINITY, _UNDEFINED = 1e100, 1e101  # Gurobi's codes.


@contextlib.contextmanager
def _as_solver_error() -> Iterator[None]:
    try:
        yield
    except (mip.MipBaseException, MemoryError) as error:
        raise SolverError(f"Gurobi failed: {error}") from error


class GurobiProgram(Program):
    """Calls the solver inside the Python-MIP model, and reads answers from Gurobi's attributes.

    `Model.optimize` would overwrite the node limit, and has no answer for a solve that stopped at
    its target. With `relax`, it reads duals only after it has made the model integer again.
    """

    def __init__(self, model: mip.Model, *, careful: bool) -> None:
        self._solver = model.solver
        model.lp_method = mip.LP_Method.DUAL  # Python-MIP's default is a race, which varies.
        if careful:
            model.preprocess = 0
        with _as_solver_error():
            # Workers share the cores, and the answer must not depend on how many there are.
            if not self._solver.get_int_param("Threads"):  # Unless gurobi.env has chosen.
                self._solver.set_int_param("Threads", 1)
        # Last, since setting a parameter makes Python-MIP count pending columns twice.
        super().__init__(model, careful=careful)

    @_as_solver_error()
    def bounds(self, columns: Index) -> tuple[Array, Array]:
        return super().bounds(columns)

    @_as_solver_error()
    def set_bounds(self, columns: Index, lower: Array, upper: Array) -> None:
        super().set_bounds(columns, lower, upper)

    @_as_solver_error()
    def held_costs(self) -> Array:
        self._solver.update()
        return super().held_costs()

    @_as_solver_error()
    def _load_costs(self, columns: Index) -> None:
        self._solver.update()
        super()._load_costs(columns)

    @_as_solver_error()
    def _load_columns(self, names: list[str] | None, flat: list[Array], integer: bool) -> None:
        super()._load_columns(names, flat, integer)

    @_as_solver_error()
    def _load_rows(
        self, names: list[str] | None, matrix: sparse.csr_array, sense: Sense, sides: Array
    ) -> None:
        super()._load_rows(names, matrix, sense, sides)

    @_as_solver_error()
    def _run_linear(self, seconds: float) -> mip.OptimizationStatus:
        self._set_integers(mip.CONTINUOUS)
        return self._run(seconds, -_INFINITY)

    @_as_solver_error()
    def _run_integer(
        self, seconds: float, start: Array | None, target: float
    ) -> mip.OptimizationStatus:
        self._set_integers(mip.INTEGER)
        values = [_UNDEFINED] * len(self.integer) if start is None else start.tolist()
        self._solver.set_start(list(zip(self._model.vars, values, strict=True)))
        return self._run(seconds, max(target, -_INFINITY))

    def _run(self, seconds: float, target: float) -> mip.OptimizationStatus:
        self._solver.set_dbl_param("TimeLimit", seconds)
        self._solver.set_dbl_param("BestObjStop", target)
        status = self._solver.optimize()
        if not isinstance(status, mip.OptimizationStatus):  # Such as a limit on memory.
            raise SolverError(f"Gurobi stopped with the status {status}")
        return status

    def _set_integers(self, kind: str) -> None:
        self._solver.update()
        for j in np.flatnonzero(self.integer).tolist():
            self._model.vars[j].var_type = kind

    @_as_solver_error()
    def _objective(self) -> float:
        return float(self._solver.get_dbl_attr("ObjVal"))

    @_as_solver_error()
    def _bound(self) -> float:
        return float(self._solver.get_dbl_attr("ObjBound"))

    def _values(self) -> Array:
        return self._read("X", len(self.integer))

    def _duals(self) -> Array:
        return self._read("Pi", self.row_count)

    @_as_solver_error()
    def _read(self, attribute: str, count: int) -> Array:
        return np.array([self._solver.get_dbl_attr_element(attribute, i) for i in range(count)])

"""Opening a solver."""

import mip

from ccts.errors import InputError
from ccts.model.cbc import CbcProgram, cbc_model
from ccts.model.gurobi import GurobiProgram
from ccts.model.highs import HighsProgram, highs_model
from ccts.model.highs_library import VARIABLE
from ccts.model.program import Program

_PROGRAMS = {"cbc": CbcProgram, "gurobi": GurobiProgram, "highs": HighsProgram}
_REMEDIES = {
    "cbc": "reinstall the mip and cbcbox packages, or use --solver highs",
    "highs": (
        f"install the highsbox package, or use --solver cbc. If {VARIABLE} is set, it must name "
        "a HiGHS shared library"
    ),
    "gurobi": (
        "Python-MIP needs Gurobi installed with a full licence; the size-limited one inside "
        "gurobipy does not work. Set GUROBI_HOME and GRB_LICENSE_FILE, or use --solver highs"
    ),
}


def open_model(solver: str) -> mip.Model:
    """An empty, quiet model. The solver is always named: Python-MIP would otherwise guess."""
    own = {"cbc": cbc_model, "highs": highs_model}
    try:
        model = own[solver]() if solver in own else mip.Model(solver_name=solver)
        model.verbose = 0
    except Exception as error:  # Each back end fails in its own way.
        raise InputError(f"the solver {solver} is not available: {_REMEDIES[solver]}") from error
    return model


def open_program(solver: str, *, careful: bool = False) -> Program:
    """With `careful`, the solver does without presolve and starts."""
    program: Program = _PROGRAMS[solver](open_model(solver), careful=careful)
    return program

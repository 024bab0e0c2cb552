"""The C functions that Python-MIP calls in Gurobi, answered by `gurobipy` on small models."""

import functools
import types

import gurobipy


def install(monkeypatch):
    """Returns the stand-in, whose `solves` holds the settings of each solve."""
    from mip import gurobi

    stand_in = StandIn(gurobi.ffi)
    for name in vars(StandIn):
        if not name.startswith("_"):
            monkeypatch.setattr(gurobi, f"GRB{name}", _with_error_code(getattr(stand_in, name)))
    for kind in ("int", "dbl", "char"):
        for name in ("getattr", "setattr", "getparam", "setparam"):
            if hasattr(gurobi, c_name := f"GRB{name[:3]}{kind}{name[3:]}"):
                monkeypatch.setattr(gurobi, c_name, _with_error_code(getattr(stand_in, f"_{name}")))
        for name in ("get", "set"):
            function = _with_error_code(getattr(stand_in, f"_{name}element"))
            monkeypatch.setattr(gurobi, f"GRB{name}{kind}attrelement", function)
    monkeypatch.setattr(gurobi, "GRBgetenv", lambda model: model)
    # The real destructors must never see the stand-in's handles, even after the test.
    opened = gurobi.SolverGurobi.__init__

    def open_unowned(solver, *arguments):
        opened(solver, *arguments)
        solver._ownsModel = False

    monkeypatch.setattr(gurobi.SolverGurobi, "__init__", open_unowned)
    return stand_in


def _with_error_code(function):
    @functools.wraps(function)
    def call(*arguments):
        try:
            return function(*(a.decode() if isinstance(a, bytes) else a for a in arguments)) or 0
        except (gurobipy.GurobiError, AttributeError) as error:
            return getattr(error, "errno", 10005)

    return call


class StandIn:
    def __init__(self, ffi):
        self._ffi, self._models = ffi, []
        self.solves, self.error = [], 0

    def _of(self, handle):
        return self._models[int(self._ffi.cast("size_t", handle)) - 1]

    def loadenv(self, *_):
        pass

    def newmodel(self, _, handle, *__):
        model = gurobipy.Model(env=gurobipy.Env(params={"OutputFlag": 0}))
        self._models.append(types.SimpleNamespace(model=model, columns=[], rows=[]))
        handle[0] = self._ffi.cast("GRBmodel *", len(self._models))

    def addvar(self, handle, _, __, ___, cost, lower, upper, kind, name):
        held = self._of(handle)
        held.columns.append(held.model.addVar(lower, upper, cost, kind))

    def addconstr(self, handle, count, indices, values, sense, side, name):
        held = self._of(handle)
        row = gurobipy.LinExpr([(values[i], held.columns[indices[i]]) for i in range(count)])
        held.rows.append(held.model.addLConstr(row, sense, side))

    def updatemodel(self, handle):
        self._of(handle).model.update()

    def optimize(self, handle):
        model = self._of(handle).model
        model.update()
        names = ("Method", "Threads", "NodeLimit", "BestObjStop", "Presolve")
        solve = {name: model.getParamInfo(name)[2] for name in names}
        self.solves.append(solve | {"Start": model.getAttr("Start", model.getVars())})
        return self.error or model.optimize()

    def getdblattrarray(self, handle, name, first, count, out):
        for i in range(count):
            out[i] = self._element(handle, name, first + i).getAttr(name)

    def setdblattrlist(self, handle, name, count, indices, values):
        for i in range(count):
            self._setelement(handle, name, indices[i], values[i])

    def _element(self, handle, name, index):
        held = self._of(handle)
        return (held.rows if name == "Pi" else held.columns)[index]

    def _getelement(self, handle, name, index, out):
        value = self._element(handle, name, index).getAttr(name)
        out[0] = value.encode() if isinstance(value, str) else value

    def _setelement(self, handle, name, index, value):
        self._element(handle, name, index).setAttr(name, value)

    def _getattr(self, handle, name, out):
        out[0] = self._of(handle).model.getAttr(name)

    def _setattr(self, handle, name, value):
        self._of(handle).model.setAttr(name, value)

    def _getparam(self, handle, name, out):
        out[0] = self._of(handle).model.getParamInfo(name)[2]

    def _setparam(self, handle, name, value):
        self._of(handle).model.setParam(name, value)

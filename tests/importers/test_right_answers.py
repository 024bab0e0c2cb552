"""Imported cases against other software's answers."""

import numpy as np
import pytest

from ccts.importers.matpower import import_matpower
from ccts.importers.pglib_uc import import_pglib_uc
from ccts.methods.solve import solve
from ccts.results.settings import Settings
from tests.importers.samples import import_text, pglib, quietly

EXACT = Settings(gap=0)


def library_opf(name):
    case = quietly(import_matpower, pglib(f"opf/pglib_opf_{name}.m"), must_run=True)
    return solve(case, EXACT)


@pytest.mark.parametrize(
    ("name", "cost", "prices"),
    [
        ("case5_pjm", 17_479.897, [16.977, 26.384, 30.000, 39.943, 10.000]),
        ("case14_ieee", 2_051.526, [7.921] * 5),
        ("case118_ieee", 93_132.679, []),
        ("case300_ieee", 517_585.535, []),
    ],
)
def test_costs_and_prices_are_those_of_pypowers_dc_optimal_power_flow(name, cost, prices):
    result = library_opf(name)
    assert (result.status, result.objective) == ("optimal", pytest.approx(cost, abs=1e-3))
    found = [bus.price_per_mwh[0] for bus in result.schedule.buses.values()]
    assert found[: len(prices)] == pytest.approx(prices, abs=1e-3)


def test_quadratic_costs_come_within_a_cent_a_unit_of_pypowers():
    pypower = pytest.importorskip("pypower.api")
    matrices = matrices_of(pglib("opf/pglib_opf_case24_ieee_rts.m"))
    matrices["gen"] = np.pad(matrices["gen"], ((0, 0), (0, 11)))  # PYPOWER needs all 21 columns.
    matrices["branch"][:, 11:13] = -360, 360
    case = {"version": "2", "baseMVA": 100.0, **matrices}
    exact = quietly(pypower.rundcopf, case, pypower.ppoption(VERBOSE=0, OUT_ALL=0))["f"]
    assert exact <= library_opf("case24_ieee_rts").objective <= exact + 0.01 * len(matrices["gen"])


def matrices_of(path):
    """A plain file's matrices, read without the importer."""
    text = path.read_text(encoding="utf-8")
    blocks = {
        key: text.split(f"mpc.{key} = [")[1].split("];")[0]
        for key in ("bus", "gen", "branch", "gencost")
    }
    rows = {key: block.replace(";", "").splitlines() for key, block in blocks.items()}
    return {key: np.loadtxt(lines, comments="%") for key, lines in rows.items()}


def check_flows(schedule, base_mva, matrices):
    """PYPOWER's DC power flow, at the schedule's outputs, must give the schedule's flows."""
    pypower = pytest.importorskip("pypower.api")
    for name, unit in schedule.thermal_units.items():
        matrices["gen"][int(name[1:]) - 1, 1] = unit.output_mw[0]
    case = {"version": "2", "baseMVA": base_mva, **matrices}
    solved, success = quietly(pypower.rundcpf, case, pypower.ppoption(VERBOSE=0, OUT_ALL=0))
    flows = np.zeros(len(matrices["branch"]))
    for name, line in schedule.lines.items():
        flows[int(name[1:]) - 1] = line.flow_mw[0]
    assert success
    assert flows == pytest.approx(solved["branch"][:, 13], abs=1e-3)


@pytest.mark.parametrize("name", ["case89_pegase", "case300_ieee", "case1354_pegase"])
def test_flows_agree_with_pypower_on_library_cases(name):
    matrices = matrices_of(pglib(f"opf/pglib_opf_{name}.m"))
    assert matrices["branch"][:, 8:10].any(axis=0).all(), "the case should have taps and shifts"
    check_flows(library_opf(name).schedule, 100.0, matrices)


def test_flows_agree_with_pypower_on_another_base_with_a_binding_shifter(tmp_path):
    text = """mpc.baseMVA = 250;
        mpc.bus = [
            5 3 0 0 0 0 1 1 0 230 1 1 1
            9 1 120 0 4 0 1 1 0 230 1 1 1
            2 2 -15 0 0 0 1 1 0 230 1 1 1
        ];
        mpc.gen = [
            5 0 0 0 0 1 100 1 200 0
            9 0 0 0 0 1 100 0 200 0
            2 0 0 0 0 1 100 1 200 0
        ];
        mpc.branch = [
            5 9 0 0.10 0 175 0 0 0.9 -3 1 0 0
            5 9 0 0.10 0 0 0 0 0 0 0 0 0
            2 9 0 0.25 0 0 0 0 1.05 2 1 0 0
            5 2 0 -0.05 0 0 0 0 0 0 1 0 0
            5 9 0 0.40 0 0 0 0 0 0 1 0 0
        ];
        mpc.gencost = [
            2 0 0 2 30 0
            2 0 0 2 1 0
            2 0 0 2 10 0
        ];"""
    result = solve(quietly(import_text, tmp_path, text, must_run=True), EXACT)
    assert result.schedule.lines["L1"].flow_mw[0] == pytest.approx(175)
    check_flows(result.schedule, 250.0, matrices_of(tmp_path / "tiny.m"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "lower", "upper"),
    [
        ("rts_gmlc/2020-07-06", 3_728_654, 3_729_241),
        ("ca/2015-03-01_reserves_3", 31_875.5, 31_883.6),
    ],
)
def test_pglib_uc_optima_lie_in_the_brackets_of_egrets_tight_model(name, lower, upper):
    result = solve(import_pglib_uc(pglib(f"uc/{name}.json")), Settings(gap=0.001))
    assert result.status == "optimal"
    assert result.bound <= upper
    assert lower <= result.objective <= upper / (1 - 0.001)

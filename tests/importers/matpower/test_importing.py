import gzip
import re
import warnings

import pytest

from ccts.domain.costs import QuadraticCost
from ccts.domain.grid import DcLink, Line
from ccts.errors import DataWarning, InputError
from ccts.importers.matpower import import_matpower
from ccts.io.documents import load_case, save
from tests.importers.samples import (
    BRANCH,
    BUS,
    GEN,
    GENCOST,
    grid_text,
    import_text,
    pglib,
    quietly,
)

pytestmark = pytest.mark.filterwarnings("error")


def warned(folder, words, **matrices):
    with pytest.warns(DataWarning) as caught:
        case = import_text(folder, grid_text(**matrices))
    assert any(re.search(words, str(each.message)) for each in caught), caught.list
    return case.grid


def test_a_plain_grid_is_one_period(tmp_path):
    case = import_text(tmp_path, grid_text())
    assert (case.name, case.periods) == ("tiny", 1)
    assert {bus.name: bus.load_mw for bus in case.grid.buses} == {"1": 0, "2": 60, "7": 40}
    assert [line.limit_mw for line in case.grid.lines] == [90, None, 50]
    unit = case.grid.thermal_units[0]
    assert (unit.name, unit.bus, unit.min_mw, unit.max_mw, unit.must_run) == ("G1", "1", 10, 200, 0)
    assert (unit.startup_cost, unit.shutdown_cost, unit.startup_limit_mw) == (100, 5, 200)
    assert unit.cost == QuadraticCost(no_load=30, linear=20, quadratic=0.01, segments=100)


def test_taps_shifts_shunts_and_negative_values(tmp_path):
    text = grid_text(
        bus="1 3 0 0 0; 2 1 60 0 1.5; 7 1 -40 0 0",
        gen="1 0 0 0 0 1 100 1 200 10; 7 0 0 0 0 1 100 1 0 -30",
        branch=f"2 1 0 -0.05 0 Inf 0 0 0.95 -4 1; {BRANCH}",
    )
    grid = import_text(tmp_path, text, must_run=True).grid
    assert [bus.load_mw for bus in grid.buses] == [0, 61.5, -40]
    assert grid.lines[0] == Line(
        name="L1", from_bus="2", to_bus="1", reactance=-0.05, tap_ratio=0.95, phase_shift_degrees=-4
    )
    assert [(u.min_mw, u.must_run) for u in grid.thermal_units] == [(10, True), (-30, True)]


def test_costs_are_paired_before_units_are_dropped(tmp_path):
    gen, gencost = f"2 0 0 0 0 1 100 -1 NaN 0; {GEN}", f"9 0 0 3 0 99 0; {GENCOST}"
    grid = warned(tmp_path, "out of service.*: G1$", gen=gen, gencost=gencost)
    assert [(unit.name, unit.cost.linear) for unit in grid.thermal_units] == [
        ("G2", 20),
        ("G3", 45),
    ]


def test_an_isolated_bus_takes_its_parts_with_it(tmp_path):
    grid = warned(tmp_path, "isolated.*: G2, L2, L3$", bus=BUS.replace("7 1", "7 4"))
    assert (len(grid.buses), len(grid.lines), len(grid.thermal_units)) == (2, 1, 1)


def test_piecewise_costs_are_extended_and_their_padding_ignored(tmp_path):
    gencost = "1 0 0 3 20 500 50 1100 100 2600; 1 0 0 2 0 0 100 4000 NaN 0"
    first, second = import_text(tmp_path, grid_text(gencost=gencost)).grid.thermal_units
    assert first.cost.points == ((10, 300), (50, 1100), (200, 5600))
    assert second.cost.points == ((0, 0), (100, 4000))


def test_polynomials_of_any_order(tmp_path):
    gencost = "2 0 0 4 0.001 0 20 30; 2 0 0 1 7 0 0 0"
    cubic, constant = warned(tmp_path, "beyond quadratic.*G1$", gencost=gencost).thermal_units
    assert cubic.cost.points[-1] == pytest.approx((200, 8000 + 4000 + 30))
    assert constant.cost == QuadraticCost(no_load=7)


def test_a_dc_line_becomes_a_link(tmp_path):
    grid = warned(tmp_path, "DC lines are in use", dcline="1 7 1 0 0 0 0 1 1 -5 30 0 0 0 0 1 0.02")
    assert grid.dc_links == (
        DcLink(
            name="DC1",
            from_bus="1",
            to_bus="7",
            min_mw=-5,
            max_mw=30,
            loss_mw=1,
            loss_fraction=0.02,
        ),
    )


def test_an_infinite_limit_cannot_bind(tmp_path):
    grid = warned(tmp_path, "infinite.*G1$", gen=GEN.replace("200", "Inf"))
    assert grid.thermal_units[0].max_mw > 100


@pytest.mark.parametrize(
    ("ratings", "chosen", "mw"),
    [
        ("90 100 120", "rateC", 120),
        ("90 100 0", "rateC", 100),
        ("90 0 0", "rateC", None),
        ("90 100 120", "rateB", 100),
        ("90 100 120", "none", None),
    ],
)
def test_emergency_ratings(tmp_path, ratings, chosen, mw):
    text = grid_text(branch=BRANCH.replace("90 0 0", ratings))
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        case = import_text(tmp_path, text, emergency_rating=chosen)
    assert case.grid.lines[0].emergency_limit_mw == mw


def test_a_reactance_of_zero_becomes_tiny(tmp_path):
    grid = warned(tmp_path, "reactance of zero.*L2$", branch=BRANCH.replace("0.2", "0"))
    assert grid.lines[1].reactance == 1e-6


@pytest.mark.parametrize(
    ("words", "matrices"),
    [
        ("no gencost.*G1, G2$", {"gencost": None}),
        ("reactive power are ignored: G1, G2$", {"gencost": f"{GENCOST}; {GENCOST}"}),
        ("ignores: resistance$", {"branch": BRANCH.replace("1 2 0", "1 2 0.01")}),
        ("to itself.*L4$", {"branch": f"{BRANCH}; 2 2 0 0.1 0 0 0 0 0 0 1"}),
        ("out of service.*L4$", {"branch": f"{BRANCH}; 1 2 0 0.1 0 0 0 0 0 0 0"}),
        ("rateB.*L1$", {"branch": BRANCH.replace("90 0", "90 120")}),
        ("angle differences.*L1$", {"after": "mpc.branch = [mpc.branch [-9 9; 0 0; -360 360]];"}),
        ("ramp.*G1, G2$", {"gen": GEN.replace(";", " 0" * 6 + " 2;") + " 0" * 6 + " 2"}),
        ("islands.*bus 9$", {"bus": f"{BUS}; 9 1 5 0 0"}),
        ("reference buses.*1, 2$", {"bus": BUS.replace("2 1", "2 3")}),
        ("wind and solar.*G2$", {"after": "mpc.genfuel = {'coal'; 'wind'};"}),
        ("fields are ignored: reserves.req, A$", {"after": "mpc.reserves.req = 5; mpc.A = [1 2];"}),
    ],
)
def test_what_is_left_out_is_listed(tmp_path, words, matrices):
    assert len(warned(tmp_path, words, **matrices).lines) == 3


@pytest.mark.parametrize(
    ("words", "matrices"),
    [
        ("branch: is missing", {"branch": None}),
        ("gen: needs at least 10 columns, not 3", {"gen": "1 2 3"}),
        ("bus row 4: duplicate bus number 2", {"bus": f"{BUS}; 2 1 0 0 0"}),
        ("bus row 2: PD: must be a number", {"bus": BUS.replace("60", "NaN")}),
        ("bus row 3: BUS_I: must be a whole", {"bus": BUS.replace("7", "7.5")}),
        ("gen row 2: there is no bus 8", {"gen": GEN.replace("7", "8")}),
        ("gen row 1: min_mw: 10 is above", {"gen": GEN.replace("200", "5")}),
        ("branch row 1: limit_mw: must be at least 0", {"branch": BRANCH.replace("90", "-90")}),
        ("gencost: has 1 rows", {"gencost": "2 0 0 1 0"}),
        ("gencost row 2: the model must be 1 or 2", {"gencost": "2 0 0 1 0; 3 0 0 1 0"}),
        ("gencost row 2: N must be", {"gencost": "2 0 0 1 0; 2 0 0 2 0"}),
        ("gencost row 1.*must rise", {"gencost": "1 0 0 2 9 1 5 2; 2 0 0 0 0 0 0 0"}),
        ("version: must be", {"after": "mpc.version = '3';"}),
        ("baseMVA: must be one positive", {"after": "mpc.baseMVA = 0;"}),
        ("line 7: .*'for'", {"after": "for k = 1:2\nend"}),
    ],
)
def test_bad_grids_are_refused(tmp_path, words, matrices):
    with pytest.raises(InputError, match=rf"(?s)tiny\.m.*{words}"):
        import_text(tmp_path, grid_text(**matrices))


@pytest.mark.parametrize(
    ("content", "words"),
    [(b"", "not a MATPOWER case"), (b"MATLAB 5.0 MAT-file", "binary MAT-file")],
)
def test_other_files_are_refused(tmp_path, content, words):
    with pytest.raises(InputError, match=words):
        import_text(tmp_path, content)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_the_header_is_kept_in_any_encoding(tmp_path, encoding, newline):
    text = grid_text().replace("tiny\n", "tiny\n%%%%\n%  Netz Süd\n%{\nCC BY 4.0\n%}\n")
    case = import_text(tmp_path, gzip.compress(text.replace("\n", newline).encode(encoding)))
    assert case.description == "From the MATPOWER file tiny.m.\nNetz Süd\nCC BY 4.0"
    assert case.grid == import_text(tmp_path, grid_text()).grid


@pytest.mark.slow
def test_every_typical_library_case_up_to_10000_buses_imports(tmp_path):
    sizes = {path: int(re.search(r"case(\d+)", path.name)[1]) for path in pglib("opf").glob("*.m")}
    paths = [path for path, buses in sizes.items() if buses <= 10_000]
    assert len(paths) == 58
    for path in paths:
        case = quietly(import_matpower, path, must_run=True)
        save(case, tmp_path / "case.json")
        assert load_case(tmp_path / "case.json") == case

"""`--line-outages`, in each command that changes a case."""

import attrs
import pytest

import ccts
from tests.commands import run
from tests.made_up_history import made_up_history, wind_case
from tests.rts_folder import write_rts_folder
from tests.triangle import COST, triangle, windy


@pytest.fixture
def path(tmp_path):
    """A triangle without security, and a spur to a fourth bus."""
    case = triangle(outages=None, load_mw=(40, 90))
    spur = ccts.Line(name="CD", from_bus="C", to_bus="D", reactance=0.1)
    buses, lines = (*case.grid.buses, ccts.Bus(name="D")), (*case.grid.lines, spur)
    case = attrs.evolve(case, grid=attrs.evolve(case.grid, buses=buses, lines=lines))
    ccts.save(windy(case), tmp_path / "case.json")
    return tmp_path / "case.json"


@pytest.mark.parametrize(
    ("own", "flag", "cost"), [(None, "AB", COST), (None, "AB, CA", COST), ("all", "none", 1918.75)]
)
def test_it_replaces_the_cases_own(tmp_path, own, flag, cost):
    ccts.save(triangle(outages=own), path := tmp_path / "case.json")
    ran = run("solve", path, "--line-outages", flag, "--json")
    assert ran.json["objective"] == pytest.approx(cost)


def test_all_skips_a_line_that_splits_the_network(path):
    ran = run("solve", path, "--line-outages", "all", "--output", saved := path.with_name("r.json"))
    assert ran.code == 0
    assert "splits the network, so it is not covered: 'CD'" in ran.err
    assert "'CD'" in ccts.load_result(saved).notes[0]
    assert run("check", saved).code == 0


def test_an_export_warns_too(path):
    ran = run("export", path, "--line-outages", "all", "--output", path.with_suffix(".lp"))
    assert "not covered: 'CD'" in ran.err


@pytest.mark.parametrize("command", ["solve", "validate", "sweep", "export"])
@pytest.mark.parametrize(
    ("names", "cause"),
    [("AB,CD", "the loss of line 'CD' splits the network"), ("AB,XY", "there is no line 'XY'")],
)
def test_a_listed_line_is_refused_by_name(path, command, names, cause):
    ran = run(command, path, "--line-outages", names, "--output", path.with_suffix(".lp"))
    assert ran.code == 2
    assert cause in ran.err


def test_a_backtest_secures_each_day(here):
    case, history = (
        windy(triangle(outages=None, store=None, load_mw=(140,) * 4)),
        made_up_history(40),
    )
    farms = [attrs.evolve(farm, bus="B") for farm in wind_case().grid.wind_farms]
    grid = attrs.evolve(case.grid, wind_farms=farms)
    case = attrs.evolve(case, grid=grid, uncertainty=history)
    day = {"start": history.dates[-1], "methods": ["forecast"]}
    for outages, status in (("AB", "optimal"), ("all", "infeasible")):
        (found,) = ccts.backtest(case, execution=here, line_outages=outages, **day).days
        assert found.status == status


def test_an_import_stores_them(tmp_path):
    chosen = ("--date", "2020-03-06", "--line-outages", "all", "--output", tmp_path / "case.json")
    assert run("import", "rts-gmlc", write_rts_folder(tmp_path), *chosen).code == 0
    assert ccts.load_case(tmp_path / "case.json").security == ccts.Security(line_outages="all")

"""Storage, fuels and binding outages, in each kind of report."""

import io

import attrs
import pytest
from rich.console import Console

import ccts
from ccts import plots
from ccts.reports.page import page_text
from ccts.reports.tables import to_csv
from tests.triangle import solved, triangle, windy


@pytest.fixture(scope="module")
def result():
    return solved(triangle(fuel="<coal>"))


@pytest.fixture
def simulation(here):
    """With 60 MW of wind in period 2, the outage no longer binds."""
    case = attrs.evolve(windy(triangle(fuel="<coal>")), policy=None)
    winds = ccts.GivenScenarios(wind_mw=[[[0, 0]], [[0, 10]], [[0, 5]], [[0, 60]]])
    return ccts.simulate(solved(case), execution=here, scenarios=winds)


def rows_shown(document):
    ccts.print_report(document, Console(file=(text := io.StringIO()), width=100))
    return [line.split() for line in text.getvalue().splitlines()]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_the_console(result):
    rows = rows_shown(result)
    assert ["AB", "CA", "100.0", "20.00", "2"] in rows
    assert ["S", "20.0", "16.0", "16.0", "0.0"] in rows
    assert ["<coal>", "1", "160.0", "100.0"] in rows
    assert ["Other", "thermal", "1", "34.0", "34.0"] in rows


def test_outages_that_do_not_bind():
    rows = rows_shown(solved(triangle(emergency_mw=200)))
    assert "1 of 3 lines. None takes a line to its emergency limit." in " ".join(
        map(" ".join, rows)
    )


def test_the_page(result):
    page = page_text(result)
    assert all(words in page for words in ("Line outages", "Stored energy", "&lt;coal&gt;"))
    assert "<coal>" not in page


def test_the_plots(result):
    ax = plots.dispatch(result)
    assert legend(ax) == ["<coal>", "Other thermal", "Storage", "Load"]
    assert ax.dataLim.ymin == pytest.approx(-20)
    assert plots.storage(result).lines[0].get_ydata() == pytest.approx([0, 16, 0])


def test_many_fuels_share_a_layer():
    units = [
        ccts.RenewableUnit(name=f"R{i}", bus="C", min_mw=i, max_mw=i, fuel=f"fuel {i}")
        for i in range(1, 12)
    ]
    case = triangle(load_mw=(90, 90), store=None)
    case = attrs.evolve(case, grid=attrs.evolve(case.grid, renewable_units=units))
    assert "5 other fuels" in legend(plots.dispatch(solved(case)))


def test_the_tables(result):
    frames = ccts.to_frames(result)
    assert frames["storage_units"]["level_mwh"].tolist() == pytest.approx([16, 0])
    assert frames["thermal_units"]["fuel"].tolist() == ["<coal>", "<coal>", "", ""]
    assert frames["fuels"]["output_mw"].tolist() == pytest.approx([60, 100, 0, 34])
    assert to_csv(result, "binding_outages").splitlines()[1:] == ["AB,CA,2,-100,20"]


def test_a_case_without_them_has_no_such_tables():
    tables = ccts.to_arrays(solved(triangle(outages=None, store=None)))
    assert not tables.keys() & {"storage_units", "binding_outages", "fuels"}


def test_a_simulation(simulation, tmp_path):
    ccts.save(simulation, tmp_path / "simulation.json")
    assert ccts.load_result(tmp_path / "simulation.json") == simulation
    assert ["AB", "CA", "100.0", "0.750", "2"] in rows_shown(simulation)
    assert to_csv(simulation, "binding_outages").splitlines()[1:] == ["AB,CA,2,0.75"]
    assert ccts.to_arrays(simulation)["storage_units"]["discharge_mw"][0] == pytest.approx([0, 12])
    assert plots.storage(simulation).get_title("left") == "Stored energy, on average"

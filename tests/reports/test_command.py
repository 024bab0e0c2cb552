import subprocess
import sys

import pytest

from ccts.cli import main
from ccts.io.documents import save
from tests.reports import made_up

pytest.importorskip("jinja2")
pytest.importorskip("matplotlib")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(made_up.sweep(), "sweep.json")
    return tmp_path


def run(line):
    return main(["report", *line.split()])


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_writes_page_plots_and_tables_into_a_new_folder(folder):
    assert run("sweep.json --output out/a.html --plots out --plot-format svg --tables out") == 0
    written = sorted(path.name for path in (folder / "out").iterdir())
    assert written == ["a.html", "frontier.svg", "notes.csv", "points.csv"]


def test_without_a_destination_it_prints(capsys):
    assert run("sweep.json") == 0
    assert "$114,000" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("sweep.json --tables new --output sweep.json", "is an input"),
        ("points.csv --output a.html --tables .", "is an input"),
        ("sweep.json --tables new --output absent/a.html", "its folder does not exist"),
        ("sweep.json --output a.html --plots sweep.json", "is not a folder"),
        ("sweep.json --output a.html --tables sweep.json/below", "is not a folder"),
        ("sweep.json --output new/points.csv --tables new", "two outputs"),
        ("sweep.json --output new --tables new", "two outputs"),
        ("sweep.json --output a.html --plot-format svg", "needs --plots"),
        ("infeasible.json --plots new", "no schedule to plot"),
        ("case.json --output a.html", "solve it first"),
    ],
)
def test_a_refusal_leaves_everything_as_it_was(line, message, folder, capsys):
    save(made_up.sweep(), "points.csv")
    save(made_up.unsolved(), "infeasible.json")
    save(made_up.unsolved().case, "case.json")
    before = contents(folder)
    assert run(line) == 2
    assert message in capsys.readouterr().err
    assert contents(folder) == before


def test_only_pictures_need_the_plot_extra(folder):
    code = (
        "import sys; sys.modules['matplotlib'] = None; from ccts.cli import main; sys.exit(main())"
    )

    def ccts_report(*options):
        line = [sys.executable, "-c", code, "report", "sweep.json", *options]
        return subprocess.run(line, capture_output=True, text=True)

    assert ccts_report("--tables", "tables").returncode == 0
    refused = ccts_report("--output", "a.html")
    assert refused.returncode == 2
    assert "'plot' extra" in " ".join(refused.stderr.split())

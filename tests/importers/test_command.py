import attrs
import numpy as np
import pytest

import ccts
from ccts.cli import main
from ccts.importers import wind_defaults
from ccts.importers.rts_gmlc import system
from tests.importers.samples import grid_text, uc_data, uc_file
from tests.paths import CASES, ROOT

TUTORIAL = ROOT / "examples" / "tutorial"
STUDY = [
    *("matpower", TUTORIAL / "five_bus.m", "--load-profile", TUTORIAL / "load.csv"),
    *("--units", TUTORIAL / "units.csv", "--wind", TUTORIAL / "wind.csv"),
]


@pytest.fixture
def imported(tmp_path):
    def run(*arguments):
        assert main(["import", *map(str, arguments), "--output", str(tmp_path / "case.json")]) == 0
        return ccts.load_case(tmp_path / "case.json")

    return run


def test_the_tutorials_files_give_a_certified_schedule_with_a_binding_line(imported, capsys):
    result = ccts.solve(imported(*STUDY))
    said = capsys.readouterr().err
    assert "24 periods, 5 buses, 6 lines, 3 thermal units, 1 wind farm." in said
    assert (
        "joint, to commit at least 70% of the wind in all periods at once, at a risk of 10%" in said
    )
    assert (result.status, result.risk.certified) == ("optimal", True)
    assert max(result.schedule.lines["L3"].flow_mw) == pytest.approx(150)


def test_flags_replace_single_defaults(imported):
    flags = "--policy hourly --risk 0 --std-fraction 0.3 --shortage-penalty 0 --segments 2"
    case = imported(*STUDY, *flags.split(), "--must-run", "--period-hours", "0.5")
    assert case.policy == ccts.HourlyPolicy(utilization=0.7, risk=0)
    assert case.uncertainty == attrs.evolve(wind_defaults.UNCERTAINTY, std_fraction=0.3)
    assert (case.shortage_penalty_per_mwh, case.period_hours) == (0, 0.5)
    assert {(unit.must_run, unit.cost.segments) for unit in case.grid.thermal_units} == {(True, 2)}


def test_pglib_uc_takes_several_names_and_prints_its_warnings(imported, tmp_path, capsys):
    case = imported("pglib-uc", uc_file(tmp_path, uc_data()), "--wind", "1_*, 2_WIND")
    assert [farm.name for farm in case.grid.wind_farms] == ["1_WIND", "2_WIND"]
    assert capsys.readouterr().err.startswith("warning: ")


def test_rts_gmlc(imported, external_data):
    folder = external_data / "data" / "rts-gmlc" / "RTS_Data"
    case = imported("rts-gmlc", folder, "--date", "2020-03-05", "--risk", "0.2")
    assert case.policy == attrs.evolve(system.POLICY, risk=0.2)
    assert (len(case.grid.buses), len(case.grid.wind_farms)) == (73, 4)


def test_history_replaces_a_cases_uncertainty(imported, tmp_path, six_bus):
    times = np.arange("2021-01-01", "2021-02-01", dtype="datetime64[h]")
    values = np.random.default_rng(0).uniform(0, 50, (len(times), 2))
    rows = (f"{time}:00,{a:.1f},{b:.1f}\n" for time, (a, b) in zip(times, values, strict=True))
    (tmp_path / "past.csv").write_text("timestamp,forecast,actual\n" + "".join(rows))
    case = imported("history", tmp_path / "past.csv", "--case", CASES / "six-bus.json")
    assert len(case.uncertainty.dates) == 31
    assert attrs.evolve(case, uncertainty=six_bus.uncertainty) == six_bus


@pytest.mark.parametrize(
    ("source", "defaults"),
    [
        ("rts-gmlc", attrs.asdict(system.POLICY)),
        ("matpower", attrs.asdict(wind_defaults.POLICY) | attrs.asdict(wind_defaults.UNCERTAINTY)),
    ],
)
def test_the_help_states_the_true_defaults(source, defaults, capsys):
    with pytest.raises(SystemExit):
        main(["import", source, "--help"])
    text = " ".join(capsys.readouterr().out.split())
    for key, value in (
        defaults | {"shortage_penalty": wind_defaults.SHORTAGE_PENALTY_PER_MWH}
    ).items():
        if value is not None:
            line = text.split(f" --{key.replace('_', '-')} ")[1].split(" --")[0]
            assert f"(default: {value:g})" in line


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--risk 0.2 --output case.json", "--risk needs wind farms"),
        ("--std-fraction 0.2 --output case.json", "needs wind farms"),
        ("--wind wind.csv --risk 2 --output case.json", "at most 1"),
        ("--wind wind.csv --policy jiont --output case.json", "did you mean 'joint'"),
        ("--segments 0 --output case.json", "segments: must be at least 1"),
        ("--units none.csv --output case.json", "none.csv: cannot be read"),
        ("--output grid.m", "never overwrites"),
        ("--wind wind.csv --output wind.csv", "never overwrites"),
    ],
)
def test_bad_usage_exits_2_and_writes_nothing(tmp_path, monkeypatch, capsys, flags, words):
    monkeypatch.chdir(tmp_path)
    files = {"grid.m": grid_text(), "wind.csv": "bus,forecast_mw\n7,10\n"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert main(["import", "matpower", "grid.m", *flags.split()]) == 2
    assert words in capsys.readouterr().err
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == files

import pytest

import ccts
from tests.commands import run
from tests.importers.samples import grid_text, import_text, quietly, uc_data, uc_file


def quick(case):
    return [unit.name for unit in case.grid.thermal_units if unit.quick_start]


@pytest.mark.parametrize(
    ("options", "marked"),
    [
        ({}, []),
        ({"quick_start": "G2"}, ["G2"]),
        ({"quick_start": ["G*"]}, ["G1", "G2"]),
        ({"units": "name,quick_start\nG1,yes\nG2,no\n"}, ["G1"]),
        (
            {"units": "name,min_up_hours,min_down_hours\nG1,2,1\nG2,1,1\n", "quick_start": True},
            ["G2"],
        ),
    ],
)
def test_matpower(tmp_path, options, marked):
    assert quick(import_text(tmp_path, grid_text(), **options)) == marked


@pytest.mark.parametrize(
    ("chosen", "cause"), [(True, "name the quick-start units"), ("CT*", "no thermal unit matches")]
)
def test_marking_nothing_is_refused(tmp_path, chosen, cause):
    with pytest.raises(ccts.InputError, match=rf"tiny\.m: quick_start: .*{cause}"):
        import_text(tmp_path, grid_text(), quick_start=chosen)


def test_the_command_marks_units_and_writes_the_recourse(tmp_path):
    source = uc_file(tmp_path, uc_data(time_up_minimum=1, time_down_minimum=1))
    flags = "--quick-start --recourse redispatch --imbalance-penalty 900 --imbalance-risk 0.02"
    ran = run("import", "pglib-uc", source, *flags.split(), "--output", tmp_path / "case.json")
    case = ccts.load_case(tmp_path / "case.json")
    assert "1 quick-start unit: steam." in ran.err
    assert quick(case) == ["steam"]
    assert case.recourse == ccts.RedispatchRecourse(
        imbalance_penalty_per_mwh=900, imbalance_risk=0.02
    )


def test_rts_gmlc_marks_its_combustion_turbines(external_data):
    folder = external_data / "data" / "rts-gmlc" / "RTS_Data"
    marked = quick(quietly(ccts.import_rts_gmlc, folder, "2020-07-10", quick_start=True))
    assert len(marked) == 39
    assert all("_CT_" in name for name in marked)

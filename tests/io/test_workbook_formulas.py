import zipfile

import pytest

import ccts
from tests.importers.samples import grid_text

openpyxl = pytest.importorskip("openpyxl")


def ramps(folder, saved=None, remark=None):
    """The units' ramps, of which the second is a formula whose cell may be `saved` as XML."""
    book = openpyxl.Workbook()
    rows = [
        ["name", "ramp_up_mw_per_hour", remark],
        [],
        ["G1", 30, remark],
        ["G2", "=B3*2", remark],
    ]
    for row in rows:
        book.active.append(row)
    book.save(folder / "draft.xlsx")
    with (
        zipfile.ZipFile(folder / "draft.xlsx") as draft,
        zipfile.ZipFile(folder / "units.xlsx", "w") as final,
    ):
        for name in draft.namelist():
            text = draft.read(name).decode()
            if saved and '<c r="B4"' in text:
                start = text.index('<c r="B4"')
                text = text[:start] + saved + text[text.index("</c>", start) :]
            final.writestr(name, text)
    (folder / "grid.m").write_text(grid_text())
    case = ccts.import_matpower(folder / "grid.m", units=folder / "units.xlsx")
    return [unit.ramp_up_mw_per_hour for unit in case.grid.thermal_units]


def test_a_formula_without_a_value_is_refused(tmp_path):
    with pytest.raises(ccts.InputError, match=r"row 4.*formula '=B3\*2' has no saved value"):
        ramps(tmp_path)


@pytest.mark.filterwarnings("ignore:.*below the table")
def test_a_saved_value_counts_even_if_it_is_empty_text(tmp_path):
    assert ramps(tmp_path, '<c r="B4"><f>B3*2</f><v>60</v>') == [30, 60]
    assert ramps(tmp_path, '<c r="B4" t="str"><f>""</f><v></v>') == [30, None]
    assert ramps(tmp_path, '<c r="B4" s="0">') == [30, None]


def test_a_formula_in_a_column_that_is_not_used_does_no_harm(tmp_path):
    with pytest.warns(ccts.DataWarning, match="not used"):
        assert ramps(tmp_path, '<c r="B4"><v>60</v>', remark="=1+1") == [30, 60]

import csv
import io
import sys

import attrs
import numpy as np
import pytest

from ccts.errors import InputError
from ccts.reports.arrays import to_arrays
from ccts.reports.tables import save_tables, to_csv, to_frames
from ccts.results.backtest import BacktestDay, OperatedDay
from tests.reports import made_up
from tests.triangle import solved, triangle


def rows(document, table):
    return list(csv.DictReader(io.StringIO(to_csv(document, table).removeprefix("\ufeff"))))


def test_series_are_shaped_by_element_and_period():
    result = made_up.result(units=4, periods=6)
    units = to_arrays(result)["thermal_units"]
    assert units["name"].tolist() == ["G1", "G2", "G3", "G4"]
    assert units["period"].tolist() == [1, 2, 3, 4, 5, 6]
    assert units["on"].dtype == bool
    assert tuple(units["output_mw"][1]) == result.schedule.thermal_units["G2"].output_mw


def test_every_stored_series_is_in_a_table_exactly():
    result = made_up.result(extras=True, farms=2, periods=5)
    kinds = attrs.asdict(result.schedule)
    del kinds["binding_outages"]  # It has no series.
    stored = solved(triangle(load_mw=(40, 150, 40, 150, 40)))
    kinds["storage_units"] = attrs.asdict(stored.schedule)["storage_units"]
    for kind, elements in kinds.items():
        table = rows(stored if kind == "storage_units" else result, kind)
        assert len(table) == 5 * len(elements) > 0
        for row in table:
            for key, series in elements[row["name"]].items():
                assert float(row[key]) == series[int(row["period"]) - 1]


def test_a_summary_has_the_headline_figures():
    (summary,) = rows(made_up.validation(), "summary")
    expected = {"objective": "123456", "shortage_cost": "20000", "gap": "0.004"}
    assert expected.items() <= summary.items()
    assert (summary["risk_estimate"], summary["promise"]) == ("0.097", "certified")
    assert [row["upper_bound"] for row in rows(made_up.validation(), "rounds")] == ["123492", ""]


def test_an_infeasible_point_is_a_row():
    point = rows(made_up.sweep(), "points")[-1]
    assert (point["status"], point["objective"], point["scenarios"]) == ("infeasible", "", "200")
    assert point["explanation"] == "Too much wind."
    assert np.isnan(to_arrays(made_up.sweep())["points"]["objective"][-1])


def test_a_backtest_has_its_days():
    elsewhere = "handover", "groups_by_policy"  # The table `policies` has a list's groups.
    *own, nested = (key for key in attrs.fields_dict(BacktestDay) if key not in elsewhere)
    columns = [*own, *(f"{nested}_{key}" for key in attrs.fields_dict(OperatedDay))]
    assert list(rows(made_up.backtest(), "days")[0]) == columns
    assert rows(made_up.backtest(), "days")[3]["date"] == "2020-07-04"
    assert rows(made_up.backtest(), "summary")[1]["broken_upper_limit"] == "0.379"


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        *((name, name) for name in ("<b>", "$x^$", "Süd", 'a,"b"', "a=b")),
        *((name, f"'{name}") for name in ("=1+1", "+1", "-A1", "@SUM(A1)", " =1")),
        ("\t=1", r"\t=1"),
        ("a\r=1", r"a\r=1"),
        ("a;=1+1", "a;'=1+1"),
    ],
)
def test_text_is_never_a_formula_and_numbers_stay_numbers(name, cell):
    row = rows(made_up.result(names=[name]), "lines")[0]
    assert (row["name"], row["flow_mw"]) == (cell, "-100")


def test_files_tell_excel_their_encoding(tmp_path):
    save_tables(made_up.result(names=["Süd"]), tmp_path / "new" / "tables")
    data = (tmp_path / "new" / "tables" / "buses.csv").read_bytes()
    assert data.startswith(b"\xef\xbb\xbfname,period,price_per_mwh,load_mw\r\nS\xc3\xbcd,1,")


@pytest.mark.parametrize("kind", made_up.DOCUMENTS)
def test_frames_match_the_files(kind, tmp_path):
    pandas = pytest.importorskip("pandas")
    document = made_up.DOCUMENTS[kind]()
    frames = to_frames(document)
    for path in save_tables(document, tmp_path):
        frame, read = frames.pop(path.stem), pandas.read_csv(path)
        assert list(read) == list(frame)
        numbers = list(frame.select_dtypes("number"))
        np.testing.assert_allclose(read[numbers].to_numpy(float), frame[numbers].to_numpy(float))
    assert not frames


def test_frames_keep_names_as_typed():
    pytest.importorskip("pandas")
    assert to_frames(made_up.result(names=["=1+1"]))["buses"]["name"][0] == "=1+1"


def test_frames_say_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(InputError, match="'pandas' extra"):
        to_frames(made_up.sweep())


def test_an_unknown_table_lists_the_known():
    with pytest.raises(InputError, match=r"\(points, notes\)"):
        to_csv(made_up.sweep(), "buses")

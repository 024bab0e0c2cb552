"""Every way of saving a table gives the clean file's result, or says what is wrong."""

import contextlib
import datetime
import gzip
import io
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ccts import limits
from ccts.errors import DataWarning, InputError
from ccts.io.tables import TableOptions, read_table
from ccts.io.tables.times import on_standard_time

CLEAN = "period,Süd\n1,1234.5\n2,0.25\n"
SAVED = {
    "clean": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "code page": CLEAN.encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "old line ends": CLEAN.replace("\n", "\r").encode(),
    "decimal commas": "sep=;\r\nperiod;Süd\r\n1;1.234,5\r\n2;0,25\r\n".encode(),
    "quoted commas": 'period,Süd\n1,"1234,5"\n2,"0,25"\n'.encode(),
    "grouped": 'period,Süd\n1,"1,234.5"\n2,2.5e-1\n'.encode(),
    "spaced groups": "period|Süd\n1|1\u202f234,5 MW\n2|,25\n".encode(),
    "full width": "period,Süd\n1,\uff11234\uff0e5\n2,0.25\n".encode(),
    "headers": " SÜD (MW) , Period \n1234.5,1\n0.25,2\n".encode(),
    "title": ("Wind, north and south; 2020\nperiod:,all\n\n" + CLEAN).encode(),
    "units": CLEAN.replace("Süd\n", "Süd\n-,[MW]\n").encode(),
    "empty rows": "\n,,\n,period,Süd,\n\n,1,1234.5\n,,,\n,2,0.25,,,\n".encode(),
    "joined files": "period,Süd\n1,1234.5\nperiod,Süd\n2,0.25\n".encode(),
}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table"

    def read(content, expect=("period", "Süd", "time"), **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, TableOptions(**options), expect=expect)

    return read


def workbook(**sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("way", SAVED)
def test_each_way_of_saving_gives_the_same_numbers(read, way):
    table = read(SAVED[way])
    assert table.whole_numbers("period").tolist() == [1, 2]
    assert table.numbers("Süd").tolist() == [1234.5, 0.25]


@pytest.mark.parametrize("footer", ["Source: the operator", "Total,1234.75"])
def test_text_below_the_table_is_left_out_aloud(read, footer):
    with pytest.warns(DataWarning, match="line 4"):
        assert len(read(CLEAN + footer)) == 2


def test_an_expected_name_settles_the_code_page(read):
    assert read("Север,b\n1,2".encode("cp1251"), ["Север"]).numbers("Север") == [1]


def test_a_guessed_code_page_is_named_and_the_option_settles_it(read):
    data = "name,period\nŁódź,1".encode("cp1250")
    with pytest.warns(DataWarning, match="--encoding"):
        read(data)
    assert read(data, encoding="cp1250").texts("name") == ["Łódź"]


@pytest.mark.parametrize(
    ("cell", "point", "comma"), [("1,234", 1234, 1.234), ("1.234", 1.234, 1234)]
)
def test_an_ambiguous_number_needs_the_option_or_another_cell(read, cell, point, comma):
    text = f"period;Süd\n1;{cell}\n"
    with pytest.raises(InputError, match=r"line 2, column 'Süd'.*--decimal"):
        read(text).numbers("Süd")
    assert read(text, decimal="point").numbers("Süd")[0] == point
    assert read(text, decimal="comma").numbers("Süd")[0] == comma
    assert read(text + "2;0.5").numbers("Süd")[0] == point
    assert read(text + "2;0,5").numbers("Süd")[0] == comma


def test_some_rows_keep_the_whole_tables_decimal_mark(read):
    assert read('period,Süd\n1,1.234\n2,"0,5"').rows([0]).numbers("Süd") == [1234]


@pytest.mark.parametrize(
    "cell",
    [
        "2020-03-25 14:00",
        "2020-03-25T14:00:00.000",
        "2020-03-25T14:00:00+01:00",
        "2020-03-25 14:00 UTC",
        "2020/3/25 14:00",
        "25.03.2020 14:00",
        "25/03/20 14:00",
        "3/25/2020 2:00:00 PM",
        "25-Mar-20 14:00",
        "Wednesday, March 25th, 2020 at 2 pm",
        "2020年3月25日 14:00",
        "202003251400",
        "20200325 14:00",
        "20200325T140000Z",
        "43915.58333",
        "1585144800",
        "1585144800000",
    ],
)
def test_date_spellings(read, cell):
    assert times(read(f"time\tSüd\n{cell}\t1")) == [datetime.datetime(2020, 3, 25, 14)]


def times(table, zone=None, name="time"):
    return on_standard_time(table.moments(name), zone, [""] * len(table))


@pytest.mark.parametrize(("clock", "hours"), [("12:00 AM", 0), ("12:00 PM", 12), ("24:00", 24)])
def test_midnight_and_noon(read, clock, hours):
    expected = datetime.datetime(2020, 3, 25) + datetime.timedelta(hours=hours)
    assert times(read(f"time\n2020-03-25 {clock}")) == [expected]


def test_an_ambiguous_date_needs_the_option_or_another_cell(read):
    text = "time\n03/04/2020\n"
    with pytest.raises(InputError, match=r"line 2.*03/04/2020.*--date-order"):
        times(read(text))
    assert times(read(text, date_order="day-first"))[0].month == 4
    assert times(read(text + "03/14/2020"))[0].month == 3
    with pytest.raises(InputError, match=r"line 4.*not a month-first date"):
        times(read(text + "03/14/2020\n14/03/2020"))


@pytest.mark.parametrize("step", [1, -1])
def test_the_repeated_hour_is_told_apart_by_its_order(read, step):
    rows = [f"2020-10-25 0{hour}:00" for hour in (1, 2, 2, 3)][::step]
    found = times(read("\n".join(["time", *rows])), "Europe/Berlin")
    assert [time.hour for time in found][::step] == [0, 1, 2, 3]


def test_offsets_give_standard_time(read):
    found = times(read("time\n2020-03-29T01:00+01:00\n2020-03-29T03:00+02:00"))
    assert [time.hour for time in found] == [1, 2]


def test_a_time_that_the_clock_skipped_is_none(read):
    assert times(read("time\n2020-03-29 02:30"), "Europe/Berlin") == [None]


def test_a_workbook_keeps_its_numbers_and_times_in_any_locale(read):
    drifted = datetime.datetime(2020, 3, 4, 4, 59, 59, 995_000)
    rows = [["Wind"], [], ["time", "Süd"], [drifted, 1.234], [drifted, "0,5"]]
    table = read(workbook(notes=[["About this file"]], wind=rows))
    assert table.numbers("Süd").tolist() == [1.234, 0.5]
    assert times(table)[0] == datetime.datetime(2020, 3, 4, 5)


def test_sheets_that_fit_equally_need_the_option(read):
    data = workbook(one=[["Süd"], [1]], two=[["Süd"], [2]])
    with pytest.raises(InputError, match="--sheet"):
        read(data)
    assert read(data, sheet="Two").numbers("Süd") == [2]
    with pytest.raises(InputError, match="did you mean 'two'"):
        read(data, sheet="twoo")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "is empty"),
        ("period,Süd", "no rows"),
        ("period,Sued\n1,2", "no column 'Süd'"),
        ("period,Süd,Süd\n1,2,3", "duplicate column 'Süd'"),
        ("period,SÜD,süd\n1,2,3", "all stand for 'Süd'"),
        ("period,Süd\n1,2,5", "line 2: has more cells"),
        ("period,Süd\n1,NaN", "line 2, column 'Süd': 'NaN' is not a number"),
        ("period,Süd\n1,1e999", "not a finite number"),
        ("period,Süd\n1,1_0", "not a number"),
        ("period,Süd\n1,50%", "not a number"),
        ("period,Süd\n1,\n2,x", "2 problems"),
        (b"\xd0\xcf\x11\xe0", "save it as xlsx"),
        (b"\x89PNG\r\n\x1a\n\0" + b"x" * 20, "is not a table"),
    ],
)
def test_bad_tables_are_refused_by_place_and_cause(read, content, words):
    with pytest.raises(InputError, match=words):
        read(content).numbers("Süd")


@pytest.mark.parametrize("option", [{"encoding": "zip"}, {"time_zone": "../Berlin"}])
def test_unknown_options_are_refused(option):
    with pytest.raises(InputError, match=next(iter(option))):
        TableOptions(**option)


def test_size_limits(read):
    with pytest.raises(InputError, match="cells"):
        read("," * (limits.FILE_VALUES + 1))
    with pytest.raises(InputError, match="columns"):
        read("period,Süd\n" + "," * limits.ELEMENTS)
    with pytest.raises(InputError, match="rows"):
        read("1\n" * (limits.TABLE_ROWS + 1))
    with pytest.raises(InputError, match="cells"):  # Short rows would be filled out.
        read("period" + "," * 10_000 + "\n1" * 10_000)


@pytest.mark.parametrize(
    ("limit", "words"), [("FILE_BYTES", "unpacks to more than"), ("FILE_VALUES", "XML elements")]
)
def test_a_workbook_is_measured_unpacked(read, monkeypatch, limit, words):
    file = io.BytesIO(workbook(wind=[["Süd"], [1]]))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b"<c/>" * 2**21)
    monkeypatch.setattr(limits, limit, 2**20)
    with pytest.raises(InputError, match=words):
        read(file.getvalue())


@given(st.lists(st.floats(-1e9, 1e9), min_size=1), st.sampled_from([",.", ";,", "\t,", "|."]))
def test_numbers_round_trip(read, values, marks):
    delimiter, mark = marks
    rows = (f"0{mark}5{delimiter}{repr(value).replace('.', mark)}" for value in values)
    assert read("\n".join([f"period{delimiter}Süd", *rows])).numbers("Süd").tolist() == values


@pytest.mark.filterwarnings("ignore::ccts.errors.DataWarning")
@given(st.data())
def test_damaged_files_give_a_table_or_a_clear_error(read, data):
    dated = b"time,period\n3/25/2020 2:00 PM,1\n2020-03-25T14:00+01:00,2\n"
    content = bytearray(
        data.draw(st.sampled_from([*SAVED.values(), dated, workbook(a=[[1], [2]])]))
    )
    for _ in range(data.draw(st.integers(1, 4))):
        at = data.draw(st.integers(0, len(content)))
        junk = st.binary(max_size=3) | st.text('019,;.:"\n-e/ ', max_size=6).map(str.encode)
        content[at : at + data.draw(st.integers(0, 3))] = data.draw(junk)
    with contextlib.suppress(InputError):
        table = read(bytes(content), time_zone=data.draw(st.sampled_from([None, "Asia/Tehran"])))
        for name in table.columns:
            with contextlib.suppress(InputError):
                assert np.isfinite(table.numbers(name)).all()
            with contextlib.suppress(InputError):
                assert len(times(table, table.options.time_zone, name)) == len(table)


CAPPED = """
import resource, sys
from ccts.io.tables import read_table
resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
read_table(sys.argv[1])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")
def test_an_oversized_table_is_refused_within_a_memory_cap(tmp_path):
    (path := tmp_path / "big.csv.gz").write_bytes(gzip.compress(b"12," * 30_000_000, 1))
    done = subprocess.run([sys.executable, "-c", CAPPED, path], capture_output=True, text=True)
    assert "more than the limit of 20,000,000 cells" in done.stderr

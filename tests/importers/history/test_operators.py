"""Made-up wind in the layouts of system operators' downloads."""

import io

import pytest

from ccts.errors import InputError
from tests.importers.history.files import HOUR, PLAIN, assert_right, load, rows, text

pytestmark = pytest.mark.filterwarnings("ignore::ccts.errors.DataWarning")

BERLIN, CHICAGO = {"zone": "Europe/Berlin"}, {"zone": "America/Chicago"}


def comma(number):
    return f"{number:.2f}".replace(".", ",")


def mtu(r):
    return f"{r.start:%d.%m.%Y %R} - {r.end:%d.%m.%Y %R}"


def smard(value):
    return text(
        "Datum von;Datum bis;Photovoltaik und Wind [MWh] Originalauflösungen;"
        "Wind Offshore [MWh] Originalauflösungen;Wind Onshore [MWh] Originalauflösungen",
        lambda r: (
            f"{mtu(r).replace(' - ', ';')};1.000,00;{comma(value(r) / 20)};{comma(value(r) / 4)}"
        ),
        15,
    )


def hertz(value):
    lines = text(
        "Datum;von;bis;MW;", lambda r: f"{r.start:%d.%m.%Y;%R};{r.end:%R};{comma(value(r))};", 15
    )
    return f"Windenergie\nZeitraum;13.01.2024;16.01.2024\n\n{lines}"


def fingrid(name, value):
    header = f'"startTime";"endTime";"{name}"'
    return text(header, lambda r: f'"{r.utc:%FT%T}.000Z";"{r.utc_end:%FT%T}.000Z";{value(r)}', 15)


SMARD = smard(lambda r: r.f), smard(lambda r: r.a)
ELIA = text(
    "Datetime;Resolution code;Offshore/onshore;Region;Grid connection type;Measured & Upscaled;"
    "Most recent forecast;Most recent P10;Day Ahead 11AM forecast;Day Ahead 11AM P10;"
    "Day-ahead 6PM forecast;Week-ahead forecast;Monitored capacity;Load factor",
    lambda r: "\n".join(
        f"{r.start.isoformat()};PT15M;{place};{r.a * share};1;1;"
        f"{r.f * share};1;2;3;{140 * share};0.3"
        for place, share in (
            ("Offshore;Federal;Elia", 0.5),
            ("Onshore;Flanders;Dso", 0.25),
            ("Onshore;Wallonia;Dso", 0.25),
        )
    ),
    15,
    **BERLIN,
)
LAYOUTS = {
    "ENTSO-E": (
        [
            text(
                '"MTU (CET/CEST)","Generation - Solar  [MW] Day Ahead/ BZN|EE",'
                '"Generation - Wind Offshore  [MW] Day Ahead/ BZN|EE",'
                '"Generation - Wind Onshore  [MW] Day Ahead/ BZN|EE",'
                '"Generation - Wind Onshore  [MW] Intraday / BZN|EE"',
                lambda r: f'"{mtu(r)}","0","n/e","{r.f}","3"',
                **BERLIN,
            ),
            text(
                '"Area","MTU","Biomass  - Actual Aggregated [MW]",'
                '"Wind Offshore  - Actual Aggregated [MW]",'
                '"Wind Onshore  - Actual Aggregated [MW]"',
                lambda r: f'"BZN|EE","{mtu(r)} (CET/CEST)","5","n/e","{r.a}"',
                15,
                **BERLIN,
            ),
        ],
        {},
    ),
    "ENTSO-E, a row per type": (
        [
            text(
                "MTU (UTC),Area,Day-ahead (MW),Intraday (MW),Current (MW)",
                lambda r: f"{mtu(r)},EE,{r.f},1,2",
            ),
            text(
                "MTU (UTC),Area,Production Type,Generation (MW)",
                lambda r: f"{mtu(r)},EE,Solar,3\n{mtu(r)},EE,Wind Onshore,{r.a}",
            ),
        ],
        {"where": {"Production Type": "Wind Onshore"}},
    ),
    "SMARD, by the files' names": (
        [("Realisierte_Erzeugung.csv", SMARD[1]), ("Prognostizierte_Erzeugung.csv", SMARD[0])],
        {"columns": {"wind": "Onshore"}},
    ),
    "SMARD, by the flag": (
        [SMARD[0]],
        {"actuals": SMARD[1], "columns": {"forecast": "Onshore", "actual": "Onshore"}},
    ),
    "Elia": ([ELIA], {"columns": {"forecast": "11AM forecast"}, "where": {"Region": "*"}}),
    "Elexon": (
        [
            text(
                "Dataset,PublishTime,StartTime,Generation",
                lambda r: "\n".join(
                    f"WINDFOR,{r.utc.replace(hour=0) + n * HOUR:%FT%TZ},{r.utc:%FT%TZ},{mw}"
                    for n, mw in ((5, 1), (-3, r.f), (-9, 2))
                ),
            )
        ],
        {
            "actuals": text(
                "Dataset,PublishTime,StartTime,SettlementDate,SettlementPeriod,FuelType,Generation",
                lambda r: "\n".join(
                    f"FUELHH,{r.utc_end:%FT%TZ},{r.utc:%FT%TZ,%F},{r.number},{fuel},{mw}"
                    for fuel, mw in (("CCGT", 7), ("WIND", r.a))
                ),
                30,
            ),
            "where": {"FuelType": "wind"},
        },
    ),
    "ERCOT": (
        [
            text(
                "DELIVERY_DATE,HOUR_ENDING,ACTUAL_SYSTEM_WIDE,COP_HSL_SYSTEM_WIDE,"
                "STWPF_SYSTEM_WIDE,WGRPP_SYSTEM_WIDE,ACTUAL_LZ_WEST,STWPF_LZ_WEST,DSTFlag",
                lambda r: f"{r.start:%m/%d/%Y},{r.number:02},{r.a},1,{r.f},2,3,4,N",
            )
        ],
        {"columns": {"wind": "SYSTEM_WIDE"}},
    ),
    "BPA": (
        [
            "WIND GENERATION & TOTAL LOAD\nBeginning 1/1/2024, at 5-min increments\n\n"
            + text(
                "Date/Time,"
                "TOTAL WIND GENERATION  BASEPOINT (FORECAST) IN BPA CONTROL AREA (MW; SCADA 1),"
                "TOTAL WIND GENERATION  IN BPA CONTROL AREA (MW; SCADA 2),"
                "TOTAL BPA CONTROL AREA LOAD (MW; SCADA 3),TOTAL HYDRO GENERATION (MW; SCADA 4)",
                lambda r: f"{r.start:%m/%d/%y %R},{r.f},{r.a},45000,5500",
                5,
            )
        ],
        {},
    ),
    "EirGrid": (
        [
            text(
                "DATE & TIME, FORECAST WIND(MW),  ACTUAL WIND(MW), REGION",
                lambda r: f"{r.start:%d %B %Y %R},{r.f},{r.a},All Island",
                15,
            )
        ],
        {},
    ),
    "Fingrid": (
        [
            fingrid("Wind power generation forecast - updated once a day", lambda r: r.f),
            fingrid("Wind power generation - 15 min data", lambda r: r.a),
        ],
        {},
    ),
    "Elering": (
        [
            text(
                '"Ajatempel (UTC)";"Kuupäev (Eesti aeg)";"Tuuleparkide toodang";'
                '"Tuuleparkide toodangu prognoos"',
                lambda r: (
                    f'"{r.utc.timestamp():.0f}";"{r.start:%d.%m.%Y %R}";'
                    f'"{comma(r.a)}";"{comma(r.f)}"'
                ),
                zone="Europe/Tallinn",
            ).encode("latin-1")
        ],
        {},
    ),
    "AEMO": (
        [
            "C,NEMP.WORLD,DISPATCHIS,AEMO,PUBLIC,2024/01/17,04:05:00,0001,,0001\n"
            + text(
                "I,DISPATCH,REGIONSUM,8,SETTLEMENTDATE,RUNNO,REGIONID,SS_WIND_UIGF,SS_WIND_CLEAREDMW",
                lambda r: "\n".join(
                    f'D,DISPATCH,REGIONSUM,8,"{r.end:%Y/%m/%d %T}",1,{region},{r.f * n},{r.a * n}'
                    for region, n in (("SA1", 1), ("VIC1", 2))
                ),
                30,
            )
            + '\nC,"END OF REPORT",387'
        ],
        {"columns": {"forecast": "UIGF", "actual": "CLEAREDMW"}, "where": {"REGIONID": "SA1"}},
    ),
    "SPP": (
        [
            text(
                "Interval,GMTIntervalEnd,Wind Forecast MW,Actual Wind MW,Solar Forecast MW",
                lambda r: f"{r.end:%m/%d/%Y %T},{r.utc_end:%m/%d/%Y %T},{r.f},{r.a},3",
                **CHICAGO,
            )
        ],
        {"time_zone": "America/Chicago"},
    ),
    "MISO": (
        [
            text(
                "DateTimeEST,HourEndingEST,Value",
                lambda r: f"{r.start:%m/%d/%Y %I:%M:%S %p},{r.number},{r.f}",
            )
        ],
        {
            "actuals": "Historical Hourly Wind Data\nPublish Date: 01/17/2024\n\n"
            + text("Market Day,Hour Ending,MWh", lambda r: f"{r.start:%m/%d/%Y},{r.number},{r.a}")
            + "\nThe data are provided as they are."
        },
    ),
    "50Hertz": ([hertz(lambda r: r.f).encode("utf-16")], {"actuals": hertz(lambda r: r.a)}),
    "TenneT": (
        [
            "Tatsächliche und prognostizierte Windenergieeinspeisung\nDatum;13.01.2024\n"
            + text(
                "Datum;Position;prognostiziert [MW];tatsächlich [MW]",
                lambda r: (
                    f"{f'{r.start:%d.%m.%Y}' * (r.number == 1)};{r.number};{r.f:.0f};{r.a:.0f}"
                ),
                15,
            )
        ],
        {},
    ),
    "Amprion": (
        [
            text(
                "Datum;Uhrzeit;8:00 Uhr Prognose [MW];Online Hochrechnung [MW]",
                lambda r: f"{r.start:%d.%m.%Y;%R} - {r.end:%R};{r.f:.0f};{r.a:.0f}",
                15,
            )
        ],
        {},
    ),
    "no header": (
        [text("", lambda r: f"{r.start:%d.%m.%Y %R};{comma(r.a)};{comma(r.f)}")],
        {"columns": {"forecast": 3, "actual": 2}},
    ),
    "no header, in two files": (
        [text("", lambda r: f"{r.start:%F},{r.number},{r.f}")],
        {"actuals": text("", lambda r: f"{r.start:%F},{r.number},{r.a}"), "columns": {"hour": 2}},
    ),
    "a row of units": (
        [
            text(
                "When,Plan,Meter\n,kWh,kW",
                lambda r: f"{r.start:%F %R},{r.f * 500},{r.a * 1000}",
                30,
            )
        ],
        {"columns": {"forecast": "Plan", "actual": "Meter"}},
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(tmp_path, name):
    contents, keywords = LAYOUTS[name]
    assert_right(load(tmp_path, *contents, **keywords))


def test_columns_named_together_are_added(tmp_path):
    both = {"wind": ["Onshore", "Offshore"]}
    assert_right(load(tmp_path, SMARD[0], actuals=SMARD[1], columns=both), times=1.2)


def test_the_capacity_of_rows_is_added_like_their_wind(tmp_path):
    where = {"Offshore/onshore": "Onshore", "Region": ["Flanders", "Wallonia"]}
    history = load(tmp_path, ELIA, columns={"forecast": "11AM forecast"}, where=where)
    assert_right(history, times=0.5)
    assert history.installed_mw.tolist() == [[70]] * 4


def test_files_in_a_row_may_overlap_and_come_in_any_order(tmp_path):
    header, *lines = PLAIN.splitlines()
    parts = ("\n".join([header, *part]) for part in (lines[50:], lines[:30], lines[29:50]))
    assert_right(load(tmp_path, *parts))


@pytest.mark.parametrize(
    ("contents", "keywords", "words"),
    [
        ([SMARD[0]], {"actuals": SMARD[1]}, "Offshore.* or .*Onshore.*--column 'forecast=NAME'"),
        (SMARD, {"columns": {"wind": "Onshore"}}, "--actuals"),
        (
            SMARD,
            LAYOUTS["SMARD, by the flag"][1] | {"actuals": ()},
            "forecasts or actuals.*--actuals",
        ),
        ([ELIA], {}, "11AM forecast' or 'Day-ahead 6PM forecast'"),
        (
            [ELIA],
            {"columns": {"forecast": "11AM forecast"}},
            "duplicate.*--where 'Offshore/onshore=",
        ),
        (LAYOUTS["no header"][0], {}, "'column 2' and 'column 3'.*by name or position"),
        (LAYOUTS["Fingrid"][0][:1], {}, "has no column 'actual'.*--actuals"),
        (
            [PLAIN.replace("forecast,actual", "Load forecast,Solar actual")],
            {},
            "no column 'forecast'",
        ),
        ([PLAIN.replace("actual", "forecast")], {}, r"'forecast \(column 2\)' or"),
        ([PLAIN, PLAIN.replace("forecast,actual", "a,b")], {}, "1.csv: has no column of forecasts"),
        ([PLAIN, PLAIN.replace(".0", ".5")], {}, "1.csv: line 2.*duplicate.*line 2 of .*0.csv"),
        ([PLAIN], {"columns": {"actual": ["actual", 3]}}, "count one column twice"),
    ],
    ids=range(12),
)
def test_what_the_files_leave_open_is_asked_for(tmp_path, contents, keywords, words):
    with pytest.raises(InputError, match=words):
        load(tmp_path, *contents, **keywords)


def halves():
    """A year's workbook often has a sheet for each half."""
    header = ["Date/Time", "Wind forecast (MW)", "Wind generation (MW)"]
    body = [[r.start.replace(tzinfo=None), float(r.f), float(r.a)] for r in rows()]
    return {
        "Notes": [["About"]],
        "January": [["Wind"], header, *body[:40]],
        "July": [header, *body[40:]],
    }


def test_an_xlsx_workbook_over_several_sheets(tmp_path):
    book, file = pytest.importorskip("openpyxl").Workbook(), io.BytesIO()
    for name, lines in halves().items():
        sheet = book.create_sheet(name)
        for line in lines:
            sheet.append(line)
    book.save(file)
    assert_right(load(tmp_path, file.getvalue()))


def test_an_xls_workbook(tmp_path):
    pytest.importorskip("xlrd")
    xlwt, file = pytest.importorskip("xlwt"), io.BytesIO()
    book, styles = (
        xlwt.Workbook(),
        [xlwt.easyxf(num_format_str="m/d/yy h:mm"), *[xlwt.easyxf()] * 2],
    )
    for name, lines in halves().items():
        sheet = book.add_sheet(name)
        for row, line in enumerate(lines):
            for column, value in enumerate(line):
                sheet.write(row, column, value, styles[column])
    book.save(file)
    assert_right(load(tmp_path, file.getvalue()))
    with pytest.raises(InputError, match="save it as xlsx or CSV"):
        load(tmp_path, file.getvalue()[:2000])

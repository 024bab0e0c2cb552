import io
import re
import subprocess
import sys

import attrs
import pytest
from rich.cells import cell_len
from rich.console import Console

from ccts.domain.case import Reserve
from ccts.errors import InputError
from ccts.io.documents import from_data, to_data
from ccts.reports.console import print_report
from ccts.results.settings import Settings
from tests.reports import made_up


def printed(document, encoding="utf-8"):
    stream = io.TextIOWrapper(io.BytesIO(), encoding=encoding)
    print_report(document, Console(file=stream, width=80, force_terminal=False))
    return stream.buffer.getvalue().decode(encoding)


def words(document):
    return " ".join(printed(document).split())


@pytest.mark.parametrize("kind", made_up.DOCUMENTS)
def test_fits_a_screen_in_any_encoding(kind):
    document = made_up.DOCUMENTS[kind]()
    for encoding in ("utf-8", "ascii", "cp1252"):
        lines = printed(document, encoding).splitlines()
        assert max(map(cell_len, lines)) <= 80
        # A sweep is never summarised: each point that was asked for has its row.
        assert len(lines) < 160 + len(getattr(document, "points", ()))


def test_a_solve_shows_its_figures():
    text = words(made_up.result())
    for expected in (
        "Cost $123,456",
        "Status optimal schedule checked",
        "Search gap 0.045%",
        "Wind used 93.4%",
        "Start-up $3,000 2.4%",
        "G2 ········",
        "777.6 MWh is committed against a forecast of 648.0 MWh",
        "L1 100.0 12.50 1",
        "from -$5.00/MWh (bus B1, period 1) to $31.00/MWh (bus B3, period 13)",
        "save up to $75.00/MWh (W1, period 1)",
        "9.70% of 100,000 fresh draws",
        "the case's own distribution",
    ):
        assert expected in text


@pytest.mark.parametrize(
    ("risk", "finding"),
    [
        (made_up.risk(0.097, 0.099), "The wind promise is certified"),
        (made_up.risk(0.0995, 0.101, certified=False), "is not shown to be kept"),
        (made_up.risk(0.1005, 0.102, certified=False), "is not shown to be kept"),
        (made_up.risk(0.05, 0.06, certified=False), "is not shown to be kept"),
        (made_up.risk(1.0, 1.0, certified=False, draws=1), "is not shown to be kept"),
        (made_up.risk(0.27, 0.273, certified=False), "The wind promise is not kept"),
        (None, "The true risk of failing was not measured"),
    ],
)
def test_says_plainly_whether_the_promise_is_kept(risk, finding):
    text = words(attrs.evolve(made_up.result(), risk=risk, settings=Settings(method="saa")))
    assert finding in text
    assert ("--method certified" in text) == (risk is None or not risk.certified)


@pytest.mark.parametrize("status", ["infeasible", "no-solution"])
def test_without_a_schedule_it_explains(status):
    text = words(made_up.unsolved(status))
    assert f"Status {status}" in text
    assert "Period 3 is 12.5 MW short." in text
    assert "HiGHS crashed" in text
    assert "checked" not in text


def test_says_what_it_left_out():
    text = words(made_up.DOCUMENTS["large"]())
    assert "Left out: 880 units" in text
    assert "Left out: 3 binding lines" in text
    assert "each column is 4 periods" in text


def test_a_published_validation_has_its_table_and_rounds():
    text = words(made_up.validation())
    assert "S × M N' N LB UB Gap Time" in text
    assert "2 × 20 3,000 100 $123,000 $123,492 0.40% 1.5 s" in text
    assert "2 $123,100 - 0 of 20" in text
    assert "nominal" in text


def test_a_certified_validation_has_its_bounds():
    text = words(made_up.validation("certified"))
    assert "Lower bound $123,000" in text
    assert "no schedule that keeps every promise is more than $492 cheaper" in text
    assert "Gap 0.40% between those bounds, at 95% confidence" in text


def test_a_sweep_has_a_row_for_each_point():
    text = words(made_up.sweep())
    assert "joint 10% $108,000 92.5% 9.7% certified" in text
    assert "joint 1% infeasible" in text
    assert "Too much wind." in text
    assert "a: hourly b: joint" in text


def test_a_backtest_judges_each_method():
    text = words(made_up.backtest())
    assert "Policy broken 8.3% 25.0% 100.0%" in text
    assert "Promise consistent not kept not kept" in text
    assert "was left out" in text


@pytest.mark.parametrize("name", made_up.AWKWARD)
def test_names_appear_as_typed(name):
    assert f"{name} ████" in words(made_up.result(names=[name]))
    assert f"{name} 5%" in words(made_up.sweep(["joint", name]))
    assert printed(made_up.backtest(name)).startswith(name)


def test_control_characters_never_reach_the_terminal():
    name = "a\x1b[2J\x9b\r\u202e\ud800b"
    text = printed(attrs.evolve(made_up.result(names=[name]), notes=(name,), explanation=(name,)))
    assert r"a\x1b[2J\x9b\r\u202e\ud800b" in text
    assert text.replace("\n", "").isprintable()


def test_works_without_the_plug_in():
    data = to_data(made_up.result())
    data["case"]["policy"]["type"] = "peak-hours"
    assert "Promised (peak-hours policy): commit at least 85%" in words(from_data(data))


def test_refuses_what_is_not_a_result():
    with pytest.raises(InputError, match="not a Case"):
        printed(made_up.result().case)


def test_names_a_series_of_the_wrong_length():
    data = to_data(made_up.result())
    data["schedule"]["buses"]["B2"]["price_per_mwh"] = [1.0]
    with pytest.raises(InputError, match=r"buses.B2.price_per_mwh: has 1 values"):
        printed(from_data(data))


def test_imports_no_optional_library():
    code = "import sys, ccts.reports.console; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "pandas", "jinja2"} & set(loaded)


def test_a_sweep_shows_sample_sizes_only_where_they_were_swept():
    sweep = made_up.sweep()
    chosen = [attrs.evolve(p, scenarios=1000 + i) for i, p in enumerate(sweep.points)]
    assert "hourly 10% $90,000" in words(attrs.evolve(sweep, points=tuple(chosen)))
    swept = words(attrs.evolve(sweep, points=(*sweep.points, *chosen)))
    assert "hourly 10% 1,001 $90,000" in swept
    assert "hourly, N = 200" in swept


@pytest.mark.parametrize("width", range(70, 84))
def test_no_line_ends_inside_a_quantity_or_a_flag(width):
    stream = io.StringIO()
    print_report(made_up.result(), Console(file=stream, width=width))
    lines = [line.strip() for line in stream.getvalue().splitlines()]
    assert not [line for line in lines if re.match(r"(h|s|MWh?)\b[^$]*$", line)]
    assert not [line for line in lines if re.search("--[a-z-]+$|\uffff", line)]


def test_a_wide_table_is_split_and_loses_no_figure():
    points = [
        attrs.evolve(
            point,
            objective=123_456_789_012.0,
            promised_risk=point.promised_risk / 1024,
            promised_utilization=0.123456 + i / 10,
            lost_load_floor=made_up.floor(),
        )
        for i, point in enumerate(made_up.sweep().points[:6])
    ]
    text = printed(attrs.evolve(made_up.sweep(), points=tuple(points)))
    assert len(re.findall(r"hourly +0.0048828125% +12.3456%", text)) == 2
    assert len(re.findall(r"% +\$123,456,789,012 ", text)) == text.count("≥64%") == 6


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("capacity", "as capacity above the load, is tightest in period 1: 10.0 MW, where 5.0 MW"),
        ("headroom", "as headroom, is tightest in period 1: 53.2 MW, where 5.0 MW"),
    ],
)
def test_shows_the_reserve_and_the_wind_curtailed(kind, expected):
    """One unit of 100 MW is on, for 90 MW of load and 43.2 MW of a mean wind of 36 MW."""
    result = made_up.result(periods=1)
    case = attrs.evolve(result.case, reserve=Reserve(type=kind, requirement_mw=5))
    text = words(attrs.evolve(result, case=case))
    assert expected in text
    assert "Wind used 93.4% on average; 2.4 MWh curtailed" in text

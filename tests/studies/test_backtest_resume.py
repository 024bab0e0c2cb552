import shutil
import time

import attrs
import pytest

import ccts
from ccts.importers.rts_gmlc.system import RtsGmlc
from tests.paths import DATA
from tests.reports.test_console import words
from tests.rts_folder import write_rts_folder

STORED = DATA / "backtest-resume"
"""A resume file that identifies its run by a digest of every case, and records no groups."""

pytestmark = pytest.mark.filterwarnings("ignore::ccts.errors.DataWarning")


def out_of_time(folder, execution):
    return ccts.backtest(folder, ccts.Settings(time_limit=1e-9), execution, start="2020-03-03")


def test_no_case_is_built_for_a_day_that_is_not_reached(tmp_path, here, monkeypatch):
    built, build = [], RtsGmlc.case
    monkeypatch.setattr(RtsGmlc, "case", lambda self, date: built.append(date) or build(self, date))
    found = out_of_time(write_rts_folder(tmp_path), attrs.evolve(here, resume=tmp_path))
    assert len(found.days) == 12
    assert [date.day for date in built] == [3]


def test_another_load_on_the_last_day_is_another_run(tmp_path, here):
    execution = attrs.evolve(here, resume=tmp_path / "resume")
    out_of_time(write_rts_folder(tmp_path), execution)
    out_of_time(tmp_path, execution)
    series = tmp_path / "series" / "ahead.csv"
    series.write_text(series.read_text().replace("2020,3,6,1,46,1,9,200", "2020,3,6,1,46,1,9,201"))
    with pytest.raises(ccts.InputError, match="differs in series"):
        out_of_time(tmp_path, execution)


@pytest.mark.parametrize("named", [True, False])
def test_a_file_that_lists_every_case_resumes(named, tmp_path, here):
    path, told = shutil.copy(next(STORED.glob("*.resume")), tmp_path), []
    execution = attrs.evolve(here, resume=path if named else tmp_path, progress=told.append)
    found = ccts.backtest(ccts.load_case(STORED / "case.json"), None, execution, start="2021-01-07")
    assert "resumed with 6 done" in told[0].message
    assert found.summary[0].used_broken_share is None
    assert "the resume file records neither which groups broke" in words(found)
    assert "interval is widened" in words(found)


def test_such_a_file_still_refuses_another_run(tmp_path, here):
    execution = attrs.evolve(here, resume=shutil.copy(next(STORED.glob("*.resume")), tmp_path))
    case = ccts.load_case(STORED / "case.json")
    with pytest.raises(ccts.InputError, match="differs in cases"):
        ccts.backtest(case, None, execution, start="2021-01-07", risk=0.2)


def test_such_a_file_resumes_on_the_rts_gmlc_folder(tmp_path, here):
    path, told = shutil.copy(STORED / "rts-gmlc.jsonl", tmp_path), []
    execution = attrs.evolve(here, resume=path, progress=told.append)
    ccts.backtest(write_rts_folder(tmp_path), None, execution, start="2020-03-06", risk=0.5)
    assert "resumed with 3 done" in told[0].message


def test_building_stops_at_the_deadline(tmp_path, here, monkeypatch):
    """The clock jumps past it while the second day's case is built."""
    built, build, now = [], RtsGmlc.case, time.time
    monkeypatch.setattr(RtsGmlc, "case", lambda self, date: built.append(date) or build(self, date))
    monkeypatch.setattr(time, "time", lambda: now() + 3600 * (len(built) > 1))
    settings = ccts.Settings(time_limit=600, gap=0.05)
    ccts.backtest(write_rts_folder(tmp_path), settings, here, start="2020-03-03", risk=0.5)
    assert [date.day for date in built] == [3, 4]

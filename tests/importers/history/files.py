"""Four days of known wind, to be written in any layout."""

import datetime
import zoneinfo

import attrs
import numpy as np

from ccts.importers.history import load_history
from ccts.io.documents import load_case
from ccts.io.tables import TableOptions
from tests.paths import DATA

FILES = DATA / "wind-files"
CASE = load_case(FILES / "farm.json")
DAYS = 4
ACTUAL = np.arange(1.0, 1 + 24 * DAYS)
FORECAST = ACTUAL + 20
WINTER = datetime.datetime(2024, 1, 13)
HOUR = datetime.timedelta(hours=1)


@attrs.frozen
class Row:
    """An interval by its local clock and in UTC, and its wind in MW."""

    start: datetime.datetime
    end: datetime.datetime
    utc: datetime.datetime
    utc_end: datetime.datetime
    number: int
    """From 1, through the local day."""
    f: float
    a: float


def rows(minutes=60, first=WINTER, zone="UTC"):
    """From the midnight of standard time on the day `first`."""
    clock, step = zoneinfo.ZoneInfo(zone), datetime.timedelta(minutes=minutes)
    origin = (first - clock.utcoffset(WINTER)).replace(tzinfo=datetime.UTC)
    for index in range(DAYS * 24 * 60 // minutes):
        utc, hour = origin + index * step, index * minutes // 60
        start, end = utc.astimezone(clock), (utc + step).astimezone(clock)
        number = (utc - start.replace(hour=0, minute=0, fold=0)) // step + 1
        yield Row(start, end, utc, utc + step, number, FORECAST[hour], ACTUAL[hour])


def text(header, line, *args, **kwargs):
    return "\n".join([*([header] if header else []), *map(line, rows(*args, **kwargs))])


def load(folder, *contents, case=CASE, time_zone=None, **keywords):
    """Each content is a text, or a file's name and text. So are `actuals` and `installed`."""

    def written(content, default):
        name, content = content if isinstance(content, tuple) else (default, content)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return folder / name

    for name, default in (("actuals", "second.csv"), ("installed", "sizes.csv")):
        if isinstance(keywords.get(name), str):
            keywords[name] = written(keywords[name], default)
    paths = [written(content, f"{index}.csv") for index, content in enumerate(contents)]
    return load_history(paths, case, TableOptions(time_zone=time_zone), **keywords)


def assert_right(history, first=WINTER, times=1):
    assert history.dates == tuple(first.date() + datetime.timedelta(n) for n in range(DAYS))
    np.testing.assert_allclose(history.forecast_mw[:, 0].ravel(), times * FORECAST)
    np.testing.assert_allclose(history.actual_mw[:, 0].ravel(), times * ACTUAL)


PLAIN = text("time,forecast,actual", lambda r: f"{r.start:%F %R},{r.f},{r.a}")

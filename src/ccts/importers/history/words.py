"""What the words of a header say about its column."""

import datetime
import functools
import re
import unicodedata
import zoneinfo

# Each pattern is searched for in `plain(header)`.
FORECAST = re.compile(
    r"forecast|fcst|progno|predict|previs|expected|planned|ennuste|\bday ?ahead|intraday"
    r"|\b(current|basepoint|stwpf|windfor|fc)\b"
)
ACTUAL = re.compile(
    r"actual|measured|metered|observed|outturn|reali[sz]|tatsachlich|hochrechnung|\b(real|ist)\b"
)
OUTPUT = re.compile(r"generat|production|output|erzeugung|einspeisung|toodang|tuotanto|\bgen\b")
"""Actual wind, unless the file is one of forecasts."""
INSTALLED = re.compile(r"install|nameplate|monitored ?capacity|^(wind )?capacity( [kmg] ?w)?$")
DAY_AHEAD = re.compile(r"\bday ?ahead")
WIND = re.compile(r"wind(?!ow)|eoli|tuul|\bvind|wiatr")
NOT_WIND = re.compile(
    r"solar|photovolt|hydro|nuclear|biomass|fossil|thermal|demand|consumption|price|percent"
    r"|speed|direction|temperature|error|deviation|curtail|confidence|%"
    r"|\b(pv|load|gas|coal|bid|id|version|horizon|lead|p(oe)? ?[19]0|lower|upper)\b"
)

ISSUED = re.compile(
    r"publi|issue|creat|posted|vintage|evaluated|updated|modified|changed|retrieved|received"
    r"|\b(run|as of|made|init|origin|reference)\b"
)
START = re.compile(r"start|begin|anfang|debut|\b(from|von|hb)\b")
END = re.compile(
    r"\b(end|ends|ended|ending|ende|to|until|bis|fin|he)\b|end(time|date|zeit)"
    r"|(hour|interval|period)end"
    r"|^(settlementdate|interval datetime)$"  # Australia's market stamps the ends of intervals.
)
TARGET = re.compile(r"valid|target|deliver|operating")
TIME = re.compile(r"time|date|datum|zeit|stamp|tempel|epoch|unix|\b(day|mtu|utc|gmt|start|end)\b")
ZONE_COLUMN = re.compile(r"time ?zone|zeitzone|^tz$")
COUNTS = {
    "minute": re.compile(r"^min(ute)?s?$"),
    "hour": re.compile(r"\b(hours?|hr|he|hb|stunde|heure|hora)\b|^hour(end|begin)|^time$"),
    "period": re.compile(r"period|interval|\b(position|quarter|sp|isp|ptu|mtu)\b"),
    "year": re.compile(r"^(year|jahr)$"),
    "month": re.compile(r"^(month|monat)$"),
    "day": re.compile(r"^(day|tag)$"),
}
"""Parts of a time that are given as whole numbers."""

_CHANGING_CLOCKS = {
    "CEST": "Europe/Brussels",
    "EEST": "Europe/Helsinki",
    "WEST": "Europe/Lisbon",
    "BST": "Europe/London",
    "E[DP]T": "America/New_York",
    "C[DP]T": "America/Chicago",
    "M[DP]T": "America/Denver",
    "P[DP]T": "America/Los_Angeles",
}
"""Not CET or EST alone: publishers use those both for a fixed clock and for one that changes."""
_OFFSET = re.compile(r"(?:utc|gmt) ?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?(?!\d)", re.IGNORECASE)
_UNIT = re.compile(r"(?<![a-z])([kmg])w(h(?! ?/ ?h))?h?(?![a-z\d])", re.IGNORECASE)
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")


@functools.lru_cache(maxsize=2**14)
def plain(header: str) -> str:
    """The words in lower case, without accents, and parted by single spaces."""
    letters = unicodedata.normalize("NFKD", header)
    text = "".join(char for char in letters if not unicodedata.combining(char))
    return " ".join(re.findall(r"[^\W_]+|%", _CAMEL.sub(" ", text).casefold()))


def unit_in(header: str, farm: str = "") -> str | None:
    """Such as "MW" or "kWh". A farm may be called "KW Nord", so its name does not count."""
    if name := r"[\W_]*".join(re.findall(r"[^\W_]+", farm)):
        header = re.sub(rf"(?<![^\W_]){name}(?![^\W_])", " ", header, count=1, flags=re.IGNORECASE)
    if not (found := _UNIT.search(header) or _UNIT.search(plain(header))):
        return None
    return f"{found[1].upper().replace('K', 'k')}W{'h' if found[2] else ''}"


def clock_in(text: str) -> datetime.tzinfo | None:
    """The clock that a header or a cell names."""
    words = plain(text).upper()
    for names, zone in _CHANGING_CLOCKS.items():
        if re.search(rf"\b{names}\b", words):
            return zoneinfo.ZoneInfo(zone)
    if found := _OFFSET.search(text):
        offset = datetime.timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        return datetime.timezone(-offset if found[1] == "-" else offset)
    return datetime.UTC if re.search(r"(UTC|GMT)\b", words) else None

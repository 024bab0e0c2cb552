"""Past a limit the refusal is clear, and needs little memory."""

import gzip
import json
import os
import sys

import pytest

from ccts import limits
from tests.commands import SIX_BUS, finish, start
from tests.paths import ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="caps memory the Linux way")


def capped(*arguments):
    import resource

    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))

    ran = finish(start(*arguments, preexec_fn=cap, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"}))
    assert ran.code == 2, ran.err
    assert "Traceback" not in ran.err
    return ran.err


def changed(**changes):
    return json.dumps(json.loads(SIX_BUS.read_text()) | changes).encode()


def one_bus(periods, buses=1, **unit):
    units = [{"name": "G", "bus": "0", "min_mw": 0, "max_mw": 1} | unit]
    grid = {"buses": [{"name": str(b)} for b in range(buses)], "thermal_units": units}
    return changed(periods=periods, grid=grid, reserve=None)


FILES = {
    "bomb": (lambda: gzip.compress(b" " * 2**24) * 200, "limit of 256 MiB"),
    "nesting": (lambda: b"[" * 1_000_000, "limit of 32 levels"),
    "values": (lambda: b"[" + b"[]," * 10_000_000 + b"1]", "limit of 20,000,000 values"),
    "periods": (lambda: one_bus(10**9), "periods: must be at most 10,000"),
    "elements": (lambda: one_bus(1, limits.ELEMENTS + 1), "buses: 200,001 is past the limit"),
    "size": (lambda: one_bus(10_000, 2_500), "past the limit of 20,000,000"),
    "segments": (
        lambda: one_bus(1, cost={"type": "quadratic", "segments": 10**9}),
        "segments: must be at most 1,000",
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_files(tmp_path, name):
    make, words = FILES[name]
    (tmp_path / "case.json").write_bytes(make())
    assert words in capped("check", tmp_path / "case.json")


def test_an_oversized_file(tmp_path):
    with (tmp_path / "case.json").open("wb") as file:
        file.truncate(2**33)
    assert "limit of 256 MiB" in capped("solve", tmp_path / "case.json")


@pytest.mark.parametrize(
    ("count", "words"), [(10**10, "at most 1,000,000"), (10**6, "limit of 15,000,000")]
)
def test_scenarios(count, words):
    assert words in capped("solve", SIX_BUS, "--method", "saa", "--scenarios", count)


def test_every_limit_is_stated():
    page = (ROOT / "docs" / "limits.md").read_text("utf-8")
    counts = {k: v for k, v in vars(limits).items() if k.isupper() and isinstance(v, int)}
    assert [
        k for k, v in counts.items() if f"{v:,}" not in page and f"{v >> 20} MiB" not in page
    ] == []

"""The price of N-1 security, and the memory that screening a large network takes."""

import functools
import os
import warnings
from pathlib import Path

import attrs
import numpy as np
import pytest

import ccts
from benchmarks import contenders
from benchmarks.measuring import measure
from ccts.model.backend import open_model
from ccts.network.dc import Network
from ccts.network.outages import OutageFactors

ALL = ccts.Security(line_outages="all")
DATES = ["2020-03-05", "2020-07-10", "2020-11-04"]


def rts_gmlc(seed, date, wind, security):
    warnings.simplefilter("ignore", ccts.DataWarning)
    case = ccts.import_rts_gmlc(Path(os.environ["CCTS_DATA"], "data/rts-gmlc/RTS_Data"), date)
    case = contenders.with_certain_wind(case) if wind == "certain" else case
    case = attrs.evolve(case, security=security)
    open_model("highs")

    def work():
        result = ccts.solve(case, ccts.Settings(seed=seed, gap=0.01))
        pairs = {(each.outage, each.line) for each in result.schedule.binding_outages}
        return {"status": result.status, "objective": result.objective, "pairs": len(pairs)}

    return work


@pytest.mark.usefixtures("external_data")
@pytest.mark.parametrize("security", [None, ALL], ids=["intact", "secure"])
@pytest.mark.parametrize("wind", ["certain", "certified"])
@pytest.mark.parametrize("date", DATES)
def test_every_outage(benchmark, timings, row, date, wind, security):
    contender = functools.partial(rts_gmlc, date=date, wind=wind, security=security)
    timing = measure(benchmark, contender, 300)
    assert all(answer["status"] == "optimal" for answer in timing.answers)
    if security is None:
        timings[date, wind] = timing
        return
    plain, pairs = timings[date, wind], timing.median(lambda answer: answer["pairs"])
    row(
        f"N-1 on every line of RTS-GMLC, {date}, {wind}",
        "3× the solve without it",
        f"{timing.over(plain)}: {timing} against {plain}; {pairs} pairs bind",
        timing.seconds <= 3 * plain.seconds,
    )


def screening(seed, name):
    """With every unit at one share of its maximum, and limits of 0, so that no pair is skipped."""
    case = contenders.load(name)
    grid, network = case.grid, Network(case.grid)
    injection_mw = -case.table(bus.load_mw for bus in grid.buses)
    share = -injection_mw.sum(axis=0) / sum(unit.max_mw for unit in grid.thermal_units)
    for unit in grid.thermal_units:
        injection_mw[network.bus_index[unit.bus]] += share * unit.max_mw
    flow_mw = network.flows(injection_mw)

    def work():
        factors = OutageFactors(Network(grid), ALL._places(grid), len(grid.lines))
        pairs, periods, after_mw = factors.worst(flow_mw, np.zeros_like(flow_mw))
        worst = np.abs(after_mw).argmax()
        line, lost = pairs.line[worst], pairs.outage[worst]
        rest = attrs.evolve(grid, lines=grid.lines[:lost] + grid.lines[lost + 1 :])
        solved_mw = Network(rest).flows(injection_mw)[line - (line > lost), periods[worst]]
        return {"outages": len(factors.outages), "error_mw": float(after_mw[worst] - solved_mw)}

    return work


def test_screening(benchmark, row):
    timing = measure(benchmark, functools.partial(screening, name="case2383wp_k"), 300)
    assert timing.answers
    assert all(abs(answer["error_mw"]) < 1e-4 for answer in timing.answers)
    peak, outages = max(each.peak_gb for each in timing.samples), timing.answers[0]["outages"]
    row(
        f"Screening {outages:,} outages against every line of `case2383wp_k`, over 24 hours",
        "4 GB",
        f"{peak:.1f} GB; {timing}",
        peak < 4,
    )

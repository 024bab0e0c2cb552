"""Against PyPSA on pglib-uc's RTS-GMLC days, cut down to what PyPSA can state.

That is one straight cost line and one start cost for each unit, and no reserve.
"""

import functools
import json
import logging

import numpy as np
import pytest

from benchmarks import traces
from benchmarks.contenders import GAP, pglib_uc_names, pglib_uc_path

DAYS = pglib_uc_names("rts_gmlc")
MOMENTS, GAPS = (10, 60), (0.005, GAP)
SOLVES = {"ccts": traces.product_on_network, "pypsa": traces.pypsa}


def network_of(name):
    import pypsa

    pypsa.options.general.allow_network_requests = False
    logging.disable(logging.WARNING)
    data, network = json.loads(pglib_uc_path(name).read_text()), pypsa.Network()
    network.set_snapshots(range(data["time_periods"]))
    network.add("Bus", "bus")
    network.add("Load", "load", bus="bus", p_set=data["demand"])
    for key, unit in data["renewable_generators"].items():
        least, most = (np.array(unit[f"power_output_{end}"]) for end in ("minimum", "maximum"))
        size = max(most.max(), 1)
        shares = {"p_min_pu": least / size, "p_max_pu": most / size}
        network.add("Generator", key, bus="bus", p_nom=size, **shares)
    for key, unit in data["thermal_generators"].items():
        first, *_, last = unit["piecewise_production"]
        size, slope = last["mw"], (last["cost"] - first["cost"]) / (last["mw"] - first["mw"])
        network.add(
            "Generator",
            key,
            bus="bus",
            committable=True,
            p_nom=size,
            p_min_pu=first["mw"] / size,
            marginal_cost=slope,
            stand_by_cost=first["cost"] - slope * first["mw"],
            start_up_cost=unit["startup"][-1]["cost"],
            min_up_time=unit["time_up_minimum"],
            min_down_time=unit["time_down_minimum"],
            up_time_before=unit["time_up_t0"],
            down_time_before=unit["time_down_t0"],
            ramp_limit_up=min(1, unit["ramp_up_limit"] / size),
            ramp_limit_down=min(1, unit["ramp_down_limit"] / size),
            ramp_limit_start_up=unit["ramp_startup_limit"] / size,
            ramp_limit_shut_down=unit["ramp_shutdown_limit"] / size,
        )
    return network


@pytest.mark.parametrize("who", SOLVES)
@pytest.mark.parametrize("name", DAYS)
def test_solve(benchmark, timings, row, tmp_path, name, who):
    contender = functools.partial(SOLVES[who], network_of=functools.partial(network_of, name))
    trace = traces.traced(benchmark, contender, MOMENTS[-1], tmp_path / "trace")
    timings[name, who] = trace
    row(f"`{name}` as PyPSA states it, {who}", "", trace.describe(MOMENTS, GAPS))
    assert trace.points


@pytest.mark.parametrize("name", DAYS)
def test_each_bound_is_below_the_other_s_cost(timings, name):
    (our_cost, our_bound), (cost, bound) = (timings[name, who].at(MOMENTS[-1]) for who in SOLVES)
    assert our_bound <= cost * (1 + 1e-6)
    assert bound <= our_cost * (1 + 1e-6)


@pytest.mark.parametrize("gap", GAPS)
def test_all_days(timings, row, gap):
    work = f"Time to {gap:.1%} against PyPSA, geometric mean"
    row(
        work, "", traces.compared([[timings[name, who] for who in SOLVES] for name in DAYS], gap)[1]
    )
    assert len(DAYS) == 12

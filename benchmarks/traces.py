"""A solve's cost and bound over time, for ccts and its peers.

Each contender writes to a file as it goes, so a run that overruns and is killed loses nothing.
"""

import contextlib
import functools
import json
import math
import statistics
import time
import warnings

import attrs
import highspy

import ccts
from benchmarks.contenders import GAP, pglib_uc_path
from benchmarks.measuring import measure
from ccts.methods.solve import solve_here
from ccts.model.backend import open_model
from ccts.solving.control import Control, Standing

_GRACE_SECONDS = 20


@attrs.frozen
class Trace:
    points: list
    """Each is (seconds, cost, bound). The first is when the model was built."""
    limit: float

    @property
    def built(self):
        return self.points[0][0] if self.points else self.limit

    def at(self, seconds):
        """The best cost and bound by then."""
        known = [point for point in self.points if point[0] <= seconds]
        cost = min((cost for _, cost, _ in known), default=math.inf)
        return cost, max((bound for *_, bound in known), default=-math.inf)

    def gap_at(self, seconds):
        return _gap(*self.at(seconds))

    def seconds_to(self, gap):
        """None if it did not get there within the limit."""
        cost, bound = math.inf, -math.inf
        for seconds, *standing in self.points:
            cost, bound = min(cost, standing[0]), max(bound, standing[1])
            if _gap(cost, bound) <= gap and seconds <= self.limit:
                return seconds
        return None

    def describe(self, moments, gaps):
        standings = (
            f"{self.gap_at(moment):.2%} at {cost:,.0f}" if cost < math.inf else "none"
            for moment in moments
            for cost in self.at(moment)[:1]
        )
        times = (f"{s:.1f} s" if s else "never" for s in map(self.seconds_to, gaps))
        return "; ".join([*standings, *times])


def compared(pairs, gap):
    """How many times sooner ccts reaches a gap. A run that never does counts as the limit."""
    times = [[trace.seconds_to(gap) for trace in pair] for pair in pairs]
    limit = pairs[0][0].limit
    mean = statistics.geometric_mean((theirs or limit) / (ours or limit) for ours, theirs in times)
    ours, theirs = (each.count(None) for each in zip(*times, strict=True))
    return mean, f"{mean:.1f}×; not reached by ccts on {ours} cases, by its peer on {theirs}"


def _gap(cost, bound):
    return (cost - bound) / abs(cost) if cost < math.inf else math.inf


def traced(benchmark, contender, limit, path):
    """One run of `contender(seed)`'s work, which takes a function to record with and a deadline."""
    path.touch()
    recording = functools.partial(_recording, contender, limit, path)
    measure(benchmark, recording, limit + _GRACE_SECONDS, rounds=1)
    benchmark.extra_info["trace"] = points = list(map(json.loads, path.read_text().splitlines()))
    return Trace(points, limit)


def _recording(contender, limit, path, seed):
    work = contender(seed)

    def recorded():
        began, last = time.perf_counter(), None
        with path.open("w", buffering=1) as file:

            def record(cost=math.inf, bound=-math.inf):
                nonlocal last
                if last != (last := (float(cost), float(bound))):
                    print(json.dumps([time.perf_counter() - began, *last]), file=file)

            work(record, time.time() + limit)
        return {}

    return recorded


def product(seed, name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ccts.DataWarning)
        case = ccts.import_pglib_uc(pglib_uc_path(name))
    return _solving(lambda: case, seed)


def product_on_network(seed, network_of):
    network = network_of()
    return _solving(lambda: ccts.import_pypsa(network), seed)


def _solving(case_of, seed):
    open_model("highs")

    def work(record, deadline):
        def say(news):
            if news == "Solving the relaxation":
                record()
            elif isinstance(news, Standing):
                record(*news)

        control = Control("highs", deadline=deadline, say=say, stopped=lambda: False)
        result = solve_here(case_of(), ccts.Settings(seed=seed, gap=GAP), control)
        if result.schedule is not None:
            record(result.objective, result.bound)

    return work


def egret(seed, name):
    """Its tight model, through Pyomo's direct interface."""
    from egret.models.unit_commitment import create_tight_unit_commitment_model
    from egret.parsers.pglib_uc_parser import create_ModelData
    from pyomo.contrib.appsi.solvers import Highs

    data = create_ModelData(str(pglib_uc_path(name)))

    def work(record, deadline):
        model, solver = create_tight_unit_commitment_model(data), Highs()
        solver.config.load_solution = False
        with _watching_highs(seed, record, deadline):
            solver.solve(model)

    return work


def pypsa(seed, network_of):
    network = network_of()

    def work(record, deadline):
        with _watching_highs(seed, record, deadline):
            network.optimize(io_api="direct", log_to_console=False)

    return work


@contextlib.contextmanager
def _watching_highs(seed, record, deadline):
    """Meanwhile, HiGHS has both cores, ccts's gap and the time that is left."""
    run = highspy.Highs.run

    def look(event):
        record(event.data_out.mip_primal_bound, event.data_out.mip_dual_bound)

    def watched(highs):
        record()
        options = {"threads": 2, "parallel": "on", "random_seed": seed, "mip_rel_gap": GAP}
        for name, value in {**options, "time_limit": max(0.0, deadline - time.time())}.items():
            highs.setOptionValue(name, value)
        highs.cbMipInterrupt.subscribe(look)
        highs.cbMipImprovingSolution.subscribe(look)
        status, info = run(highs), highs.getInfo()
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            record(info.objective_function_value, info.mip_dual_bound)
        return status

    highspy.Highs.run = watched
    try:
        yield
    finally:
        highspy.Highs.run = run

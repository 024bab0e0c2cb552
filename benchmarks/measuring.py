"""Timing a contender in fresh processes, and the figures that come of it."""

import functools
import math
import statistics
import time
from pathlib import Path

import attrs

from ccts.execution.worker import Worker

SAMPLES = 3

_prepared = None


@attrs.frozen
class Sample:
    seconds: float
    answer: dict | None
    """None if it was cut off."""
    peak_gb: float = math.nan
    added_gb: float = math.nan


@attrs.frozen
class Timing:
    """One contender's samples, whose seeds are 0, 1, 2."""

    samples: list[Sample]

    @property
    def seconds(self):
        return statistics.median(sample.seconds for sample in self.samples)

    @property
    def cut_off(self):
        """Whether the median is only a lower limit."""
        return sum(sample.answer is None for sample in self.samples) > len(self.samples) / 2

    @property
    def answers(self):
        return [sample.answer for sample in self.samples if sample.answer is not None]

    def median(self, read):
        return statistics.median(map(read, self.answers))

    def over(self, other):
        """This time as a multiple of another, in words."""
        if other.cut_off:
            return "unknown" if self.cut_off else f"at most {self.seconds / other.seconds:.2g}×"
        return f"{'at least ' * self.cut_off}{self.seconds / other.seconds:,.1f}×"

    def __str__(self):
        return f"cut off at {self.seconds:.0f} s" if self.cut_off else f"{self.seconds:.3g} s"


def measure(benchmark, contender, limit, rounds=SAMPLES):
    """Run `contender(seed)`'s work once per seed under pytest-benchmark, for up to `limit` s."""
    samples, workers = [], []

    def prepare():
        workers.append(Worker())
        workers[-1].call(functools.partial(_prepare, contender, len(samples)), print)

    def work():
        began = time.perf_counter()
        try:
            answer, *memory = workers[-1].call(_work, print, time.time() + limit)
            samples.append(Sample(time.perf_counter() - began, answer, *memory))
        except TimeoutError:
            samples.append(Sample(limit, None))
        finally:
            workers[-1].kill()

    benchmark.pedantic(work, setup=prepare, rounds=rounds)
    benchmark.extra_info["samples"] = [attrs.asdict(sample) for sample in samples]
    return Timing(samples)


def _prepare(contender, seed, _send):
    global _prepared
    _prepared = contender(seed)


def _work(_send):
    Path("/proc/self/clear_refs").write_text("5")  # Starts the peak afresh.
    before = _gigabytes("VmRSS")
    answer = _prepared()
    return answer, _gigabytes("VmHWM"), _gigabytes("VmHWM") - before


def _gigabytes(key):
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(key)) * 1024 / 1e9

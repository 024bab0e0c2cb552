"""The published strong model on CBC, as a program that imports only what it needs.

python -m benchmarks.published_process CASE RISK SCENARIOS GAP SEED
"""

import json
import sys

import attrs

from ccts import LatinHypercubeSampler, load_case
from ccts.uncertainty.draws import Stream, as_wind, generator
from tests.reference.model import solve_reference


def main(path, risk, scenarios, gap, seed):
    case = load_case(path)
    case = attrs.evolve(case, policy=attrs.evolve(case.policy, risk=float(risk)))
    sampler, rng = LatinHypercubeSampler(), generator(int(seed), Stream.SAMPLE)
    wind = as_wind(case, sampler.sample(case, int(scenarios), rng), sampler)
    answer = solve_reference(case, wind, formulation="strong", solver="cbc", gap=float(gap))
    print(json.dumps(answer._asdict()))


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Whatever a case or result file holds, reading it gives a document or an InputError."""

import copy
import datetime
import functools
import json
import math
import operator
import random

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ccts.checker.schedule import check_schedule
from ccts.errors import InputError
from ccts.io.documents import load, to_data, to_text
from ccts.results.result import Result, Round, Validation
from ccts.uncertainty.history import HistoryDistribution
from ccts.uncertainty.normal import NormalDistribution
from tests.methods.test_against_reference import solve_sample
from tests.reference.random_cases import random_case

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

DELETE = object()
ODD_VALUES = [
    *(DELETE, None, True, False, "", "x", "joint", "piecewise", "\ud800", "\0"),
    *(0, -1, 1, 2.5, 5e-324, 1e12, 1e308, -1e308, 10**30, 10**400, math.nan, math.inf),
    *([], [[]], [None], [1], ["x"], [[1], [1, 2]], [[1, 2]], [[[]]], [{}], [1e308, 1e308]),
    *({}, {"": 1}, {"W1": []}, {"type": "x"}, {"type": []}, {"type": "normal"}, {"name": {}}),
]
SEED = 226  # Its case has every kind of element.


@functools.cache
def originals():
    case, wind_mw = random_case(SEED, tiny=True)
    size = math.prod(case.wind_shape)
    result = solve_sample(
        attrs.evolve(case, uncertainty=NormalDistribution(std_fraction=0.2)), wind_mw
    )
    assert result.schedule is not None
    bounds = {"lower_bound": 1.0, "upper_bound": 2.0}
    validation = Validation(
        **attrs.asdict(result, recurse=False),
        **bounds,
        gap=1.0,
        rounds=1,
        replications=1,
        validation_scenarios=1,
        by_round=(Round(**bounds, passed=1),),
    )
    distributions = [
        NormalDistribution(covariance_mw2=np.eye(size)),
        NormalDistribution(std_mw={farm.name: 1.0 for farm in case.grid.wind_farms}),
        HistoryDistribution(
            farms=[farm.name for farm in case.grid.wind_farms],
            period_hours=case.period_hours,
            dates=[datetime.date(2020, 1, day) for day in (1, 2, 3)],
            forecast_mw=[case.forecast_mw] * 3,
            actual_mw=[case.forecast_mw * share for share in (0.5, 1, 1.2)],
        ),
    ]
    cases = [attrs.evolve(case, uncertainty=each) for each in distributions]
    return [to_data(document) for document in (*cases, result, validation)]


def paths(data, path=()):
    keys = data if isinstance(data, dict) else range(len(data)) if isinstance(data, list) else ()
    for key in keys:
        yield (*path, key)
        yield from paths(data[key], (*path, key))


def distinct_paths(data):
    """One path for each key of the format: the items of a list are all alike."""
    by_key = {tuple(k if isinstance(k, str) else 0 for k in path): path for path in paths(data)}
    return list(by_key.values())


def replaced(data, path, value):
    data = copy.deepcopy(data)
    holder = functools.reduce(operator.getitem, path[:-1], data)
    if value is DELETE:
        del holder[path[-1]]
    else:
        holder[path[-1]] = copy.deepcopy(value)
    return data


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Read JSON data, or bytes, from a file. What opens must also save, and bear checking."""
    path = tmp_path_factory.mktemp("damaged") / "document.json"

    def read(content):
        path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
        try:
            document = load(path)
            if isinstance(document, Result) and document.schedule is not None:
                check_schedule(document.case, document.schedule, document.scenarios_mw)
        except InputError as error:
            refusal = error
        else:
            assert json.loads(to_text(document))["version"] == 1
            return document
        assert refusal.problems
        assert all(problem.cause in str(refusal) for problem in refusal.problems)
        return None

    return read


@pytest.mark.parametrize("number", range(5))
def test_the_originals_open(number, read):
    assert to_data(read(originals()[number])) == originals()[number]


@pytest.mark.parametrize("number", range(5))
def test_a_few_values_replaced(number, read):
    rng = random.Random(number)
    for _ in range(60):
        data = originals()[number]
        for _ in range(rng.randint(1, 3)):
            data = replaced(data, rng.choice(distinct_paths(data)), rng.choice(ODD_VALUES))
        read(data)


@pytest.mark.slow
@pytest.mark.parametrize("number", range(5))
def test_every_key_with_every_odd_value(number, read):
    data = originals()[number]
    for path in distinct_paths(data):
        for value in ODD_VALUES:
            read(replaced(data, path, value))


@pytest.mark.parametrize("number", [0, 3])
def test_damaged_bytes(number, read):
    rng, text = random.Random(number), json.dumps(originals()[number]).encode()
    for _ in range(100):
        at = rng.randrange(len(text))
        noise = rng.choice([b"", rng.randbytes(2), b"-", b"e9", b"[", b'"', b"\\", text[at:][:40]])
        read(text[:at] + noise + text[at + rng.choice([0, 1, 30, len(text)]) :])


KEYS = st.sampled_from(["type", "name", "grid", "buses", "periods", "points", "case", "status"])
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=8,
)


@settings(max_examples=60)
@given(value=JSON, number=st.integers(0, 4), position=st.integers(0, 10**6))
def test_generated_json_alone_or_within_a_document(value, number, position, read):
    read(value)
    data = originals()[number]
    choices = distinct_paths(data)
    read(replaced(data, choices[position % len(choices)], value))

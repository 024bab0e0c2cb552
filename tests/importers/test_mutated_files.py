"""Whatever is done to a file, an import gives a case that saves, or a clear error."""

import copy
import random
import re
import warnings

import pytest

from ccts.errors import DataWarning, InputError
from ccts.importers.pglib_uc import import_pglib_uc
from ccts.io.documents import load_case, save
from tests.importers.samples import grid_text, import_text, uc_data, uc_file

GRID = grid_text(
    gencost="1 100 5 2 0 0 150 3000; 2 0 0 4 1e-3 0.1 45/2 0",
    dcline="1 7 1 0 0 0 0 1 1 -5 30 0 0 0 0 1 0.02",
    after="mpc.version = '2'; % note\nmpc.genfuel = {'coal'; 'wind'};\n[a, b, PD] = idx_bus;\n"
    "k = sqrt(4)^2;\nmpc.bus(:, [PD 5]) = mpc.bus(:, [PD, 5]) ...\n / k;\n",
)
TABLES = {
    "load_profile": "period,load_mw\n1,50\n2,80.5\n",
    "units": "name,min_mw,max_mw,must_run,initial_on,initial_output_mw\nG1,5,90,1,1,20\n2,,,,0,\n",
    "wind": "name,bus,capacity_mw,period,forecast_mw\nA,7,50,1,20\nA,7,50,2,10\nB,2,,1,5\n",
}
NUMBERS = ["0", "-1", "1", "2", "4", "7", "0.5", "1e308", "-1e308", "1e-320", "1e11", "Inf", "NaN"]
PIECES = [*NUMBERS, *"[](){};,:'\"%=-*/^~ \n\0é٣²", "", "...", "\n%{\n", "[]", "'x'", "end", "mpc"]
VALUES = [None, True, "", [], {}, [[]], 0, -1, 0.5, 3, 20, 1e11, 1e308, 10**400, float("nan")]

ROUNDS = pytest.mark.parametrize("rounds", [300, pytest.param(3_000, marks=pytest.mark.slow)])


def mutated_text(text, rng):
    words = re.findall(r"[\w.]+|[^\w.]", text)
    numeric = [index for index, word in enumerate(words) if word[0].isdigit()]
    for _ in range(rng.randint(1, 3)):
        if rng.random() < 0.6:
            words[rng.choice(numeric)] = rng.choice(NUMBERS)
        else:
            words[rng.randrange(len(words))] = rng.choice(rng.choice([PIECES, words]))
    return "".join(words[: rng.randrange(len(words))] if rng.random() < 0.05 else words)


def mutated_data(data, rng):
    for _ in range(rng.randint(1, 2)):
        holder, key = rng.choice(list(places(data)))
        if rng.random() < 0.2:
            del holder[key]
        else:
            holder[key] = copy.deepcopy(rng.choice(VALUES))
    return data


def places(data):
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        yield data, key
        if isinstance(value, dict | list):
            yield from places(value)


def check_survives(attempt, rounds, folder):
    imported = 0
    for seed in range(rounds):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", DataWarning)
            try:
                case = attempt(random.Random(seed))
            except InputError as error:
                named = error.source
            else:
                named = folder / "case.json"
                save(case, named)
                assert load_case(named) == case, seed
                imported += 1
        assert str(named).startswith(str(folder)), seed
    assert 0 < imported < rounds


@ROUNDS
def test_mutated_grids(tmp_path, rounds):
    check_survives(lambda rng: import_text(tmp_path, mutated_text(GRID, rng)), rounds, tmp_path)


@ROUNDS
def test_mutated_tables(tmp_path, rounds):
    def attempt(rng):
        files = {"text": GRID} | TABLES
        key = rng.choice(list(files))
        return import_text(tmp_path, **files | {key: mutated_text(files[key], rng)})

    check_survives(attempt, rounds, tmp_path)


@ROUNDS
def test_mutated_pglib_uc(tmp_path, rounds):
    def attempt(rng):
        return import_pglib_uc(uc_file(tmp_path, mutated_data(uc_data(), rng)), wind="1_*")

    check_survives(attempt, rounds, tmp_path)

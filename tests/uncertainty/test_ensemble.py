import pickle

import attrs
import numpy as np
import pytest

import ccts
from ccts.testing import DistributionContract


def ensemble(**changes):
    wind_mw = [[[10], [1]], [[20], [2]], [[30], [3]], [[40], [4]]]
    fields = {"farms": ["B", "A"], "wind_mw": wind_mw, "probabilities": [0, 0.25, 0.75, 0]}
    return ccts.EnsembleDistribution(**fields | changes)


def case_with(distribution):
    farms = [
        ccts.WindFarm(name="A", bus="bus", forecast_mw=2),
        ccts.WindFarm(name="B", bus="bus", forecast_mw=20, capacity_mw=25),
    ]
    grid = ccts.Grid(buses=[ccts.Bus(name="bus", load_mw=10)], wind_farms=farms)
    return ccts.Case(periods=1, grid=grid, shortage_penalty_per_mwh=9, uncertainty=distribution)


class TestContract(DistributionContract):
    def make(self):
        rng = np.random.default_rng(0)
        return ccts.EnsembleDistribution(
            farms=["W2", "W1"],
            wind_mw=rng.uniform(0, 140, (30, 2, 24)),
            probabilities=rng.dirichlet(np.full(30, 3)),
        )


def test_members_come_by_their_probabilities_in_the_cases_order_and_capacity():
    wind = ensemble().draw(case_with(ensemble()), 20_000, np.random.default_rng(0))
    members, counts = np.unique(wind[:, :, 0], axis=0, return_counts=True)
    assert members.tolist() == [[2, 20], [3, 25]]
    assert counts / 20_000 == pytest.approx([0.25, 0.75], abs=0.01)


def test_a_member_of_probability_zero_is_not_met_even_at_the_ends():
    wind = ensemble().transform(case_with(ensemble()), np.array([[0.0], [1.0]]))
    assert wind[:, 0, 0].tolist() == [2, 3]


def test_a_latin_hypercube_of_the_ensembles_size_holds_each_member_once():
    case = case_with(ensemble(probabilities=None))
    wind = ccts.LatinHypercubeSampler().sample(case, 4, np.random.default_rng(0))
    assert sorted(wind[:, 0, 0]) == [1, 2, 3, 4]


def test_the_shortage_is_exact():
    short_mw, slope = ensemble().shortage(case_with(ensemble()), np.array([[2.0], [28.0]]))
    assert short_mw[:, 0] == pytest.approx([0, 0.25 * 8 + 0.75 * 3])
    assert slope[:, 0] == pytest.approx([0.25, 1])


@pytest.mark.parametrize("probabilities", [None, [0.1, 0.2, 0.3, 0.4]])
def test_it_survives_files_and_pickles(tmp_path, probabilities):
    case = case_with(ensemble(probabilities=probabilities))
    case.uncertainty.draw(case, 1, np.random.default_rng(0))
    ccts.save(case, tmp_path / "case.json")
    assert ccts.load_case(tmp_path / "case.json") == pickle.loads(pickle.dumps(case)) == case


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"probabilities": [0.5, 0.5]}, "has 2 values, but there are 4 members"),
        ({"probabilities": []}, "has 0 values"),
        ({"probabilities": [1, 1, 1, 1]}, "must sum to 1, not 4"),
        ({"probabilities": [-1, 1, 1, 0]}, r"probabilities\[0\]: must be at least 0"),
        ({"probabilities": [np.nan, 1, 0, 0]}, "finite"),
        ({"wind_mw": [[1, 2]]}, "must be shaped"),
        ({"wind_mw": np.zeros((0, 2, 1))}, "at least one of each"),
        ({"wind_mw": np.full((4, 2, 1), -1)}, "at least 0"),
        ({"farms": ["A", "A"]}, "duplicate"),
        ({"farms": ["A", "C"]}, "lacks the farm 'B'"),
        ({"wind_mw": np.ones((4, 2, 3))}, "has 3 periods, but the case has 1"),
    ],
)
def test_what_is_wrong_is_named(changes, message):
    with pytest.raises(ccts.InputError, match=message):
        attrs.evolve(case_with(None), uncertainty=ensemble(**changes))

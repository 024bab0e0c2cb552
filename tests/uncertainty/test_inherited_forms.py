"""A parent's closed forms serve a subclass only while its wind is the same."""

import attrs
import pytest

import ccts
from tests import closed_form
from tests.ensembles import exact_optimum, random_ensemble


class MoreDrawn(ccts.EnsembleDistribution):
    def draw(self, case, count, rng):
        return 1.2 * super().draw(case, count, rng)


class MoreTransformed(ccts.EnsembleDistribution):
    def transform(self, case, points):
        return 1.2 * super().transform(case, points)


class RareStorms(ccts.NormalDistribution):
    def draw(self, case, count, rng):
        return super().draw(case, count, rng) * (rng.random((count, 1, 1)) > 1e-6)


class Unchanged(ccts.NormalDistribution):
    def draw(self, case, count, rng):
        return super().draw(case, count, rng).copy()


@pytest.mark.parametrize("kind", [MoreDrawn, MoreTransformed])
def test_costs_and_bounds_are_those_of_the_wind_drawn(kind, here):
    case = random_ensemble(3, 10, "joint", periods=3)
    members = case.uncertainty.wind_mw
    case = attrs.evolve(case, uncertainty=kind(farms=["W"], wind_mw=members))
    optimum = exact_optimum(case, 1.2 * members)
    found = ccts.Validator(replications=2).validate(case, execution=here)
    assert found.lower_bound <= optimum <= found.upper_bound
    assert found.objective == pytest.approx(optimum, rel=5e-3)
    sampled = ccts.solve(case, ccts.Settings(method="saa"))
    assert set(sampled.scenarios_mw.flat) <= set((1.2 * members).flat)


def test_a_stratified_sampler_refuses_wind_that_it_cannot_make():
    case = closed_form.case("joint", RareStorms(std_fraction=0.1))
    with pytest.raises(ccts.InputError, match="RareStorms lacks for its own wind"):
        ccts.solve(case, ccts.Settings(method="saa", sampler=ccts.LatinHypercubeSampler()))


@pytest.mark.parametrize("method", ["certified", "saa"])
def test_the_same_wind_keeps_them(method):
    own, parents = (
        ccts.solve(closed_form.case("joint", kind(std_fraction=0.1)), ccts.Settings(method=method))
        for kind in (Unchanged, ccts.NormalDistribution)
    )
    assert (own.objective, own.notes) == (parents.objective, ())

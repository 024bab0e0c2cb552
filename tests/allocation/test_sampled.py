"""Bounding a large sample without writing it out."""

import attrs
import numpy as np
import pytest

import ccts
from ccts.allocation import sampled
from tests import closed_form


def test_further_cuts_raise_the_bound_but_not_past_the_optimum(monkeypatch):
    case = closed_form.case("joint")
    case = attrs.evolve(case, policy=attrs.evolve(case.policy, risk=0.3))
    runs = [ccts.Settings(method="saa", scenarios=100, gap=1e-7, seed=seed) for seed in range(3)]
    optima = np.array([ccts.solve(case, settings).objective for settings in runs])
    impose_cuts, bounds = sampled._impose_cuts, []

    def recorded(search, *arguments):
        impose_cuts(search, *arguments)
        bounds.append(search.bound)

    monkeypatch.setattr(sampled, "_impose_cuts", recorded)
    monkeypatch.setattr(sampled, "_LARGE_SAMPLE", 0)
    for cuts in (1, 4):
        monkeypatch.setattr(sampled, "_CUTS", cuts)
        found = [ccts.solve(case, settings).objective for settings in runs]
        assert found == pytest.approx(optima, rel=1e-6)
    with_one, with_several = np.reshape(bounds, (2, len(runs)))
    assert (with_several > with_one + 0.01).any()
    assert (with_several <= optima * (1 + 1e-9)).all()

"""The README's first screen, and the example of a cap on curtailment."""

import re
import runpy
import shlex

import attrs
import numpy as np
import pytest

import ccts
from examples.curtailment_cap import CurtailmentCap
from tests import known_redispatch
from tests.commands import run
from tests.paths import ROOT

(CONSOLE,) = re.findall(r"```console\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)
FIGURE = re.compile(r"\d[\d,]*(?:\.\d+)?")


def wording(text):
    return " ".join(FIGURE.sub("#", text).split())


@pytest.mark.parametrize("shown", CONSOLE.split("$ ccts ")[1:], ids=["shortage", "redispatch"])
def test_the_readme_shows_what_is_printed(shown, monkeypatch):
    """Solvers break ties differently, so only the cost is compared, and only roughly."""
    monkeypatch.chdir(ROOT)
    command, _, expected = shown.partition("\n")
    printed = run(*shlex.split(command)).out
    assert wording(expected) in wording(printed)
    costs = (
        re.search(r"Cost +\$([\d,]+)", text)[1].replace(",", "") for text in (expected, printed)
    )
    assert float(next(costs)) == pytest.approx(float(next(costs)), rel=0.02)


def test_the_curtailment_cap_is_certified(capsys):
    runpy.run_path(str(ROOT / "examples" / "curtailment_cap.py"), run_name="__main__")
    text = " ".join(capsys.readouterr().out.split())
    assert "Both promises are certified" in text
    assert "use all but 20 MWh of the wind" in text


@pytest.mark.parametrize(("cap_mwh", "status"), [(10, "optimal"), (9.5, "infeasible")])
def test_the_cap_is_in_mwh(cap_mwh, status):
    """A wind of 60 MW needs five peakers, which curtail 20 MW of 150 MW, for half an hour."""
    case = attrs.evolve(
        known_redispatch.case(None, None),
        period_hours=0.5,
        uncertainty=None,
        policy=CurtailmentCap(cap_mwh=cap_mwh, risk=0),
    )
    scenarios = ccts.GivenScenarios(wind_mw=np.array([[[150, 100]], [[60, 100]]]))
    assert ccts.solve(case, ccts.Settings(sampler=scenarios, gap=0)).status == status

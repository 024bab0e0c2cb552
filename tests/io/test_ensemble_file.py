import attrs
import pytest

import ccts
from tests.commands import run
from tests.made_up_history import wind_case

pytestmark = pytest.mark.filterwarnings("error::ccts.errors.DataWarning")


def text(column, *cells):
    """Two scenarios of two periods, with a cell of `column` for each row."""
    rows = ["a;1;1;2", "a;2;3;4", "b;1;5;6", "b;2;7;8"]
    lines = (f"{row};{cell}" for row, cell in zip(rows, cells, strict=True))
    return "\n".join([f"scenario;period;North;Süd;{column}", *lines])


@pytest.fixture
def load(tmp_path):
    def load(text, reader=ccts.load_ensemble):
        (path := tmp_path / "wind.csv").write_text(text, encoding="utf-8")
        return reader(path, wind_case(periods=2))

    return load


@pytest.mark.parametrize(
    ("table", "probabilities"),
    [
        (text("", "", "", "", ""), None),
        (text("probability", 0.5, "0.50", 0.5, 0.5), None),
        (text("probability", 0.25, 0.25, 0.75, 0.75), (0.25, 0.75)),
        (text("Prob.", "0,25", "", "", "0,75"), (0.25, 0.75)),
        (text("Probability (%)", 25, 25, 75, 75), (0.25, 0.75)),
        (text("probability", "12,5 %", "", "87,5%", ""), (0.125, 0.875)),
        (text("Weight", 2, 2, 6, 6), (0.25, 0.75)),
        (text("weight", 0, 0, 6, 6), (0, 1)),
    ],
)
def test_probabilities_as_people_write_them(load, table, probabilities):
    assert load(table) == ccts.EnsembleDistribution(
        farms=["North", "Süd"],
        wind_mw=[[[1, 3], [2, 4]], [[5, 7], [6, 8]]],
        probabilities=probabilities,
    )


def test_rounded_probabilities_are_scaled_aloud(load):
    with pytest.warns(ccts.DataWarning, match="sums to 0.99"):
        ensemble = load(text("probability", 0.33, "", 0.66, ""))
    assert ensemble.probabilities == pytest.approx((1 / 3, 2 / 3))


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (text("probability", 0.2, 0.2, 0.6, 0.6), "sums to 0.8.*name it 'weight'"),
        (text("probability", 0.2, 0.3, 0.8, 0.8), "line 3.*differs from line 2"),
        (text("probability", 1, 1, "", ""), "scenario 'b': has no value"),
        (text("probability", "", "", "", ""), "scenario 'a': has no value"),
        (text("probability", 1, 1, "", "NaN"), "line 5.*not a number"),
        (text("weight", -1, -1, 2, 2), "line 2.*at least 0"),
        (text("weight", "5%", "", 2, ""), "line 2.*not a number"),
        (text("probability", *[0.5] * 4).replace("b;2", "c;2"), "'b': lacks the periods"),
        (text("weight", 0, 0, 0, 0), "is 0 for every scenario"),
        (text("probabilty", 0.2, 0.2, 0.8, 0.8), "did you mean 'probability'"),
        (text("weight;probability", *["1;0.5"] * 4), "keep one"),
    ],
)
def test_bad_probabilities_are_named(load, table, words):
    with pytest.raises(ccts.InputError, match=words):
        load(table)


def test_a_sample_may_state_equal_probabilities(load):
    assert len(load(text("probability", 0.5, "", "0.50", ""), ccts.load_scenarios).wind_mw) == 2


def test_a_label_in_another_letter_case_is_the_same_scenario(load):
    table = text("", "", "", "", "")
    with pytest.warns(ccts.DataWarning, match=r"\['a', 'A'\] count as one"):
        assert load(table.replace("a;2", "A;2")) == load(table)
    assert load(table.replace("b;", "A;")) == load(table)


@pytest.fixture
def files(tmp_path):
    """To commit half of the wind at a risk of 10% takes 30 MW; if equally likely, 45 MW."""
    unit = ccts.ThermalUnit(
        name="G", bus="A", min_mw=0, max_mw=100, cost=ccts.QuadraticCost(linear=10)
    )
    farm = ccts.WindFarm(name="W", bus="A", forecast_mw=40)
    case = ccts.Case(
        periods=1,
        grid=ccts.Grid(
            buses=[ccts.Bus(name="A", load_mw=100)], thermal_units=[unit], wind_farms=[farm]
        ),
        shortage_penalty_per_mwh=100,
        policy=ccts.HourlyPolicy(utilization=0.5, risk=0.1),
    )
    ccts.save(case, tmp_path / "case.json")
    table = "scenario,period,W,probability\n1,1,10,0.5\n2,1,60,0.48\n3,1,90,0.02"
    (tmp_path / "wind.csv").write_text(table)
    return tmp_path / "case.json", tmp_path / "wind.csv"


COST = 70 * 10 + 0.5 * 20 * 100


def test_a_scenario_file_is_enough_to_certify(files, tmp_path):
    case, wind = files
    saved = tmp_path / "result.json"
    ran = run("solve", case, "--scenario-file", wind, "--method", "certified", "--output", saved)
    result = ccts.load_result(saved)
    assert (ran.code, result.risk.certified) == (0, True)
    assert result.objective == pytest.approx(COST, rel=1e-3)
    assert ccts.check(result) == ()


def test_a_scenario_file_is_enough_to_validate_and_sweep(files):
    common = files[0], "--scenario-file", files[1], "--workers", 1, "--json"
    validation = run("validate", *common, "--replications", 2, "--validation-scenarios", 5000).json
    assert validation["lower_bound"] <= COST + 1e-6 <= validation["upper_bound"] + 1e-3
    (point,) = run("sweep", *common, "--method", "certified").json["points"]
    assert point["objective"] == pytest.approx(COST, rel=1e-3)


def test_unequal_probabilities_under_saa_get_advice_that_works(files, tmp_path):
    case, wind = files
    refused = run("solve", case, "--scenario-file", wind)
    assert refused.code == 2
    assert "--method certified" in refused.err
    assert "ccts import ensemble" in refused.err
    imported = tmp_path / "ensemble.json"
    assert run("import", "ensemble", wind, "--case", case, "--output", imported).code == 0
    plain = ccts.load_case(case)
    assert ccts.load_case(imported) == attrs.evolve(
        plain, uncertainty=ccts.load_ensemble(wind, plain)
    )
    solved = run("solve", imported, "--method", "saa", "--json").json
    assert solved["objective"] == pytest.approx(COST)

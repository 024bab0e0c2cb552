"""The cost hook, against the same prices folded into the elements, and against sums by hand."""

import datetime
import json
import re

import attrs
import mip
import numpy as np
import pytest
from rich.console import Console

import ccts
from ccts.cli import main
from ccts.io.documents import load
from tests.made_up_history import made_up_history, wind_case
from tests.reference.random_features import featured_case
from tests.rolling.cases import given, plain, unit, windy

pytestmark = pytest.mark.filterwarnings("ignore:The loss of these lines")


def cost(element, price, per):
    return ccts.ExtraCost(element=element, price=price, per=per)


def printed(document):
    console = Console(record=True, width=100)
    ccts.print_report(document, console)
    return console.export_text()


def priced(settings, *costs):
    return attrs.evolve(settings, extra_costs=lambda _: costs)


def folded(case, rng):
    """Random extra costs of both signs, and the case with them in its elements' own costs."""
    costs = []

    def drawn(element, per, least, most, size=None):
        costs.append(cost(element.name, price := rng.uniform(least, most, size), per))
        return price

    for each in case.grid.thermal_units:
        # A multiplier by period scales the curve, and so would scale a price folded into it.
        per_mwh = drawn(each, "output_mwh", -15, 40) if each.cost_multiplier == 1 else 0
        mw, rates = each.cost.breakpoints(each.min_mw, each.max_mw)
        start, tiers = drawn(each, "start", 0, 300), each.startup_cost
        case = case.with_changed(
            each.name,
            ccts.ThermalUnit,
            cost=ccts.PiecewiseCost(points=np.transpose([mw, rates + per_mwh * mw])),
            standby_cost_per_hour=drawn(each, "on_hour", -200, 300, case.periods),
            shutdown_cost=each.shutdown_cost + drawn(each, "stop", -each.shutdown_cost, 300),
            startup_cost=[attrs.evolve(tier, cost=tier.cost + start) for tier in tiers]
            if isinstance(tiers, tuple)
            else tiers + start,
        )
    fields = [(each, "renewable_mwh", "cost_per_mwh") for each in case.grid.renewable_units]
    for way in ("charge", "discharge"):
        fields += [(each, f"{way}_mwh", f"{way}_cost_per_mwh") for each in case.grid.storage_units]
    for each, per, key in fields:
        own = np.add(getattr(each, key), drawn(each, per, -20, 30, case.periods))
        case = case.with_changed(each.name, type(each), **{key: own})
    return costs, case


@pytest.mark.parametrize("recourse", ["shortage", "redispatch"])
@pytest.mark.parametrize(
    "seed", [*range(8), *(pytest.param(s, marks=pytest.mark.slow) for s in range(8, 100))]
)
def test_the_optimum_is_that_of_the_prices_folded_in(seed, recourse):
    case, wind_mw = featured_case(seed, recourse)
    case = attrs.evolve(case, uncertainty=None)
    costs, other = folded(case, np.random.default_rng(seed))
    sampler = None if wind_mw is None else ccts.GivenScenarios(wind_mw=wind_mw)
    settings = ccts.Settings(gap=0, sampler=sampler, solver=["highs", "cbc"][seed % 4 == 3])
    found, due = ccts.solve(case, priced(settings, *costs)), ccts.solve(other, settings)
    assert found.status == due.status
    assert not any("retried" in note for note in found.notes)
    if due.schedule is not None:
        assert found.objective == pytest.approx(due.objective, rel=1e-6, abs=1e-3)
        assert found.bound == pytest.approx(due.objective, rel=1e-6, abs=1e-3)
        assert ccts.check(found) == ()


def coal_and_gas(coal=10, **terms):
    units = unit("coal", coal), unit("gas", 25, quick_start=True)
    return windy(plain([60, 150], *units, period_hours=0.5), **terms)


def carbon(case):
    yield cost("coal", 30, "output_mwh")


CERTAIN = given([20, 20])
CARBON = attrs.evolve(CERTAIN, extra_costs=carbon)
RECOURSES = pytest.mark.parametrize(
    "recourse", [None, ccts.RedispatchRecourse(imbalance_risk=0.1)], ids=["shortage", "redispatch"]
)


@RECOURSES
def test_a_carbon_price_turns_the_merit_order_and_sets_the_lmp(recourse):
    result = ccts.solve(coal_and_gas(recourse=recourse), CARBON)
    assert result.schedule.thermal_units["coal"].output_mw == pytest.approx((0, 30))
    assert result.costs.production == pytest.approx(0.5 * (25 * 140 + 10 * 30))
    assert result.costs.extra == pytest.approx(0.5 * 30 * 30)
    assert result.objective == pytest.approx(result.costs.production + result.costs.extra)
    assert result.schedule.buses["A"].price_per_mwh == pytest.approx((25, 40))


@pytest.mark.parametrize(
    ("extra", "production", "paid"),
    [
        (cost("W", [4, 15], "wind_mwh"), 5 * (40 + 60), 0.5 * 4 * 20),
        (cost("W", -50, "wind_mwh"), 5 * (40 + 40), 0.5 * -50 * 40),
        (cost("S", [0, -30], "level_mwh"), 5 * (50 + 50), -30 * 10),
        (cost("G", -7, "start"), 5 * (40 + 40), -7),
        (cost("G", 0, "output_mwh"), 5 * (40 + 40), 0),
    ],
)
@RECOURSES
def test_prices_that_no_element_has(extra, production, paid, recourse):
    cold = unit("G", 10, initial=ccts.InitialState(on=False))
    case = plain([60, 60], cold, storage={"initial_mwh": 0}, period_hours=0.5)
    result = ccts.solve(windy(case, policy=None, recourse=recourse), priced(CERTAIN, extra))
    assert (result.costs.production, result.costs.extra) == pytest.approx((production, paid))


@RECOURSES
def test_certified_validated_and_simulated_as_if_folded_in(recourse, here):
    validator, settings = ccts.Validator(replications=2), ccts.Settings(gap=1e-4)
    due = validator.validate(coal_and_gas(40, recourse=recourse), settings, here)
    settings = attrs.evolve(settings, extra_costs=carbon)
    found = validator.validate(coal_and_gas(recourse=recourse), settings, here)
    assert found.costs.extra > 400
    for key in ("objective", "lower_bound", "upper_bound"):
        assert getattr(found, key) == pytest.approx(getattr(due, key), rel=1e-3)
    assert ccts.check(found) == ()
    simulated, twin = (ccts.simulate(each, None, here, draws=20) for each in (found, due))
    assert simulated.cost == pytest.approx(twin.cost)
    assert simulated.costs.extra > 400


@pytest.mark.parametrize("price", [-400, 6])
def test_the_bounds_hold_with_a_price_on_wind_that_has_no_cap(price, here):
    case = windy(plain([60, 60]), policy=None, recourse=ccts.RedispatchRecourse())
    settings = priced(ccts.Settings(), cost("W", price, "wind_mwh"))
    validator = ccts.Validator(replications=2, validation_scenarios=200)
    found = validator.validate(case.with_changed("W", capacity_mw=None), settings, here)
    true_cost = 2 * (10 * 40 + price * 20)
    assert found.lower_bound <= true_cost + 1e-6 <= found.upper_bound
    assert found.upper_bound - found.lower_bound < 0.1 * abs(true_cost)


def test_a_commitment_can_be_simulated_under_another_price(here):
    result = ccts.solve(coal_and_gas(), CERTAIN)
    simulation = ccts.simulate(result, CARBON, here, actual=[[20, 20]])
    assert simulation.costs.extra == pytest.approx(0.5 * 30 * 30)
    assert re.search(r"Extra costs\W+\$450", printed(simulation))


def test_a_saved_result_is_checked_and_solved_again_without_the_hook(tmp_path):
    path = tmp_path / "result.json"
    ccts.save(result := ccts.solve(coal_and_gas(), CARBON), path)
    assert main(["check", str(path)]) == 0
    stored = ccts.load_result(path)
    assert stored.costs == result.costs
    for settings in (stored.settings, CARBON, CERTAIN):
        assert ccts.solve(stored.case, settings).objective == pytest.approx(result.objective)
    with pytest.raises(ccts.InputError, match="holds only the name of 'carbon'"):
        ccts.solve(coal_and_gas(), stored.settings)

    data = json.loads(path.read_text("utf-8"))
    data["case"]["extra_costs"][0]["price"] = 31
    path.write_text(json.dumps(data), "utf-8")
    assert {"objective", "costs.extra"} <= {problem.place for problem in ccts.check(load(path))}


def test_another_hook_replaces_a_cases_prices_aloud():
    case = ccts.solve(coal_and_gas(), CARBON).case
    with pytest.warns(UserWarning, match="replace those that the case had") as caught:
        assert ccts.solve(case, priced(CERTAIN)).costs.extra == 0
    assert caught[0].filename == __file__


def test_reports_and_tables_show_the_kind_only_where_there_is_one():
    result, without = (ccts.solve(coal_and_gas(), each) for each in (CARBON, CERTAIN))
    assert re.search(r"Extra costs\W+\$450", printed(result))
    assert ccts.to_arrays(result)["summary"]["extra_cost"] == pytest.approx([450])
    assert "Extra costs" not in printed(without)
    assert "extra_cost" not in ccts.to_arrays(without)["summary"]


def test_the_exported_model_has_the_prices(tmp_path):
    ccts.export_model(coal_and_gas(), tmp_path / "hook.lp", CARBON)
    ccts.export_model(coal_and_gas(40), tmp_path / "folded.lp", CERTAIN)
    optima = []
    for name in ("hook.lp", "folded.lp"):
        model = mip.Model(solver_name="cbc")
        model.verbose = 0
        model.read(str(tmp_path / name))
        model.optimize()
        optima.append(model.objective_value)
    assert optima == pytest.approx([2350, 2350])


def test_a_sweep_on_workers_resumes_only_at_the_same_prices(tmp_path):
    execution = ccts.Execution(workers=2, resume=tmp_path / "resume")
    swept = ccts.sweep(coal_and_gas(), CARBON, execution, risk=[0.1, 0.2])
    assert [point.objective for point in swept.points] == pytest.approx([2350, 2350])
    for other in (CERTAIN, priced(CERTAIN, cost("coal", 31, "output_mwh"))):
        with pytest.raises(ccts.InputError, match="differs in case"):
            ccts.sweep(coal_and_gas(), other, execution, risk=[0.1, 0.2])


@pytest.mark.parametrize("actual", [None, [[20] * 4]])
def test_a_roll_counts_periods_over_the_whole_case(actual, here):
    case = windy(plain([50] * 4, storage={"initial_mwh": 0, "charge_mw": 0}))
    costs = cost("G", [1, 2, 3, 4], "output_mwh"), cost("S", 1, "charge_mwh")
    settings = priced(given([20] * 4), *costs)
    rolled = ccts.roll(case, settings, here, window_hours=2, step_hours=1, actual=actual)
    assert rolled.costs.extra == pytest.approx(30 * (1 + 2 + 3 + 4))
    assert re.search(r"Extra costs\W+\$300", printed(rolled))
    assert ccts.check(rolled) == ()


def test_a_backtest_prices_each_day_by_its_date(here, tmp_path):
    case = wind_case(uncertainty=made_up_history(40))
    days = [datetime.date(2021, 2, 8), datetime.date(2021, 2, 9)]
    prices = dict(zip(days, [0, 20], strict=True))

    def run(hook, execution=here):
        settings = ccts.Settings(extra_costs=hook)
        return ccts.backtest(case, settings, execution, start=days[0], methods=["forecast"]).days

    def daily(case):
        return [cost("g", prices[case.start_date], "output_mwh")]

    resuming = attrs.evolve(here, resume=tmp_path / "resume")
    pairs = zip(run(daily, resuming), run(None), strict=True)
    assert [a.operated.cost / b.operated.cost for a, b in pairs] == pytest.approx([1, 2])
    prices[days[1]] = 21
    with pytest.raises(ccts.InputError, match="differs in series"):
        run(daily, resuming)


@pytest.mark.parametrize(
    ("hook", "words"),
    [
        (lambda _: 500.0, "must yield each ccts.ExtraCost.*returned 500.0"),
        (lambda _: None, "must yield each ccts.ExtraCost.*returned None"),
        (lambda _: {"coal": 30}, "must yield each ccts.ExtraCost.*returned {'coal': 30}"),
        (lambda _: [("coal", 30)], r"must yield each ccts.ExtraCost.*gave \('coal', 30\)"),
        (lambda _: [cost("Coal", 1, "start")], r"\[0\].element: .*did you mean 'coal'"),
        (lambda _: [cost("W", 1, "output_mwh")], "for the thermal_units, and none is 'W'"),
        (lambda _: [cost("coal", [1, 2, 3], "stop")], "price: has 3 values, but the case has 2"),
        (lambda _: [cost("coal", np.nan, "stop")], "price: must be a finite number, not nan"),
        (lambda _: [cost("coal", [1, np.inf], "stop")], r"price\[1\]: must be a finite number"),
        (lambda _: [cost("coal", 1, "output_mw")], "did you mean 'output_mwh'"),
        ([cost("coal", 1, "stop")], "extra_costs: must be a function"),
    ],
)
def test_what_is_no_price_is_refused(hook, words):
    with pytest.raises(ccts.InputError, match=words):
        ccts.solve(coal_and_gas(), ccts.Settings(extra_costs=hook))

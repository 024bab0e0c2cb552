import attrs
import numpy as np
import pandas as pd
import pytest

import ccts
from ccts.uncertainty.draws import batches
from tests import made_up_history


@pytest.fixture
def case(six_bus):
    return six_bus.with_added(ccts.RenewableUnit(name="B4", bus="B4", max_mw=5))


def test_a_change_touches_one_element_of_a_copy(case):
    changed = case.with_changed("G2", shutdown_cost=7, name="Second")
    assert changed.element("Second") == attrs.evolve(
        case.element("G2"), shutdown_cost=7, name="Second"
    )
    assert changed.with_changed("Second", **attrs.asdict(case.element("G2"), recurse=False)) == case


def test_removing_undoes_adding(case):
    bus = ccts.Bus(name="New")
    line = ccts.Line(name="Spur", from_bus="B1", to_bus="New", reactance=0.1)
    assert case.with_added(line, bus).with_removed("New", "Spur", "New") == case


def test_extra_costs_stay_with_their_element(case):
    fuel = ccts.ExtraCost(element="G2", price=5, per="output_mwh")
    subsidy = ccts.ExtraCost(element="G2", price=-1, per="renewable_mwh")
    case = case.with_changed("B4", ccts.RenewableUnit, name="G2")
    case = attrs.evolve(case, extra_costs=[fuel, subsidy])
    assert case.with_removed("G2", kind=ccts.ThermalUnit).extra_costs == (subsidy,)
    renamed = case.with_changed("G2", ccts.ThermalUnit, name="Second")
    assert renamed.extra_costs == (attrs.evolve(fuel, element="Second"), subsidy)


def test_a_shared_name_needs_its_kind(case):
    assert case.element("B4", ccts.RenewableUnit).max_mw == 5
    assert not case.with_removed("B4", kind=ccts.RenewableUnit).grid.renewable_units


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda c: c.element("g1"), "there is no element 'g1'.*G1"),
        (lambda c: c.element("B4"), "names a Bus and a RenewableUnit: say which"),
        (lambda c: c.element("G1", ccts.Line), "there is no Line 'G1'"),
        (lambda c: c.element("G1", "lines"), "is not one of Bus, Line"),
        (lambda c: c.with_changed("G1", maxmw=1), r"\(G1\): has no field 'maxmw'.*max_mw"),
        (lambda c: c.with_changed("G1", max_mw=1), "min_mw: .* is above max_mw"),
        (lambda c: c.with_added(c.element("G1")), "duplicate name 'G1'"),
        (lambda c: c.with_added([c.element("G1")]), "is not one of Bus"),
        (lambda c: c.with_removed("B1"), "there is no bus 'B1'"),
        (lambda c: c.with_scaled(load=[1, 2]), "load: must be a number, or one for each period"),
        (lambda c: c.with_scaled(load="2"), "load: must be a number"),
        (lambda c: c.with_scaled(wind=-1), "wind: must be at least 0"),
        (lambda c: c.with_scaled(wind=np.nan), "wind: must be a finite number"),
        (lambda c: c.series(ccts.Bus, "load"), "not among a Bus's series: load_mw"),
        (lambda c: c.with_series(ccts.Bus, "load_mw", {"B9": 1}), "there is no Bus 'B9'"),
        (
            lambda c: c.with_changed("W1", forecast_mw=2 * c.element("W1").forecast_mw),
            "has 48 values.*repeats it",
        ),
    ],
)
def test_mistakes_are_named(case, edit, words):
    with pytest.raises(ccts.InputError, match=words):
        edit(case)


@pytest.mark.parametrize("factor", [1.5, np.linspace(0, 2, 24), pd.Series(range(24))])
def test_scaling_the_load(case, factor):
    before, after = (
        pd.DataFrame(each.series(ccts.Bus, "load_mw"))
        for each in (case, case.with_scaled(load=factor))
    )
    assert after.equals(before.mul(factor, axis=0))
    assert case.with_series(ccts.Bus, "load_mw", after).series(ccts.Bus, "load_mw")[
        "B4"
    ] == pytest.approx(after["B4"])


class Follows(ccts.WindDistribution):
    def draw(self, case, count, rng):
        return case.forecast_mw * rng.uniform(0, 3, (count, *case.wind_shape))


class Floored(ccts.NormalDistribution):
    def draw(self, case, count, rng):
        return super().draw(case, count, rng).clip(45)


def history():
    rng = np.random.default_rng(0)
    forecast_mw = rng.uniform(20, 80, (40, 2, 4))
    return ccts.HistoryDistribution(
        farms=made_up_history.FARMS,
        dates=np.arange("2021-01-01", "2021-02-10", dtype="datetime64[D]").tolist(),
        forecast_mw=forecast_mw,
        actual_mw=made_up_history.true_wind(forecast_mw, rng),
    )


@pytest.mark.parametrize(
    "wind",
    [
        ccts.NormalDistribution(std_fraction=0.5),
        ccts.NormalDistribution(std_mw=30),
        ccts.NormalDistribution(std_mw={"North": [1, 2, 3, 40], "Süd": 9}),
        ccts.NormalDistribution(covariance_mw2=100 * (1 + np.eye(8))),
        ccts.EnsembleDistribution(
            farms=made_up_history.FARMS, wind_mw=np.arange(24).reshape(3, 2, 4)
        ),
        history(),
        Follows(),
    ],
    ids=lambda wind: type(wind).__name__,
)
def test_scaling_the_wind_scales_every_draw(wind):
    case = made_up_history.wind_case(uncertainty=wind)
    before, after = (
        next(batches(each, 200, np.random.default_rng(0)))
        for each in (case, case.with_scaled(wind=3))
    )
    assert after == pytest.approx(3 * before, rel=1e-5, abs=1e-4)


def test_a_distribution_with_megawatts_of_its_own_is_not_scaled():
    with pytest.raises(ccts.InputError, match="Floored does not scale with the forecast"):
        made_up_history.wind_case(uncertainty=Floored(std_mw=10)).with_scaled(wind=2)

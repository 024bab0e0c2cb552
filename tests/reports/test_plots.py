import copy
import itertools
from xml.etree import ElementTree

import attrs
import numpy as np
import pytest

from ccts.errors import DataWarning, InputError
from ccts.io.documents import from_data, to_data
from tests.reports import made_up

matplotlib = pytest.importorskip("matplotlib")

from ccts import plots  # noqa: E402
from ccts.reports.plots.style import new_axes  # noqa: E402

pytestmark = pytest.mark.filterwarnings("error")

OF_A_SCHEDULE = [
    plots.dispatch,
    plots.commitment,
    plots.wind,
    plots.line_loading,
    plots.prices,
    plots.policy_prices,
]


def texts(ax, folder):
    """What a reader sees, as the saved picture has it."""
    plots.save(ax, folder / "plot.svg")
    found = ElementTree.parse(folder / "plot.svg").iter("{http://www.w3.org/2000/svg}text")
    return [element.text for element in found]


def test_the_stack_reaches_the_load():
    *layers, load = plots.dispatch(made_up.result(units=30, extras=True)).patches
    np.testing.assert_allclose(layers[-1].get_data().values, load.get_data().values)
    for lower, upper in itertools.pairwise(layers):
        np.testing.assert_allclose(upper.get_data().baseline, lower.get_data().values)


def test_a_consumer_is_stacked_below_zero():
    data = to_data(made_up.result(units=1, periods=2))
    data["schedule"]["thermal_units"]["G1"]["output_mw"] = [-40.0, 10.0]
    supply, demand, *_ = plots.dispatch(from_data(data)).patches
    assert supply.get_data().values.tolist() == [0, 10]
    assert demand.get_data().values.tolist() == [-40, 0]


def test_a_cell_has_the_colour_that_the_legend_gives_its_state():
    result = made_up.result()
    for plot, states in (
        (plots.commitment, {(0, 0): "Part load", (0, 12): "At maximum", (2, 0): "Off"}),
        (plots.line_loading, {(0, 0): "At limit", (0, 1): "Under 50%", (0, 10): "75–90%"}),
    ):
        ax = plot(result)
        key = zip(ax.get_legend().get_texts(), ax.get_legend().legend_handles, strict=True)
        colours = {text.get_text(): patch.get_facecolor() for text, patch in key}
        for cell, state in states.items():
            assert tuple(ax.images[0].get_array()[cell]) == colours[state]


def test_the_fan_pairs_its_quantiles():
    result = made_up.result(farms=2)
    outer, inner, forecast, committed = (p.get_data() for p in plots.wind(result).patches)
    quantiles = result.wind_quantiles.total_mw
    assert (tuple(outer.baseline), tuple(outer.values)) == (quantiles[0], quantiles[4])
    assert (tuple(inner.baseline), tuple(inner.values)) == (quantiles[1], quantiles[3])
    np.testing.assert_allclose(committed.values, 1.2 * forecast.values)


def test_the_frontier_is_cost_against_true_risk():
    curve = plots.frontier(made_up.sweep()).lines[0]
    np.testing.assert_allclose(curve.get_xydata(), [[0.0485, 95e3], [0.097, 90e3], [0.194, 80e3]])


def test_a_frontier_of_no_risk_shows_no_negative_one():
    sweep = made_up.sweep()
    points = [attrs.evolve(point, risk=made_up.risk(0.0)) for point in sweep.points]
    low, high = plots.frontier(attrs.evolve(sweep, points=points)).get_xlim()
    assert -0.1 * high < low <= 0


def test_a_frontier_without_measured_risks_says_so(tmp_path):
    sweep = made_up.sweep()
    sweep = attrs.evolve(sweep, points=tuple(attrs.evolve(p, risk=None) for p in sweep.points))
    assert {"Policy risk promised (% of outcomes)", "Not certified"} <= set(
        texts(plots.frontier(sweep), tmp_path)
    )


def test_bounds_and_backtest_show_their_figures():
    lower, upper, _ = plots.bounds(made_up.validation()).lines
    np.testing.assert_array_equal(lower.get_xdata(), [123_000, 122_900, 123_100])
    np.testing.assert_array_equal(upper.get_xdata(), [123_492, 123_492, np.nan])
    measured, promised, _ = plots.backtest(made_up.backtest()).lines
    np.testing.assert_allclose(measured.get_xdata(), [1 / 12, 1 / 4, 1])
    assert promised.get_xdata()[0] == 0.1


@pytest.mark.parametrize("names", [made_up.AWKWARD[:4], made_up.AWKWARD[3:]])
def test_names_appear_as_typed(names, tmp_path):
    result = made_up.result(names=names, units=5, buses=5)
    for ax in (plots.dispatch(result), plots.commitment(result), plots.line_loading(result)):
        assert set(names) <= set(texts(ax, tmp_path))
    assert set(names) <= set(texts(plots.frontier(made_up.sweep(names)), tmp_path))


@pytest.mark.parametrize("plot", OF_A_SCHEDULE)
def test_a_large_system_stays_legible(plot, large, tmp_path):
    shown = texts(plot(large), tmp_path)
    assert "Period (1 h each)" in shown
    assert len(shown) < 40


@pytest.fixture(scope="module")
def large():
    return made_up.result(units=900, buses=2000, periods=12)


@pytest.mark.parametrize("plot", OF_A_SCHEDULE)
def test_draws_on_the_axes_given_even_with_next_to_nothing(plot):
    ax = new_axes()
    assert plot(made_up.result(units=0, buses=1, farms=0, periods=1), ax) is ax
    assert ax.has_data() or ax.texts


def test_changes_no_setting_and_saves_the_same_bytes_twice(tmp_path):
    before = copy.deepcopy(dict.copy(matplotlib.rcParams))
    for name in ("a.svg", "b.svg", "c.PNG"):
        plots.save(plots.wind(made_up.result()), tmp_path / name)
    assert repr(dict.copy(matplotlib.rcParams)) == repr(before)
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()
    assert (tmp_path / "c.PNG").read_bytes().startswith(b"\x89PNG")


def test_says_when_a_font_lacks_a_name(tmp_path):
    result = made_up.result(names=["風力"])
    assert "風力" in texts(plots.commitment(result), tmp_path)
    with pytest.warns(DataWarning, match="SVG keeps them"):
        plots.save(plots.commitment(result), tmp_path / "plot.png")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plots.dispatch(made_up.unsolved()), "its status is infeasible"),
        (lambda: plots.wind(made_up.sweep()), "needs a Result, not a Sweep"),
        (lambda: plots.bounds(made_up.result()), "needs a Validation, not a Result"),
        (lambda: plots.save(new_axes(), "plot.jpg"), "must end in .png or .svg"),
    ],
)
def test_refuses_clearly(call, message):
    with pytest.raises(InputError, match=message):
        call()

"""Polynomial costs and DC lines' losses, against answers worked out without pieces."""

import numpy as np
import pytest
from scipy import optimize

import ccts
from tests.commands import run
from tests.importers.samples import grid_text, import_text, pglib, quietly


def one_bus(load_mw, *units):
    """Each unit is its least and most output, then four coefficients from the cubic one down."""
    return grid_text(
        bus=f"1 3 {load_mw} 0 0",
        gen=";".join(f"1 0 0 0 0 1 100 1 {most} {least}" for least, most, *_ in units),
        branch="",
        gencost=";".join("2 0 0 4 {} {} {} {}".format(*unit[2:]) for unit in units),
    )


WIDE = 0, 9999, 0, 0.1, 10, 0


@pytest.mark.parametrize(
    ("units", "cost"),
    [
        ([WIDE], 750),
        ([WIDE, WIDE], 625),
        ([(0, "Inf", 0, 0.1, 10, 0)], 750),
        ([(0, 1e9, 0, 0.1, 10, 0), (0, 100, 0, 0, 14, 0)], 240 + 30 * 14),
        ([(0, 9999, 0.001, 0, 10, 0)], 625),
        ([(0, 9999, 0, -0.0001, 10, 0)], 499.75),
        ([WIDE, (-9999, 0, 0, 0.1, 40, 0)], 2000 - 1750),
    ],
)
def test_a_wide_unit_costs_what_its_curve_says(tmp_path, units, cost):
    result = ccts.solve(quietly(import_text, tmp_path, one_bus(50, *units)))
    assert result.objective == pytest.approx(cost, abs=0.005 if len(units) == 1 else 0.2)
    assert ccts.check(result) == result.notes == ()


def test_segments_that_are_asked_for_are_all_that_is_given(tmp_path):
    result = ccts.solve(import_text(tmp_path, one_bus(50, WIDE), segments=100))
    assert result.objective == pytest.approx(999.95)
    assert "add $249.95" in result.notes[0]


@pytest.mark.parametrize("seed", range(5))
def test_random_fleets_over_several_periods_come_within_half_the_gap(tmp_path, seed):
    rng = np.random.default_rng(seed)
    most, a, b = 10 ** rng.uniform(2, 5, 5), 10 ** rng.uniform(-3, 0, 5), rng.uniform(0, 30, 5)
    factors = rng.uniform(0.2, 1, 12)
    text = one_bus(400, *((0, m, 0, q, c, 0) for m, q, c in zip(most, a, b, strict=True)))
    profile = "\n".join(["factor", *map(str, factors)])
    result = ccts.solve(import_text(tmp_path, text, load_profile=profile, must_run=True))

    def output_mw(price):
        return ((price - b) / (2 * a)).clip(0, most)

    def cost(load_mw):
        mw = output_mw(optimize.brentq(lambda price: output_mw(price).sum() - load_mw, 0, 1e4))
        return a @ mw**2 + b @ mw

    exact = sum(map(cost, 400 * factors))
    assert exact <= result.objective <= exact * 1.0005
    assert result.notes == ()


@pytest.mark.parametrize("periods", [1, 3, 24])
def test_the_three_bus_library_case(tmp_path, periods):
    text = pglib("opf/pglib_opf_case3_lmbd.m").read_bytes()
    case = quietly(import_text, tmp_path, text, load_profile="factor" + "\n1" * periods)
    tolerance = 5e-4 if periods == 24 else 1e-4
    # PYPOWER's DC optimal power flow gives 5,693.80.
    assert ccts.solve(case).objective == pytest.approx(5693.80 * periods, rel=tolerance)


def reversed_line(limits="-150 150", fixed_loss=0):
    """The load is at the line's from bus, and the cheap unit at its to bus."""
    return grid_text(
        bus="1 3 100 0 0; 2 3 0 0 0",
        gen="1 0 0 0 0 1 100 1 200 0; 2 0 0 0 0 1 100 1 200 0",
        branch="",
        gencost="2 0 0 2 50 0; 2 0 0 2 10 0",
        dcline=f"1 2 1 0 0 0 0 1 1 {limits} 0 0 0 0 {fixed_loss} 0.05",
    )


def test_a_lossy_line_that_can_reverse_is_warned_of_with_a_remedy_that_works(tmp_path):
    (tmp_path / "grid.m").write_text(reversed_line())
    command = "import", "matpower", tmp_path / "grid.m", "--output", tmp_path / "case.json"
    assert "create energy when they run backwards; give --split-dc-lines" in run(*command).err
    as_matpower = run("solve", tmp_path / "case.json", "--json").json
    assert as_matpower["objective"] == pytest.approx(950)
    assert "5 MWh from nothing in 'DC1'" in as_matpower["notes"][0]
    assert "create energy" not in run(*command, "--split-dc-lines").err
    physical = run("solve", tmp_path / "case.json", "--json").json
    assert (round(physical["objective"], 2), physical["notes"]) == (1052.63, [])


@pytest.mark.parametrize(
    ("limits", "fixed_loss", "cost"),
    [("-76 150", 0, 800 + 24 * 50), ("-95 -19", 2, 1020 + 5 * 50), ("0 150", 0, 5000)],
)
def test_a_split_line_keeps_its_limits_and_fixed_loss(tmp_path, limits, fixed_loss, cost):
    case = quietly(import_text, tmp_path, reversed_line(limits, fixed_loss), split_dc_lines=True)
    assert ccts.solve(case).objective == pytest.approx(cost)

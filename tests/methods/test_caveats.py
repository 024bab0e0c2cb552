import attrs
import pytest

import ccts


def unit(name, most=10_000, least=0, **cost):
    return ccts.ThermalUnit(
        name=name, bus="A", min_mw=least, max_mw=most, cost=ccts.QuadraticCost(**cost)
    )


def case_of(load_mw, *units):
    grid = ccts.Grid(buses=[ccts.Bus(name="A", load_mw=load_mw)], thermal_units=units)
    return ccts.Case(periods=1, grid=grid)


WIDE = {"linear": 10, "quadratic": 0.1, "segments": 100}


def test_a_wide_cost_keeps_its_meaning_and_the_note_gives_its_excess(here):
    case = case_of(50, unit("G", **WIDE))
    validations = [
        ccts.Validator(rounds=1).validate(case, ccts.Settings(method=method), here)
        for method in ("certified", "saa")
    ]
    for result in (ccts.solve(case), *validations):
        (note,) = [note for note in result.notes if "quadratic" in note]
        assert result.objective == pytest.approx(1000)
        assert "add $250.00 in this schedule" in note
        assert "Raise `segments` in the cost of 'G'" in note


@pytest.mark.parametrize(
    "remedy", [{"segments": 1000}, {"extra_breakpoints_mw": [51, 49, 49 + 1e-13, -5, 2e4]}]
)
def test_either_remedy_mends_the_cost(remedy, tmp_path):
    case = case_of(50, unit("G", **WIDE | remedy))
    ccts.save(case, tmp_path / "case.json")
    result = ccts.solve(ccts.load_case(tmp_path / "case.json"))
    assert result.objective == pytest.approx(750, abs=0.11)
    assert ccts.check(result) == ()
    assert not any("in this schedule" in note for note in result.notes)


@pytest.mark.parametrize(
    ("case", "cost"),
    [
        (case_of(100, unit("G", **WIDE), unit("H", **WIDE)), 2000),  # Exactly, 1,500.
        (case_of(50, unit("G", **WIDE), unit("H", linear=18)), 900),  # Exactly, 740.
    ],
)
def test_pieces_that_hold_a_unit_at_a_breakpoint_or_off_are_noted_too(case, cost):
    result = ccts.solve(case)
    assert result.objective == pytest.approx(cost)
    assert "more than the gap" in result.notes[0]


def test_pieces_below_a_concave_cost_are_noted():
    result = ccts.solve(case_of(50, unit("G", 100, linear=30, quadratic=-0.1, segments=1)))
    assert "take off $250.00" in result.notes[0]


def test_an_error_within_the_gap_or_in_an_idle_unit_is_not_noted(six_bus):
    idle = case_of(50, unit("G", **WIDE), unit("H", linear=5))
    assert ccts.solve(idle).notes == ()
    assert ccts.solve(case_of(50, unit("G", **WIDE)), ccts.Settings(gap=0.3)).notes == ()
    assert ccts.solve(six_bus, ccts.Settings(method="saa", scenarios=5)).notes == ()


def test_links_that_burn_a_surplus_are_noted():
    there = ccts.DcLink(
        name="there", from_bus="A", to_bus="B", min_mw=0, max_mw=99, loss_fraction=0.1
    )
    back = attrs.evolve(there, name="back", from_bus="B", to_bus="A")
    grid = ccts.Grid(
        buses=[ccts.Bus(name="A", load_mw=50), ccts.Bus(name="B")],
        dc_links=[there, back],
        thermal_units=[unit("G", 100, least=60, linear=10)],
    )
    (note,) = ccts.solve(ccts.Case(periods=1, grid=grid)).notes
    assert "'there', 'back' carry power both ways at once" in note


def test_a_warning_points_at_the_callers_line():
    case = ccts.Case(periods=1, grid=ccts.Grid(buses=[ccts.Bus(name="A")]))
    with pytest.warns(UserWarning, match="was not used") as caught:
        ccts.solve(case, ccts.Settings(formulation=ccts.BigMFormulation()))
    assert [warning.filename for warning in caught] == [__file__]

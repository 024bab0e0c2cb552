"""A green tick needs a certified risk of lost load."""

import attrs
import pytest

import ccts
from ccts.reports.headline import headline
from ccts.reports.promise import at_least
from ccts.results.risk import LostLoadFloor
from tests.paths import DATA
from tests.reports import made_up
from tests.reports.test_console import words

FIX = "--recourse redispatch --imbalance-risk 0.01"
BROKEN = made_up.risk(0.27, 0.273, certified=False)
OPEN = made_up.risk(0.0995, 0.101, certified=False)


@pytest.mark.parametrize(
    ("floor", "tone", "clause"),
    [
        (made_up.floor(), "caution", ", but at least 64% of outcomes lose load"),
        (
            LostLoadFloor(estimate=0.6, draws=5),
            "caution",
            ", but at least 60% of scenarios lose load",
        ),
        (made_up.floor(0, 0), "plain", "; the risk of lost load is unknown"),
        (None, "plain", "; the risk of lost load is unknown"),
    ],
)
def test_the_paper_s_recourse_is_always_qualified(floor, tone, clause):
    result = attrs.evolve(made_up.result(), lost_load_floor=floor)
    for document in (result, made_up.validation("certified", result)):
        verdict = headline(document).verdict
        assert (verdict.tone, verdict.title) == (tone, f"The wind promise is certified{clause}")
        assert FIX in words(document)


def test_a_floor_of_zero_is_not_safety():
    text = words(attrs.evolve(made_up.result(), lost_load_floor=made_up.floor(0, 0)))
    assert "Risk of lost load unknown" in text
    assert "in 0 of 2,000 fresh draws" in text
    assert "does not show that load is safe" in text


def test_lost_load_is_told_without_a_policy_and_beside_a_broken_one():
    result = attrs.evolve(made_up.result(), lost_load_floor=made_up.floor(), risk=BROKEN)
    free = attrs.evolve(result, risk=None, case=attrs.evolve(result.case, policy=None))
    for document, tone in ((result, "bad"), (free, "caution")):
        assert headline(document).verdict.tone == tone
        assert "at least 64% of outcomes lose load" in headline(document).verdict.title


@pytest.mark.parametrize("name", ["solve-certified", "solve-saa", "validate-saa", "sweep"])
def test_files_without_a_floor_claim_none(name):
    document = ccts.load_result(DATA / "version-1" / f"{name}.json")
    text = words(document)
    assert "the risk of lost load is unknown" in text
    assert "missing wind" not in text
    assert "curtailed" not in text
    assert headline(document).verdict.tone != "good"


def test_a_sweep_tells_of_lost_load():
    sweep = made_up.sweep()
    first, second, third, *rest = sweep.points
    floors = made_up.floor(), made_up.floor(0.1, 0.089), made_up.floor(0, 0)
    points = [
        attrs.evolve(point, lost_load_floor=floor)
        for point, floor in zip((first, second, third), floors, strict=True)
    ]
    sweep = attrs.evolve(sweep, points=(*points, *rest))
    assert headline(sweep).verdict.tone == "caution"
    for expected in (
        "but 2 can lose load",
        "at least 8.9% to 64%",
        "certified ≥64%",
        "unknown",
        FIX,
    ):
        assert expected in words(sweep)
    assert ccts.to_arrays(sweep)["points"]["lost_load_floor_estimate"][:2].tolist() == [0.667, 0.1]


@pytest.mark.parametrize(
    ("share", "text"), [(0.9985, "99%"), (1, "100%"), (0.29, "29%"), (2.56e-5, "0.0025%")]
)
def test_a_floor_is_never_rounded_up(share, text):
    assert at_least(share) == text


@pytest.mark.parametrize(
    ("risks", "tone", "title"),
    [
        ({}, "good", "Both promises are certified"),
        ({"risk": BROKEN}, "bad", "The wind promise is not kept"),
        ({"risk": OPEN, "imbalance_risk": BROKEN}, "bad", "The promise on imbalance is not kept"),
        ({"risk": BROKEN, "imbalance_risk": BROKEN}, "bad", "Neither promise is kept"),
        ({"risk": None, "imbalance_risk": None}, "doubtful", "Neither promise is shown to be kept"),
    ],
)
def test_redispatch_judges_both_promises(risks, tone, title):
    verdict = headline(attrs.evolve(made_up.redispatched(), **risks)).verdict
    assert (verdict.tone, verdict.title) == (tone, title)


def test_imbalance_that_is_not_promised_is_still_told():
    verdict = headline(made_up.redispatched(None)).verdict
    assert verdict.tone == "caution"
    assert verdict.title == "The wind promise is certified, but 0.4% of outcomes have imbalance"
    assert "--imbalance-risk" in verdict.evidence[-1]

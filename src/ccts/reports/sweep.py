"""The answer that a sweep's report leads with."""

from collections import Counter
from collections.abc import Iterator

from ccts.domain.recourse import redispatch_of
from ccts.reports.blocks import Fact, Headline, Tone, Verdict
from ccts.reports.frontier import point_promises, risks_cell, shares_cell
from ccts.reports.promise import (
    USE_REDISPATCH,
    WORST_FIRST,
    at_least,
    least_lost,
    promise,
    standing,
)
from ccts.reports.text import MISSING, counted, money, stated
from ccts.reports.titles import case_title, run_subtitle
from ccts.results.sweep import Sweep, SweepPoint

_MOST_PROMISES = 6
_ADD_RISK = "To promise a risk of lost load or dumped power, add --imbalance-risk 0.01,0.05."


def sweep_headline(sweep: Sweep) -> Headline:
    solved = [point for point in sweep.points if point.objective is not None]
    facts = [Fact("Points", f"{len(sweep.points):,}", f"{len(solved):,} with a schedule")]
    if solved:
        by_cost = sorted(solved, key=lambda point: point.objective or 0)
        for label, point in (("Lowest cost", by_cost[0]), ("Highest cost", by_cost[-1])):
            facts.append(Fact(label, money(point.objective), point_name(point)))
    return Headline(case_title(sweep.case), run_subtitle("Sweep", sweep), facts, _verdict(sweep))


def point_standing(point: SweepPoint) -> str:
    if point.objective is None:
        return "no schedule"
    found = {standing(risk, most) if risk else "not shown" for risk, most in point_promises(point)}
    return next((each for each in WORST_FIRST if each in found), "none made")


def point_name(point: SweepPoint) -> str:
    parts = []
    if point.policy is not None:
        parts += [point.policy, f"policy risk {risks_cell(point)}"]
    if shares_cell(point) != MISSING:
        parts.append(f"β = {shares_cell(point)}")
    if point.promised_imbalance_risk is not None:
        parts.append(f"imbalance risk {stated(point.promised_imbalance_risk)}")
    if point.scenarios is not None:
        parts.append(f"N = {point.scenarios:,}")
    return ", ".join(parts) or "no promise"


def _promises_balance(sweep: Sweep) -> bool:
    return any(point.promised_imbalance_risk is not None for point in sweep.points)


def _promises(sweep: Sweep) -> Iterator[str]:
    if _promises_balance(sweep):
        yield "Promised (imbalance): lose no load and dump no power."
    said = (
        promise(p.policy, p.promised_to, [t.promised_risk for t in p._terms], with_risk=False)
        for p in sweep.points
        if p.policy
    )
    promises = list(dict.fromkeys(said))
    yield from promises[:_MOST_PROMISES]
    if rest := promises[_MOST_PROMISES:]:
        yield f"Left out: {counted(len(rest), 'more promise')}, in the points table."


def _verdict(sweep: Sweep) -> Verdict:
    counts = Counter(map(point_standing, sweep.points))
    solved = len(sweep.points) - counts["no schedule"]
    if not solved:
        return Verdict("bad", "No point has a schedule")
    if counts["none made"] == solved:
        return Verdict("plain", "The schedules are checked, and promise nothing", [_ADD_RISK])
    risks = [risk for point in sweep.points for risk, _ in point_promises(point) if risk]
    subject = "The wind promise"
    if _promises_balance(sweep):
        both = any(point.policy for point in sweep.points)
        subject = "The pair of promises" if both else "The promise on imbalance"
    if any(point.policies for point in sweep.points):
        subject = "The set of promises"
    lines = list(_promises(sweep))
    lines += dict.fromkeys(risk.basis for risk in risks if not risk.supported)
    among = f"of {counted(solved, 'point')} with a schedule"
    if counts["certified"] == solved:
        found = Verdict("good", f"{subject} is certified at {solved:,} {among}", lines)
    elif broken := counts["not kept"]:
        found = Verdict("bad", f"{subject} is not kept at {broken:,} {among}", lines)
    else:
        title = f"{subject} is not shown to be kept at {solved - counts['certified']:,}"
        found = Verdict("doubtful", f"{title} {among}", lines)
    if found.tone != "good" and sweep.settings.method == "saa":
        lines.append("For schedules that keep their promise, use --method certified.")
    if not redispatch_of(sweep.case):
        return _with_lost_load(found, sweep)
    if _promises_balance(sweep):
        return found
    seen = any(point.imbalance_risk and point.imbalance_risk.estimate for point in sweep.points)
    tone: Tone = found.tone if found.tone != "good" else "caution" if seen else "plain"
    return Verdict(tone, f"{found.title}; no risk of imbalance is promised", [*lines, _ADD_RISK])


def _with_lost_load(found: Verdict, sweep: Sweep) -> Verdict:
    """Under the paper's recourse, no verdict is simply good."""
    floors = [point.lost_load_floor for point in sweep.points]
    shares = sorted(least_lost(floor) for floor in floors if floor and floor.estimate)
    tone: Tone = "caution" if shares else "plain"
    clause, seen = "; the risk of lost load is unknown", ""
    if shares:
        clause = f"{', but' if found.tone == 'good' else ';'} {len(shares):,} can lose load"
        spread = " to ".join(dict.fromkeys(map(at_least, (shares[0], shares[-1]))))
        seen = f", so those points lose load in at least {spread} of outcomes"
    remedy = f"No unit has to replace wind that does not come{seen}. {USE_REDISPATCH}"
    tone = tone if found.tone == "good" else found.tone
    return Verdict(tone, found.title + clause, [*found.evidence, remedy])

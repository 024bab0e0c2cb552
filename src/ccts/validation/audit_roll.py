"""Whether a rolled schedule stands up as one long case, and its windows' claims with it.

What each window planned beyond its step is not kept, so its risks cannot be drawn again.
"""

from collections.abc import Iterator

import attrs
import numpy as np

from ccts.checker.wind import policy_violations
from ccts.domain.fields import Array
from ccts.domain.recourse import operating_terms, redispatch_of
from ccts.errors import Problem
from ccts.results.roll import Roll, Window
from ccts.rolling.cutting import cut_case
from ccts.rolling.verdict import first_part, judged
from ccts.rolling.wind import distribution_over, given_wind_mw
from ccts.rolling.windows import Windows
from ccts.validation.claims import by_policy_problems, certificate_problems, cost_problems

_SHORTAGE_MW = 1e-3


def roll_problems(roll: Roll) -> Iterator[Problem]:
    windows = Windows(roll.case, roll.window_hours, roll.step_hours)
    if roll.schedule is None:
        yield Problem("schedule", f"there is none: the status is {roll.status}")
        return
    if misplaced := list(_placing_problems(roll, windows)):
        yield from misplaced
        return
    case = first_part(roll.case, roll.periods, roll.first_levels_mwh)
    verdict = judged(case, roll.schedule, roll.operation)
    if verdict.violations or verdict.costs is None:
        yield from verdict.violations
        return
    totals = {"cost": roll.cost, "windows[].cost, summed": sum(w.cost or 0.0 for w in roll.windows)}
    yield from cost_problems(totals, roll.costs, verdict.costs)
    for index, window in enumerate(roll.windows):
        yield from (p.under(f"windows[{index}]") for p in _claim_problems(roll, window))
    if roll.operation is None and not redispatch_of(case) and case.grid.wind_farms:
        farms = [roll.schedule.wind_farms[farm.name] for farm in case.grid.wind_farms]
        committed_mw = case.table(farm.committed_mw for farm in farms)
        yield from _wind_problems(
            roll, windows, committed_mw, case.table(f.shortage_mw for f in farms)
        )


def _placing_problems(roll: Roll, windows: Windows) -> Iterator[Problem]:
    for index, window in enumerate(roll.windows):
        least = windows.periods(index)
        is_placed = least.stop <= window.last_period <= roll.case.periods
        if not least or window.first_period != least.start + 1 or not is_placed:
            yield Problem(f"windows[{index}]", "is not where the window and the step put it")
    if roll.periods != (covered := min(len(roll._kept) * windows.step, roll.case.periods)):
        yield Problem("periods", f"is {roll.periods:,}, but the steps kept cover {covered:,}")
    elif not covered:
        yield Problem("schedule", "is given, but no window kept a step")
    elif (roll.status == "feasible") != (covered == roll.case.periods):
        share = f"{covered:,} of {roll.case.periods:,}"
        yield Problem("status", f"is {roll.status}, but {share} periods are scheduled")


def _claim_problems(roll: Roll, window: Window) -> Iterator[Problem]:
    if window.risk is not None:
        yield from by_policy_problems(window.risk, roll.case)
    if window.imbalance_risk is not None:
        most = operating_terms(roll.case).imbalance_risk
        yield from certificate_problems("imbalance_risk", window.imbalance_risk, most)


def _wind_problems(
    roll: Roll, windows: Windows, committed_mw: Array, stated_mw: Array
) -> Iterator[Problem]:
    """Each step's shortage, by its window's wind; and on given scenarios, its policy."""
    given_mw = given_wind_mw(roll.case, roll.settings)
    policy = None if given_mw is None else windows.policy()
    for index, window in enumerate(roll._kept):
        place, kept = f"windows[{index}]", windows.kept(index)
        part = slice(kept.start, kept.stop)
        if given_mw is None or policy is None:
            shortage_mw = _exact_shortage_mw(roll, window, committed_mw[:, part])
        else:
            shortage_mw = (committed_mw[:, part] - given_mw[..., part]).clip(0).mean(axis=0)
            case = attrs.evolve(cut_case(roll.case, kept), policy=policy.over(kept))
            for broken in policy_violations(case, committed_mw[:, part], given_mw[..., part]):
                yield broken.under(place)
        error_mw = 0 if shortage_mw is None else np.abs(shortage_mw - stated_mw[:, part]).max()
        if error_mw > _SHORTAGE_MW:
            cause = f"its step's shortage_mw is up to {error_mw:.6g} MW from what the wind allows"
            yield Problem(place, cause)


def _exact_shortage_mw(roll: Roll, window: Window, committed_mw: Array) -> Array | None:
    periods, kept = range(window.first_period - 1, window.last_period), committed_mw.shape[1]
    if (wind := distribution_over(roll.case, periods)) is None:
        return None
    padded_mw = np.pad(committed_mw.clip(0), ((0, 0), (0, len(periods) - kept)))
    exact = wind._exact_shortage(cut_case(roll.case, periods), padded_mw)
    return None if exact is None else exact[0][:, :kept]

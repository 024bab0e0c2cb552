"""`solve`: a case in, a checked result out."""

import functools
import time
import warnings
from typing import TypeVar

import attrs

from ccts import plugins
from ccts.domain.case import Case
from ccts.domain.recourse import redispatch_of
from ccts.execution.contained import Contained, deadline_of
from ccts.execution.progress import OnProgress
from ccts.methods.advice import nearest_promises
from ccts.methods.caveats import uncovered_outages, with_caveats
from ccts.methods.certified import Certifier
from ccts.methods.evidence import OUT_OF_TIME
from ccts.methods.extra_costs import with_extra_costs
from ccts.methods.infeasibility import proven_infeasible
from ccts.methods.lost_load import with_lost_load_floor
from ccts.methods.saa import solve_saa
from ccts.results.result import Result
from ccts.results.settings import Settings
from ccts.solving.control import Control

R = TypeVar("R", bound=Result)


def solve(
    case: Case,
    settings: Settings | None = None,
    *,
    progress: OnProgress | None = None,
    isolate: bool = False,
) -> Result:
    """The cheapest schedule found that keeps the case's promise, checked, with its evidence.

    An infeasible case is a result too, with an `explanation`. With `isolate`, or a time limit,
    the solver runs in a child process: a crash is then retried, and Ctrl-C acts at once.

    `progress`, such as `print`, is called with a `Progress` at each step. The result's `status`
    says what was found, and its `risk` whether the promise is certified.
    """
    settings = settings or Settings()
    deadline = deadline_of(settings.time_limit)
    case = with_extra_costs(case, settings)
    contained: Contained[Result] = Contained(settings.solver, deadline, progress, isolate)
    return _solve(case, settings, contained, left_out(case, settings))


def solve_until_interrupted(
    case: Case, settings: Settings, progress: OnProgress
) -> tuple[Result, bool]:
    """An isolated `solve`, and whether Ctrl-C cut it short. That raises if it left no schedule."""
    case = with_extra_costs(case, settings)
    contained: Contained[Result] = Contained(
        settings.solver, deadline_of(settings.time_limit), progress, isolate=True, patient=True
    )
    result = _solve(case, settings, contained, left_out(case, settings))
    if not contained.interrupted:
        return result, False
    if result.schedule is None:
        raise KeyboardInterrupt
    note = "The solve was interrupted. This is the best schedule that it had found."
    return attrs.evolve(result, notes=(note, *result.notes)), True


def _solve(
    case: Case, settings: Settings, contained: Contained[Result], unused: tuple[str, ...]
) -> Result:
    began = time.perf_counter()
    result = contained.run(functools.partial(solve_here, case, settings))
    if result is None or result.status == "no-solution":  # As when a retry had no time left.
        earlier = contained.offered
        result = earlier if earlier and earlier.schedule else result or out_of_time(case, settings)
    result = as_given(result, case, settings)
    notes = (*unused, *result.notes, *contained.notes)
    return with_caveats(attrs.evolve(result, notes=notes, seconds=time.perf_counter() - began))


def as_given(result: R, case: Case, settings: Settings) -> R:
    """With the caller's strategies: a worker's copies may have cached what no file can hold."""
    sampler = settings.sampler or result.settings.sampler
    used = attrs.evolve(result.settings, sampler=sampler, formulation=settings.formulation)
    return attrs.evolve(result, case=case, settings=used)


def solve_here(case: Case, settings: Settings, control: Control) -> Result:
    """One attempt in this process, for a task that is retried by whatever runs it."""
    began = time.perf_counter()
    if (offer := control.offer) is not None:
        control = attrs.evolve(control, offer=lambda early: offer(with_lost_load_floor(early)))
    if redispatch_of(case) is not None:
        result = solve_redispatch(case, settings, 1 - settings.confidence, control)
    elif settings.method == "saa":
        result = solve_saa(case, settings, control)
    else:
        result = certify(case, settings, 1 - settings.confidence, None, control)
    result = with_caveats(with_lost_load_floor(result))
    return attrs.evolve(result, seconds=time.perf_counter() - began)


def solve_redispatch(case: Case, settings: Settings, error: float, control: Control) -> Result:
    """`error` is the chance that any certificate is false."""
    # Here, so that the other recourse starts sooner.
    from ccts.methods.redispatch.certified import RedispatchCertifier
    from ccts.methods.redispatch.sampled import solve_scenarios

    if settings.method == "saa" or not case.grid.wind_farms:
        return solve_scenarios(case, settings, error, control)
    return RedispatchCertifier(case=case, settings=settings, control=control, error=error).run()


def certify(
    case: Case, settings: Settings, error: float, effort: int | None, control: Control
) -> Result:
    """A certified schedule, or why there is none and what can be certified instead."""
    certifier = Certifier(case=case, settings=settings, control=control, error=error, effort=effort)
    found = certifier.run()
    result = found.result
    if result.status != "no-solution" or not control.seconds():
        return result
    if proof := proven_infeasible(case, settings, control, found.levels_mw):
        result = attrs.evolve(result, status=proof.status, explanation=proof.explanation)
    elif OUT_OF_TIME not in result.explanation:
        doubt = "The case is not proven infeasible."
        result = attrs.evolve(result, explanation=(*result.explanation, doubt))
    if control.offer is not None:
        control.offer(result)
    if OUT_OF_TIME in result.explanation:
        return result
    return attrs.evolve(result, explanation=(*result.explanation, *nearest_promises(certifier)))


def left_out(case: Case, settings: Settings) -> tuple[str, ...]:
    """Notes, which are also given as warnings, on what was asked for and cannot be done."""
    notes = []
    is_used = settings.method == "saa" and redispatch_of(case) is None
    if not is_used and settings.formulation != Settings().formulation:
        notes.append(
            f"The formulation {plugins.name_of(settings.formulation)} was not used: only --method "
            "saa writes a sample out as such rows, and only under the recourse shortage."
        )
        warnings.warn(notes[-1], stacklevel=3)
    return (*notes, *uncovered_outages(case, stacklevel=4))


def out_of_time(case: Case, settings: Settings) -> Result:
    return Result(status="no-solution", explanation=(OUT_OF_TIME,), case=case, settings=settings)

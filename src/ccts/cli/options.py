"""The library's objects that a command's flags stand for, and checks on its files."""

import argparse
import contextlib
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ccts.cli.output import showing_progress, tell
from ccts.cli.table_options import table_options
from ccts.errors import InputError

if TYPE_CHECKING:
    from ccts.domain.case import Case
    from ccts.execution.tasks import Execution
    from ccts.results.settings import Settings


def given(args: argparse.Namespace, *keys: str) -> dict[str, Any]:
    """Those of these options that the command has and the user gave."""
    return {key: value for key in keys if (value := getattr(args, key, None)) is not None}


def check_outputs(args: argparse.Namespace, inputs: list[str | Path], *more: str) -> None:
    """Before any long work: each destination can be written, and is no input nor another's twin."""
    from ccts.io.files import check_destination

    outputs = given(args, "output", "resume", *more)
    if len({Path(path).resolve() for path in outputs.values()}) < len(outputs):
        raise InputError(f"{' and '.join(f'--{key}' for key in outputs)} must name different files")
    for key, path in outputs.items():
        if not (key == "resume" and Path(path).is_dir()):
            check_destination(path, [*inputs, *given(args, "scenario_file").values()])


def check_result(
    args: argparse.Namespace, case: "Case | None", settings: "Settings", *, schedule: bool = True
) -> None:
    """Before any long work: the result can be stored as the options ask, and opened again."""
    from ccts.io.capacity import check_storable
    from ccts.io.unstructure import unstructure

    if args.output is not None and case is not None:
        check_storable(case, settings, schedule=schedule)
    elif args.output is not None or args.json:
        unstructure({"case": case, "settings": settings})


def case_of(args: argparse.Namespace) -> "Case":
    from ccts.io.documents import load_case
    from ccts.methods.overrides import with_line_outages, with_policy, with_recourse

    check_outputs(args, [args.case])
    case = with_policy(load_case(args.case), args.policy, args.risk, args.utilization)
    case = with_line_outages(case, **given(args, "line_outages"))
    return with_ensemble(args, with_recourse(case, **recourse_terms(args)))


def recourse_terms(args: argparse.Namespace) -> dict[str, Any]:
    return given(args, "recourse", "imbalance_penalty", "imbalance_risk")


def with_ensemble(args: argparse.Namespace, case: "Case") -> "Case":
    """The case, with the scenario file as its distribution if that is what the file is for."""
    import attrs

    if not (given(args, "scenario_file") and _file_is_ensemble(args)):
        return case
    from ccts.io.scenarios import load_ensemble

    ensemble = load_ensemble(args.scenario_file, case, table_options(args))
    return attrs.evolve(case, uncertainty=ensemble)


def _file_is_ensemble(args: argparse.Namespace) -> bool:
    return getattr(args, "method", None) == "certified" or hasattr(args, "always_draws")


def settings_of(args: argparse.Namespace, case: "Case | None" = None) -> "Settings":
    import attrs

    from ccts.io.structure import structure
    from ccts.results.settings import Settings

    names = {key: {"type": name} for key, name in given(args, "sampler", "formulation").items()}
    numbers = given(args, "scenarios", "solver", "gap", "time_limit", "confidence", "seed")
    settings = structure(names | numbers | given(args, "method"), Settings)
    if case is not None and given(args, "scenario_file") and not _file_is_ensemble(args):
        from ccts.io.scenarios import load_scenarios

        if args.sampler is not None:
            raise InputError("--scenario-file and --sampler exclude each other")
        sampler = load_scenarios(args.scenario_file, case, table_options(args))
        settings = attrs.evolve(settings, sampler=sampler, method="saa")
    return attrs.evolve(settings, time_limit=time_left(args))


def time_left(args: argparse.Namespace) -> float | None:
    """Of the time limit. One that is not valid is left for the settings to refuse."""
    limit: float | None = getattr(args, "time_limit", None)
    if limit is None or not limit > 0:
        return limit
    return max(limit - (time.time() - float(args.began)), 1e-3)


@contextlib.contextmanager
def execution_of(args: argparse.Namespace) -> Iterator["Execution"]:
    """With progress on standard error, and finished work kept even if no file was named."""
    from ccts.execution.tasks import Execution

    resume = args.resume or _cache_folder()
    try:
        with showing_progress() as progress:
            yield Execution(
                workers=args.workers, scheduler=args.scheduler, resume=resume, progress=progress
            )
    except KeyboardInterrupt:
        if resume is not None:
            tell("Finished work is saved: run the same command again to go on from it.")
        raise


def _cache_folder() -> Path | None:
    import platformdirs

    from ccts._version import __version__
    from ccts.io.files import check_destination

    try:
        folder = platformdirs.user_cache_path("ccts", False, __version__, ensure_exists=True)
        check_destination(folder / "probe")
    except (OSError, InputError):
        tell("warning: there is no cache folder to keep finished work in: name a --resume file")
        return None
    return folder

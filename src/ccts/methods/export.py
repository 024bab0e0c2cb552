"""The sampled problem as an LP or MPS file, for any solver."""

from pathlib import Path

from ccts.domain.case import Case
from ccts.domain.recourse import redispatch_of
from ccts.errors import InputError
from ccts.io.files import PathLike, check_destination, write_file
from ccts.methods.caveats import uncovered_outages
from ccts.methods.extra_costs import with_extra_costs
from ccts.methods.model_file import model_bytes
from ccts.methods.saa import sample_of, with_defaults
from ccts.model.backend import open_model
from ccts.model.builder import CommitmentModel
from ccts.model.program import Program
from ccts.model.scenarios import ScenarioModel
from ccts.results.settings import Settings
from ccts.uncertainty.draws import Stream, generator
from ccts.uncertainty.shortage import Shortage


def export_model(case: Case, path: PathLike, settings: Settings | None = None) -> None:
    """Write the sampled problem of the method `saa` whole, to a file that ends in .lp or .mps.

    Columns are named by kind, element and period, counted from 1: `on_2_5`. Under redispatch,
    those of the plan start with `plan_`, and those of the third scenario with `s3_`."""
    if Path(path).suffix.lower() not in (".lp", ".mps"):
        raise InputError("must end in .lp or .mps", str(path))
    check_destination(path)
    uncovered_outages(case)
    settings = with_defaults(case, settings or Settings())
    case = with_extra_costs(case, settings)
    wind = sample_of(case, settings, generator(settings.seed, Stream.SAMPLE))
    # Always through HiGHS: CBC renames and compresses the MPS files that it writes.
    program = Program(open_model("highs"), named=True)
    if redispatch_of(case):
        ScenarioModel(program, case, settings.extra_rows, wind).add_every_row()
    else:
        model = CommitmentModel(program, case, Shortage.of_sample(wind), settings.extra_rows)
        model.add_every_row()
        if (chance := model.chance) is not None:
            allowed = chance.rows.allowed(len(wind))
            chance.formulate(settings.formulation, chance.rows.required(wind), allowed)
    with program.lent() as lent:
        write_file(path, model_bytes(lent, path))

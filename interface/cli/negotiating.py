"""`run`, `solve`, `reproduce` and `init`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from cresim import pictures
from cresim.cli.options import READING, Everyone, Json, Out, Source, read_scenario, with_flags
from cresim.cli.starter import starter_scenario
from cresim.output import show, show_json, tell
from cresim.paper import paper_blocks, paper_figures
from cresim.saving import save_folder, save_outcome
from cresim.scenarios import InputError, Scenario
from cresim.scenarios.builtin import DEFAULT_SCENARIO
from cresim.scenarios.settings import BUYER, SCENARIO
from cresim.scenarios.storage.files import csv_bytes, write_files
from cresim.scenarios.studies.reader import load_study
from cresim.simulation.records import outcome_document, stamp
from cresim.simulation.runs import play, with_error_cost
from cresim.simulation.sweeps.folder import Folder
from cresim.simulation.sweeps.results import run_scenario
from cresim.simulation.transcript import COLUMNS
from cresim.solution import solution_document, solution_tables
from cresim.solver import cost_curve
from cresim.text.run import summary
from cresim.text.solve import curve_grid, solution
from cresim.text.transcript import transcript_grid


@with_flags()
def run(
    source: Source = DEFAULT_SCENARIO,
    transcript: Annotated[bool, typer.Option("--transcript", help="Show the messages.")] = False,
    number: Annotated[
        int | None,
        typer.Option("--run", metavar="N", help="Repeat run N of a sweep folder or a study."),
    ] = None,
    everyone: Everyone = False,
    json: Json = False,
    out: Out = None,
    **flags: Any,
) -> None:
    """Play a negotiation. With no scenario, the paper's example."""
    scenario = read_scenario(source if number is None else _one_run(Path(source), number), flags)
    outcome = with_error_cost(play(scenario).outcome)
    if out:
        save_outcome(outcome, out)
        tell(f"Saved in {out}")
    if json:
        document = outcome_document(outcome)
        if transcript:
            document["transcript"] = [dict(zip(COLUMNS, m, strict=True)) for m in outcome.messages]
        show_json(document)
    else:
        messages = [transcript_grid(outcome.messages)] if transcript else []
        show([*summary(outcome, everyone), *messages])


def _one_run(path: Path, number: int) -> Scenario:
    study = Folder(path).read_study() if path.is_dir() else load_study(path)
    return run_scenario(study, number)


@with_flags(SCENARIO, BUYER, READING)
def solve(
    source: Source = DEFAULT_SCENARIO,
    curve: Annotated[
        str | None, typer.Option(metavar="EPOCH", help="Also list this epoch's breakpoints.")
    ] = None,
    json: Json = False,
    out: Out = None,
    **flags: Any,
) -> None:
    """Find the best plans for each epoch, without agents."""
    scenario = read_scenario(source, flags)
    traced = None if curve is None else cost_curve(scenario, curve)
    document = solution_document(scenario, traced)
    if out:
        files = {
            "breakpoints.csv": None,
            **{name: csv_bytes(rows) for name, rows in solution_tables(document).items()},
            **pictures.as_files(pictures.of_scenario(scenario, traced.epoch if traced else None)),
        }
        save_folder(out, "solution.json", document, files, scenario.sources)
        tell(f"Saved in {out}")
    if json:
        show_json(document)
    else:
        show([*solution(document), *([curve_grid(traced)] if traced else [])])


def reproduce(json: Json = False, out: Out = None) -> None:
    """Set the paper's Tables 2 to 5 beside the same figures computed here."""
    rows = list(paper_figures())
    records = [asdict(row) | {"differs": row.differs} for row in rows]
    document = {**stamp(), "figures": records}
    if out:
        table = csv_bytes([list(records[0]), *(list(record.values()) for record in records)])
        save_folder(out, "paper.json", document, {"paper.csv": table}, ())
        tell(f"Saved in {out}")
    if json:
        show_json(document)
    else:
        show(paper_blocks(rows))


def init(
    file: Annotated[Path, typer.Argument(help="The TOML file to write.")] = Path("scenario.toml"),
) -> None:
    """Write a commented scenario to start from."""
    if file.suffix.lower() != ".toml":
        raise InputError(f"{file}: a scenario is known by its ending. Give a name ending in .toml.")
    if file.exists():
        raise InputError(f"{file} exists, and is not overwritten. Give another name.")
    write_files({file: starter_scenario().encode()})
    print(f"Wrote {file}. Edit it, then: cresim run {file}")

"""`run`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from cresim.answers.run import RunAnswer
from cresim.cli.options import Everyone, Json, Out, Source, deliver, read_scenario, with_flags
from cresim.scenarios import Scenario
from cresim.scenarios.builtin import DEFAULT_SCENARIO
from cresim.scenarios.studies.reader import load_study
from cresim.simulation.runs import negotiated
from cresim.simulation.sweeps.folder import Folder
from cresim.simulation.sweeps.results import run_scenario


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
    deliver(RunAnswer(negotiated(scenario), everyone, transcript), json, out)


def _one_run(path: Path, number: int) -> Scenario:
    study = Folder(path).read_study() if path.is_dir() else load_study(path)
    return run_scenario(study, number)

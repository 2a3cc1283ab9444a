"""`run`."""

from typing import Annotated, Any

import typer

from cresim.answers.run import RunAnswer
from cresim.cli.options import (
    Everyone,
    Format,
    Json,
    Out,
    RunNumber,
    Source,
    deliver,
    read_scenario,
    with_flags,
)
from cresim.scenarios.builtin import DEFAULT_SCENARIO
from cresim.simulation.runs import negotiated


@with_flags()
def run(
    source: Source = DEFAULT_SCENARIO,
    transcript: Annotated[bool, typer.Option("--transcript", help="Show the messages.")] = False,
    number: RunNumber = None,
    everyone: Everyone = False,
    json: Json = False,
    out: Out = None,
    format: Format = "png",
    **flags: Any,
) -> None:
    """Play a negotiation. With no scenario, the paper's example."""
    scenario = read_scenario(source, flags, number)
    deliver(RunAnswer(negotiated(scenario), everyone, transcript), json, out, format)

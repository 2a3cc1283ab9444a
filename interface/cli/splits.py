"""`splits`."""

from typing import Annotated, Any

import typer

from cresim.answers.splits import SplitsAnswer
from cresim.cli.options import (
    Everyone,
    Format,
    Json,
    Out,
    Source,
    deliver,
    read_scenario,
    with_flags,
)
from cresim.render.console import tracked, warn
from cresim.scenarios.builtin import DEFAULT_SCENARIO
from cresim.simulation.analyses.splits import compare


@with_flags()
def splits(
    source: Source = DEFAULT_SCENARIO,
    powers: Annotated[
        str | None,
        typer.Option(metavar="LIST", help="Powers to try: 0,0.3,0.5 or 0:1:0.05, the default."),
    ] = None,
    replications: Annotated[
        int | None, typer.Option(metavar="N", help="Also average each power over N seeds.")
    ] = None,
    everyone: Everyone = False,
    json: Json = False,
    out: Out = None,
    format: Format = "png",
    **flags: Any,
) -> None:
    """Compare who gains what under each split rule and bargaining power."""
    comparison = compare(read_scenario(source, flags), powers, tracked, replications)
    warn(comparison.notes)
    deliver(SplitsAnswer(comparison, everyone), json, out, format)

"""`joiners`."""

from typing import Annotated, Any

import typer

from cresim.answers.joiners import JoinersAnswer
from cresim.cli.options import Everyone, Json, Out, Source, deliver, read_scenario, with_flags
from cresim.render.console import tracked
from cresim.scenarios.builtin import DEFAULT_SCENARIO
from cresim.simulation.analyses.joiners import explain, group_header


@with_flags()
def joiners(
    source: Source = DEFAULT_SCENARIO,
    replications: Annotated[
        int | None, typer.Option(metavar="N", help="Estimate each buyer's chance of joining.")
    ] = None,
    by: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Group by a column, such as a region.")
    ] = None,
    everyone: Everyone = False,
    json: Json = False,
    out: Out = None,
    **flags: Any,
) -> None:
    """Explain which buyers join, why not the others, and what would change that."""
    scenario = read_scenario(source, flags)
    by = by and group_header(scenario, by)
    deliver(JoinersAnswer(explain(scenario, replications, tracked), by, everyone), json, out)

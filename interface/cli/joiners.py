"""`joiners`."""

from typing import Annotated, Any

import typer

from cresim.answers.joiners import JoinersAnswer
from cresim.answers.kinds import KindsAnswer
from cresim.answers.sweep import finished_sweep
from cresim.cli.options import (
    Everyone,
    Format,
    Json,
    Out,
    Source,
    deliver,
    given,
    read_scenario,
    with_flags,
)
from cresim.render.console import tracked
from cresim.scenarios.builtin import BUILT_IN, DEFAULT_SCENARIO
from cresim.simulation.analyses.joiners import explain, group_header
from cresim.simulation.analyses.kinds import kinds_that_join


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
    format: Format = "png",
    **flags: Any,
) -> None:
    """Explain which buyers join, why not the others, and what would change that.

    On a sweep's folder, say which kinds of buyer join across its runs.
    """
    if source not in BUILT_IN and (sweep := finished_sweep(source, replications or given(flags))):
        return deliver(KindsAnswer(kinds_that_join(sweep, by), sweep.study.runs), json, out, format)
    scenario = read_scenario(source, flags)
    by = by and group_header(scenario, by)
    deliver(
        JoinersAnswer(explain(scenario, replications, tracked), by, everyone), json, out, format
    )

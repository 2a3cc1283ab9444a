"""`sweep`."""

from pathlib import Path
from typing import Annotated

import typer

from cresim.cli.options import Json
from cresim.output import show, show_json, tell, warn
from cresim.scenarios.studies.reader import load_study
from cresim.simulation.records import as_records, stamp
from cresim.simulation.sweeps.results import Results
from cresim.sweeping import complete
from cresim.text.sweep import sweep_blocks


def sweep(
    study: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="What to vary, how often.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")],
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Worker processes. Default: one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    json: Json = False,
) -> None:
    """Play a study over many settings and replications. The same command resumes it."""
    loaded = load_study(study)
    warn(loaded.notes)
    results = Results(out, loaded)
    try:
        complete(results, jobs, scheduler)
    except (KeyboardInterrupt, OSError) as error:
        cause = f"Error: {error}" if isinstance(error, OSError) else "Interrupted."
        tell(f"{cause}\nThe finished runs are kept in {out}. The same command resumes.")
        raise typer.Exit(1) from None
    statistics = results.statistics
    if json:
        tables = {
            "summary": as_records(statistics.means),
            "effects": as_records(statistics.effects),
        }
        show_json({**stamp(), "runs": loaded.runs, "failed": statistics.failed, **tables})
    else:
        show(sweep_blocks(results))
    tell(f"Saved in {out}")
    if statistics.failed:
        tell(f"Error: {statistics.failed:,} runs failed. The error column of runs.csv says why.")
        raise typer.Exit(1)

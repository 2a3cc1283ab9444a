"""`sweep`."""

from pathlib import Path
from typing import Annotated

import typer

from cresim.answers.sweep import Sweep
from cresim.cli.options import Format, Json, deliver
from cresim.render.console import tell, warn
from cresim.scenarios.studies.reader import load_study


def sweep(
    study: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="What to vary, how often.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")],
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Worker processes. Default: one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    code: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE.py", help="A file whose classes the study may use. Repeatable."),
    ] = None,
    json: Json = False,
    format: Format = "png",
) -> None:
    """Play a study over many settings and replications. The same command resumes it."""
    loaded = load_study(study, code or ())
    warn(loaded.notes)
    results = Sweep(out, loaded)
    try:
        results._complete(jobs, scheduler, format)
    except (KeyboardInterrupt, OSError) as error:
        cause = f"Error: {error}" if isinstance(error, OSError) else "Interrupted."
        tell(f"{cause}\nThe finished runs are kept in {out}. The same command resumes.")
        raise typer.Exit(1) from None
    deliver(results, json)
    tell(f"Saved in {out}")
    if results.failed:
        tell(f"Error: {results.failed:,} runs failed. The error column of runs.csv says why.")
        raise typer.Exit(1)

"""`report` and `app`."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any

import typer

from cresim.cli.options import Source, given, read_scenario, with_flags
from cresim.output import tell
from cresim.reports import outcome_report, sweep_report
from cresim.scenarios import InputError
from cresim.scenarios.builtin import BUILT_IN, DEFAULT_SCENARIO
from cresim.scenarios.storage.documents import RESULT_FILE, SWEEP_FILE
from cresim.scenarios.storage.files import check_output, write_files
from cresim.simulation.records import read_outcome
from cresim.simulation.runs import play, with_error_cost
from cresim.simulation.sweeps.results import Results


@with_flags()
def report(
    source: Annotated[
        str,
        typer.Argument(metavar="SCENARIO_OR_DIR", help="A scenario, saved run or sweep folder."),
    ] = DEFAULT_SCENARIO,
    *,
    out: Annotated[Path, typer.Option(metavar="FILE.html", help="The page to write.")],
    **flags: Any,
) -> None:
    """Write one self-contained page to send to someone."""
    check_output(out, [Path(source)])
    if out.suffix.lower() not in (".html", ".htm"):  # which also keeps it off any data file
        raise InputError(f"{out}: the report is a web page. Give a name ending in .html.")
    inputs: tuple[Path, ...] = ()
    path, on_disk = Path(source), source not in BUILT_IN
    if on_disk and (path / SWEEP_FILE).is_file():
        if given(flags):
            raise InputError(f"{path} is a sweep, whose settings are fixed. Leave out the flags.")
        html = sweep_report(Results.open(path))
    else:
        saved = on_disk and (path.name == RESULT_FILE or (path / RESULT_FILE).is_file())
        if saved and not given(flags):
            outcome = read_outcome(path)
        else:
            outcome = with_error_cost(play(read_scenario(source, flags)).outcome)
        html, inputs = outcome_report(outcome), outcome.scenario.sources
    write_files({out: html.encode()}, inputs)
    tell(f"Wrote {out}")


@with_flags()
def app(
    source: Source = DEFAULT_SCENARIO,
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="Default: 8765, or any free one.")
    ] = None,
    browser: Annotated[bool, typer.Option("--open/--no-open", help="Open a browser.")] = True,
    **flags: Any,
) -> None:
    """Start the dashboard, for this machine only."""
    scenario = read_scenario(source, flags)
    if not find_spec("solara"):
        raise InputError('The dashboard needs Solara. In the cresim folder: pip install ".[app]"')
    from cresim.dashboard.server import serve

    serve(scenario, port, browser)

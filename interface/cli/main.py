"""The `cresim` command: its subcommands and its exit statuses."""

import io
import sys
from typing import Annotated

import typer

import cresim
from cresim.cli import analysing, calibrating, negotiating, showing, studying
from cresim.output import tell
from cresim.scenarios import InputError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for command in (
    negotiating.run,
    negotiating.solve,
    analysing.splits,
    analysing.joiners,
    studying.sweep,
    calibrating.calibrate,
    showing.report,
    showing.app,
    negotiating.reproduce,
    negotiating.init,
):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"cresim {cresim.__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """A vendor and its buyers negotiate a common ordering calendar. Start with: cresim run"""


def main(arguments: list[str] | None = None) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal lacks
    try:
        app(arguments, prog_name="cresim")
    except InputError as error:
        tell(f"Error: {error}")
        sys.exit(2)
    except OSError as error:
        tell(f"Error: {error}")
        sys.exit(1)

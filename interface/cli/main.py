"""The `cresim` command: its subcommands and its exit statuses."""

import io
import sys
from importlib import import_module
from typing import Annotated

import typer

import cresim
from cresim.render.console import tell
from cresim.scenarios import InputError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
OUT_OF_MEMORY = (
    "this machine ran out of memory. Close other programs, or give fewer buyers, order lines, "
    "--epochs or --jobs, or a nearer --deadline."
)
# Each is the function of that name in the module of that name.
COMMANDS = {
    "To start, or to teach": "run app init report",
    "For analysts: from an order export to offers": "advise offers calibrate",
    "For researchers": "splits joiners years sweep solve reproduce",
}
for _group, _names in COMMANDS.items():
    for _name in _names.split():
        app.command(rich_help_panel=_group)(getattr(import_module(f"cresim.cli.{_name}"), _name))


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
    except MemoryError:
        pass  # told below, once the traceback has let go of what filled the memory
    tell(f"Error: {OUT_OF_MEMORY}")
    sys.exit(1)

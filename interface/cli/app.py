"""`app`."""

from importlib.util import find_spec
from typing import Annotated, Any

import typer

from cresim.cli.options import (
    Source,
    read_scenario,
    with_flags,
)
from cresim.scenarios import InputError
from cresim.scenarios.builtin import DEFAULT_SCENARIO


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

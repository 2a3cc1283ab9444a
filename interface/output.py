"""Results go to standard output, and everything else to standard error."""

import shutil
import sys
from collections.abc import Iterable, Sequence
from typing import Any

from rich.console import Console
from rich.progress import track

from cresim.scenarios.storage.files import json_text
from cresim.text.blocks import Block, printable
from cresim.text.terminal import WIDTH, render


def show(blocks: Iterable[Block]) -> None:
    width = min(shutil.get_terminal_size().columns, 100) if sys.stdout.isatty() else WIDTH
    print(render(blocks, width))


def show_json(document: Any) -> None:
    print(json_text(document))


def tracked(work: Sequence[Any]) -> Iterable[Any]:
    """The same items, with a progress bar if someone is watching."""
    watched = sys.stderr.isatty()
    return track(work, "Playing", console=Console(stderr=True), transient=True) if watched else work


def warn(notes: Iterable[str]) -> None:
    for note in notes:
        tell(f"Warning: {note}")


def tell(message: str) -> None:
    print(*map(printable, message.split("\n")), sep="\n", file=sys.stderr)

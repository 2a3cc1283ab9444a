"""Results go to standard output, and everything else to standard error."""

import shutil
import sys
from collections.abc import Iterable
from typing import Any

from cresim.scenarios.files import json_text
from cresim.text.blocks import Block, printable
from cresim.text.terminal import WIDTH, render


def show(blocks: Iterable[Block]) -> None:
    width = min(shutil.get_terminal_size().columns, 100) if sys.stdout.isatty() else WIDTH
    print(render(blocks, width))


def show_json(document: Any) -> None:
    print(json_text(document))


def tell(message: str) -> None:
    print(*map(printable, message.split("\n")), sep="\n", file=sys.stderr)

"""Reads TOML as editors save it."""

import re
import tomllib
from pathlib import Path
from typing import Any

from cresim.scenarios import limits
from cresim.scenarios.errors import InputError
from cresim.scenarios.reading.encoding import find_encoding, undecodable
from cresim.scenarios.reading.inputs import check_input
from cresim.scenarios.reading.numerals import to_float

_FENCE = re.compile(r"^[^\S\n]*(```|~~~)", re.MULTILINE)
_HARD_SPACE = re.compile("[\xa0\u2000-\u200b\u202f\u3000]")


def read_toml(path: Path) -> tuple[dict[str, Any], list[str]]:
    """The document, and notes on how it was read."""
    check_input(path, limits.TOML_BYTES)
    encoding, notes = find_encoding(path, None)
    try:
        text = path.read_text(encoding=encoding).rstrip("\x1a")
        return tomllib.loads(text, parse_float=to_float), notes
    except UnicodeError:
        raise undecodable(path, encoding) from None
    except (ValueError, RecursionError) as error:
        _name_hidden_cause(path, text, error)
        raise InputError(
            f"{path} is not valid TOML: {error}. Write numbers plainly (1250.5), put text and "
            'fractions in straight quotes ("1/26"), and use / in paths.'
        ) from None


def _name_hidden_cause(path: Path, text: str, error: Exception) -> None:
    """Refuse what a file picks up from a web page or a crash, and the parser does not name."""
    # A hard space is valid in a name or a comment, so it counts only where parsing stopped.
    place = re.search(r"at line (\d+), column (\d+)\)$", str(error))
    line, column = map(int, place.groups()) if place else (1, len(text) + 1)
    stop = sum(len(before) + 1 for before in text.split("\n")[: line - 1]) + column - 1
    for found, cause in (
        (re.search("\0", text), "NUL bytes. Delete them, and save the file as UTF-8"),
        (_FENCE.search(text), "a Markdown fence. Delete the fences, and any text outside them"),
        (_HARD_SPACE.match(text, stop), "a hard or invisible space. Type plain spaces instead"),
    ):
        if found:
            line = text.count("\n", 0, found.start()) + 1
            raise InputError(f"{path} is not valid TOML: line {line} has {cause}.") from None


def merge_section(document: dict[str, Any], section: str, path: Path) -> None:
    """Lift a section's keys to the top level, so that a setting works in either place."""
    inner = document.pop(section, {})
    if not isinstance(inner, dict):
        raise InputError(f"{path}: {section} must be a table. Write [{section}] on its own line.")
    if twice := sorted(inner.keys() & document.keys()):
        raise InputError(f"{path}: {twice[0]} is given twice. Keep one.")
    document.update(inner)

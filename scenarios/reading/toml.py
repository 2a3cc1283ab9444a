"""Reads TOML as editors save it."""

import tomllib
from pathlib import Path
from typing import Any

from cresim.scenarios import limits
from cresim.scenarios.errors import InputError
from cresim.scenarios.reading.encoding import find_encoding, undecodable
from cresim.scenarios.reading.inputs import check_input
from cresim.scenarios.reading.numerals import to_float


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
        raise InputError(
            f"{path} is not valid TOML: {error}. Write numbers plainly (1250.5), put text and "
            'fractions in straight quotes ("1/26"), and use / in paths.'
        ) from None


def merge_section(document: dict[str, Any], section: str, path: Path) -> None:
    """Lift a section's keys to the top level, so that a setting works in either place."""
    inner = document.pop(section, {})
    if not isinstance(inner, dict):
        raise InputError(f"{path}: {section} must be a table. Write [{section}] on its own line.")
    if twice := sorted(inner.keys() & document.keys()):
        raise InputError(f"{path}: {twice[0]} is given twice. Keep one.")
    document.update(inner)

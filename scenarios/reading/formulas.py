"""Keeps a spreadsheet from running text as a formula."""

import re

# A spreadsheet runs a cell that starts like this. Leading apostrophes count too, so that
# adding one can always be undone.
_FORMULA = re.compile(r"'*(?:\s*[=+\-@]|[\t\r])")


def defuse(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return "'" + text if _FORMULA.match(text) else text


def undefuse(text: str) -> str:
    return text[1:] if text[:1] == "'" and _FORMULA.match(text, 1) else text

"""The file formats of figures, and whose a figure's file is."""

from pathlib import Path

from cresim.scenarios.errors import InputError, listed, quoted

FORMATS = ("png", "svg", "pdf")
CREATOR = "cresim figure"  # in the metadata of an SVG or a PDF


def figure_format(given: object) -> str:
    name = str(given).strip().lower().removeprefix(".")
    if name not in FORMATS:
        raise InputError(
            f"format (--format): figures cannot be saved as {quoted(str(given))}. "
            f"Give {listed(FORMATS, last='or')}."
        )
    return name


def is_foreign(path: Path) -> bool:
    """Whether this is an SVG or PDF that someone else made, such as a figure redrawn by hand."""
    marked = path.suffix in (".svg", ".pdf")
    return marked and path.is_file() and CREATOR.encode() not in path.read_bytes()

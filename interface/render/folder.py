"""Writes tables, figures and a JSON document to a folder."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

from cresim.render.blocks import Drawing, Table
from cresim.render.image import draw
from cresim.scenarios import InputError
from cresim.scenarios.storage.files import csv_bytes, json_text, write_files

Rows = Iterable[Sequence[Any]]  # with the header first; for a table too long to hold by column
Files = dict[str, bytes | None]  # None: an earlier result may have had it, and this one has not


def table_bytes(table: Table | Rows) -> bytes:
    if isinstance(table, Mapping):
        table = chain([list(table)], zip(*table.values(), strict=True))
    return csv_bytes(table)


def as_files(tables: Mapping[str, Table | Rows | None], figures: Mapping[str, Drawing]) -> Files:
    files: Files = {f"{name}.csv": table_bytes(t) if t else None for name, t in tables.items()}
    pictures = {name: draw(drawing) for name, drawing in figures.items()}
    return files | {f"{name}.png": p.png if p else None for name, p in pictures.items()}


def save_folder(
    folder: Path, document_name: str, document: Any, files: Files, inputs: Iterable[Path]
) -> None:
    """Replaces the same command's earlier files, known by its JSON document, and no others."""
    if not (folder / document_name).exists():
        files = {name: content for name, content in files.items() if content}
        if taken := [name for name in files if (folder / name).exists()]:
            raise InputError(
                f"{folder / taken[0]} exists and is no earlier result of this command, so it is "
                "not overwritten. Give another --out."
            )
    files = {**files, document_name: (json_text(document) + "\n").encode()}
    write_files({folder / name: content for name, content in files.items()}, inputs)

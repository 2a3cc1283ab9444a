"""Writes a command's files to a folder."""

from collections.abc import Iterable, Mapping
from itertools import chain
from pathlib import Path
from typing import Any

from cresim.scenarios import InputError
from cresim.scenarios.files import csv_bytes, json_text, write_files
from cresim.scenarios.stored import RESULT_FILE
from cresim.simulation.outcome import Outcome
from cresim.simulation.records import TRANSCRIPT_FILE, outcome_document
from cresim.simulation.transcript import COLUMNS


def save_folder(
    folder: Path,
    document_name: str,
    document: Any,
    files: Mapping[str, bytes],
    inputs: Iterable[Path],
) -> None:
    """Replaces the same command's earlier files, known by its JSON document, and no others."""
    taken = [name for name in files if (folder / name).exists()]
    if taken and not (folder / document_name).exists():
        raise InputError(
            f"{folder / taken[0]} exists and is no earlier result of this command, so it is not "
            "overwritten. Give another --out."
        )
    contents = {**files, document_name: (json_text(document) + "\n").encode()}
    write_files({folder / name: content for name, content in contents.items()}, inputs)


def table_bytes(columns: Mapping[str, Iterable[Any]]) -> bytes:
    return csv_bytes(chain([list(columns)], zip(*columns.values(), strict=True)))


def save_outcome(outcome: Outcome, folder: Path) -> None:
    files = {
        "buyers.csv": table_bytes(outcome.buyer_columns()),
        TRANSCRIPT_FILE: csv_bytes(chain([list(COLUMNS)], outcome.messages)),
    }
    save_folder(folder, RESULT_FILE, outcome_document(outcome), files, outcome.scenario.sources)

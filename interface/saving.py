"""Writes a command's files to a folder."""

from collections.abc import Iterable, Mapping
from itertools import chain
from pathlib import Path
from typing import Any

from cresim import pictures
from cresim.scenarios import InputError
from cresim.scenarios.storage.documents import RESULT_FILE, SWEEP_FILE
from cresim.scenarios.storage.files import csv_bytes, json_text, write_files
from cresim.simulation.outcome import Outcome
from cresim.simulation.records import TRANSCRIPT_FILE, outcome_document
from cresim.simulation.transcript import COLUMNS


def save_folder(
    folder: Path,
    document_name: str,
    document: Any,
    files: Mapping[str, bytes | None],
    inputs: Iterable[Path],
) -> None:
    """Replaces the same command's earlier files, known by its JSON document, and no others.

    A file given as None is one that an earlier result may have had, and this one has not.
    """
    ours, inputs = (folder / document_name).exists(), list(inputs)
    taken = [name for name, content in files.items() if content and (folder / name).exists()]
    if taken and not ours:
        raise InputError(
            f"{folder / taken[0]} exists and is no earlier result of this command, so it is not "
            "overwritten. Give another --out."
        )
    contents = {**files, document_name: (json_text(document) + "\n").encode()}
    write_files({folder / name: content for name, content in contents.items() if content}, inputs)
    for stale in (folder / name for name, content in files.items() if ours and not content):
        if stale.resolve() not in inputs:
            stale.unlink(missing_ok=True)


def table_bytes(columns: Mapping[str, Iterable[Any]]) -> bytes:
    return csv_bytes(chain([list(columns)], zip(*columns.values(), strict=True)))


def save_outcome(outcome: Outcome, folder: Path) -> None:
    if (folder / SWEEP_FILE).exists():
        raise InputError(f"{folder} holds a sweep. Give another --out for a single run.")
    files = {
        "buyers.csv": table_bytes(outcome.buyer_columns()),
        TRANSCRIPT_FILE: csv_bytes(chain([list(COLUMNS)], outcome.messages)),
        **pictures.as_files(pictures.of_outcome(outcome)),
    }
    save_folder(folder, RESULT_FILE, outcome_document(outcome), files, outcome.scenario.sources)

"""Files that are written whole or not at all."""

import csv
import io
import json
import os
import secrets
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from cresim.scenarios.errors import InputError
from cresim.scenarios.reading.formulas import defuse

PARTIAL = ".partial"


def check_output(path: Path, inputs: Iterable[Path] = ()) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give a file name to write to.")
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a regular file. Give a file name to write to.")
    if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
        raise InputError(f"{path} is an input, and is never overwritten. Give another --out.")
    blocker = next(folder for folder in path.absolute().parents if folder.exists())
    if not blocker.is_dir():
        raise InputError(f"{blocker} is a file, not a folder. Give another --out.")


@contextmanager
def whole_file(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes its name only once it is complete and on disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{secrets.token_hex(4)}{PARTIAL}")
    try:
        with draft.open("wb") as file:
            yield file
            _settle(file)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _settle(file: IO[bytes]) -> None:
    file.flush()
    os.fsync(file.fileno())


def write_files(contents: Mapping[Path, bytes], inputs: Iterable[Path] = ()) -> None:
    """Write all the files or none: no file is replaced until every one is on disk."""
    inputs = list(inputs)
    for path in contents:
        check_output(path, inputs)
    with ExitStack() as stack:
        for path, content in contents.items():
            file = stack.enter_context(whole_file(path))
            file.write(content)
            _settle(file)


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    """Rows as CSV. None and NaN are empty cells; floats keep every digit."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [defuse(cell) if isinstance(cell, str) else cell if cell == cell else None for cell in row]
        for row in rows
    )
    return text.getvalue()


def csv_bytes(rows: Iterable[Sequence[Any]]) -> bytes:
    text = csv_text(rows)
    # Excel reads UTF-8 only after a byte-order mark; plain ASCII is spared it.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def json_text(document: Any) -> str:
    return json.dumps(document, allow_nan=False)

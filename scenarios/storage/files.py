"""Files that are written whole or not at all."""

import csv
import errno
import io
import json
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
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
    if _is_input(path, inputs):
        raise InputError(f"{path} is an input, and is never overwritten. Give another --out.")
    blocker = next(folder for folder in path.absolute().parents if folder.exists())
    if not blocker.is_dir():
        raise InputError(f"{blocker} is a file, not a folder. Give another --out.")


def _is_input(path: Path, inputs: Iterable[Path]) -> bool:
    return path.exists() and any(source.exists() and path.samefile(source) for source in inputs)


def _hidden(path: Path, suffix: str) -> Path:
    return path.with_name(f".{path.name}.{secrets.token_hex(4)}{suffix}")


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Makes a failure name the user's file, not its draft."""
    try:
        yield
    except OSError as error:
        remedy = (
            "Free some space"
            if error.errno == errno.ENOSPC
            else "Close any program that has it open and check that you may change it"
        )
        raise OSError(
            error.errno,
            f"{path} cannot be changed: {error.strerror or error}. "
            f"{remedy}, or give another --out.",
        ) from error


@contextmanager
def _on_disk(draft: Path) -> Iterator[IO[bytes]]:
    draft.parent.mkdir(parents=True, exist_ok=True)
    with draft.open("wb") as file:
        yield file
        file.flush()
        os.fsync(file.fileno())


def _discard(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


@contextmanager
def whole_file(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes its name only once it is complete and on disk."""
    draft = _hidden(path, PARTIAL)
    try:
        with _on_disk(draft) as file:
            yield file
        with _naming(path):
            draft.replace(path)
    finally:
        _discard([draft])


def write_files(contents: Mapping[Path, bytes | None], inputs: Iterable[Path] = ()) -> None:
    """Change all the files or none. None removes a file, if it is there and is no input."""
    inputs = list(inputs)
    new = {path: content for path, content in contents.items() if content is not None}
    for path in new:
        check_output(path, inputs)
    stale = [p for p in contents if p not in new and p.is_file() and not _is_input(p, inputs)]
    paths = [*stale, *new]
    drafts = {path: _hidden(path, PARTIAL) for path in new}
    # A lone change is atomic by itself, and needs no way back.
    backups = {p: _hidden(p, ".old") for p in paths if len(paths) > 1 and os.path.lexists(p)}
    begun = []
    try:
        for path, content in new.items():
            with _naming(path), _on_disk(drafts[path]) as file:
                file.write(content)
        for path, backup in backups.items():
            # A copy, so that no name is ever missing; Windows could not delete a locked link.
            with _naming(path):
                shutil.copyfile(path, backup, follow_symlinks=False)
                if os.access(path, os.W_OK):  # or the copy too might be proof against deletion
                    with suppress(OSError):
                        shutil.copystat(path, backup, follow_symlinks=False)
        for path in paths:
            begun.append(path)
            with _naming(path):
                if path in new:
                    drafts[path].replace(path)
                else:
                    path.unlink(missing_ok=True)
    except BaseException:
        if len(paths) > 1:
            # The disk says what was done, since Ctrl-C can fall between any two statements.
            _undo([path for path in begun if not drafts.get(path, path).exists()], backups)
        raise
    finally:
        _discard([*drafts.values(), *backups.values()])


def _undo(changed: Iterable[Path], backups: dict[Path, Path]) -> None:
    """Takes each file's backup out of `backups`, so that one not put back is kept."""
    remedies = []
    for path, backup in [(path, backups.pop(path, None)) for path in changed]:
        try:
            if backup:
                backup.replace(path)
            else:
                path.unlink(missing_ok=True)
        except OSError:
            remedies.append(f"rename {backup} to {path.name}" if backup else f"delete {path}")
    if remedies:
        raise OSError(f"Saving failed and could not be undone. To undo it, {'; '.join(remedies)}.")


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

"""Takes the one table out of a gzip or zip file."""

import gzip
import re
import zipfile
import zlib
from contextlib import ExitStack
from io import BufferedIOBase
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

from cresim.scenarios import limits
from cresim.scenarios.errors import InputError, listed, quoted

GZIP, ZIP, EMPTY_ZIP = b"\x1f\x8b", b"PK\x03\x04", b"PK\x05\x06"
_WORKBOOK_PART = re.compile(r"xl/|\[Content_Types\]\.xml|mimetype$")
_NO_TABLE = re.compile(
    r"(^|/)(__MACOSX/|\.[^./]|~\$|(readme|licen[cs]e)(\.\w+)?$|thumbs\.db$|desktop\.ini$)"
    r"|(/|\.(pdf|docx?|html?|json|xml|png|jpe?g))$",
    re.IGNORECASE,
)


class _Unpacked(type(Path())):  # type: ignore[misc]  # Python 3.11 cannot subclass Path itself
    """Prints as the user's file, and opens as what was packed in it."""

    content: Path

    def __fspath__(self) -> str:
        return str(self.content)


def starts_with(path: Path, *signatures: bytes) -> bool:
    with path.open("rb") as file:
        return file.read(4).startswith(signatures)


def unpack(path: Path, stack: ExitStack) -> Path:
    """What is packed in the file, kept until the stack closes; or the file, if it is not packed."""
    try:
        for _ in range(3):  # a download may be packed again, but an archive can contain itself
            if not (packed := _open_packed(path, stack)):
                return path
            path = _Unpacked(str(path))
            path.content = Path(stack.enter_context(TemporaryDirectory()), "table")
            with packed, path.open("wb") as file:
                while block := packed.read(1 << 20):
                    file.write(block)
                    if file.tell() > limits.FILE_BYTES:
                        raise unpacks_too_large(path)
    except (OSError, EOFError, RuntimeError, UnicodeError, zipfile.BadZipFile, zlib.error) as error:
        raise _cannot_unpack(path, str(error) or "it is cut short") from None
    raise _cannot_unpack(path, "it is packed more than twice")


def _open_packed(path: Path, stack: ExitStack) -> IO[bytes] | BufferedIOBase | None:
    if starts_with(path, GZIP):
        return gzip.open(path)
    if not starts_with(path, ZIP, EMPTY_ZIP):
        return None
    if path.suffix.lower() != ".zip" and not zipfile.is_zipfile(path):
        return None  # most likely a damaged workbook, which its own reader will say
    archive = stack.enter_context(zipfile.ZipFile(path))
    if any(map(_WORKBOOK_PART.match, archive.namelist())):
        return None
    tables = [member for member in archive.infolist() if not _NO_TABLE.search(member.filename)]
    if len(tables) != 1:
        names = listed((quoted(member.filename) for member in tables), 20) if tables else "no table"
        raise InputError(f"{path} holds {names}. Unpack it, and give the table to read.")
    if tables[0].flag_bits & 1:
        raise _cannot_unpack(path, "it has a password")
    # zipfile inflates the other methods a whole block at a time, however large that turns out.
    if tables[0].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise _cannot_unpack(path, "its compression is not Deflate")
    return archive.open(tables[0])


def unpacks_too_large(path: Path) -> InputError:
    return InputError(
        f"{path} unpacks to more than {limits.FILE_BYTES:,} bytes, which is the limit. "
        "Remove the rows or columns that are not needed."
    )


def _cannot_unpack(path: Path, cause: str) -> InputError:
    return InputError(
        f"{path} cannot be unpacked: {cause}. Export it again, or unpack it and give the table."
    )

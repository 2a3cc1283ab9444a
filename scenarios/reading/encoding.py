"""Finds the encoding of a text file."""

import codecs
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from cresim.scenarios.errors import InputError, quoted

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [
    *("cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("cp932", "gbk", "cp949", "cp950"),
]
_WESTERN = ("cp1252", "cp850", "mac_roman")
# What another code page looks like when read as a Western one.
_GARBLED = re.compile(
    r"[^\x00-\x7f\xa0]{3}|[a-z][À-Þ]|[à-ÿ][A-Z]|[a-z][A-Z]?[ŠŽŒŸ]|[\x80-\x9f¤¦¨¬¯±²³¶¸¹¼½¾ƒˆ˜†‡‰‚\u2500-\u25ff]"
    r"|[A-Za-z][^\w\x00-\x7f’´·–—\xa0][a-z]|[a-z][„‹]|[£¥][^\W\d]"
)


def blocks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while block := file.read(1 << 22):
            yield block


def find_encoding(path: Path, given: str | None) -> tuple[str, list[str]]:
    """The encoding, and a note if the file does not prove it."""
    start = next(blocks(path), b"")[:4096]
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding, []
    if given:
        return given, []
    text = start.replace(bytes(4), b"")  # a run of NULs is damage, and no sign of UTF-16
    if text.count(0) > len(text) / 5:
        return ("utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"), []
    try:
        for _ in codecs.iterdecode(blocks(path), "utf-8"):
            pass
    except UnicodeDecodeError:
        return _guess_code_page(path)
    return "utf-8", []


def _guess_code_page(path: Path) -> tuple[str, list[str]]:
    with path.open(encoding="latin-1") as file:
        unusual = (line.encode("latin-1") for line in file if not line.isascii())
        lines = [line[:2000] for line in islice(unusual, 500)]
    runs = re.findall(rb"[\x80-\xff]+", b"".join(lines))
    if 2 * sum(_decoded(run, "utf-8") is not None for run in runs) >= len(runs):
        return "utf-8", []  # damaged UTF-8: the reader will name the line
    # Only the fields in question, since the numbers around them would drown the evidence.
    fields = re.split(rb'[,;\t\n"]', b"".join(lines))
    sample = b" ".join(dict.fromkeys(field for field in fields if not field.isascii()))
    encoding = next(
        (
            page
            for page in _WESTERN
            if (text := _decoded(sample, page)) and not _GARBLED.search(text)
        ),
        None,
    )
    if encoding is None:
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=["cp1252", *_CODE_PAGES]).best()
        encoding = best.encoding if best else "cp1252"
    example = quoted(sample[:50].decode(encoding, "ignore"))
    return encoding, [
        f"{path} is not UTF-8 and was read as {encoding}, as in {example}. "
        f"If names look wrong, {_remedy(path)}."
    ]


def _remedy(path: Path) -> str:
    # In a TOML scenario, --encoding is about the buyer table that it names.
    return "save the file as UTF-8" + ", or give --encoding" * (path.suffix.lower() != ".toml")


def _decoded(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        return None


def undecodable(path: Path, encoding: str) -> InputError:
    with path.open(encoding=encoding, errors="replace") as file:
        try:
            line = next((n for n, text in enumerate(file, 1) if "\ufffd" in text), 1)
        except UnicodeError:
            line = 1
    return InputError(
        f"{path}, line {line}: this is not {encoding} text. To mend that, {_remedy(path)}."
    )

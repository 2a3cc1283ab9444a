"""Reads Parquet files, with the optional pyarrow."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from cresim.scenarios import limits
from cresim.scenarios.errors import InputError
from cresim.scenarios.reading.grid import Wanted
from cresim.scenarios.reading.unpacking import unpacks_too_large

_SIGNATURE = b"PAR1"


def is_parquet(path: Path) -> bool:
    with path.open("rb") as file:
        if file.read(4) != _SIGNATURE:
            return False
        file.seek(-4, os.SEEK_END)  # a text table could start with those letters too
        return file.read() == _SIGNATURE


def parquet_frame(path: Path, wanted: Wanted) -> Any:
    try:
        import pyarrow as pa
        import pyarrow.compute as pc
        from pyarrow.parquet import ParquetFile
    except ImportError:
        raise InputError(
            f"{path} is a Parquet file, which needs pyarrow. "
            'In the cresim folder, run: pip install ".[parquet]"'
        ) from None
    try:
        with path.open("rb") as file:
            parquet = ParquetFile(file)
            _check_size(path, parquet.metadata, wanted)
            table = parquet.read()
        for position, field in enumerate(table.schema):
            # Some databases store text as plain bytes, and an empty cell as empty text.
            if field.type in (pa.binary(), pa.string(), pa.large_string()):
                with suppress(pa.ArrowInvalid):
                    text = table[position].cast(pa.large_string())
                    text = pc.if_else(pc.equal(text, ""), None, text)
                    table = table.set_column(position, field.name, text)
        frame = table.to_pandas(integer_object_nulls=True)  # floats would round long ids
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged file fails in too many ways to list
        raise InputError(
            f"{path} is not a readable Parquet file ({type(error).__name__}). Export it again."
        ) from None
    if not any(frame.index.names) and frame.index.inferred_type == "integer":
        frame.index = range(1, len(frame) + 1)
    return frame


def _check_size(path: Path, metadata: Any, wanted: Wanted) -> None:
    if metadata.num_rows > wanted.most_rows:
        raise wanted.too_long(path)
    size = sum(metadata.row_group(n).total_byte_size for n in range(metadata.num_row_groups))
    if size > limits.FILE_BYTES:
        raise unpacks_too_large(path)

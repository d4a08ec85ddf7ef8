"""The bytes of a file or an upload, and the limits on their size."""

import gzip
import math
from typing import BinaryIO, cast

from afs import dataset
from afs.errors import ReadError

MAX_BYTES = 4 * 2**30  # room for MAX_VALUES numbers written out as text


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise ReadError(f"It holds over {MAX_BYTES / 2**30:g} GiB, the limit. Crop or bin the data first.")


def check_shape(shape: tuple[int, ...]) -> None:
    """Refuse a table or array before it is loaded. Its first row and column may be axes, so do not count."""
    if math.prod(max(length - 1, 1) for length in shape) > dataset.MAX_VALUES:
        raise ReadError(
            f"It holds {shape_text(shape)} values, over the limit of {dataset.MAX_VALUES:,}. "
            "Crop or bin the data first."
        )


def shape_text(shape: tuple[int, ...]) -> str:
    return " × ".join(f"{length:,}" for length in shape) or "1"


def peek(stream: BinaryIO, size: int) -> bytes:
    """The first bytes of a stream, which is left at its start."""
    stream.seek(0)
    start = stream.read(size)
    stream.seek(0)
    return start


def unpacked(stream: BinaryIO) -> BinaryIO:
    """The stream itself, or its content if it is gzipped."""
    check_bytes(stream.seek(0, 2))
    if peek(stream, 2) == b"\x1f\x8b":
        return cast(BinaryIO, gzip.GzipFile(fileobj=stream, mode="rb"))
    return stream

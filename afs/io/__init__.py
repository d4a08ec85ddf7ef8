"""Files in and out."""

from afs.io.files import read, read_bytes
from afs.io.reading import Reading, ReadingError
from afs.io.source import MAX_BYTES

__all__ = ["MAX_BYTES", "Reading", "ReadingError", "read", "read_bytes"]

"""The formats that can be read, told apart by content. A new one needs a reader and a line in `FORMATS`."""

import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from typing import BinaryIO

from afs.errors import ReadError
from afs.io import excel, matlab, numpy_files, text
from afs.io.options import Job
from afs.io.series import Series
from afs.io.source import peek
from afs.io.unsupported import refuse_signature


@dataclass(frozen=True)
class Clues:
    """What a format is recognised by: the first bytes, and the names of the members of a zip archive."""

    start: bytes
    members: tuple[str, ...]


@dataclass(frozen=True)
class Format:
    name: str
    matches: Callable[[Clues], bool]
    read: Callable[[BinaryIO, Job], Series]


FORMATS = (
    Format("NumPy .npy", lambda clues: clues.start.startswith(b"\x93NUMPY"), numpy_files.read_npy),
    Format("NumPy .npz", lambda clues: _all_arrays(clues.members), numpy_files.read_npz),
    Format("Excel .xlsx", lambda clues: "xl/workbook.xml" in clues.members, excel.read_xlsx),
    Format("MATLAB v7.3", lambda clues: matlab.is_v73(clues.start), matlab.read_v73),
    Format("MATLAB v5 to v7", lambda clues: matlab.is_v5(clues.start), matlab.read_classic),
    Format("MATLAB v4", lambda clues: matlab.is_v4(clues.start), matlab.read_classic),
)
# Text has no signature: it is what remains.
TEXT = Format("Text", lambda clues: True, text.read_text)


def identify(stream: BinaryIO) -> Format:
    start = peek(stream, 512)
    if not start:
        raise ReadError("The file is empty.")
    members: tuple[str, ...] = ()
    if start.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(stream) as archive:
            members = tuple(archive.namelist())
        stream.seek(0)
    for candidate in FORMATS:
        if candidate.matches(Clues(start, members)):
            return candidate
    refuse_signature(start)
    return TEXT


def _all_arrays(members: tuple[str, ...]) -> bool:
    return bool(members) and all(member.endswith(".npy") for member in members)

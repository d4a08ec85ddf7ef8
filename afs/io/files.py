"""From files or uploads to a Dataset."""

import io
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from afs.arrays import Array
from afs.dataset import Dataset, Unshared
from afs.errors import AFSError, ReadError
from afs.io.formats import identify
from afs.io.options import Job, Options, setting
from afs.io.reading import ReadingError
from afs.io.series import Series, stack
from afs.io.source import unpacked

PathLike = str | os.PathLike[str]


def read(paths: PathLike | Iterable[PathLike], **options: Any) -> Dataset:
    """Read a series of spectra from delimited text, .xlsx, .npy, .npz or .mat.

    Several paths are stacked in the given order, and must share their channel axis. An option that is
    left out or None is detected; the result's `reading` says what was understood.

    Parameters
    ----------
    spectra_in : "rows" or "columns".
    first_row, first_column : "axis" if it holds axis values or names, else "data".
    matrix : the name of the variable, array or sheet.
    separator : one character, or "comma", "semicolon", "tab", "space" (any run of blanks) or "bar".
    decimal : "." or ",".
    encoding : the name of a text encoding, such as "utf-16".
    skip_rows : how many lines to ignore at the top, blank ones included.

    Raises
    ------
    ReadError : naming the cause, and the option that fixes it. Once a file has been opened it is a
        `ReadingError`, whose `reading` holds what was understood until then.
    """
    chosen = Options(**options)
    files = [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(path) for path in paths]
    if not files:
        raise ReadError("No file was given.")
    jobs = [Job(chosen) for _ in files]
    parts = []
    for file, job in zip(files, jobs, strict=True):
        with _open(file) as stream, _reporting(file.name, job):
            parts.append(_read_series(stream, job))
    if len(files) == 1:
        return _dataset(parts[0], files[0].name, jobs[0])

    names = [file.name for file in files]
    name, job = f"{names[0]} and {len(files) - 1} more", jobs[0]
    for other_name, other in zip(names[1:], jobs[1:], strict=True):
        for note in other.reading.notes:
            if note not in job.reading.notes:
                job.note(f"{other_name}: {note}")
    job.note(f"{len(files)} files were stacked in the given order.")
    with _reporting(name, job):
        series = stack(parts, names)
    return _dataset(series, name, job)


def read_bytes(content: bytes, name: str, **options: Any) -> Dataset:
    """Read an upload as `read` reads a file. `name` only labels the data and the messages."""
    job = Job(Options(**options))
    with _reporting(name, job):
        series = _read_series(io.BytesIO(content), job)
    return _dataset(series, name, job)


def read_profile(path: PathLike) -> tuple[Array | None, Array]:
    """(axis, values) of a file that holds one profile; the axis is None if it has none."""
    with _open(Path(path)) as stream:
        return _profile(stream, Path(path).name)


def read_profile_bytes(content: bytes, name: str) -> tuple[Array | None, Array]:
    return _profile(io.BytesIO(content), name)


def _profile(stream: BinaryIO, name: str) -> tuple[Array | None, Array]:
    job = Job(Options())
    with _reporting(name, job):
        series = _read_series(stream, job)
        series = series if series.values.shape[0] <= series.values.shape[1] else series.transposed()
        axis, values = series.columns.values, np.asarray(series.values, dtype=float)
        if (
            axis is None
            and len(values) == 2
            and abs(np.sign(np.diff(values[0])).sum()) == values.shape[1] - 1
        ):
            axis, values = values[0], values[1:]
        if len(values) != 1:
            raise ReadError(
                f"It holds {len(values)} profiles, but a reference is one. Save that one with its axis."
            )
    return axis, values[0]


def _open(file: Path) -> BinaryIO:
    try:
        stream = file.expanduser().open("rb")
    except OSError as error:
        raise ReadError(f"{file} cannot be opened: {error.strerror}.") from None
    if stream.seekable():
        return stream
    with stream:  # a pipe
        return io.BytesIO(stream.read())


@contextmanager
def _reporting(name: str, job: Job) -> Iterator[None]:
    """Put the file's name and what was understood on every failure."""
    try:
        yield
    except AFSError as error:
        raise ReadingError(f"{name}: {error}", job.reading) from None
    except MemoryError:
        raise ReadingError(f"{name}: There is not enough memory to read it.", job.reading) from None
    except Exception as error:  # the libraries raise nearly any type on a damaged file
        detail = " ".join(str(error).split())[:150] or type(error).__name__
        message = f"{name}: The file is damaged or cut short ({detail}). Save or copy it again."
        raise ReadingError(message, job.reading) from error


def _read_series(stream: BinaryIO, job: Job) -> Series:
    content = unpacked(stream)
    found = identify(content)
    job.record(format=found.name if content is stream else f"{found.name} (gzipped)")
    series = found.read(content, job)
    for option in fields(Options):
        if getattr(job.options, option.name) is not None and getattr(job.reading, option.name) is None:
            job.note(f"{setting(option.name)} does not apply to this format, and was ignored.")
    return series


def _dataset(series: Series, name: str, job: Job) -> Dataset:
    rows, columns = series.rows, series.columns
    if rows.values is None:
        rows = replace(rows, title="")  # a title without values would stand over plain numbering
    with _reporting(name, job):
        if len(series.values) == 1:
            raise ReadError(
                "It holds one spectrum, but a series is needed. Give several such files together, or check "
                f"{setting('spectra_in')}, {setting('first_row')} and {setting('first_column')}."
            )
        return Dataset(
            Unshared(series.values),
            rows.values,
            columns.values,
            name=name,
            row_label=rows.title,
            column_label=columns.title if columns.values is not None else "",
            row_names=rows.names,
            reading=job.reading,
        )

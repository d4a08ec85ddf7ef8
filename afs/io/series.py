"""What every reader returns, and how the results of several files are stacked."""

from dataclasses import dataclass, replace

import numpy as np

from afs.errors import ReadError
from afs.io.source import check_shape


@dataclass(frozen=True)
class Axis:
    """What a file says about one direction of its matrix; any part may be absent."""

    values: np.ndarray | None = None
    title: str = ""
    names: tuple[str, ...] | None = None
    role: str | None = None  # "spectral" or "series", where the format itself tells


@dataclass(frozen=True)
class Series:
    """A (k, n) matrix with the axes along its rows and columns. Unlike a Dataset, it may be one spectrum."""

    values: np.ndarray
    rows: Axis = Axis()
    columns: Axis = Axis()

    def transposed(self) -> "Series":
        return Series(self.values.T, self.columns, self.rows)


def stack(parts: list[Series], files: list[str]) -> Series:
    """The spectra of several files, one below the other. They must share their channels."""
    aligned = [_aligned(part, file, parts[0], files[0]) for part, file in zip(parts, files, strict=True)]
    check_shape((sum(len(part.values) for part in parts), parts[0].values.shape[1]))
    names: list[str] = []
    for part, file in zip(parts, files, strict=True):
        within = part.rows.names or range(1, len(part.values) + 1)
        names += [file] if len(part.values) == 1 else [f"{file}: {name}" for name in within]
    rows = Axis(names=tuple(names))
    axes = [part.rows.values for part in parts if part.rows.values is not None]
    if len(axes) == len(parts) and len({part.rows.title for part in parts}) == 1:
        rows = replace(rows, values=np.concatenate(axes), title=parts[0].rows.title)
    return Series(np.concatenate(aligned), rows, parts[0].columns)


def _aligned(part: Series, file: str, first: Series, first_file: str) -> np.ndarray:
    """The values of `part`, with the channels in the order of `first`."""
    axis, wanted = part.columns.values, first.columns.values
    detail = ""
    if part.values.shape[1] == first.values.shape[1]:
        if axis is None and wanted is None:
            return part.values
        if axis is not None and wanted is not None:
            tolerance = 1e-3 * np.ptp(wanted) / len(wanted)  # allows for rounding, not for a shift
            differs = np.abs(axis - wanted) > tolerance
            if not differs.any():
                return part.values
            if np.all(np.abs(axis[::-1] - wanted) <= tolerance):
                return part.values[:, ::-1]
            i = differs.argmax()
            detail = f" Channel {i + 1} lies at {axis[i]:.10g} and at {wanted[i]:.10g}."
    raise ReadError(
        f"The files cannot be stacked: {file} has {_channels(part)}, but {first_file} has "
        f"{_channels(first)}.{detail} Export them on one common axis."
    )


def _channels(series: Series) -> str:
    axis = series.columns.values
    extent = "without an axis" if axis is None else f"from {axis[0]:g} to {axis[-1]:g}"
    return f"{series.values.shape[1]:,} channels {extent}"

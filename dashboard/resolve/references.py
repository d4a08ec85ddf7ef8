"""Uploaded profiles: references for the nearest solution, and reference amounts."""

from dataclasses import dataclass

import numpy as np

from afs.arrays import Array
from afs.errors import ReadError
from afs.io import read_profile_bytes
from dashboard.sources import Upload


@dataclass(frozen=True, eq=False)
class Reference:
    label: str
    axis: Array | None
    values: Array


def references_in(upload: Upload) -> list[Reference]:
    """One profile or several, which run along the longer side of the table."""
    try:
        return [Reference(upload.name, *read_profile_bytes(b"".join(upload.chunks), upload.name))]
    except ReadError:
        data = upload.load({}).data
    values, axis, names = data.values, data.column_axis, data.row_names
    if len(values) > len(axis):
        values, axis, names = values.T, data.row_axis, None
    unlabelled = np.array_equal(axis, np.arange(1, len(axis) + 1))
    labels = names or [f"{upload.name} no. {index + 1}" for index in range(len(values))]
    return [
        Reference(label, None if unlabelled else axis, own) for label, own in zip(labels, values, strict=True)
    ]

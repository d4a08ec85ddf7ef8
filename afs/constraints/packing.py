"""Conditions as the arrays that kernels read: one table of rows, and a *block* for each condition."""

from collections.abc import Sequence

import numpy as np

from afs.arrays import Array, Indices
from afs.constraints.conditions import Condition

START, STOP, KIND, MAY_FAIL = range(4)  # of a block, whose values are `coefficients @ table[:, start:stop]`


def packed(own_rows: Array, conditions: Sequence[Condition]) -> tuple[Array, Indices, Array]:
    """(table, blocks, tolerances). The table's column 0 is zero, and the profile's own rows follow."""
    parts = [np.zeros((len(own_rows), 1)), own_rows]
    places: dict[int | None, tuple[int, int]] = {None: (1, 1 + own_rows.shape[1])}
    blocks = []
    for condition in conditions:
        key = None if condition.rows is None else id(condition)
        if condition.rows is not None and key not in places:
            start = sum(part.shape[1] for part in parts)
            parts.append(np.pad(condition.rows, [(0, len(own_rows) - len(condition.rows)), (0, 0)]))
            places[key] = (start, start + condition.rows.shape[1])
        blocks.append((*places[key], condition.kind, condition.one_may_fail))
    return (
        padded(np.hstack(parts)),
        np.array(blocks, np.int64),
        np.array([one.tolerance for one in conditions], float),
    )


def padded(rows: Array) -> Array:
    """With zero rows up to 4 or 8, since profiles are summed four rows at a time."""
    return np.ascontiguousarray(np.pad(rows, [(0, -len(rows) % 4), (0, 0)]))

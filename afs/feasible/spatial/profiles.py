"""A block's values, and the place where they break its condition worst."""

from afs.arrays import Array
from afs.feasible.spatial.rules import FLOOR, RISING, UNIMODAL
from afs.jit import bare_kernel, bare_vector_kernel


@bare_vector_kernel
def evaluate(table: Array, start: int, stop: int, coefficients: Array, out: Array) -> None:
    """`out = coefficients @ table[:, start:stop]`, with coefficients padded like the table."""
    for row in range(0, table.shape[0], 4):
        a, b, c, d = coefficients[row], coefficients[row + 1], coefficients[row + 2], coefficients[row + 3]
        p, q = table[row, start:stop], table[row + 1, start:stop]
        u, v = table[row + 2, start:stop], table[row + 3, start:stop]
        if row == 0:
            for index in range(len(p)):
                out[index] = a * p[index] + b * q[index] + c * u[index] + d * v[index]
        else:
            for index in range(len(p)):
                out[index] += a * p[index] + b * q[index] + c * u[index] + d * v[index]


@bare_vector_kernel
def extreme(values: Array, sign: float) -> float:
    """The largest of sign × values."""
    best = sign * values[0]
    for index in range(len(values)):
        value = sign * values[index]
        best = value if value > best else best
    return best


@bare_vector_kernel
def position(values: Array, value: float) -> int:
    found = 0
    for index in range(len(values)):
        found = max(found, index if values[index] == value else 0)
    return found


@bare_kernel
def worst_break(kind: int, values: Array, tops: Array, peak: int, enough: float) -> tuple[float, int, int]:
    """(depth, low, high): the worst place, where values[low] lies `depth` below values[high].

    For a floor, high is -1 and stands for zero; low is looked up only when the depth exceeds `enough`.
    A dip is paired with its rim on the side away from `peak`.
    """
    if kind == FLOOR:
        depth = extreme(values, -1.0)
        return depth, position(values, -depth) if depth > enough else 0, -1
    count = len(values)
    if kind != RISING:
        tops[count - 1] = values[count - 1]
        for index in range(count - 2, -1, -1):
            tops[index] = max(tops[index + 1], values[index])
    depth, low, before = 0.0, 0, values[0]
    for index in range(count):
        before = max(before, values[index])
        rim = before if kind == RISING else min(before, tops[index]) if kind == UNIMODAL else tops[index]
        if rim - values[index] > depth:
            depth, low = rim - values[index], index
    if depth <= enough:
        return depth, 0, 0
    leftward = kind == RISING or (kind == UNIMODAL and low <= peak)
    side = values[: low + 1] if leftward else values[low:]
    return depth, low, position(side, extreme(side, 1.0)) + (0 if leftward else low)

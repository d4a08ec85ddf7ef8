"""The admissible points of one factor, as exact polygons.

min p >= -eps max p is not convex in the point, nor is unimodality, but both are once the channel of the
maximum is fixed. So the plane is divided into convex cells, one for each channel that can hold the maximum.
Each cell is cut down to its admissible part, and the cut edges are joined into rings.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from afs.arrays import Array, Indices
from afs.caching import kept_on_first_argument
from afs.constraints.breaks import evaluate, worst_break
from afs.constraints.conditions import FLOOR, UNIMODAL, Condition
from afs.constraints.packing import KIND, START, STOP, packed
from afs.feasible.planar.polygon import with_room
from afs.feasible.problem import HORIZON
from afs.jit import kernel
from afs.reduce.subspace import Factor, Subspace

# A convex polygon has one row a vertex, which also describes the edge that starts there.
X, Y, LINE_0, LINE_X, LINE_Y, SOURCE, CHECKED = range(7)
COLUMNS = 7
BOUNDARY = -1  # SOURCE of an edge of the region; an edge between cells has the neighbour's channel


@dataclass(frozen=True, eq=False)
class ProfilePlane:
    """The profiles `rows.T @ [1, x, y]` of one factor, with `rows` (3, channels) orthonormal."""

    rows: Array

    @cached_property
    def _cells(self) -> tuple[Array, Array]:
        # Channels that agree to rounding would each claim the same cell.
        distinct = np.sort(np.unique(np.round(self.rows, 9) + 0.0, axis=1, return_index=True)[1])
        vertices, cells = _peak_cells(*packed(-self.rows[:, distinct], [Condition(FLOOR, -1.0)]))
        cells[:, 2] = distinct[cells[:, 2].astype(int)]
        shared = vertices[:, SOURCE] != BOUNDARY
        vertices[shared, SOURCE] = distinct[vertices[shared, SOURCE].astype(int)]
        return vertices, cells

    @cached_property
    def peak_borders(self) -> shapely.MultiLineString:
        """The lines along which the maximum passes from one channel to another."""
        vertices, cells = self._cells
        edges = [
            vertices[[first + corner, first + (corner + 1) % count], :2]
            for first, count, peak in cells.astype(int)
            for corner in range(count)
            if vertices[first + corner, SOURCE] > peak
        ]
        return shapely.MultiLineString(edges)

    def admissible(self, eps: float, slack: float, conditions: Sequence[Condition] = ()) -> list[Array]:
        """The rings around the points that are nonnegative to `eps` and meet the conditions, plus `slack`."""
        every = [Condition(FLOOR, eps), *conditions]
        needs_peak = any(one.tolerance or one.kind == UNIMODAL for one in every)
        vertices, cells = self._cells if needs_peak else (_whole_plane(), np.array([[0.0, 4.0, 0.0]]))
        least_maximum = 1 / np.abs(self.rows[0]).sum()
        edges = _boundary_edges(*packed(self.rows, every), vertices, cells, slack * least_maximum)
        points, ends = _join(edges)
        return [ring for ring in np.split(points, ends[:-1].tolist()) if len(ring) >= 3]


@kept_on_first_argument
def profile_plane(subspace: Subspace, factor: Factor) -> ProfilePlane:
    """For two components nothing depends on the second coordinate, and regions are strips."""
    rows = np.zeros((3, subspace.rows[factor].shape[1]))
    rows[: subspace.s] = subspace.rows[factor]
    return ProfilePlane(rows)


@kernel
def _whole_plane() -> Array:
    square = np.zeros((4, COLUMNS))
    x, y = -1.0, -1.0
    for corner in range(4):
        square[corner, X], square[corner, Y] = HORIZON * x, HORIZON * y
        square[corner, LINE_0], square[corner, SOURCE] = HORIZON, BOUNDARY
        square[corner, LINE_X], square[corner, LINE_Y] = (y - x) / 2, (-x - y) / 2
        x, y = -y, x
    return square


@kernel
def _copy_rows(source: Array, start: int, count: int, target: Array, at: int) -> None:
    for row in range(count):
        for column in range(COLUMNS):
            target[at + row, column] = source[start + row, column]


@kernel
def _cut(polygon: Array, count: int, a: float, b: float, c: float, source: int, out: Array) -> int:
    """Write the part of the polygon with a + b x + c y >= 0 to `out`, and count its vertices."""
    kept = 0
    for here in range(count):
        ahead = (here + 1) % count
        at_here = a + b * polygon[here, X] + c * polygon[here, Y]
        at_ahead = a + b * polygon[ahead, X] + c * polygon[ahead, Y]
        if at_here >= 0:
            _copy_rows(polygon, here, 1, out, kept)
            kept += 1
        if (at_here >= 0) == (at_ahead >= 0):
            continue
        d, e, f = polygon[here, LINE_0], polygon[here, LINE_X], polygon[here, LINE_Y]
        determinant = b * f - c * e
        if abs(determinant) > 0.01 * np.hypot(b, c) * np.hypot(e, f):
            x, y = (c * d - a * f) / determinant, (a * e - b * d) / determinant
        else:  # nearly parallel lines meet at no definite point, so stay on the edge
            near, far = (here, ahead) if abs(at_here) < abs(at_ahead) else (ahead, here)
            share = min(abs(at_here), abs(at_ahead)) / abs(at_here - at_ahead)
            x = polygon[near, X] + share * (polygon[far, X] - polygon[near, X])
            y = polygon[near, Y] + share * (polygon[far, Y] - polygon[near, Y])
        _copy_rows(polygon, here, 1, out, kept)
        out[kept, X], out[kept, Y], out[kept, CHECKED] = x, y, 0.0
        if at_here >= 0:
            out[kept, LINE_0], out[kept, LINE_X], out[kept, LINE_Y], out[kept, SOURCE] = a, b, c, source
        kept += 1
    return kept


@kernel
def _trim(
    table: Array, blocks: Indices, tolerances: Array, peak: int, floor: float, polygon: Array, count: int
) -> tuple[Array, int]:
    """Cut a polygon until every vertex meets every block, with its maximum taken at the channel `peak`.

    A negative tolerance makes a cell, whose edges are marked with the neighbour's channel.
    """
    values, tops = np.empty(table.shape[1]), np.empty(table.shape[1])
    spare, point = np.empty((len(polygon), COLUMNS)), np.zeros(4)
    top = blocks[0, START] + peak
    vertex = 0
    while vertex < count:
        if polygon[vertex, CHECKED]:
            vertex += 1
            continue
        polygon[vertex, CHECKED] = 1.0
        x, y = polygon[vertex, X], polygon[vertex, Y]
        point[0], point[1], point[2] = 1.0, x, y
        for block in range(len(blocks)):
            start, stop, weight = blocks[block, START], blocks[block, STOP], tolerances[block]
            lowest = evaluate(table, start, stop, point, values)[0]
            allowed = weight * (table[0, top] + table[1, top] * x + table[2, top] * y) + floor
            depth, low, high = worst_break(
                blocks[block, KIND], values[: stop - start], lowest, tops, peak, allowed
            )
            if not depth > allowed:
                continue
            plus, minus = start + low, start + high if high >= 0 else 0
            a = table[0, plus] - table[0, minus] + weight * table[0, top] + floor
            b = table[1, plus] - table[1, minus] + weight * table[1, top]
            c = table[2, plus] - table[2, minus] + weight * table[2, top]
            if a + b * x + c * y < -1e-15 * (abs(a) + abs(b * x) + abs(c * y)) and _is_new(
                polygon, count, a, b, c
            ):
                spare = with_room(spare, 2 * count)
                count = _cut(polygon, count, a, b, c, low if weight < 0 else BOUNDARY, spare)
                polygon, spare, vertex = spare, polygon, 0
                break
    return polygon, count


@kernel
def _is_new(polygon: Array, count: int, a: float, b: float, c: float) -> bool:
    new = True
    for edge in range(count):
        new &= polygon[edge, LINE_0] != a or polygon[edge, LINE_X] != b or polygon[edge, LINE_Y] != c
    return new


@kernel
def _peak_cells(negated: Array, blocks: Indices, tolerances: Array) -> tuple[Array, Array]:
    """The cells' vertices, and (first vertex, vertex count, peak channel) for each cell."""
    channels = blocks[0, STOP] - blocks[0, START]
    queue, queued = np.zeros(channels, np.int64), np.zeros(channels, np.bool_)
    for channel in range(channels):
        if negated[0, blocks[0, START] + channel] < negated[0, blocks[0, START] + queue[0]]:
            queue[0] = channel
    queued[queue[0]] = True
    vertices, cells = np.empty((64, COLUMNS)), np.empty((channels, 3))
    done, waiting, used = 0, 1, 0
    while done < waiting:
        square = _whole_plane()
        polygon, count = _trim(negated, blocks, tolerances, queue[done], 0.0, square, len(square))
        vertices = with_room(vertices, used + count)
        for vertex in range(count):
            polygon[vertex, CHECKED] = 0.0
            neighbour = int(polygon[vertex, SOURCE])
            if neighbour != BOUNDARY and not queued[neighbour]:
                queue[waiting], queued[neighbour] = neighbour, True
                waiting += 1
        _copy_rows(polygon, 0, count, vertices, used)
        cells[done, 0], cells[done, 1], cells[done, 2] = used, count, queue[done]
        used += count
        done += 1
    return vertices[:used], cells[:done]


@kernel
def _boundary_edges(
    table: Array, blocks: Indices, tolerances: Array, vertices: Array, cells: Array, floor: float
) -> Array:
    """The region's edges as rows (from x, from y, to x, to y), in no order."""
    edges, found = np.empty((64, 4)), 0
    for cell in range(len(cells)):
        count = int(cells[cell, 1])
        polygon = np.empty((count + 32, COLUMNS))
        _copy_rows(vertices, int(cells[cell, 0]), count, polygon, 0)
        polygon, count = _trim(table, blocks, tolerances, int(cells[cell, 2]), floor, polygon, count)
        edges = with_room(edges, found + count)
        for here in range(count):
            ahead = (here + 1) % count
            length = np.hypot(polygon[ahead, X] - polygon[here, X], polygon[ahead, Y] - polygon[here, Y])
            if polygon[here, SOURCE] == BOUNDARY and length > 1e-13:
                edges[found, 0], edges[found, 1] = polygon[here, X], polygon[here, Y]
                edges[found, 2], edges[found, 3] = polygon[ahead, X], polygon[ahead, Y]
                found += 1
    return edges[:found]


@kernel
def _join(edges: Array) -> tuple[Array, Indices]:
    """Chain edges whose ends agree only to rounding: the rings' vertices, and where each ring ends."""
    count = len(edges)
    points, ends = np.empty((count, 2)), np.empty(count, np.int64)
    waiting = np.arange(count)
    left, rings = count, 0
    while left > 0:
        pick, longest = 0, 0.0
        for slot in range(left):
            edge = waiting[slot]
            length = abs(edges[edge, 2] - edges[edge, 0]) + abs(edges[edge, 3] - edges[edge, 1])
            if length > longest:
                pick, longest = slot, length
        first = waiting[pick]
        while pick >= 0:
            edge = waiting[pick]
            points[count - left, 0], points[count - left, 1] = edges[edge, 0], edges[edge, 1]
            left -= 1
            waiting[pick] = waiting[left]
            x, y = edges[edge, 2], edges[edge, 3]
            pick, nearest = -1, abs(edges[first, 0] - x) + abs(edges[first, 1] - y)
            for slot in range(left):
                gap = abs(edges[waiting[slot], 0] - x) + abs(edges[waiting[slot], 1] - y)
                if gap < nearest:
                    pick, nearest = slot, gap
        ends[rings] = count - left
        rings += 1
    return points, ends[:rings]

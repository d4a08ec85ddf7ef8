"""Dots all over an AFS, each with a property of its profile to be coloured by."""

import numpy as np
import shapely

from afs.arrays import Array
from afs.caching import kept_on_first_argument
from afs.feasible.maps import property_at
from afs.feasible.scaling import displayed, whitened_shape
from afs.feasible.segment import Segment
from afs.feasible.side import Side
from dashboard.frames.curves import Columns, point_columns
from dashboard.frames.scales import Display
from dashboard.frames.space import pickable, some_of

_DOTS = 2400
_SLOW_DOTS = 300  # where each needs a run of the local solver
_ALONG_A_PATH = 60


def map_layers(side: Side, display: Display, final: bool) -> dict[str, Columns]:
    """One layer for a plane view and one for the 3-D view. A coarse answer gets none."""
    points, values = side.trace[:0], np.empty(0)
    if display.colour_by and final and side.segments:
        points, values = _coloured(side, display.colour_by)
    layers: dict[str, Columns] = {"map": {"x": [], "y": [], "value": []}, "space_map": {}}
    if len(points) and display.axes is None:
        layers["space_map"] = {f"p{i}": one.copy() for i, one in enumerate(points.T)} | {"value": values}
    elif len(points) and display.axes:
        places = np.pad(displayed(points, display.norm_vector(side)), ((0, 0), (0, 1)))
        layers["map"] = point_columns(places[:, list(display.axes)]) | {"value": values}
    return layers


@kept_on_first_argument
def _coloured(side: Side, name: str) -> tuple[Array, Array]:
    each = (_SLOW_DOTS if name == "contribution" else _DOTS) // len(side.segments) + 1
    points = np.concatenate([_spread(side, segment, each) for segment in side.segments])
    values = property_at(side, name, points)
    return points[np.isfinite(values)], values[np.isfinite(values)]


def _spread(side: Side, segment: Segment, count: int) -> Array:
    """About `count` feasible points: a grid over an area, or else points along the segment."""
    if segment.points.shape[1] != 2 or not segment.dimension:
        return some_of(pickable(segment), count)
    unit = side.problem.subspace.unit(side.factor)
    shape = whitened_shape(segment, unit)
    if segment.dimension == 1:
        along = shapely.line_interpolate_point(shape, np.linspace(0, 1, _ALONG_A_PATH), normalized=True)
        return shapely.get_coordinates(along) * unit
    filled = max(shape.area / max(shape.envelope.area, 1e-300), 0.02)
    steps = np.linspace(shape.bounds[:2], shape.bounds[2:], int(np.sqrt(count / filled)) + 2)
    x, y = (grid.ravel() for grid in np.meshgrid(*steps.T))
    inside = np.column_stack([x, y])[shapely.contains_xy(shape, x, y)] * unit
    return inside if len(inside) else some_of(segment.points, count)

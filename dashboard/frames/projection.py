"""The layers of an AFS of four or more components, projected on two of its coordinates."""

import numpy as np
import shapely

from afs.arrays import Array
from afs.caching import kept_on_first_argument
from afs.feasible.scaling import displayed
from afs.feasible.segment import Segment
from afs.feasible.side import Side
from dashboard import style
from dashboard.frames.borgen import TINY, extent_of
from dashboard.frames.curves import MAX_CURVE_POINTS, Columns, joined, path_columns, point_columns
from dashboard.frames.scales import Axes
from dashboard.frames.space import some_of
from dashboard.frames.truth import Truth

_MOST_DOTS = 3000  # in one plot; more would slow the pointer down
_PINHOLE = 2e-4  # of the box around a shadow; a smaller hole would be drawn as a speck of dirt
_NOTHING = np.empty((0, 2))


def projection_layers(
    side: Side, norm: Array, axes: Axes, truth: Truth | None, check: Side | None, before: Side | None
) -> dict[str, Columns]:
    def place(points: Array) -> Array:
        places = displayed(points, norm)[:, list(axes)]
        return places[np.isfinite(places).all(axis=1)]

    segments = side.segments
    shapes = [_shadow(segment, tuple(norm), axes) for segment in segments]
    colours = [style.colour_of(segment.components) for segment in segments]
    trace = some_of(place(side.trace), MAX_CURVE_POINTS)
    earlier = [_shadow(segment, tuple(norm), axes) for segment in (before.segments if before else ())]
    extent = extent_of([trace, *shapes, *earlier])
    span = np.ptp(extent, axis=0)
    places = [place(segment.points) for segment in segments]
    tiny = [index for index, points in enumerate(places) if (np.ptp(points, axis=0) <= TINY * span).all()]
    dots = [
        some_of(points, _MOST_DOTS // len(segments)) if _is_cloud(segment) else _NOTHING
        for segment, points in zip(segments, places, strict=True)
    ]
    checked = np.concatenate([_NOTHING, *(place(one.points) for one in (check.segments if check else ()))])
    return {
        "extent": point_columns(extent),
        "polygons": path_columns([], fill=[], line=[]),
        "segments": path_columns(
            shapes,
            colour=colours,
            width=[4 if one.dimension == 1 else 0.5 if _is_cloud(one) else 1.5 for one in segments],
            alpha=[0.1 if _is_cloud(one) else 0.5 for one in segments],
        ),
        "before": path_columns(earlier),
        "dots": point_columns(np.concatenate([_NOTHING, *dots]))
        | {"colour": [colour for colour, points in zip(colours, dots, strict=True) for _ in points]},
        "marks": point_columns(np.array([places[index][0] for index in tiny]).reshape(-1, 2))
        | {"colour": [colours[index] for index in tiny]},
        "trace": point_columns(trace),
        "true_points": point_columns(place(truth.points(side.factor)) if truth else _NOTHING),
        "check_outlines": path_columns([]),
        "check_points": point_columns(some_of(checked, _MOST_DOTS)),
    }


def _is_cloud(segment: Segment) -> bool:
    """Only its points are known to be feasible, not all that lies between them."""
    return segment.dimension > 1 and not len(segment.faces)


@kept_on_first_argument
def _shadow(segment: Segment, norm: tuple[float, ...], axes: Axes) -> Array:
    """One path around the projection of a mesh, with holes running clockwise; else around the points."""
    places = displayed(segment.points, np.array(norm))[:, list(axes)]
    low, span = places.min(axis=0), np.maximum(np.ptp(places, axis=0), 1e-300)
    square = (places - low) / span
    corners = square[segment.faces]
    (ax, ay), (bx, by) = (corners[:, 1] - corners[:, 0]).T, (corners[:, 2] - corners[:, 0]).T
    turn = ax * by - ay * bx
    # The front of a closed surface casts its whole shadow.
    seen = corners[(turn if segment.dimension == 3 else np.abs(turn)) > 1e-12]
    if not len(seen):
        return shapely.get_coordinates(shapely.convex_hull(shapely.multipoints(square))) * span + low
    shadow = shapely.orient_polygons(shapely.simplify(shapely.union_all(shapely.polygons(seen)), 1e-4))
    rings = shapely.get_rings(shapely.get_parts(shadow))
    kept = rings[shapely.is_ccw(rings) | (shapely.area(shapely.polygons(rings)) > _PINHOLE)]
    return joined(shapely.get_coordinates(ring) for ring in kept) * span + low

"""From a pool of feasible states to the pieces that are shown."""

import numpy as np

from afs.arrays import Array, Indices, homogeneous
from afs.factorization import Factorization
from afs.feasible.problem import Piece, Solution
from afs.feasible.spatial.bands import Bands
from afs.feasible.spatial.batch import Solver
from afs.feasible.spatial.families import FLAT, principal_axes
from afs.feasible.spatial.mesh import surface
from afs.feasible.spatial.pool import Group, Pool, thinned
from afs.feasible.spatial.rays import Flood
from afs.feasible.spatial.rules import SLOT_ORDER, factorization_of
from afs.feasible.spatial.witnesses import KnownPoints

_CLOUD = 400  # points that show the inside of a segment with no mesh
_COMPARED = 1_500_000  # profile values searched for the extremes at other scalings


def dimension_of(pool: Pool, group: Group) -> int:
    return int((principal_axes(pool.points(pool.members(group)))[1] > FLAT).sum())


def solution_of(
    solver: Solver, pool: Pool, bands: Bands, flood: Flood | None, reference: Factorization
) -> Solution:
    orders = [factorization_of(solver.subspace, origin).order_like(reference) for origin in pool.origins]
    component_of = np.concatenate([np.tile(np.argsort(order), 2) for order in orders])
    pieces, witnesses = {}, {}
    for factor in SLOT_ORDER:
        own, shown = [], []
        for group in pool.groups(factor):
            labels = pool.labels_in(group)
            first_family = labels[labels // (2 * pool.s) == group // (2 * pool.s)]
            members, dimension, faces = _shape(solver, pool, bands, flood, group)
            components = tuple(sorted(set(component_of[first_family].tolist())))
            outlines = [np.arange(2)] if dimension == 1 else []
            own.append(Piece(pool.points(members), dimension, outlines, faces, components))
            shown += [members, thinned(pool.members(group), _CLOUD)]
        pieces[factor], known = own, np.concatenate(shown)
        witnesses[factor] = KnownPoints(Solver(solver.problem), pool.states(known), pool.slots(known))
    return Solution(pieces, reference, lambda factor, point: witnesses[factor](point), exact=False)


def _shape(
    solver: Solver, pool: Pool, bands: Bands, flood: Flood | None, group: Group
) -> tuple[Indices, int, Indices | None]:
    """A segment's members, its dimension, and the faces of its mesh."""
    members = pool.members(group)
    points = pool.points(members)
    axes, widths = principal_axes(points)
    dimension = int((widths > FLAT).sum())
    if dimension == 0:
        return members[:1], 0, None
    if dimension == 1:
        return members[[np.argmin(points @ axes[0]), np.argmax(points @ axes[0])]], 1, None
    rows = solver.subspace.rows[pool.factor(group)]
    extremes = np.unique(bands.edges(group).holder)
    if flood is not None and group in flood.groups:
        vertices, faces = surface(flood, flood.groups.index(group), closed=dimension == 3)
        if len(faces):
            return np.r_[vertices, np.setdiff1d(extremes, vertices)], dimension, faces
    compared = thinned(members, _COMPARED // rows.shape[1])
    spread = _extremes_at_maximum_one(rows, pool.points(compared))
    return (
        np.unique(np.r_[extremes, compared[spread], members[_outline(points)], thinned(members, _CLOUD)]),
        dimension,
        None,
    )


def _extremes_at_maximum_one(rows: Array, points: Array) -> Indices:
    profiles = rows.T @ homogeneous(points).T
    profiles /= profiles.max(axis=0)
    return np.r_[profiles.argmin(axis=1), profiles.argmax(axis=1)]


def _outline(points: Array) -> Indices:
    """The points that stand out in a projection on any two coordinates."""
    axes = np.diag(1 / np.maximum(np.ptp(points, axis=0), 1e-300))
    angles = np.linspace(0, np.pi, 8, endpoint=False)[:, None]
    found = []
    for first, second in zip(*np.triu_indices(len(axes), 1), strict=True):
        reach = (np.cos(angles) * axes[first] + np.sin(angles) * axes[second]) @ points.T
        found += [reach.argmin(axis=1), reach.argmax(axis=1)]
    return np.concatenate(found) if found else np.empty(0, np.int64)

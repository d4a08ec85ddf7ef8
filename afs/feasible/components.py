"""Which component a piece of the AFS stands for."""

import numpy as np
import shapely

from afs.arrays import Array
from afs.errors import AFSError
from afs.factorization import Factorization
from afs.feasible.problem import Geometry, Piece, Problem
from afs.feasible.solvers import piece_witness, some_factorization
from afs.reduce.subspace import Factor


def central_factorization(
    problem: Problem, geometry: Geometry, spectral: list[Piece]
) -> Factorization | None:
    """A feasible factorization, through the middles of the pieces where those make one."""
    if len(spectral) == problem.subspace.s:
        try:
            middle = Factorization.from_points(problem.subspace, "S", [_middle(piece) for piece in spectral])
            if problem.admits(middle):
                return middle
        except AFSError:
            pass
    return some_factorization(problem, geometry, spectral)


def in_order(factorization: Factorization, like: Factorization | None) -> Factorization:
    """Components ordered as in `like`, or else by when they appear in the series."""
    if like is not None and (like.C.shape, like.S.shape) == (factorization.C.shape, factorization.S.shape):
        return factorization.reordered(factorization.order_like(like))
    weights = (factorization.C / np.abs(factorization.C).max(axis=0)) ** 2
    return factorization.reordered(np.argsort(np.arange(len(weights)) @ weights / weights.sum(axis=0)))


def components_of(
    problem: Problem, geometry: Geometry, factor: Factor, pieces: list[Piece], reference: Factorization
) -> list[tuple[int, ...]]:
    """For each piece, the components of `reference` that lie in it, or else the one most like it."""
    vertices = reference.points(factor) / problem.subspace.unit(factor)
    homes = np.argmin([_distances(piece, vertices) for piece in pieces], axis=0)
    labels = []
    for index, piece in enumerate(pieces):
        if index in homes:
            labels.append(tuple(np.flatnonzero(homes == index).tolist()))
        elif witness := piece_witness(problem, geometry, factor, piece):
            labels.append((int(np.argmin(witness.order_like(reference))),))
        else:
            labels.append((int(np.argmin(_distances(piece, vertices))),))
    return labels


def _middle(piece: Piece) -> Array:
    if piece.dimension < 2:
        return piece.points.mean(axis=0)
    return shapely.get_coordinates(shapely.centroid(shapely.polygons(piece.points[piece.outlines[0]])))[0]


def _distances(piece: Piece, points: Array) -> Array:
    if piece.dimension == 0:
        return np.linalg.norm(points - piece.points[0], axis=1)
    if points.shape[1] == 1:
        return np.abs(points[:, 0] - np.clip(points[:, 0], piece.points.min(), piece.points.max()))
    build = shapely.polygons if piece.dimension == 2 else shapely.linestrings
    shapes = [[build(piece.points[outline])] for outline in piece.outlines]
    return shapely.distance(shapes, shapely.points(points)).min(axis=0)

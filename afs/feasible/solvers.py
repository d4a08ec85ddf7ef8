"""Which solver answers a problem, and checked witnesses from any of them."""

import numpy as np

from afs.arrays import Array
from afs.errors import AFSError
from afs.factorization import Factorization
from afs.feasible.intervals import Intervals
from afs.feasible.planar.solver import BorgenPlane
from afs.feasible.problem import Geometry, Piece, Problem
from afs.reduce.subspace import Factor

MAX_COMPONENTS = 3


def exact_geometry(problem: Problem) -> Geometry:
    return Intervals(problem) if problem.subspace.s == 2 else BorgenPlane(problem)


def witness_of(problem: Problem, geometry: Geometry, factor: Factor, point: Array) -> Factorization | None:
    """A factorization whose first component has this whitened point, checked by the plain definition."""
    simplex = geometry.complete(factor, point)
    if simplex is None:
        return None
    try:
        found = Factorization.from_points(problem.subspace, factor, simplex * problem.subspace.unit(factor))
    except AFSError:
        return None
    return found if problem.admits(found) else None


def piece_witness(problem: Problem, geometry: Geometry, factor: Factor, piece: Piece) -> Factorization | None:
    """A witness of the piece's middle, or failing that of one of its points."""
    picks = np.unique(np.linspace(0, len(piece.points) - 1, 8).astype(int))
    for point in (piece.points.mean(axis=0), *piece.points[picks]):
        if found := witness_of(problem, geometry, factor, point):
            return found
    return None


def some_factorization(problem: Problem, geometry: Geometry, spectral: list[Piece]) -> Factorization | None:
    return next(filter(None, (piece_witness(problem, geometry, "S", piece) for piece in spectral)), None)

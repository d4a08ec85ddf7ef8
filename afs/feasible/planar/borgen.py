"""Three components by the dual geometric construction."""

import numpy as np

from afs.arrays import Array
from afs.caching import kept_on_first_argument
from afs.feasible.planar.outline import feasible_polygons, first_triangles
from afs.feasible.planar.pieces import pieces_of
from afs.feasible.planar.polygon import region_from_rings
from afs.feasible.planar.regions import CONSTRUCTION_SLACK, TEST_SLACK, WITNESS_SLACK, admissible_rings
from afs.feasible.planar.triangle import Chain
from afs.feasible.problem import Piece, Problem
from afs.reduce.subspace import OTHER, Factor


class BorgenPlane:
    """The exact `Geometry` for s = 3."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    def pieces(self, factor: Factor) -> list[Piece]:
        chains, lenient = self._chains(factor, CONSTRUCTION_SLACK), self._chains(factor, TEST_SLACK)
        rings = admissible_rings(self._problem, factor, CONSTRUCTION_SLACK)
        return pieces_of(feasible_polygons(rings, chains, lenient))

    def complete(self, factor: Factor, point: Array) -> Array | None:
        for slack in (TEST_SLACK, WITNESS_SLACK):
            triangle = first_triangles(self._chains(factor, slack), point[None])[0]
            if not np.isnan(triangle).any():
                return triangle
        return None

    @kept_on_first_argument
    def _chains(self, factor: Factor, slack: float) -> list[Chain]:
        stretch = self._problem.subspace.stretch
        vertices = region_from_rings(admissible_rings(self._problem, factor, slack))
        sides = region_from_rings(
            [ring * stretch for ring in admissible_rings(self._problem, OTHER[factor], slack)]
        )
        return [(sides, vertices, sides, vertices, sides, vertices)]

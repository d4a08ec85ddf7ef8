"""Three components by the dual geometric construction."""

from collections.abc import Sequence

import numpy as np

from afs.arrays import Array
from afs.caching import kept_on_first_argument
from afs.feasible.planar.arrangements import Arrangement
from afs.feasible.planar.outline import feasible_polygons, united
from afs.feasible.planar.pieces import pieces_of
from afs.feasible.planar.polygon import region_from_rings
from afs.feasible.planar.regions import CONSTRUCTION_SLACK, TEST_SLACK, WITNESS_SLACK, admissible_rings
from afs.feasible.planar.triangle import Chain, complete_triangles
from afs.feasible.problem import Conditions, Problem
from afs.feasible.solution import Piece
from afs.reduce.subspace import OTHER, Factor

_UNCONSTRAINED = Arrangement.unconstrained(3)


class BorgenPlane:
    """The exact geometry for s = 3."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    def pieces(self, factor: Factor, arrangements: Sequence[Arrangement]) -> list[Piece]:
        by_own: dict[Conditions, list[Arrangement]] = {}
        for arrangement in arrangements:
            by_own.setdefault(arrangement.of(factor)[0], []).append(arrangement)
        polygons = []
        for own, group in by_own.items():
            polygons += feasible_polygons(
                admissible_rings(self._problem, factor, own, CONSTRUCTION_SLACK),
                *(
                    [self._chain(factor, one, slack) for one in group]
                    for slack in (CONSTRUCTION_SLACK, TEST_SLACK)
                ),
            )
        if len(by_own) > 1 and polygons:
            polygons = united(polygons, [self._chain(factor, one, TEST_SLACK) for one in arrangements])
        return pieces_of(polygons)

    def complete(
        self, factor: Factor, point: Array, arrangement: Arrangement = _UNCONSTRAINED
    ) -> Array | None:
        for slack in (TEST_SLACK, WITNESS_SLACK):
            triangle = complete_triangles(self._chain(factor, arrangement, slack), np.array([point], float))[
                0
            ]
            if not np.isnan(triangle).any():
                return triangle
        return None

    def _chain(self, factor: Factor, arrangement: Arrangement, slack: float) -> Chain:
        x1, x2, x3 = (self._region(factor, own, slack, False) for own in arrangement.of(factor))
        y1, y2, y3 = (self._region(OTHER[factor], own, slack, True) for own in arrangement.of(OTHER[factor]))
        return y3, x2, y1, x3, y2, x1

    @kept_on_first_argument
    def _region(self, factor: Factor, conditions: Conditions, slack: float, as_sides: bool) -> Array:
        scale = self._problem.subspace.stretch if as_sides else 1.0
        return region_from_rings(
            [ring * scale for ring in admissible_rings(self._problem, factor, conditions, slack)]
        )

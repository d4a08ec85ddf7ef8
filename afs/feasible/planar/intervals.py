"""Two components in closed form: the intervals of Lawton and Sylvestre.

The points of a factorization lie on either side of the origin, and each fixes the other component's
point in the other factor, u = -1 / (stretch x). So the two sides of the origin are independent.
"""

import numpy as np

from afs.arrays import Array
from afs.feasible.planar.pieces import POINT_SIZE
from afs.feasible.planar.regions import CONSTRUCTION_SLACK, WITNESS_SLACK, admissible_rings
from afs.feasible.problem import Piece, Problem
from afs.reduce.subspace import OTHER, Factor

Interval = tuple[float, float]


class Intervals:
    """The exact `Geometry` for s = 2."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    def pieces(self, factor: Factor) -> list[Piece]:
        return [
            Piece(np.array([[low], [high]]), 1, [np.arange(2)])
            if high - low > POINT_SIZE
            else Piece(np.array([[(low + high) / 2]]), 0)
            for low, high in self._feasible(factor, CONSTRUCTION_SLACK)
        ]

    def complete(self, factor: Factor, point: Array) -> Array | None:
        x = float(point[0])
        feasible = self._feasible(factor, WITNESS_SLACK)
        if not any(low <= x <= high for low, high in feasible):
            return None
        return np.array([[x], next([(low + high) / 2] for low, high in feasible if low * x < 0)])

    def _admissible(self, factor: Factor, slack: float) -> list[Interval]:
        rings = admissible_rings(self._problem, factor, slack)
        return sorted((ring[:, 0].min(), ring[:, 0].max()) for ring in rings)

    def _feasible(self, factor: Factor, slack: float) -> list[Interval]:
        stretch = self._problem.subspace.stretch[0]
        allowed = []
        for low, high in self._admissible(OTHER[factor], slack):
            if low < 0:
                allowed.append((-1 / (stretch * low), -1 / (stretch * high) if high < 0 else np.inf))
            if high > 0:
                allowed.append((-1 / (stretch * low) if low > 0 else -np.inf, -1 / (stretch * high)))
        overlaps = ((max(a, c), min(b, d)) for a, b in self._admissible(factor, slack) for c, d in allowed)
        feasible = sorted((low, high) for low, high in overlaps if low <= high)
        return feasible if feasible and feasible[0][0] < 0 < feasible[-1][0] else []

"""The admissible regions of a subspace with two or three components."""

import numpy as np

from afs.arrays import Array
from afs.caching import kept_on_first_argument
from afs.feasible.planar.admissible import HORIZON, ProfilePlane
from afs.feasible.problem import Problem
from afs.feasible.unbounded import unbounded_error
from afs.reduce.subspace import Factor, Subspace

# Regions are widened by a slack, so that an AFS that is a line or a point has an inside.
CONSTRUCTION_SLACK = 1e-10
TEST_SLACK = 1e-8
WITNESS_SLACK = 3e-7


@kept_on_first_argument
def profile_plane(subspace: Subspace, factor: Factor) -> ProfilePlane:
    """For two components nothing depends on the second coordinate, and regions are strips."""
    rows = np.zeros((3, subspace.rows[factor].shape[1]))
    rows[: subspace.s] = subspace.rows[factor]
    return ProfilePlane(rows)


@kept_on_first_argument
def admissible_rings(problem: Problem, factor: Factor, slack: float) -> list[Array]:
    """The open rings around one factor's admissible points."""
    subspace = problem.subspace
    rings = profile_plane(subspace, factor).admissible(problem.eps(factor), slack)
    if slack == CONSTRUCTION_SLACK and (runaway := _runaway(rings, subspace.s)) is not None:
        raise unbounded_error(subspace, factor, runaway, bounded_below(subspace, factor))
    return rings


@kept_on_first_argument
def bounded_below(subspace: Subspace, factor: Factor) -> float:
    """An ε up to which the admissible points are bounded, just short of the limit; 0 if there is none."""
    low, high = 1e-9, 1.0
    while high > 1.005 * low:
        middle = float(np.sqrt(low * high))
        rings = profile_plane(subspace, factor).admissible(middle, CONSTRUCTION_SLACK)
        low, high = (middle, high) if _runaway(rings, subspace.s) is None else (low, middle)
    return low if low > 1e-9 else 0.0


def _runaway(rings: list[Array], s: int) -> Array | None:
    for ring in rings:
        distance = np.abs(ring[:, : s - 1]).max(axis=1)
        if distance.max() > 0.99 * HORIZON:
            return ring[distance.argmax(), : s - 1]
    return None

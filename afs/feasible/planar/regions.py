"""The admissible regions of a subspace with two or three components."""

from afs.arrays import Array, homogeneous
from afs.caching import kept_on_first_argument
from afs.feasible.planar.admissible import profile_plane
from afs.feasible.problem import Conditions, Problem
from afs.feasible.unbounded import bounded_below, runaway_in, unbounded_error
from afs.reduce.subspace import Factor

# Regions are widened by a slack, so that an AFS that is a line or a point has an inside.
CONSTRUCTION_SLACK = 1e-10
TEST_SLACK = 1e-8
WITNESS_SLACK = 3e-7


@kept_on_first_argument
def admissible_rings(problem: Problem, factor: Factor, conditions: Conditions, slack: float) -> list[Array]:
    """The open rings around the points of one factor that are nonnegative and meet these conditions."""
    subspace = problem.subspace
    rings = profile_plane(subspace, factor).admissible(problem.eps(factor), slack, conditions)
    if slack == CONSTRUCTION_SLACK and (runaway := runaway_in(rings, subspace.s)) is not None:
        raise unbounded_error(subspace, factor, homogeneous(runaway), bounded_below(subspace, factor))
    return rings

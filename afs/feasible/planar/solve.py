"""Two and three components: the exact solution, with checked witnesses."""

from dataclasses import replace
from functools import partial
from typing import Protocol

from afs.arrays import Array
from afs.errors import AFSError
from afs.factorization import Factorization
from afs.feasible.planar.borgen import BorgenPlane
from afs.feasible.planar.components import central_factorization, components_of, piece_witness
from afs.feasible.planar.intervals import Intervals
from afs.feasible.problem import Piece, Problem, Solution
from afs.reduce.subspace import FACTORS, Factor


class Geometry(Protocol):
    def pieces(self, factor: Factor) -> list[Piece]: ...

    def complete(self, factor: Factor, point: Array) -> Array | None:
        """The points (s, s - 1) of a feasible factorization that starts with this one, if there is one."""


def exact_solution(problem: Problem) -> Solution:
    geometry = _geometry(problem)
    witness = partial(_witness, problem, geometry)
    pieces = {factor: geometry.pieces(factor) for factor in FACTORS}
    reference = central_factorization(problem, witness, pieces["S"]) if pieces["C"] else None
    if reference is None:
        return Solution.nothing(exact=True)
    for factor, own in pieces.items():
        labels = components_of(witness, factor, own, reference)
        pieces[factor] = [replace(piece, components=label) for piece, label in zip(own, labels, strict=True)]
    return Solution(pieces, reference, witness, exact=True)


def any_factorization(problem: Problem) -> Factorization | None:
    """A feasible factorization if there is one, for half the work of the whole solution."""
    geometry = _geometry(problem)
    witness = partial(_witness, problem, geometry)
    return next(filter(None, (piece_witness(witness, "S", piece) for piece in geometry.pieces("S"))), None)


def _geometry(problem: Problem) -> Geometry:
    return Intervals(problem) if problem.subspace.s == 2 else BorgenPlane(problem)


def _witness(problem: Problem, geometry: Geometry, factor: Factor, point: Array) -> Factorization | None:
    simplex = geometry.complete(factor, point)
    if simplex is None:
        return None
    try:
        found = Factorization.from_points(problem.subspace, factor, simplex * problem.subspace.unit(factor))
    except AFSError:
        return None
    return found if problem.admits(found) else None

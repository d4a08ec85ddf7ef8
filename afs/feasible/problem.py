"""What a solver is asked, and what it answers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from afs.arrays import Array, Indices
from afs.factorization import Factorization
from afs.reduce.subspace import FACTORS, Factor, Subspace

ROUNDING = 5e-7  # how far a witness may exceed ε, as a share of the profile's maximum


@dataclass(frozen=True, eq=False)
class Problem:
    """A subspace, and what makes a profile in it admissible."""

    subspace: Subspace
    eps_c: float
    eps_s: float

    def eps(self, factor: Factor) -> float:
        return self.eps_c if factor == "C" else self.eps_s

    def admits(self, factorization: Factorization) -> bool:
        """Whether all 2s profiles are admissible, by the plain definition."""
        return all(
            factorization.negativity(factor).max() <= self.eps(factor) + ROUNDING for factor in FACTORS
        )


@dataclass(frozen=True, eq=False)
class Piece:
    """A connected part of an AFS, in whitened coordinates. The fields are those of `Segment`."""

    points: Array
    dimension: int
    outlines: Sequence[Indices] = ()


class Geometry(Protocol):
    """The solution of a `Problem`, in whitened coordinates."""

    def pieces(self, factor: Factor) -> list[Piece]: ...

    def outer(self, factor: Factor) -> list[Array]:
        """The outlines of the admissible points: open rings, or the ends of intervals for s = 2."""

    def complete(self, factor: Factor, point: Array) -> Array | None:
        """The points (s, s - 1) of a feasible factorization that starts with this one, if there is one."""

"""What a solver is asked, and what it answers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from afs.arrays import Array, Indices
from afs.factorization import Factorization
from afs.reduce.subspace import FACTORS, Factor, Subspace

MAX_COMPONENTS = 8
HORIZON = 1e4  # in whitened coordinates; an AFS that reaches it counts as unbounded
ROUNDING = 5e-7  # how far a witness may exceed ε, as a share of the profile's maximum

Witness = Callable[[Factor, Array], Factorization | None]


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
    faces: Indices | None = None
    components: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Solution:
    """What a solver found.

    Attributes:
        pieces: Each factor's AFS. Their components are those of `reference`.
        reference: A feasible factorization, or None when none was found.
        witness: From a factor and a whitened point to a factorization that has it, or None.
        exact: Whether nothing feasible is left out.
        final: False for a coarse solution that is still being refined.
        movement: How far the last refinement moved a band, as a share of its height.
        notes: Doubts and limits that the user should hear of.
    """

    pieces: Mapping[Factor, Sequence[Piece]]
    reference: Factorization | None
    witness: Witness
    exact: bool
    final: bool = True
    movement: float | None = None
    notes: tuple[str, ...] = ()

    @classmethod
    def nothing(cls, exact: bool) -> "Solution":
        return cls({"C": (), "S": ()}, None, lambda factor, point: None, exact)

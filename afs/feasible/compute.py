"""From data and settings to every feasible solution."""

from numbers import Real

from numpy.typing import ArrayLike

from afs.dataset import Dataset
from afs.errors import AFSError, RankError
from afs.factorization import Factorization
from afs.feasible.components import central_factorization, components_of, in_order
from afs.feasible.problem import Geometry, Piece, Problem
from afs.feasible.result import Result
from afs.feasible.segment import Segment
from afs.feasible.side import Side
from afs.feasible.solvers import MAX_COMPONENTS, exact_geometry
from afs.feasible.tolerance import starting_eps
from afs.progress import Listener, Progress, unheard
from afs.reduce.rank import advise_rank
from afs.reduce.subspace import FACTORS, Factor, Subspace, subspace_of


def compute(
    data: Dataset | ArrayLike,
    n_components: int | None = None,
    eps_c: float | None = None,
    eps_s: float | None = None,
    *,
    order_like: Factorization | None = None,
    progress: Listener = unheard,
) -> Result:
    """The Area of Feasible Solutions of both factors of D ≈ C Sᵀ, with its bands.

    Parameters
    ----------
    data : a Dataset, or a (k, n) array with one spectrum a row. Reusing a Dataset reuses its SVD.
    n_components : s. Left out, it is suggested from the data.
    eps_c, eps_s : how far a concentration profile or a spectrum may dip below zero, as a share of its
        maximum, from 0 up to 1. Raising one widens both AFS. Left out, it is chosen to suit the noise.
    order_like : a factorization whose order of components to keep. Otherwise they are ordered by when
        they appear in the series.
    progress : called with a `Progress` between the steps of the work. It may raise to stop it.

    Raises
    ------
    AFSError : naming the cause, as a DataError, RankError or UnboundedError where one applies.
    """
    data = data if isinstance(data, Dataset) else Dataset(data)
    progress(Progress("Decomposing the data", 0.0))
    subspace = subspace_of(data, suggested_components(data) if n_components is None else n_components)
    if subspace.s > MAX_COMPONENTS:
        raise RankError(f"At most {MAX_COMPONENTS} components can be computed, not {subspace.s}.")
    problem = Problem(subspace, _eps(subspace, "C", eps_c), _eps(subspace, "S", eps_s))
    progress(Progress("Finding the feasible solutions", 0.0))
    chosen = tuple(factor for factor, eps in zip(FACTORS, (eps_c, eps_s), strict=True) if eps is None)
    return _assemble(problem, exact_geometry(problem), order_like, chosen)


def suggested_components(data: Dataset) -> int:
    """The s that the data suggest, within what can be computed."""
    return min(max(advise_rank(data.decomposition).suggested, 2), MAX_COMPONENTS)


def _eps(subspace: Subspace, factor: Factor, given: float | None) -> float:
    if given is None:
        return starting_eps(subspace, factor)
    if not (isinstance(given, Real) and 0 <= given < 1):
        raise AFSError(f"ε_{factor} is a share of a profile's maximum, from 0 up to 1, not {given!r}.")
    return float(given)


def _assemble(
    problem: Problem, geometry: Geometry, like: Factorization | None, chosen: tuple[Factor, ...]
) -> Result:
    pieces = {factor: geometry.pieces(factor) for factor in FACTORS}
    reference = central_factorization(problem, geometry, pieces["S"]) if pieces["C"] else None
    reference = reference and in_order(reference, like)
    concentrations, spectra = (_side(problem, geometry, f, pieces[f], reference) for f in FACTORS)
    return Result(problem, concentrations, spectra, reference, chosen)


def _side(
    problem: Problem, geometry: Geometry, factor: Factor, pieces: list[Piece], reference: Factorization | None
) -> Side:
    basis, unit = problem.subspace.basis(factor), problem.subspace.unit(factor)
    segments = []
    if reference is not None:
        labels = components_of(problem, geometry, factor, pieces, reference)
        segments = [Segment.of(piece, basis, unit, own) for piece, own in zip(pieces, labels, strict=True)]
    return Side(factor, basis, tuple(sorted(segments, key=lambda one: one.components)), problem, geometry)

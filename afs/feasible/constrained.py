"""Solving a problem with constraints, given the solution without them."""

from collections.abc import Callable
from dataclasses import replace
from itertools import product

import numpy as np

from afs.constraints.known import KnownProfile
from afs.errors import AFSError
from afs.factorization import Factorization
from afs.feasible.planar.solve import any_factorization, exact_solution
from afs.feasible.problem import Problem
from afs.feasible.solution import Solution
from afs.feasible.spatial.batch import Solver
from afs.feasible.spatial.explore import explore
from afs.feasible.spatial.rules import factorization_of
from afs.feasible.spatial.seeds import feasible_seeds
from afs.progress import Listener

_MOST_ASSIGNMENTS = 12


def solve(
    problem: Problem,
    unconstrained: Solution | None,
    rays: int | None,
    progress: Listener,
    as_preview: Callable[[Solution], object],
) -> Solution:
    if _is_exact(problem):
        return exact_solution(problem, unconstrained)
    return explore(problem, rays, progress, as_preview, unconstrained)


def some_factorization(
    problem: Problem, unconstrained: Solution | None, check: Callable[[], None] = lambda: None
) -> Factorization | None:
    check()
    if _is_exact(problem):
        return any_factorization(problem, unconstrained)
    seeds = feasible_seeds(Solver(problem, check), unconstrained)
    return factorization_of(problem.subspace, seeds[0]) if len(seeds) else None


def _is_exact(problem: Problem) -> bool:
    return problem.subspace.s <= 3 and not problem.is_coupled


def with_components(problem: Problem, unconstrained: Solution | None) -> Problem:
    """Give each known profile the tolerance and the component that it fits, where it names none."""
    constraints = tuple(
        one.loosened(one.tolerance_in(problem.subspace)) if isinstance(one, KnownProfile) else one
        for one in problem.constraints
    )
    locks = {index: one for index, one in enumerate(constraints) if isinstance(one, KnownProfile)}
    if all(lock.component is not None for lock in locks.values()):
        return replace(problem, constraints=constraints)
    if max(sum(lock.factor == factor for lock in locks.values()) for factor in "CS") > problem.subspace.s:
        raise AFSError(f"A factor cannot have more known profiles than its {problem.subspace.s} components.")
    choices = [list(enumerate(_candidates(problem, unconstrained, lock))) for lock in locks.values()]

    def cost(picks: tuple[tuple[int, int], ...]) -> tuple[int, int]:
        places = {
            (lock.factor, component) for lock, (_, component) in zip(locks.values(), picks, strict=True)
        }
        return len(picks) - len(places), sum(rank for rank, _ in picks)

    problems = []
    for picks in sorted(product(*choices), key=cost)[:_MOST_ASSIGNMENTS]:
        placed = {
            index: replace(locks[index], component=pick[1]) for index, pick in zip(locks, picks, strict=True)
        }
        problems.append(
            replace(problem, constraints=tuple(placed.get(i, one) for i, one in enumerate(constraints)))
        )
    if len(problems) == 1:
        return problems[0]
    return next((one for one in problems if some_factorization(one, unconstrained)), problems[0])


def _candidates(problem: Problem, unconstrained: Solution | None, lock: KnownProfile) -> list[int]:
    """The components of the nearest segment, from the most similar down."""
    subspace = problem.subspace
    if lock.component is not None:
        return [lock.component]
    if unconstrained is None or unconstrained.reference is None:
        return list(range(min(subspace.s, 3)))
    target = lock.projection(subspace)[0]

    def angles(points: np.ndarray) -> np.ndarray:
        return -(target[0] + points @ target[1:]) / np.sqrt(1 + np.square(points).sum(axis=1))

    nearest = min(unconstrained.pieces[lock.factor], key=lambda piece: angles(piece.points).min())
    own = angles(unconstrained.reference.points(lock.factor) / subspace.unit(lock.factor))
    return sorted(nearest.components, key=lambda component: own[component])[:3]

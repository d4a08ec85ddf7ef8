"""Both factors' AFS, with the settings that gave them."""

from dataclasses import dataclass, field
from functools import cached_property

from afs.factorization import Factorization
from afs.feasible.contribution import Contribution, contributions_of
from afs.feasible.method import Method
from afs.feasible.problem import Problem, Solution
from afs.feasible.side import Side
from afs.feasible.tolerance import least_negative
from afs.feasible.verdict import Verdict, verdicts_of
from afs.reduce.subspace import Factor


@dataclass(frozen=True, eq=False)
class Result:
    """Every feasible solution.

    Attributes:
        concentrations, spectra: The AFS of each factor.
        factorization: One feasible factorization, which fixes the order of the components; None when
            nothing is feasible.
        chosen_eps: The factors whose ε was not given, and was chosen to suit the noise.
    """

    problem: Problem = field(repr=False)
    concentrations: Side
    spectra: Side
    factorization: Factorization | None = field(repr=False)
    chosen_eps: tuple[Factor, ...]
    method: Method
    _solution: Solution = field(repr=False)

    @property
    def exact(self) -> bool:
        """Whether nothing feasible is left out. Otherwise the result is an inner approximation."""
        return self._solution.exact

    @property
    def final(self) -> bool:
        """False for a preview."""
        return self._solution.final

    @property
    def movement(self) -> float | None:
        """How far the last refinement moved a band, as a share of its height; None if there was none."""
        return self._solution.movement

    @property
    def n_components(self) -> int:
        return self.problem.subspace.s

    @property
    def eps_c(self) -> float:
        return self.problem.eps_c

    @property
    def eps_s(self) -> float:
        return self.problem.eps_s

    @property
    def empty(self) -> bool:
        return self.factorization is None

    @property
    def smallest_eps(self) -> float | None:
        """The smallest ε, the same for both factors, at which anything is feasible; None if there is none."""
        least = least_negative(self.problem.subspace)
        return None if least is None else least.eps

    def side(self, factor: Factor) -> Side:
        return self.concentrations if factor == "C" else self.spectra

    @cached_property
    def verdicts(self) -> tuple[Verdict, ...]:
        """One for each component's concentration profile, then one for each spectrum."""
        return verdicts_of(self.concentrations) + verdicts_of(self.spectra)

    @cached_property
    def contributions(self) -> tuple[Contribution, ...]:
        """Each component's least and most share of the signal, with the factorizations that reach them."""
        return contributions_of(self.spectra, self.factorization) if self.factorization else ()

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What a reader should know about this result, in plain sentences."""
        if self.empty:
            return (self._why_empty(),)
        notes = [] if self.exact else [self._how_approximate()]
        if any(verdict.merged for verdict in self.verdicts):
            notes.append(
                "Components have merged into one segment: they can turn into each other without leaving "
                "the feasible set, so their shared band says little about any one of them."
            )
        return (*notes, *self._solution.notes)

    def _how_approximate(self) -> str:
        if not self.final:
            return "A coarse first answer: the segments and bands are still growing."
        note = "An inner approximation: every point is feasible, but the true bands may be wider."
        if self.movement is None:
            return note
        moved = f"{100 * self.movement:.2g}%" if self.movement >= 1e-5 else "under 0.001%"
        return f"{note} The last refinement moved them by {moved} of their height."

    def _why_empty(self) -> str:
        start = (
            f"Nothing {'is feasible' if self.exact else 'feasible was found'} at ε_C = {self.eps_c:g} and "
            f"ε_S = {self.eps_s:g}: every factorization with {self.n_components} components "
            f"{'' if self.exact else 'that the search reached '}has a profile that dips further below zero."
        )
        if self.smallest_eps is None:
            return (
                f"{start} No ε helps before the AFS becomes unbounded. Try another number of components, "
                "correct the baseline, or crop the negative parts away."
            )
        return (
            f"{start} Noise and baseline errors do this to most measured data. "
            f"The smallest ε that works for both factors is {self.smallest_eps:g}."
        )

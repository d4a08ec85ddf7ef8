"""Parts of an axis where a component is absent, or the only one."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from afs.arrays import Array, Indices
from afs.constraints.base import (
    Constraint,
    Context,
    checked_component,
    checked_factor,
    checked_number,
    name_of,
)
from afs.constraints.conditions import FLOOR, Condition
from afs.errors import AFSError
from afs.reduce.subspace import Factor, Subspace


@dataclass(frozen=True)
class _Window(Constraint):
    factor: Factor
    window: tuple[float, float]
    component: int
    tolerance: float | None = None

    def __post_init__(self) -> None:
        if np.shape(self.window) != (2,):
            raise AFSError(f"A window is two axis values, from and to, not {self.window!r}.")
        self._set(
            factor=checked_factor(self.factor),
            window=tuple(sorted(checked_number("An end of a window", end) for end in self.window)),
            component=checked_component(self.component),
            tolerance=None
            if self.tolerance is None
            else checked_number("The tolerance", self.tolerance, 0, 1),
        )

    def inside(self, subspace: Subspace) -> Indices:
        axis, (low, high) = subspace.axis(self.factor), self.window
        if not len(found := np.flatnonzero((axis >= low) & (axis <= high))):
            raise AFSError(
                f"The window {low:g} to {high:g} holds no point of the data, whose axis "
                f"({subspace.axis_label(self.factor)}) runs from {axis.min():g} to {axis.max():g}."
            )
        return found

    def conditions(self, context: Context) -> list[Condition]:
        rows = context.subspace.rows[self.factor][:, self.inside(context.subspace)]
        return [Condition(FLOOR, self._tolerance_in(context), np.c_[rows, -rows])]

    def nearest(self, profile: Array, context: Context) -> Array:
        inside, changed = self.inside(context.subspace), profile.copy()
        allowed = self._tolerance_in(context) * np.delete(profile, inside).max(initial=0)
        changed[inside] = np.clip(profile[inside], -allowed, allowed)
        return changed

    def _tolerance_in(self, context: Context) -> float:
        return context.eps[self.factor] if self.tolerance is None else self.tolerance

    def _where(self) -> str:
        low, high = self.window
        return f"from {low:g} to {high:g} in {'the series' if self.factor == 'C' else 'the spectra'}"


class Absent(_Window):
    """Within a window of axis values, the component's profile is zero to `tolerance` of its maximum.

    Left out, the tolerance is the factor's ε.
    """

    def applies_to(self, s: int) -> tuple[int, ...]:
        return (self.component,)

    def describe(self, names: Sequence[str] = ()) -> str:
        return f"{name_of(self.component, names)} absent {self._where()}"


class Alone(_Window):
    """Within a window of axis values, every other component is `Absent`."""

    def applies_to(self, s: int) -> tuple[int, ...]:
        return (
            tuple(other for other in range(s) if other != self.component)
            if self.component < s
            else (self.component,)
        )

    def describe(self, names: Sequence[str] = ()) -> str:
        return f"{name_of(self.component, names)} alone {self._where()}"

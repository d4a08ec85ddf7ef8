"""Profiles with one peak, and profiles that only rise or only fall."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from afs.constraints.base import (
    Components,
    Constraint,
    Context,
    checked_components,
    checked_factor,
    checked_number,
    chosen_or_all,
    subject,
)
from afs.constraints.conditions import FALLING, RISING, UNIMODAL, Condition
from afs.errors import AFSError
from afs.reduce.subspace import Factor


@dataclass(frozen=True)
class Unimodal(Constraint):
    """Each profile has one peak, which may be its first or last point.

    Scaled to maximum 1 and walked away from its peak, it never rises more than `omega` above its running
    minimum. With `all_but_one`, any one of the components may have another shape.
    """

    factor: Factor
    omega: float = 0.01
    components: Components = None
    all_but_one: bool = False
    slack_name = "omega"

    def __post_init__(self) -> None:
        self._set(
            factor=checked_factor(self.factor),
            omega=checked_number("ω", self.omega, 0, 1),
            components=checked_components(self.components),
            all_but_one=bool(self.all_but_one),
        )

    def applies_to(self, s: int) -> tuple[int, ...]:
        return chosen_or_all(self.components, s)

    def conditions(self, context: Context) -> list[Condition]:
        return [Condition(UNIMODAL, self.omega, one_may_fail=self.all_but_one)]

    def describe(self, names: Sequence[str] = ()) -> str:
        return f"one peak in {subject(self.factor, self.components, names)}{' but one' * self.all_but_one}"


@dataclass(frozen=True)
class Monotone(Constraint):
    """Each profile only rises, or only falls, as its axis increases.

    It may turn back by `omega` of its maximum.
    """

    factor: Factor
    direction: Literal["rise", "fall"]
    components: Components = None
    omega: float = 0.01
    slack_name = "omega"

    def __post_init__(self) -> None:
        if self.direction not in ("rise", "fall"):
            raise AFSError(f'The direction is "rise" or "fall", not {self.direction!r}.')
        self._set(
            factor=checked_factor(self.factor),
            omega=checked_number("ω", self.omega, 0, 1),
            components=checked_components(self.components),
        )

    def applies_to(self, s: int) -> tuple[int, ...]:
        return chosen_or_all(self.components, s)

    def conditions(self, context: Context) -> list[Condition]:
        descending = bool((np.diff(context.subspace.axis(self.factor)) < 0).all())
        return [Condition(RISING if (self.direction == "rise") != descending else FALLING, self.omega)]

    def describe(self, names: Sequence[str] = ()) -> str:
        return f"{subject(self.factor, self.components, names)} only {self.direction}s"

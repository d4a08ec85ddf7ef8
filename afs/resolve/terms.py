"""The terms of the penalty fit: residuals of one profile, with their gradients.

A profile p is scaled to maximum 1, and a term's violation is the root mean square of its residuals. So
neither the size nor the scale of the matrix changes the balance between the weights.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from afs.arrays import Array, Indices
from afs.constraints.conditions import FLOOR, IN_UNITS, RISING, UNIMODAL, Condition


@dataclass(frozen=True)
class Profile:
    rows: Array  # (z, length)
    coefficients: Array  # (z,)
    values: Array
    peak: int

    @classmethod
    def of(cls, rows: Array, coefficients: Array) -> "Profile":
        values = coefficients @ rows
        return cls(rows, coefficients, values, int(np.abs(values).argmax()))

    def relative(self, amounts: Array, rows: Array, count: int, allowed: float = 0.0) -> tuple[Array, Array]:
        """Residuals amounts / max |p| - allowed, of which there could be `count`, and their gradients."""
        top = self.values[self.peak]
        shares = amounts / abs(top)
        root = count**0.5
        gradients = rows / (abs(top) * root) - (self.rows[:, self.peak, None] / (top * root)) * shares
        return (shares - allowed) / root, gradients.T


# From a profile to residuals (m,) and their gradients (m, z) by its coefficients.
Residuals = Callable[[Profile], tuple[Array, Array]]


def beyond(condition: Condition) -> Residuals:
    """How far each value is beyond the condition's tolerance."""

    def residuals(profile: Profile) -> tuple[Array, Array]:
        rows = profile.rows if condition.rows is None else condition.rows
        values = profile.values if condition.rows is None else profile.coefficients @ rows
        if condition.kind == IN_UNITS:
            low, root = np.flatnonzero(values < -condition.tolerance), np.sqrt(len(values))
            return (-values[low] - condition.tolerance) / root, -rows[:, low].T / root
        allowed = condition.tolerance * abs(profile.values[profile.peak])
        if condition.kind == FLOOR:
            if -values.min() <= allowed:
                return values[:0], rows[:, :0].T
            low = np.flatnonzero(-values > allowed)
            return profile.relative(-values[low], -rows[:, low], len(values), condition.tolerance)
        rims = _rims(condition.kind, values)
        low = np.flatnonzero(values[rims] - values > allowed)
        high = rims[low]
        return profile.relative(
            values[high] - values[low], rows[:, high] - rows[:, low], len(values), condition.tolerance
        )

    return residuals


def _rims(kind: int, values: Array) -> Indices:
    """For each value, the place of the higher one that it should not lie below."""
    before, after = _running_argmax(values), len(values) - 1 - _running_argmax(values[::-1])[::-1]
    if kind == UNIMODAL:
        return np.where(values[before] < values[after], before, after)
    return before if kind == RISING else after


def _running_argmax(values: Array) -> Indices:
    return np.maximum.accumulate(np.where(values == np.maximum.accumulate(values), np.arange(len(values)), 0))


def roughness(profile: Profile) -> tuple[Array, Array]:
    bends = profile.rows[:, 2:] + profile.rows[:, :-2] - 2 * profile.rows[:, 1:-1]
    return profile.relative(profile.coefficients @ bends, bends, len(profile.values))


def size(profile: Profile) -> tuple[Array, Array]:
    # The rows are orthonormal, so the coefficients have the profile's norm.
    return profile.relative(profile.coefficients, np.eye(len(profile.rows)), len(profile.values))


def density(profile: Profile) -> tuple[Array, Array]:
    """‖p‖₁ / (√n ‖p‖₂): 1 for a flat profile, and least for a single spike."""
    norm = np.linalg.norm(profile.coefficients)
    scale = np.sqrt(len(profile.values)) * norm
    share = np.abs(profile.values).sum() / scale
    gradient = profile.rows @ np.sign(profile.values) / scale - share * profile.coefficients / norm**2
    return np.array([share]), gradient[None]


PREFERENCES: dict[str, Residuals] = {"smooth": roughness, "norm": size, "sparse": density}

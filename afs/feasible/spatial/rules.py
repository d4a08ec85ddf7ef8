"""A problem in the form that the local solver's kernels read.

A *state* (2s, s) is a factorization as the whitened coefficients of its profiles, one *slot* a row:
first the s spectra, then the s concentration profiles. A *block* is one condition on one slot. It is
stated on the values `state[slot] @ table[:, start:stop]`, with a tolerance relative to the slot's maximum.
"""

from typing import NamedTuple

import numpy as np

from afs.arrays import Array, Indices, frozen
from afs.caching import kept_on_first_argument
from afs.factorization import Factorization
from afs.feasible.problem import Problem
from afs.reduce.subspace import Factor, Subspace

SLOT, START, STOP, KIND = range(4)
FLOOR, UNIMODAL, RISING, FALLING = range(4)
SLOT_ORDER: tuple[Factor, Factor] = ("S", "C")


class Rules(NamedTuple):
    table: Array  # (4 or 8, columns); column 0 is zero
    blocks: Indices  # (b, 4), sorted by slot; each slot's first block is its profile's nonnegativity
    tolerances: Array  # (b,)
    sigma: Array  # (s,) relative to the first


@kept_on_first_argument
def rules_of(problem: Problem) -> Rules:
    subspace, s = problem.subspace, problem.subspace.s
    columns, blocks, tolerances = [np.zeros((s, 1))], [], []
    for factor in SLOT_ORDER:
        start = sum(part.shape[1] for part in columns)
        columns.append(subspace.rows[factor])
        for slot in slots_of(factor, np.arange(s), s):
            blocks.append((slot, start, start + columns[-1].shape[1], FLOOR))
            tolerances.append(problem.eps(factor))
    table = padded(np.hstack(columns))
    return Rules(table, np.array(blocks, np.int64), np.array(tolerances), subspace.sigma / subspace.sigma[0])


def padded(rows: Array) -> Array:
    """With zero rows up to 4 or 8, since profiles are summed four rows at a time."""
    return np.ascontiguousarray(np.pad(rows, [(0, -len(rows) % 4), (0, 0)]))


def slots_of(factor: Factor, components: Indices, s: int) -> Indices:
    return components + (s if factor == "C" else 0)


def states_of(subspace: Subspace, T: Array) -> Array:
    """States (m, 2s, s) from matrices (m, s, s) whose rows are the spectra's coefficients."""
    dual = np.swapaxes(np.linalg.inv(T), 1, 2) * (subspace.sigma / subspace.sigma[0])
    balance = np.sqrt(np.linalg.norm(dual, axis=2) / np.linalg.norm(T, axis=2))[:, :, None]
    return np.concatenate([T * balance, dual / balance], axis=1)


def factorization_of(subspace: Subspace, state: Array) -> Factorization:
    spectra = state[: subspace.s]
    return Factorization(subspace, frozen(spectra / spectra[:, :1]))


def points_at(states: Array, slots: Indices) -> Array:
    """(m, s - 1) the whitened point of one slot of each state."""
    coefficients = states[np.arange(len(states)), slots]
    return coefficients[:, 1:] / coefficients[:, :1]

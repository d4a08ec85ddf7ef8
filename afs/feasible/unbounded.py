"""What to tell the user when admissible profiles run off to infinity."""

import numpy as np

from afs.arrays import Array, homogeneous
from afs.errors import UnboundedError
from afs.reduce.subspace import FACTOR_NAMES, Factor, Subspace
from afs.rounding import rounded_down


def unbounded_error(subspace: Subspace, factor: Factor, runaway: Array, limit: float) -> UnboundedError:
    """`runaway` is a far admissible point, and `limit` an ε up to which there is none (0 if unknown)."""
    peak = subspace.axis(factor)[np.argmax(homogeneous(runaway) @ subspace.rows[factor])]
    remedy = (
        f"Lower ε_{factor} to {rounded_down(limit, 2):g} or less, crop that part, or use fewer components."
        if limit > 0
        else "The data fall into blocks that share next to no signal. Crop to one block, and analyse each "
        "on its own."
    )
    return UnboundedError(
        f"The AFS is unbounded: a {FACTOR_NAMES[factor]} that peaks at {subspace.axis_label(factor)} "
        f"{peak:g} is admissible, yet has nothing in common with the main signal, so it has no band. {remedy}"
    )

"""Everything that the Ambiguity tab draws, prepared on a worker thread."""

from dataclasses import dataclass
from typing import Any

from afs.caching import kept_on_first_argument
from afs.dataset import Dataset
from afs.examples import Example
from afs.factorization import Factorization
from afs.feasible.problem import ROUNDING
from afs.feasible.result import Result
from afs.feasible.verdict import Verdict
from afs.reduce.rank import advise_rank
from afs.reduce.subspace import FACTORS, Factor
from dashboard import style
from dashboard.frames.bands import band_layers, fans
from dashboard.frames.borgen import borgen_layers
from dashboard.frames.curves import MAX_CURVE_POINTS, Columns, axis_of
from dashboard.frames.scales import Display
from dashboard.frames.truth import matched_truth

MAX_SHOWN_COMPONENTS = 3  # the page has views up to this s, whatever can be computed


@dataclass(frozen=True, eq=False)
class Frame:
    """A result with all that is slow to derive from it.

    Attributes:
        current: The factorization that is drawn as a triangle.
        names: Of the components.
        remedy: The smallest ε that works, if nothing is feasible and one does.
        layers: For each factor, the data of its plots' sources by name.
        scene: What js/interaction.js needs to draw and judge a factorization by itself.
    """

    result: Result
    current: Factorization | None
    display: Display
    names: tuple[str, ...]
    has_truth: bool
    verdicts: tuple[Verdict, ...]
    notes: tuple[str, ...]
    remedy: float | None
    layers: dict[Factor, dict[str, Columns]]
    scene: dict[str, Any]


def build_frame(
    result: Result,
    current: Factorization | None,
    display: Display,
    example: Example | None = None,
) -> Frame:
    s, subspace = result.n_components, result.problem.subspace
    truth = matched_truth(example, result)
    names = truth.names if truth else tuple(f"Component {index + 1}" for index in range(s))
    layers: dict[Factor, dict[str, Columns]] = {}
    sides = {}
    for factor in FACTORS:
        side = result.side(factor)
        norm, scaling = display.norm_vector(side), display.scaling_vector(side)
        layers[factor] = borgen_layers(side, norm, truth) | band_layers(side, display, truth)
        sides[factor] = {
            "eps": result.problem.eps(factor),
            "tilt": (norm[1:] / norm[0]).tolist(),
            "scaling": None if scaling is None else scaling.tolist(),
            "descending": axis_of(subspace, factor).descending,
            "fans": fans(side),
        }
    scene = {
        "s": s,
        "sides": sides,
        "points": current and current.points("S").tolist(),
        "names": names,
        "colours": style.COLOURS[:s],
        "ink": style.INK,
        "alarm": style.ALARM,
        "rounding": ROUNDING,
        "maxCurvePoints": MAX_CURVE_POINTS,
    }
    notes = result.notes + _rank_notes(subspace.data)
    remedy = result.smallest_eps if result.empty else None
    has_truth = truth is not None
    return Frame(result, current, display, names, has_truth, result.verdicts, notes, remedy, layers, scene)


@kept_on_first_argument
def _rank_notes(data: Dataset) -> tuple[str, ...]:
    suggested = advise_rank(data.decomposition).suggested
    if suggested <= MAX_SHOWN_COMPONENTS:
        return ()
    return (
        f"The data suggest {suggested} components, but this page shows at most {MAX_SHOWN_COMPONENTS}. "
        "Look at the Data tab, and crop to a part with fewer.",
    )

"""Everything that the Ambiguity tab draws, prepared on a worker thread."""

from dataclasses import dataclass
from typing import Any

from afs.caching import kept_on_first_argument
from afs.dataset import Dataset
from afs.examples import Example
from afs.factorization import Factorization
from afs.feasible.problem import MAX_COMPONENTS, ROUNDING
from afs.feasible.result import Result
from afs.feasible.verdict import Verdict
from afs.reduce.rank import advise_rank
from afs.reduce.subspace import FACTORS, Factor
from dashboard import style
from dashboard.cross_check import CrossCheck
from dashboard.frames.bands import band_layers, fans
from dashboard.frames.borgen import borgen_layers
from dashboard.frames.curves import MAX_CURVE_POINTS, Columns, axis_of
from dashboard.frames.projection import projection_layers
from dashboard.frames.scales import Axes, Display
from dashboard.frames.space import pieces, space_layers
from dashboard.frames.truth import matched_truth

_COORDINATES = {"C": "y", "S": "x"}
_CUT_CORNERS = "The surfaces cut off corners between rays, so a feasible point can lie just outside them."


@dataclass(frozen=True, eq=False)
class Frame:
    """A result with all that is slow to derive from it.

    Attributes:
        current: The factorization that is drawn as a triangle.
        names: Of the components.
        overlay: A published method's result for the same problem.
        remedy: The smallest ε that works, if nothing is feasible and one does.
        layers: For each factor, the data of its plots' sources by name.
        scene: What js/interaction.js needs to draw and judge a factorization by itself.
    """

    result: Result
    current: Factorization | None
    display: Display
    names: tuple[str, ...]
    has_truth: bool
    overlay: Result | None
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
    check: CrossCheck | None = None,
) -> Frame:
    s, subspace = result.n_components, result.problem.subspace
    truth = matched_truth(example, result)
    names = truth.names if truth else tuple(f"Component {index + 1}" for index in range(s))
    layers: dict[Factor, dict[str, Columns]] = {}
    sides = {}
    overlay = check.other if check and check.main is result else None
    for factor in FACTORS:
        side = result.side(factor)
        norm, scaling = display.norm_vector(side), display.scaling_vector(side)
        checked = overlay.side(factor) if overlay else None
        layers[factor] = band_layers(side, display, truth, checked) | space_layers(side, truth, checked)
        if s <= 3:
            layers[factor] |= borgen_layers(side, norm, truth, checked)
        elif display.axes:
            layers[factor] |= projection_layers(side, norm, display.axes, truth, checked)
        sides[factor] = {
            "eps": result.problem.eps(factor),
            "tilt": (norm[1:] / norm[0]).tolist(),
            "scaling": None if scaling is None else scaling.tolist(),
            "descending": axis_of(subspace, factor).descending,
            "fans": fans(side),
            "pieces": pieces(side),
            "title": _title(result, factor, display.axes),
            "coordinates": [_COORDINATES[factor] + index for index in "₁₂₃₄₅₆₇"],
        }
    scene = {
        "s": s,
        "final": result.final,
        "axes": display.axes,
        "sides": sides,
        "points": current and current.points("S").tolist(),
        "names": names,
        "colours": style.COLOURS[:s],
        "ink": style.INK,
        "faintInk": style.FAINT_INK,
        "checkInk": style.CHECK,
        "alarm": style.ALARM,
        "rounding": ROUNDING,
        "maxCurvePoints": MAX_CURVE_POINTS,
    }
    notes = result.notes + _rank_notes(subspace.data)
    if any(len(segment.faces) for segment in result.spectra.segments) and result.final:
        notes += (_CUT_CORNERS,)
    if check and overlay:
        notes += (check.summary,)
    remedy = result.smallest_eps if result.empty else None
    return Frame(
        result, current, display, names, bool(truth), overlay, result.verdicts, notes, remedy, layers, scene
    )


def _title(result: Result, factor: Factor, axes: Axes | None) -> str:
    s = result.n_components
    projected = f", a projection on 2 of its {s - 1} coordinates" if s > 3 and axes else ""
    return f"{style.AFS_NAMES[factor]}{projected}{'' if result.final else ' (coarse)'}"


@kept_on_first_argument
def _rank_notes(data: Dataset) -> tuple[str, ...]:
    suggested = advise_rank(data.decomposition).suggested
    if suggested <= MAX_COMPONENTS:
        return ()
    return (
        f"The data suggest {suggested} components, but at most {MAX_COMPONENTS} can be computed. "
        "Look at the Data tab, and crop to a part with fewer.",
    )

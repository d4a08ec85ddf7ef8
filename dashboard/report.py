"""A result in words and as JSON, as the command line prints it."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from afs.constraints.base import Constraint, name_of
from afs.constraints.text import KINDS
from afs.feasible.diagnosis import ReferenceFit
from afs.feasible.method import METHODS
from afs.feasible.result import Result
from afs.feasible.scaling import Scaling, scaled_band
from afs.io.export import FILE_STEMS
from afs.reduce.rank import advise_rank
from afs.reduce.subspace import FACTOR_NAMES, FACTORS, Factor

_WIDTH = 100
_UNIQUENESS = {
    "no": "No uniqueness: every profile can still vary",
    "fractional": "Fractional uniqueness: some profile is pinned down, but no component has both",
    "partial": "Partial uniqueness: some components have both profiles pinned down, but not all",
    "full": "Full uniqueness: only one solution is left",
}


def uniqueness_text(result: Result) -> str:
    """The class of uniqueness, and what the constraints gained. It holds no text of the user's."""
    text = (
        _UNIQUENESS[result.uniqueness] + "."
        if result.exact
        else _UNIQUENESS[result.uniqueness] + ", as far as found."
    )
    pairs = [
        (one.band_width, one.band_width_before)
        for one in result.verdicts
        if one.band_width_before is not None
    ]
    if not pairs:
        return text
    now, before = (f"{sum(widths) / len(pairs):.1%}" for widths in zip(*pairs, strict=True))
    return f"{text} " + (
        "The bands are no narrower." if now == before else f"The mean band width went from {before} to {now}."
    )


def reference_text(fit: ReferenceFit) -> str:
    start = f"{fit.off_subspace:.1%} outside the data's subspace"
    if math.isnan(fit.off_afs):
        return f"{start}."
    if not fit.off_afs:
        return f"{start}; inside the AFS."
    return f"{start}; a tolerance of {fit.off_afs:g} reaches the AFS."


def as_text(result: Result, names: Sequence[str] = ()) -> str:
    data = result.problem.subspace.data
    tolerances = ", ".join(
        f"ε_{factor} = {result.problem.eps(factor):g}"
        + " (chosen to suit the noise)" * (factor in result.chosen_eps)
        for factor in FACTORS
    )
    lines = [
        f"{data.name}: {data.shape[0]:,} spectra × {data.shape[1]:,} channels",
        *(
            f"{label}: {axis[0]:g} to {axis[-1]:g}"
            for label, axis in ((data.row_label, data.row_axis), (data.column_label, data.column_axis))
        ),
        *([f"Read as {data.reading.summary()}.", *data.reading.notes] if data.reading else []),
        advise_rank(data.decomposition).summary,
        "",
        f"s = {result.n_components}, {tolerances}",
        f"Method: {_method_name(result)} ({'exact' if result.exact else 'approximate'})",
    ]
    labels = [*names, *(f"Component {index + 1}" for index in range(len(names), result.n_components))]
    fits = {fit.index: f"; {reference_text(fit)}" for fit in result.references}
    for index, one in enumerate(result.constraints):
        slack = "ε" if one.slack is None else f"{one.slack:g}"
        lines.append(f"Constraint: {one.describe(names)}, {one.slack_name} {slack}{fits.get(index, '')}")
    for verdict in sorted(result.verdicts, key=lambda one: one.component):
        lines.append(f"{labels[verdict.component]}, {FACTOR_NAMES[verdict.factor]}: {verdict.text}")
    if result.constraints and not result.empty:
        lines.append(uniqueness_text(result))
    if result.contributions:
        lines.append("Share of the signal, as found by a local solver:")
    lines += [f"  {labels[one.component]}: {one.least:.1%} to {one.most:.1%}" for one in result.contributions]
    lines += result.notes_with(names)
    if (result.unconstrained or result).empty and result.smallest_eps is not None:
        lines.append(f"Try --eps {result.smallest_eps:g}, or leave ε out.")
    return "\n".join(textwrap.fill(line, _WIDTH, subsequent_indent="  ") for line in lines)


def as_json(result: Result, scaling: Scaling, names: Sequence[str] = ()) -> dict[str, Any]:
    """Plain values; docs/command-line.md lists the keys."""
    data = result.problem.subspace.data
    return {
        "data": {"name": data.name, "shape": data.shape, "reading": data.reading and asdict(data.reading)},
        "n_components": result.n_components,
        "suggested_components": advise_rank(data.decomposition).suggested,
        "eps_c": result.eps_c,
        "eps_s": result.eps_s,
        "chosen_eps": result.chosen_eps,
        "smallest_eps": result.smallest_eps,
        "empty": result.empty,
        "method": asdict(result.method),
        "exact": result.exact,
        "movement": _plain(result.movement),
        "contributions": [
            {"component": one.component, "least": _plain(one.least), "most": _plain(one.most)}
            for one in result.contributions
        ],
        "scaling": scaling,
        "names": [name_of(index, names) for index in range(result.n_components)],
        "constraints": [_constraint(one, names) for one in result.constraints],
        "uniqueness": None if result.empty else result.uniqueness,
        "references": [
            {
                "index": fit.index,
                "point": fit.point.tolist(),
                "off_subspace": fit.off_subspace,
                "off_afs": _plain(fit.off_afs),
            }
            for fit in result.references
        ],
        "conflicts": [
            {
                "index": one.index,
                "suffices": one.suffices,
                "loosened": one.loosened and _constraint(one.loosened, names),
                "nearest": one.nearest and _constraint(one.nearest, names),
                "text": one.text(names),
            }
            for one in result.conflicts
        ],
        "notes": result.notes_with(names),
        "verdicts": [
            {**{name: _plain(value) for name, value in asdict(verdict).items()}, "text": verdict.text}
            for verdict in result.verdicts
        ],
        **{FILE_STEMS[factor]: _side(result, factor, scaling) for factor in FACTORS},
    }


def _constraint(constraint: Constraint, names: Sequence[str]) -> dict[str, Any]:
    kind = next(word for word, one in KINDS.items() if type(constraint) is one)
    return {"kind": kind, **vars(constraint), "text": constraint.describe(names)}


def _method_name(result: Result) -> str:
    if result.method.name != "auto":
        return METHODS[result.method.name]
    return "Geometric construction" if result.n_components <= 3 else "Direct ray casting and optimised bands"


def _side(result: Result, factor: Factor, scaling: Scaling) -> dict[str, Any]:
    side, subspace = result.side(factor), result.problem.subspace
    profiles = result.factorization and result.problem.in_real_units(result.factorization)[factor == "S"]
    return {
        "axis": subspace.axis(factor).tolist(),
        "axis_label": subspace.axis_label(factor),
        "basis": side.basis.tolist(),
        "profiles": None if profiles is None else profiles.T.tolist(),
        "segments": [
            {
                "components": segment.components,
                "dimension": segment.dimension,
                "measure": _plain(segment.measure),
                "points": segment.points.tolist(),
                "outlines": [outline.tolist() for outline in segment.outlines],
                "faces": segment.faces.tolist(),
                "band": [edge.tolist() for edge in scaled_band(side, segment, scaling)],
            }
            for segment in side.segments
        ],
    }


def _plain(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value

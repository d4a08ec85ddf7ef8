"""A result as the command line prints it."""

import math
import textwrap
from dataclasses import asdict
from typing import Any

from afs.feasible.method import METHODS
from afs.feasible.result import Result
from afs.feasible.scaling import Scaling, scaled_band
from afs.io.export import FILE_STEMS
from afs.reduce.rank import advise_rank
from afs.reduce.subspace import FACTOR_NAMES, FACTORS, Factor

_WIDTH = 100


def as_text(result: Result) -> str:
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
    for verdict in sorted(result.verdicts, key=lambda one: one.component):
        lines.append(f"Component {verdict.component + 1}, {FACTOR_NAMES[verdict.factor]}: {verdict.text}")
    if result.contributions:
        lines.append("Share of the signal, as found by a local solver:")
    lines += [
        f"  Component {one.component + 1}: {one.least:.1%} to {one.most:.1%}" for one in result.contributions
    ]
    lines += result.notes
    if result.empty and result.smallest_eps is not None:
        lines.append(f"Try --eps {result.smallest_eps:g}, or leave ε out.")
    return "\n".join(textwrap.fill(line, _WIDTH, subsequent_indent="  ") for line in lines)


def as_json(result: Result, scaling: Scaling) -> dict[str, Any]:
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
        "notes": result.notes,
        "verdicts": [
            {**{name: _plain(value) for name, value in asdict(verdict).items()}, "text": verdict.text}
            for verdict in result.verdicts
        ],
        **{FILE_STEMS[factor]: _side(result, factor, scaling) for factor in FACTORS},
    }


def _method_name(result: Result) -> str:
    if result.method.name != "auto":
        return METHODS[result.method.name]
    return "Geometric construction" if result.n_components <= 3 else "Direct ray casting and optimised bands"


def _side(result: Result, factor: Factor, scaling: Scaling) -> dict[str, Any]:
    side, subspace = result.side(factor), result.problem.subspace
    return {
        "axis": subspace.axis(factor).tolist(),
        "axis_label": subspace.axis_label(factor),
        "basis": side.basis.tolist(),
        "profiles": result.factorization and result.factorization.profiles(factor).T.tolist(),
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

"""A result's numbers as CSV tables."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from afs.arrays import Array
from afs.constraints.base import name_of
from afs.factorization import Factorization
from afs.feasible.result import Result
from afs.feasible.scaling import Scaling, scaled_band
from afs.feasible.segment import Segment
from afs.reduce.subspace import FACTORS, Factor

FILE_STEMS: dict[Factor, str] = {"C": "concentrations", "S": "spectra"}


def csv_tables(
    result: Result,
    factorization: Factorization | None = None,
    scaling: Scaling = "maximum",
    weights: Mapping[Factor, Array | None] | None = None,
    names: Sequence[str] = (),
) -> dict[str, str]:
    """File name → text, for the settings and each factor's outlines, bands and current profiles."""
    current = factorization or result.factorization
    tables = {"settings.csv": _settings(result, current, scaling, names)}
    for factor in FACTORS:
        stem = FILE_STEMS[factor]
        tables[f"{stem}_outlines.csv"] = _outlines(result, factor, names)
        tables[f"{stem}_bands.csv"] = _bands(result, factor, scaling, (weights or {}).get(factor), names)
        profiles = [] if current is None else list(result.problem.in_real_units(current)[factor == "S"].T)
        titles = [name_of(index, names) for index in range(len(profiles))]
        tables[f"{stem}_factor.csv"] = _along_axis(result, factor, titles, profiles)
    return tables


def as_text_cell(text: str) -> str:
    """Keep a spreadsheet from running a label as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _settings(result: Result, current: Factorization | None, scaling: Scaling, names: Sequence[str]) -> str:
    data = result.problem.subspace.data
    rows: list[tuple[str, Any]] = [
        ("data", data.name),
        ("spectra", data.shape[0]),
        ("channels", data.shape[1]),
        ("components", result.n_components),
        ("eps_c", result.eps_c),
        ("eps_s", result.eps_s),
        ("band scaling", scaling),
        ("factors are feasible", "yes" if current is not None and result.problem.admits(current) else "no"),
        *(
            ("constraint", f"{one.describe(names)}; {one.slack_name} {one.slack}")
            for one in result.constraints
        ),
        *(("note", note) for note in result.notes_with(names)),
    ]
    return _table(("setting", "value"), rows)


def _outlines(result: Result, factor: Factor, names: Sequence[str]) -> str:
    header = [
        "segment",
        "components",
        "dimension",
        "outline",
        *(f"x{i}" for i in range(1, result.n_components)),
    ]
    rows = (
        [number, _components(segment, names), segment.dimension, path, *point]
        for number, segment in enumerate(result.side(factor).segments, 1)
        for path, outline in enumerate(segment.outlines or [np.arange(len(segment.points))], 1)
        for point in segment.points[outline].tolist()
    )
    return _table(header, rows)


def _bands(
    result: Result, factor: Factor, scaling: Scaling, weights: Array | None, names: Sequence[str]
) -> str:
    side = result.side(factor)
    titles: list[str] = []
    columns: list[Array] = []
    for number, segment in enumerate(side.segments, 1):
        titles += [f"segment {number} ({_components(segment, names)}) {edge}" for edge in ("lower", "upper")]
        columns += scaled_band(side, segment, scaling, weights)
    return _along_axis(result, factor, titles, columns)


def _components(segment: Segment, names: Sequence[str]) -> str:
    return " and ".join(name_of(component, names) for component in segment.components)


def _along_axis(result: Result, factor: Factor, names: list[str], columns: list[Array]) -> str:
    subspace = result.problem.subspace
    return _table(
        [subspace.axis_label(factor), *names], np.column_stack([subspace.axis(factor), *columns]).tolist()
    )


def _table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in (header, *rows):
        writer.writerow(as_text_cell(cell) if isinstance(cell, str) else cell for cell in row)
    return text.getvalue()

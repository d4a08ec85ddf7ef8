"""Recognises files that cannot be read yet, so that they are refused by name and never misread."""

import re

import numpy as np

from afs.errors import ReadError
from afs.io.evidence import is_monotonic, unevenness
from afs.io.options import setting

_ADVICE = "Export the spectra as one table (CSV, .xlsx), or as a MATLAB or NumPy matrix."
_SIGNATURES = {
    rb"Spectral (Data|Exte) File": "an OMNIC file",
    rb"\n\n\xfe\xfe": "a Bruker OPUS file",
    rb"WDF1": "a Renishaw WDF file",
    rb"(?s).[KLM].{0,30}\x00\x00": "a Galactic SPC file",
    rb"# Athena project": "an Athena project",
    rb"(\xef\xbb\xbf)?\s*##(TITLE|JCAMP-?DX) ?=": "a JCAMP-DX file",
    rb"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected Office file",
    rb"\x89HDF": "an HDF5 file that MATLAB did not write",
    rb"PK\x03\x04": "a zip archive that is neither .xlsx nor .npz",
    rb"%PDF-": "a PDF document",
    rb"# Created by Octave": "in Octave's text format",
}


def not_supported(kind: str) -> ReadError:
    return ReadError(f"It is {kind}, which cannot be read yet. {_ADVICE}")


def refuse_signature(start: bytes) -> None:
    for signature, kind in _SIGNATURES.items():
        if re.match(signature, start):
            raise not_supported(kind)


def refuse_paired_titles(headers: list[list[str]]) -> None:
    """Refuse a table that gives each spectrum its own axis column, as Cary exports do."""
    for titles in headers:
        axes = set(titles[::2])
        if (
            len(titles) >= 4
            and len(titles) % 2 == 0
            and len(axes) == 1
            and titles[0]
            and axes.isdisjoint(titles[1::2])
        ):
            raise not_supported("a table of paired columns, an axis and a value for each spectrum")


def refuse_grid(grid: np.ndarray, row_names: tuple[str, ...] | None) -> None:
    """Refuse numbers (r, c) that are laid out as paired columns or in long form."""
    override = f'If it is a plain matrix, set {setting("first_column")} to "axis" or "data".'
    body = grid[1:]
    if _is_paired(body):
        error = not_supported("a table of paired columns, an axis and a value for each spectrum")
        raise ReadError(f"{error} {override}")
    if grid.shape[1] <= 5 and any(_is_long_form(grid[top:], row_names and row_names[top:]) for top in (0, 1)):
        raise ReadError(f"{not_supported('a table in long form, with one value a line')} {override}")


def _is_paired(body: np.ndarray) -> bool:
    if body.shape[1] < 4 or body.shape[1] % 2 or len(body) < 3 or not is_monotonic(body[:, 0]):
        return False
    first = body[:, 0]
    step = np.ptp(first) / len(first)
    repeated = all(np.abs(axis - first).max() <= step / 2 for axis in body.T[2::2])
    return repeated and np.abs(body[:, 1] - first).mean() > 2 * step and unevenness(first) < 1


def _is_long_form(grid: np.ndarray, row_names: tuple[str, ...] | None) -> bool:
    """Whether one key column holds still while another runs through an axis, and then starts it again."""
    keys = [*grid.T[:-1], *([np.array(row_names)] if row_names else [])]
    for slow in keys if len(grid) >= 4 else []:
        period = int(np.argmax(slow != slow[0]))
        if period < 2 or len(slow) < 2 * period or np.any(slow[period : 2 * period] != slow[period]):
            continue
        for fast in keys:
            run, again = fast[:period], fast[period : 2 * period]
            if len(set(run)) == period and np.array_equal(run, again):
                return True
    return False

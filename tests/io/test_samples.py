"""Files from instruments and other programs, which are kept outside the repository."""

from pathlib import Path

import numpy as np
import pytest

from afs.errors import ReadError
from afs.io import read

SAMPLES = Path(__file__).resolve().parents[3] / "shared" / "samples"
pytestmark = pytest.mark.skipif(not SAMPLES.is_dir(), reason="../shared/samples is absent")


@pytest.mark.parametrize(
    ("name", "shape", "rows", "columns"),
    [
        ("mat/METING9.MAT", (271, 401), (3.99, 2698.99), (200, 600)),
        ("mat/als2004dataset.MAT", (204, 96), (1, 204), (1, 96)),
        ("plate/titration.csv", (27, 251), (1, 27), (300, 550)),
        ("facpack/BRCAN3.mat", (96, 21), (1, 96), (1, 21)),
        ("skana/data_ABC_IRF.csv", (200, 200), (-1, 10), (300, 600)),
        ("agilent/ba_1_DAD1.CSV.gz", (2494, 241), (0, 3.9875), (210, 450)),
        ("horiba/serie190214-1.txt", (168, 1024), (0, 10000), (12.5534, 1726.5)),
    ],
)
def test_shape_and_axes(name, shape, rows, columns):
    data = read(SAMPLES / name)
    assert data.shape == shape
    assert data.row_axis[[0, -1]] == pytest.approx(rows, rel=1e-4)
    assert data.column_axis[[0, -1]] == pytest.approx(columns, rel=1e-4)


@pytest.mark.parametrize(
    "name", ["eem_amino", "ftir_ethanol_glucose", "hplc_pesticides", "raman_carbs", "xanes_au_cyano"]
)
def test_arrays(name):
    path = SAMPLES / "arrays" / f"{name}.npz"
    data = read(path)
    with np.load(path) as arrays:
        for found, key in ((data.values, "D"), (data.row_axis, "t"), (data.column_axis, "x")):
            np.testing.assert_array_equal(found, arrays[key])


@pytest.mark.parametrize(
    "folder", ["athena", "cary", "jcamp", "oceanoptics", "omnic", "opus", "renishaw", "spc"]
)
def test_vendor_formats_and_lone_spectra_are_refused_by_name(folder):
    paths = sorted((SAMPLES / folder).iterdir())
    assert paths
    for path in paths:
        with pytest.raises(ReadError, match=r"cannot be read yet|holds one spectrum"):
            read(path)

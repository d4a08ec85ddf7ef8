"""Constrained AFS are sound and complete, judged by plain definitions and a plain sampler."""

import numpy as np
import pytest
import shapely

import afs
from afs.feasible.scaling import scaled_band, whitened_shape
from afs.simulate import chromatogram, ring
from tests.plain import assert_proves, band_miss, excess, factors, points_of
from tests.plain_constraints import excess_of_all, random_case, real_units, sample_constrained


def assert_sound(result):
    for factor in "CS":
        for segment in result.side(factor).segments:
            for point in segment.points[:: 1 + len(segment.points) // 15]:
                witness = result.side(factor).witness(point, segment)
                assert_proves(result, factor, point, witness)
                assert excess(result, witness.T[None], excess_of_all(result))[0] < 3e-6


def assert_holds_in_the_plane(result, T):
    s, classes = result.n_components, result.problem.classes
    for factor in "CS":
        unit = result.problem.subspace.unit(factor)
        for component in range(s):
            own = [
                one
                for one in result.side(factor).segments
                if classes[one.components[0]] == classes[component]
            ]
            points = np.pad(points_of(T, factor)[component::s] / unit, [(0, 0), (0, 3 - s)])
            gaps = shapely.distance([[whitened_shape(one, unit)] for one in own], shapely.points(points))
            assert gaps.min(axis=0).max() < (2e-5 if result.exact else 5e-3)


@pytest.mark.parametrize(
    ("seed", "s"), [*((seed, 3) for seed in range(18)), *((seed, 2) for seed in range(9)), (33, 3)]
)
def test_two_and_three_components(seed, s):
    data, constraints = random_case(seed, s)
    result = afs.compute(data, s, 0.003, 0.003, constraints)
    T = sample_constrained(result, seed, walkers=30, steps=60)
    assert_sound(result)
    assert_holds_in_the_plane(result, T)
    if result.problem.closure is not None:
        real = real_units(*factors(result, T), 1.0)[0].transpose(0, 2, 1).reshape(-1, data.shape[0])
        bands = [scaled_band(result.concentrations, one, "real") for one in result.concentrations.segments]
        assert (
            np.min([np.maximum(low - real, real - high).max(axis=1) for low, high in bands], axis=0).max()
            < 3e-3
        )


@pytest.mark.parametrize(("seed", "s"), [*((seed, 4) for seed in range(6)), (1, 5)])
def test_more_components(seed, s):
    data, constraints = random_case(seed, s)
    result = afs.compute(data, s, 0.003, 0.003, constraints, method=afs.Method(resolution=300))
    assert_sound(result)
    assert band_miss(result, sample_constrained(result, seed, walkers=30, steps=100)) < 3e-3


def test_unimodality_cuts_a_ring_into_pieces():
    result = afs.compute(ring().data, 3, 0, 0, [afs.Unimodal("C", 0.002), afs.Unimodal("S", 0.002)])
    assert len(result.unconstrained.spectra.segments) == 1 < len(result.spectra.segments)
    assert_holds_in_the_plane(result, sample_constrained(result))


def test_a_constraint_on_some_components():
    result = afs.compute(
        chromatogram(80, 30).data, 3, 0.01, 0.01, [afs.Unimodal("C", 0.05, components=[0, 2])]
    )
    assert_sound(result)
    assert_holds_in_the_plane(result, sample_constrained(result))

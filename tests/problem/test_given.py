"""Searches take an `Array`, and give one back in its terms."""

import numpy as np
import pytest

import rmra

BUILT = rmra.Array([9, 0, 4], pitch="4cm", groups="a b a")


@pytest.mark.parametrize(
    "find",
    [
        lambda: rmra.search(8, aperture=9, require=BUILT),
        lambda: rmra.discover(8, aperture=9, require=BUILT, rounds=1),
    ],
)
def test_required_sensors_keep_their_channels_units_and_groups(find):
    found = find()
    array = found.array
    assert (array.positions[:3], array.groups[:3]) == (BUILT.positions, BUILT.groups)
    assert tuple(sorted(array.positions)) == found.positions
    assert len(set(array.groups)) == len(array) - 1
    assert array.pitch == 0.04


def test_a_design_keeps_them_too_and_survives_those_groups():
    wired = rmra.design(require=BUILT).array
    assert (wired.positions[:3], wired.groups[:3], wired.pitch) == (
        BUILT.positions,
        BUILT.groups,
        0.04,
    )
    assert rmra.check(wired).robust
    ranked = rmra.design(require=rmra.Array(BUILT.positions, pitch="4cm"), prefer="coupling")
    for found in (ranked, *ranked.ranking):
        assert (found.array.positions[:3], found.array.pitch) == (BUILT.positions, 0.04)
        assert tuple(sorted(found.array.positions)) == found.positions


def test_sites_keep_their_order_and_their_spacing():
    sites = rmra.Array(range(12, -1, -1), spacing=0.25)
    result = rmra.design(sites=sites, forbid=rmra.Array([6]))
    assert result.array == rmra.Array(result.positions[::-1], spacing=0.25)
    assert 6 not in result.positions
    assert rmra.design(sites=sites, frequency=1000, medium=400).pitch == pytest.approx(0.1)


@pytest.mark.parametrize(
    "require", ["0.013m 0.053m 0.413m", rmra.Array.from_metres([0.013, 0.053, 0.413])]
)
def test_a_grid_that_misses_zero_keeps_its_origin(require):
    result = rmra.design(require=require, pitch="4cm")
    assert result.metres[:2] == (0.013, 0.053)
    np.testing.assert_allclose(np.sort(result.array.metres[:, 0]), result.metres)


def test_a_plane_keeps_its_channels():
    corners = rmra.Array([(3, 2), (0, 0)], pitch="2mm")
    array = rmra.design(require=corners).array
    assert (array.positions[:2], array.pitch) == (corners.positions, 0.002)


def test_other_results_have_arrays():
    six = rmra.Array([0, 2, 1, 3, 5, 6], pitch="4cm")
    (entry,) = rmra.catalog(13).entries
    assert entry.array == rmra.Array(entry.positions)
    assert rmra.family(lambda _: six, 6).array == six
    found = rmra.discover(7, start=[six], rounds=1)
    assert found.array == rmra.Array(found.positions, pitch="4cm")
    assert rmra.mine(arrays=[six, found.array]).sizes == (6, 7)


def test_an_array_off_any_grid_is_refused():
    bent = rmra.Array.from_metres([(0, 0), (0.1, 0.013), (0.2371, 0.05), (0.3, 0.11713)])
    for find in (rmra.design, lambda require: rmra.search(8, aperture=9, require=require)):
        with pytest.raises(rmra.RmraError, match="require"):
            find(require=bent)

import random

import numpy as np
import plane_oracle as oracle
import pytest
from scipy import ndimage

import rmra


def level(array, steer, spacing, u, v):
    a, e = np.radians(steer)
    phases = (x * (u - np.sin(a) * np.cos(e)) + y * (v - np.sin(e)) for x, y in array)
    return np.abs(sum(np.exp(2j * np.pi * spacing * phase) for phase in phases)) / len(array)


def toward(array, steer, spacing, azimuth, elevation):
    a, e = np.radians((azimuth, elevation))
    return level(array, steer, spacing, np.sin(a) * np.cos(e), np.sin(e))


def peak_sidelobe(array, steer, spacing):
    """The second highest local maximum of a dense polar grid, which ends on the rim."""
    radius, turn = np.meshgrid(np.linspace(0.003, 1, 250), np.arange(900) * np.pi / 450)
    levels = level(array, steer, spacing, radius * np.cos(turn), radius * np.sin(turn))
    peaks = levels[levels == ndimage.maximum_filter(levels, 9, mode=("wrap", "nearest"))]
    return 20 * np.log10(peaks[peaks < 0.995].max())


@pytest.mark.parametrize("seed", range(4))
def test_against_a_dense_grid(seed):
    rng = random.Random(seed)
    grid = oracle.full([(0, 0), (rng.randint(5, 11), rng.randint(4, 7))])
    array, spacing = rng.sample(grid, 14), rng.choice((0.4, 0.5, 0.5))
    steer = (rng.uniform(-35, 35), rng.uniform(-25, 25)) if seed else (0, 0)
    found = rmra.beam(array, steer=steer, spacing=spacing)
    assert found.peak_sidelobe == pytest.approx(peak_sidelobe(array, steer, spacing), abs=0.02)
    there = toward(array, steer, spacing, *found.peak_sidelobe_angle)
    assert 20 * np.log10(there) == pytest.approx(found.peak_sidelobe, abs=1e-3)
    after = rmra.beam(array, steer=steer, spacing=spacing, fail=[found.worst_failure_sensor])
    left = after.positions
    assert found.worst_failure_sidelobe == after.peak_sidelobe
    assert after.peak_sidelobe == pytest.approx(peak_sidelobe(left, steer, spacing), abs=0.02)
    for axis, width in enumerate(found.beamwidth):
        cut = np.array(steer)[:, None] + np.outer(np.eye(2)[axis], np.arange(-30, 30, 0.01))
        assert 0.01 * np.sum(toward(array, steer, spacing, *cut) > 0.5**0.5) == pytest.approx(
            width, abs=0.02
        )


def test_a_full_grid_has_the_figures_of_its_row_and_its_column():
    found, row, column = (
        rmra.beam(a) for a in (oracle.full([(0, 0), (15, 3)]), range(16), range(4))
    )
    assert found.beamwidth == pytest.approx((row.beamwidth, column.beamwidth), abs=1e-4)
    assert found.peak_sidelobe == pytest.approx(column.peak_sidelobe, abs=1e-4)
    assert found.uniform.peak_sidelobe == found.peak_sidelobe


def test_grating_lobes_of_a_chequerboard():
    board = [(x, y) for x, y in oracle.full([(0, 0), (6, 6)]) if (x + y) % 2]
    assert rmra.beam(board).grating_lobes == ()
    found = rmra.beam(board, spacing=1, steer=(5, 3))
    assert (found.peak_sidelobe, len(found.grating_lobes)) == (0, 6)
    assert [toward(board, (5, 3), 1, *lobe) for lobe in found.grating_lobes] == pytest.approx(
        [1] * 6
    )


@pytest.mark.parametrize(
    ("array", "options", "cause"),
    [
        ([(0, 0), (1, 1), (3, 3)], {}, "one straight line"),
        ([(0, 0), (1, 0), (900, 900)], {}, "too many lobes"),
        (oracle.perimeter(3, 3), {"steer": (1, 2, 3)}, "not 3 numbers"),
        (oracle.perimeter(3, 3), {"steer": (0, 91)}, "-90 to 90"),
        ([0, 1, 3], {"steer": (1, 2)}, "one angle for a line"),
    ],
)
def test_refusals(array, options, cause):
    with pytest.raises(rmra.RmraError, match=cause):
        rmra.beam(array, **options)


def test_the_command_steers_by_two_angles(cli):
    run = cli("beam", "(0,0) (1,0) (3,0) (0,1) (3,2)", "--steer", "20,-10", "--json")
    assert (run.json["steer"], len(run.json["beamwidth"])) == ([20, -10], 2)

"""Azimuth and elevation from sound."""

import numpy as np
import pytest
import soundfile
from sounds import AIR, RATE, near_field, place, talker

import rmra

pytestmark = pytest.mark.filterwarnings("error")
FRAME = [(x, y) for x in range(8) for y in range(4) if x in (0, 7) or y in (0, 3)]
BOX = [(x, y) for x in range(5) for y in range(5) if x in (0, 4) or y == 0]


def directions(result):
    return np.transpose([result.angles, result.elevations])


def test_near_talkers_with_a_dead_and_two_swapped_microphones(cli, tmp_path):
    signals = [talker(2, 1), talker(4, 1)]
    sound = near_field(FRAME, [place(-30, 0.6, 20), place(40, 0.8, -10)], signals)
    sound[5], sound[[2, 17]] = 0.01 * np.random.default_rng(1).normal(size=RATE), sound[[17, 2]]
    soundfile.write(file := tmp_path / "a.wav", sound.T / 10, RATE, "FLOAT")
    array = " ".join(f"({x},{y})" for x, y in FRAME)
    options = ("--pitch", "4cm", "--medium", "air", "--sources", "auto", "--fail", "auto")
    found = cli("doa", array, "--data", file, *options, "--json").json
    assert found["angles"] + found["elevations"] == pytest.approx([-30, 40, 20, -10], abs=1)
    assert found["ranges"] == pytest.approx([0.6, 0.8], rel=0.1)
    faults = {tuple(fault["position"]): fault["kind"] for fault in found["faults"]}
    assert faults == {FRAME[5]: "dead", FRAME[2]: "swapped", FRAME[17]: "swapped"}
    assert [each for each in found["warnings"] if "may be off" not in each] == []


def test_more_far_sources_than_microphones():
    true = [(a + e / 8, e) for a in (-45, -15, 15, 45) for e in (-39, -13, 13, 39)][:14]
    noise = np.random.default_rng(0).normal(size=(len(true), 4 * RATE))
    sound = near_field(BOX, [place(a, 1e5, e) for a, e in true], noise)
    result = rmra.doa(BOX, data=sound, sources=len(true), **AIR)
    assert (result.model, len(BOX)) == ("uncorrelated", 13)
    np.testing.assert_allclose(directions(result), true, atol=1.5)


def test_a_track_has_elevations_and_the_directions_are_drawn():
    noise = np.random.default_rng(0).normal(size=(1, RATE // 2))
    sound = np.hstack([near_field(BOX, [place(a, 1e5, e)], noise) for a, e in ((-20, 5), (30, 40))])
    result = rmra.doa(BOX, data=sound, sources=2, window=0.5, **AIR)
    assert [p.elevations for p in result.track] == [pytest.approx([e], abs=0.3) for e in (5, 40)]
    errors = abs(directions(result) - [(-20, 5), (30, 40)])
    assert (errors < np.transpose([result.uncertainties, result.elevation_uncertainties])).all()
    drawn = rmra.plot(result)
    assert drawn.kinds == ("track", "directions", "spectrum")
    assert tuple(drawn.figure.axes[1].lines[0].get_ydata()) == result.elevations

import json

import numpy as np
import pyroomacoustics
import pytest

import rmra

P = ((0, 0), (3, 0), (1, 0), (0, 2), (3, 1))
RADAR = {"tx": [(0, 0), (2, 1), (4, 0)], "rx": [(0, 0), (1, 0), (2, 0), (3, 0)]}


@pytest.mark.parametrize("suffix", ["csv", "json", "mat", "tex", "xml"])
@pytest.mark.parametrize(
    "options", [{}, {"pitch": "4cm"}, {"pitch": "4cm", "unit": "mm"}, {"unit": "wavelengths"}]
)
def test_reads_back(tmp_path, suffix, options):
    rmra.export(P, file := tmp_path / f"a.{suffix}", **options)
    assert rmra.read_array(file=file, pitch=options.get("pitch") if suffix == "csv" else None) == P


@pytest.mark.parametrize("suffix", ["csv", "json", "mat", "tex", "xml"])
def test_version_2_opens(samples, suffix):
    pitch = "4cm" if suffix == "csv" else None
    assert rmra.read_array(file=samples / f"export-v2.{suffix}", pitch=pitch) == P


@pytest.mark.parametrize("suffix", ["csv", "json", "mat"])
def test_a_radar_reads_back_and_its_version_2_opens(cli, samples, tmp_path, suffix):
    rmra.export(RADAR, fresh := tmp_path / f"radar.{suffix}", pitch="2mm")
    for file in (fresh, samples / f"mimo-v2.{suffix}"):
        found = json.loads(cli("export", "--file", file, "--unit", "mm", "--format", "json").out)
        assert (found["rmra_format"], found["pitch"]) == (2, 2)
        assert all(found[side] == (2 * np.array(RADAR[side])).tolist() for side in RADAR)


def test_pyroomacoustics_takes_the_coordinates():
    microphones = pyroomacoustics.MicrophoneArray(rmra.coordinates(P, pitch="4cm"), 16_000)
    np.testing.assert_allclose(microphones.R.T, [(0.04 * x, 0.04 * y, 0) for x, y in P])


def test_a_plane_takes_no_axis():
    with pytest.raises(rmra.RmraError, match="written in x and y"):
        rmra.export(P, axis="y")

import tempfile
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import A

import rmra
from rmra._base.atomic import atomic_file

SUFFIXES = ["csv", "json", "mat", "tex", "xml"]
SCALES = [
    {},
    {"unit": "wavelengths"},
    {"frequency": "77GHz"},
    {"pitch": 2.0},
    {"frequency": 3e3, "medium": "air"},
]


@settings(max_examples=200)
@pytest.mark.filterwarnings("ignore:the positions are taken as grid steps")
@given(
    st.lists(st.integers(-(10**6), 10**6), min_size=2, max_size=12, unique=True),
    st.sampled_from(SUFFIXES),
    st.sampled_from(SCALES),
    st.sampled_from("xyz"),
)
def test_every_export_reads_back(array, suffix, scale, axis):
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, f"array.{suffix}")
        result = rmra.export(array, file, axis=axis, **scale)
        pitch = result.pitch if suffix == "csv" and scale else None
        assert list(rmra.read_array(file=file, pitch=pitch)) == array


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_released_format_1_opens(samples, suffix):
    pitch = 0.04 if suffix == "csv" else None
    assert rmra.read_array(file=samples / f"export-v1.{suffix}", pitch=pitch) == A


def test_whole_metres_are_not_taken_for_grid_steps():
    with pytest.raises(rmra.RmraError, match="pitch="):
        rmra.read_array(rmra.export(A, pitch=2.0).text)


@pytest.mark.parametrize(
    ("scale", "step"),
    [
        ({"unit": "wavelengths"}, 0.5),
        ({"frequency": "77 GHz"}, 0.00194670427),
        ({"frequency": "2kHz", "medium": "air"}, 0.08575),
        ({"frequency": 7500, "medium": "water"}, 0.1),
        ({"frequency": "1MHz", "medium": 1540}, 0.00077),
    ],
)
def test_coordinates(scale, step):
    expected = [[0] * 6, np.multiply(A, step), [0] * 6]
    np.testing.assert_allclose(rmra.coordinates(A, axis="y", **scale), expected)


def test_mat_file_holds_a_three_by_n_matrix_of_doubles(tmp_path):
    rmra.export(A, tmp_path / "a.mat")
    saved = scipy.io.loadmat(tmp_path / "a.mat")
    assert (saved["coordinates"].shape, saved["positions"].dtype) == ((3, 6), np.float64)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"unit": "metres"}, "need frequency= or pitch="),
        ({"frequency": "fast"}, "77GHz"),
        ({"frequency": 1, "pitch": 1}, "not both"),
        ({"frequency": 1, "medium": "jam"}, "radio, air, water"),
        ({"format": "mat"}, "output="),
        ({"output": "a.docx"}, "format="),
        ({"output": "no/such/a.csv"}, "cannot write"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(rmra.RmraError, match=cause):
        rmra.export(A, **options)


def test_a_failed_write_keeps_the_old_file(tmp_path):
    (file := tmp_path / "a.csv").write_text("old")
    with pytest.raises(rmra.RmraError, match="No space"), atomic_file(file) as stream:
        stream.write(b"new")
        raise OSError(28, "No space left on device")
    assert (list(tmp_path.iterdir()), file.read_text()) == ([file], "old")


def test_a_design_keeps_its_pitch_however_it_is_passed_on(cli, tmp_path):
    design = rmra.design(length="20mm", frequency="77GHz")
    assert rmra.export(design).positions == pytest.approx(design.metres)
    assert rmra.export(design, unit="grid").positions == design.positions
    assert rmra.export(design, pitch="2mm").pitch == 0.002
    for flags in ([], ["--json"]):
        printed = cli("design", "--length", "20mm", "--frequency", "77GHz", *flags).out
        (file := tmp_path / "design").write_text(printed)
        exported = cli("export", "--file", file, "--json").json
        assert exported["positions"] == pytest.approx(design.metres)


def test_each_pitch_takes_a_unit(cli):
    run = cli("export", "0mm", "2mm", "6mm", "--input-pitch", "0.2cm", "--pitch", "1.9 m", "--json")
    assert run.json["positions"] == [0, 1.9, 5.7]


def test_sound_that_is_taken_for_radio_is_warned_of(cli):
    run = cli("export", 0, 1, 2, "--frequency", "4kHz", "--json")
    assert run.json["pitch"] == pytest.approx(37_474, abs=1)
    assert run.err.count("--medium air") == 1
    assert cli("export", 0, 1, 2, "--frequency", "4kHz", "--medium", "radio").err == ""

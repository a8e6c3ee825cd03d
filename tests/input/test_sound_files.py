"""Recordings as recorders leave them: misstated, cut short, in several files, or described."""

import io
import os
import re
import struct
import sys
import warnings

import h5py
import numpy as np
import pytest
import soundfile
from input.containers import hdf5, mat_5, mat_73, noise_from
from oracle import A

import rmra

RATE = 16_000
SOUND = np.round(noise_from(25) * 2**15) / 2**15  # Exact in 16 bits.
X = np.random.default_rng(0).integers(-99, 99, (6, 50, 2)) @ [1, 1j]
# Where each container states the size of its samples, from the name of a chunk.
SIZES = {
    "WAV": (b"data", 4, "<I", 0),
    "WAVEX": (b"data", 4, "<I", 0),
    "AIFF": (b"SSND", 4, ">I", 8),
    "W64": (b"data", 16, "<Q", 24),
    "RF64": (b"ds64", 16, "<Q", 0),
    "CAF": (b"data", 4, ">Q", 4),
}


@pytest.fixture
def saved(tmp_path):
    def save(kind="WAV", subtype="PCM_16", samples=SOUND, name="x", rate=RATE):
        soundfile.write(file := tmp_path / name, samples, rate, subtype, format=kind)
        return file

    return save


def samples_of(file):
    return np.asarray(rmra.read_recording(file)).T


@pytest.mark.parametrize("kind", SIZES)
@pytest.mark.parametrize(("subtype", "width"), [("PCM_16", 2), ("PCM_24", 3), ("FLOAT", 4)])
@pytest.mark.parametrize("frames", [0, 1600])
def test_a_header_that_says_too_little(saved, kind, subtype, width, frames):
    data = bytearray((file := saved(kind, subtype)).read_bytes())
    mark, offset, code, lead = SIZES[kind]
    struct.pack_into(code, data, data.index(mark) + offset, lead + frames * 6 * width)
    if kind.startswith("WAV"):  # The size of the whole file is then as stale.
        struct.pack_into("<I", data, 4, data.index(mark) + frames * 6 * width)
    if kind == "AIFF":
        struct.pack_into(">I", data, data.index(b"COMM") + 10, frames)
        struct.pack_into(">I", data, 4, data.index(mark) + 8 + frames * 6 * width)
    file.write_bytes(data)
    with pytest.warns(UserWarning, match="longer than its header says; all its 0.5 s"):
        np.testing.assert_array_equal(samples_of(file), SOUND)


@pytest.mark.parametrize("kind", [*SIZES, "FLAC"])
def test_a_file_cut_short(saved, kind):
    data = (file := saved(kind)).read_bytes()
    file.write_bytes(data[: len(data) * 3 // 4])
    with pytest.warns(UserWarning, match="cut short"):
        found = samples_of(file)
    assert len(SOUND) / 2 < len(found) < len(SOUND)
    np.testing.assert_array_equal(found, SOUND[: len(found)])


@pytest.mark.parametrize(
    "trailer", [b"", b"LIST\4\0\0\0INFO", b"TAG" + b"x" * 125, b"\0" * 500, b"ID3\3" + b"x" * 99]
)
@pytest.mark.parametrize("kind", ["WAV", "RF64", "AIFF"])
def test_what_follows_the_samples_is_no_sound(saved, kind, trailer):
    (file := saved(kind)).write_bytes(file.read_bytes() + trailer)
    with warnings.catch_warnings(action="error"):
        np.testing.assert_array_equal(samples_of(file), SOUND)


def test_a_flac_of_unknown_length(saved):
    data = bytearray((file := saved("FLAC")).read_bytes())
    data[21] &= 0xF0
    data[22:42] = bytes(20)  # The count of samples, and their checksum.
    file.write_bytes(data)
    np.testing.assert_array_equal(samples_of(file), SOUND)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
@pytest.mark.parametrize("name", ["x.raw", "x.flac", os.fsdecode(b"caf\xe9.wav")])
def test_the_name_does_not_matter(saved, tmp_path, name):
    np.testing.assert_array_equal(samples_of(saved().rename(tmp_path / name)), SOUND)


def test_files_are_stacked_in_the_order_given(saved, tmp_path):
    files = [saved(samples=SOUND[:, i], name=f"{9 - i}.wav") for i in range(4)]
    files.append(saved("AIFF", samples=SOUND[:, 4:]))
    np.testing.assert_array_equal(samples_of(files), SOUND)
    with pytest.warns(UserWarning, match="first 7,000 samples.*short"):
        found = samples_of([*files, saved(samples=SOUND[:7000, 0], name="short")])
    np.testing.assert_array_equal(found[:, :6], SOUND[:7000])
    with pytest.raises(rmra.RmraError, match=r"sample rate.*slow 8000 Hz"):
        rmra.read_recording([*files, saved(name="slow", rate=8000)])
    for index, row in enumerate(X):
        np.save(tmp_path / f"{index}.npy", row[:, None] if index % 2 else row)
    np.testing.assert_array_equal(rmra.read_recording(sorted(tmp_path.glob("*.npy"))), X)
    with pytest.raises(rmra.RmraError, match="some are not"):
        rmra.read_recording([files[0], tmp_path / "0.npy"])


@pytest.mark.parametrize("samples", [SOUND, SOUND.T], ids=["columns", "rows"])
@pytest.mark.parametrize("block", [0, 2**13])
def test_hdf5_with_a_rate_is_sound(cli, tmp_path, samples, block):
    variables = {"time_data": samples, "metadata/gains": np.ones(6)}
    data = hdf5(variables, {"time_data": {"sample_freq": 16e3}}, userblock_size=block)
    (file := tmp_path / "x.h5").write_bytes(data)
    found = cli("doa", *A, "--data", file, "--pitch=4cm", "--medium=air", "--sources=1", "--json")
    assert found.json["angles"] == pytest.approx([25], abs=0.5)


@pytest.mark.parametrize("names", ["r,i", "real,imag", "Re,Im", "I,Q", "q,i"])
def test_complex_integers(tmp_path, names):
    parts = [X.real, X.imag][:: -1 if names == "q,i" else 1]
    compound = np.rec.fromarrays(parts, formats="i2,i2", names=names)
    (file := tmp_path / "x.h5").write_bytes(hdf5({"iq": compound}))
    np.testing.assert_array_equal(rmra.read_recording(file), X)


@pytest.mark.parametrize("save", [mat_5, mat_73, hdf5])
def test_a_radar_cube_keeps_its_axes(tmp_path, save):
    (file := tmp_path / "x").write_bytes(save({"cube": X.reshape(2, 3, 50)}))
    np.testing.assert_array_equal(rmra.read_recording(file), X.reshape(2, 3, 50))


def test_links_that_multiply_are_refused_quickly(tmp_path):
    with h5py.File(file := tmp_path / "x.h5", "w") as root:
        below = root.create_group("0")
        for level in range(1, 30):
            group = root.create_group(str(level))
            group["a"] = group["b"] = below
            below = group
    with pytest.raises(rmra.RmraError, match="over 5,000 variables"):
        rmra.read_recording(file)


@pytest.mark.parametrize(
    ("kind", "subtype"), [("AU", "PCM_16"), ("NIST", "PCM_16"), ("OGG", "VORBIS")]
)
def test_other_containers(cli, saved, kind, subtype):
    assert angles(cli, *A, "--pitch", "4cm", "--data", saved(kind, subtype)) == pytest.approx(
        [25], abs=0.5
    )


@pytest.mark.parametrize("padding", [10, 100_000])
def test_flac_behind_an_id3_tag(saved, padding):
    file, size = saved("FLAC"), bytes(padding >> shift & 127 for shift in (21, 14, 7, 0))
    file.write_bytes(b"ID3\3\0\0" + size + bytes(padding) + file.read_bytes())
    np.testing.assert_array_equal(samples_of(file), SOUND)


@pytest.mark.parametrize("subtype", ["PCM_16", "PCM_24", "FLOAT"])
def test_bw64(saved, subtype):
    file = saved("RF64", subtype)
    file.write_bytes(b"BW64" + file.read_bytes()[4:] + b"axml\4\0\0\0<a/>")
    with warnings.catch_warnings(action="error"):
        np.testing.assert_array_equal(samples_of(file), SOUND)


def npz(variables):
    np.savez(stream := io.BytesIO(), **variables)
    return stream.getvalue()


UNSIGNED = (SOUND * 2**15 + 2**15).astype(np.uint16)
WITH_A_RATE = {
    "mat": lambda y: mat_5({"y": y, "Fs": RATE}),
    "mat, by rows": lambda y: mat_5({"y": y.T, "fs": float(RATE)}),
    "mat, in a struct": lambda y: mat_5({"take": {"y": y, "Fs": RATE}}),
    "mat 7.3": lambda y: mat_73({"y": y, "Fs": RATE}),
    "npz": lambda y: npz({"audio": y, "sample_rate": RATE}),
    "hdf5, on the root": lambda y: hdf5({"a/y": y, "gains": np.ones(6)}, {"/": {"fs": RATE}}),
    "hdf5, on the group": lambda y: hdf5({"a/y": y}, {"a": {"SampleRate": RATE}}),
    "hdf5, on the dataset": lambda y: hdf5({"y": y}, {"y": {"sample_freq": RATE}}),
    "hdf5, as a dataset": lambda y: hdf5({"y": y, "fs": RATE}),
}


@pytest.mark.parametrize("way", WITH_A_RATE)
@pytest.mark.parametrize(
    ("samples", "scale"), [(SOUND, 1), (UNSIGNED, 2**15)], ids=["float", "u16"]
)
def test_real_samples_beside_a_rate_are_sound(tmp_path, way, samples, scale):
    (file := tmp_path / "x").write_bytes(WITH_A_RATE[way](samples))
    assert rmra.read_recording(file).sample_rate == RATE
    np.testing.assert_array_equal(samples_of(file) / scale, SOUND)


def test_a_converter_of_12_bits_in_unsigned_words(cli, tmp_path):
    counts = (SOUND * 2**11 + 2**11).astype(np.uint16)
    (file := tmp_path / "x.mat").write_bytes(mat_5({"y": counts, "Fs": RATE}))
    assert angles(cli, *A, "--pitch", "4cm", "--data", file) == pytest.approx([25], abs=0.5)


@pytest.mark.parametrize("matrix", [X, np.eye(300), np.ones((12, 2))], ids=["complex", "R", "IQ"])
def test_other_matrices_beside_a_rate_stay_as_they_are(tmp_path, matrix):
    for content in (mat_5({"y": matrix, "Fs": RATE}), hdf5({"y": matrix}, {"/": {"fs": RATE}})):
        (file := tmp_path / "x").write_bytes(content)
        found = rmra.read_recording(file)
        assert type(found) is np.ndarray
        np.testing.assert_array_equal(found, matrix)


@pytest.mark.parametrize("level", [3, 300, 2**15])
def test_raw_samples_get_advice_that_works(tmp_path, monkeypatch, level):
    monkeypatch.chdir(tmp_path)
    (samples := (SOUND / abs(SOUND).max() * (level - 1)).astype("<i2")).tofile("x.raw")
    with pytest.raises(rmra.RmraError, match="Raw samples") as refusal:
        rmra.read_recording("x.raw")
    code = "numpy.save" + str(refusal.value).partition("numpy.save")[2].partition(", and give")[0]
    exec(code, {"numpy": np, "FILE": "x.raw", "CHANNELS": 6})
    np.testing.assert_array_equal(rmra.read_recording("x.npy"), samples.T)


def angles(cli, *words):
    found = cli("doa", *words, "--sources", 1, "--json")
    assert found.status == 0, found.err
    return found.json["angles"]


def test_a_column_of_channels_orders_the_sensors(cli, saved, tmp_path):
    (geometry := tmp_path / "bar.csv").write_text("channel,x (mm)\n4,0\n3,40\n2,80\n1,120\n")
    file = saved(samples=noise_from(25, [3, 2, 1, 0]))
    found = angles(cli, "--file", geometry, "--pitch", "4cm", "--data", file)
    assert found == pytest.approx([25], abs=0.5)


def test_a_file_for_each_channel(cli, saved):
    files = [saved(samples=channel, name=f"{9 - i}.wav") for i, channel in enumerate(SOUND.T)]
    flags = [f"--data={file}" for file in files]
    assert angles(cli, *A, "--pitch", "4cm", *flags) == pytest.approx([25], abs=0.5)


def test_loopback_channels_are_left_out_as_the_error_shows(cli, saved):
    words = [*A, "--pitch", "4cm", "--data", saved(samples=np.c_[SOUND, SOUND[::-1, :2]])]
    hint = re.search(r"--recorded-at \S*none", cli("doa", *words, "--sources", 1).err)
    assert angles(cli, *words, *hint[0].split()) == pytest.approx([25], abs=0.5)


def test_wavelengths_give_direction_finding_its_spacing(cli, tmp_path):
    (geometry := tmp_path / "x.csv").write_text("x (wavelengths)\n0\n1\n2\n3\n5\n6\n")
    steering = np.exp(2j * np.pi * np.array(A) * np.sin(np.radians(20)))
    np.save(file := tmp_path / "r.npy", np.outer(steering, steering.conj()) + 0.1 * np.eye(6))
    assert angles(cli, "--file", geometry, "--covariance", file) == pytest.approx([20])
    study = cli("study", "--file", geometry, "--simulate", 20, "--trials", 1, "--json")
    assert study.json["spacing"] == 1
    assert rmra.crb(rmra.read_array(file=geometry), 20) == rmra.crb(A, 20, spacing=1)

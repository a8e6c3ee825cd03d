"""SigMF recordings, collections and archives."""

import hashlib
import json
import shutil

import numpy as np
import pytest
from input.containers import noise_from
from oracle import A

import rmra

RATE = 16_000
X = np.random.default_rng(0).integers(-99, 99, (6, 50, 2)) @ [1, 1j]


def recording(path, rows, captures=({},), datatype="cf32_le", **others):
    """`rows` has a row for each channel; for ci16, each sample is a pair."""
    fields = {"datatype": datatype, "num_channels": len(rows), "sample_rate": RATE}
    meta = {
        "global": {f"core:{k}": v for k, v in (fields | {"version": "1.2.0"}).items()} | others,
        "captures": [{"core:sample_start": i} | each for i, each in enumerate(captures)],
        "annotations": [],
    }
    path.parent.mkdir(parents=True, exist_ok=True)
    path.with_suffix(".sigmf-meta").write_text(json.dumps(meta))
    kind = {"cf32_le": "<c8", "rf32_le": "<f4", "ci16_le": "<i2"}[datatype]
    rows.swapaxes(0, 1).astype(kind).tofile(path.with_suffix(".sigmf-data"))
    return path.with_suffix(".sigmf-meta")


def collection(files):
    streams = [{"name": f.stem, "hash": hashlib.sha512(f.read_bytes()).hexdigest()} for f in files]
    file = files[0].with_name("all.sigmf-collection")
    file.write_text(json.dumps({"collection": {"core:version": "1.2.0", "core:streams": streams}}))
    return file


def archive(folder, kind="tar", suffix=".sigmf"):
    packed = shutil.make_archive(folder, kind, folder.parent, folder.name)
    return shutil.move(packed, f"{folder}{suffix}")


def test_one_recording(tmp_path):
    pairs, sound = np.stack([X.real, X.imag], axis=2), np.round(noise_from(25).T * 2**15) / 2**15
    for file in (recording(tmp_path / "x", pairs, datatype="ci16_le"), tmp_path / "x.sigmf-data"):
        np.testing.assert_array_equal(rmra.read_recording(file) * 2**15, X)
    found = rmra.read_recording(recording(tmp_path / "x", sound, datatype="rf32_le"))
    assert found.sample_rate == RATE
    np.testing.assert_array_equal(np.asarray(found), sound)
    with pytest.raises(rmra.RmraError, match="different frequencies"):
        rmra.read_recording(recording(tmp_path / "x", X, [{"core:frequency": f} for f in (1, 2)]))
    recording(tmp_path / "x", X).with_suffix(".sigmf-data").unlink()
    with pytest.raises(rmra.RmraError, match="SigMF"):
        rmra.read_recording(tmp_path / "x.sigmf-meta")


@pytest.mark.parametrize(
    ("kind", "suffix"), [("tar", ".sigmf"), ("gztar", ".sigmf.gz"), ("zip", ".sigmf.zip")]
)
def test_an_archive_of_two_takes_asks_which(tmp_path, kind, suffix):
    recording(tmp_path / "day/first/first", X)
    np.testing.assert_array_equal(rmra.read_recording(archive(tmp_path / "day", kind, suffix)), X)
    recording(tmp_path / "day/second/second", 2 * X)
    file = archive(tmp_path / "day", kind, suffix)
    for take in (None, "third"):
        with pytest.raises(rmra.RmraError, match="first, second; choose one with data_variable"):
            rmra.read_recording(file, data_variable=take)
    np.testing.assert_array_equal(rmra.read_recording(file, data_variable="first"), X)
    np.testing.assert_array_equal(rmra.read_recording(file, data_variable="second"), 2 * X)


def test_a_collection_is_in_the_order_of_its_streams_also_in_an_archive(tmp_path):
    file = collection([recording(tmp_path / f"a/ch{9 - i}", X[i : i + 1]) for i in range(6)])
    for each in (file, archive(tmp_path / "a")):
        np.testing.assert_array_equal(rmra.read_recording(each), X)


def test_a_channel_index_orders_the_streams(tmp_path):
    files = [
        recording(tmp_path / f"ch{i}", X[i : i + 1], **{"spatial:channel_index": i})
        for i in (2, 0, 1, 5, 4, 3)
    ]
    for given in (files, collection(files)):
        np.testing.assert_array_equal(rmra.read_recording(given), X)


def test_a_global_index_lines_the_streams_up(tmp_path):
    def capture(start, index):
        return {"core:sample_start": start, "core:global_index": 1000 + index}

    with_a_gap = np.delete(X[4:], range(20, 30), axis=1)
    files = [
        recording(tmp_path / "whole", X[:2], [capture(0, 0)]),
        recording(tmp_path / "late", X[2:4, 5:], [capture(70, 5)], **{"core:offset": 70}),
        recording(tmp_path / "gap", with_a_gap, [capture(0, 0), capture(20, 30)]),
    ]
    for given in (files, collection(files)):
        np.testing.assert_array_equal(rmra.read_recording(given), X[:, np.r_[5:20, 30:50]])
    np.testing.assert_array_equal(rmra.read_recording(files[2]), with_a_gap)
    with pytest.raises(rmra.RmraError, match="no instant in common"):
        rmra.read_recording([files[0], recording(tmp_path / "later", X, [capture(0, 50)])])
    with pytest.warns(UserWarning, match="samples were lost"):
        captures = [capture(0, 0), capture(20, 30)]
        rmra.read_recording(recording(tmp_path / "sound", X.real, captures, "rf32_le"))


def test_streams_at_different_frequencies_are_refused(tmp_path):
    files = [recording(tmp_path / f"f{f}", X, [{"core:frequency": f * 1e9}]) for f in (1, 2)]
    with pytest.raises(rmra.RmraError, match="different frequencies"):
        rmra.read_recording(files)


def test_doa_takes_the_stated_frequency_unless_it_is_given_one(cli, tmp_path):
    def angle(*words, array=A):
        run = cli("doa", *array, "--data", file, "--sources", 1, "--json", *words)
        return pytest.approx(run.json["angles"][0], abs=0.2)

    spacing = 0.1 * 1e9 / 299_792_458
    steering = np.exp(2j * np.pi * spacing * np.array(A) * np.sin(np.radians(30)))
    file = recording(tmp_path / "x", np.outer(steering, X[0]) + X / 99, [{"core:frequency": 1e9}])
    assert angle("--pitch", "10cm") == 30
    assert angle("--pitch", "10cm", array=("--tx", "0", "--rx", "0,1,2,3,5,6")) == 30
    as_half_wave = np.degrees(np.arcsin(spacing))
    assert angle() == as_half_wave
    assert angle("--pitch", "10cm", "--frequency", "1.499GHz") == as_half_wave

import csv
import io

import pytest

import rmra

TX, RX = [0, 2, 4], [0, 1, 6, 9]


def read_back(cli, file):
    found = cli("mimo", "check", "--file", file, "--json").json
    return found["tx"], found["rx"], found["pitch"]


@pytest.mark.parametrize("suffix", ["csv", "json", "mat"])
@pytest.mark.parametrize("options", [{}, {"unit": "wavelengths"}, {"pitch": "1.95mm"}])
def test_reads_back(cli, tmp_path, suffix, options):
    rmra.export(rmra.mimo_check(TX, RX), file := tmp_path / f"radar.{suffix}", **options)
    pitch = pytest.approx(0.00195) if "pitch" in options else None
    assert read_back(cli, file) == (TX, RX, pitch)
    assert cli("check", "--file", file).status == 2  # It is not one line array.


@pytest.mark.parametrize("suffix", ["csv", "json", "mat"])
def test_version_1_opens(cli, samples, suffix):
    pitch = pytest.approx(0.0019467043)
    assert read_back(cli, samples / f"mimo-v1.{suffix}") == (TX, RX, pitch)


def test_a_layout_with_a_pitch_is_written_in_metres():
    layout = rmra.mimo_check([0, 4], [2], pitch="2mm")
    rows = csv.DictReader(io.StringIO(rmra.export(layout).text))
    assert [(row["role"], float(row["x_m"])) for row in rows] == [
        ("tx", 0),
        ("tx", 0.004),
        ("rx", 0.002),
    ]
    assert rmra.export(layout, unit="grid").positions == (0, 2, 1)


@pytest.mark.parametrize("options", [{"format": "xml"}, {"axis": "y"}])
def test_what_cannot_be_written_is_refused(options):
    with pytest.raises(rmra.RmraError, match="a MIMO layout is written"):
        rmra.export(rmra.mimo_check(TX, RX), **options)

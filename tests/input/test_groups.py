"""A table's column of groups, and the wiring in what `export` writes."""

import json
from pathlib import Path

import pytest

import rmra

SUFFIXES = ["csv", "json", "mat", "tex", "xml"]
LABELS = ["=1+1", "ADC 1", 'a,"b"', "<&>$x^$y", "2m", "7", "q'r", "ü%"]


@pytest.mark.parametrize("heading", ["group", "ADC", "Module ID", "chip_no"])
def test_the_column_follows_the_channels(heading):
    rows = "3,0,7\n1,1,7\n4,4,8\n2,6,9\n"
    array = rmra.Array(f"channel,position,{heading}\n{rows}")
    assert (array.positions, array.groups) == ((1, 6, 0, 4), ("7", "9", "7", "8"))


def test_a_converter_input_for_each_sensor_is_their_order():
    array = rmra.Array("position,adc\n0,2\n1,1\n3,3\n")
    assert (array.positions, array.groups) == ((1, 0, 3), None)


def test_a_column_with_a_gap_is_not_guessed_at():
    with pytest.warns(UserWarning, match="lacks a label"):
        assert rmra.Array("position,module\n0,a\n1,\n3,b\n4,b\n").groups is None


def test_the_verdict_says_what_was_taken_and_none_sets_it_aside(cli, tmp_path):
    (table := tmp_path / "a.csv").write_text("position,module\n0,a\n1,a\n2,b\n3,b\n5,c\n6,c\n")
    ran = cli("check", "--file", table)
    assert (ran.status, "column 'module'" in ran.err) == (1, True)
    assert cli("check", "--groups", "none", "--file", table).status == 0
    assert "any one of the array's groups" in cli("check", "--fold", 3, "--file", table).err


def test_compare_still_fails_single_sensors():
    found = rmra.compare(arrays=[rmra.Array([0, 1, 2, 3, 5, 6], groups="a a b b c c")])
    assert "essential-group" not in json.dumps(found.to_dict())


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("places", [[9, 0, 1, 2, 3, 5, 6, 8], [(x % 3, x // 3) for x in range(8)]])
def test_any_labels_read_back(tmp_path, suffix, places):
    rmra.export(array := rmra.Array(places, groups=LABELS), file := tmp_path / f"wired.{suffix}")
    assert rmra.Array(file) == array


def test_any_labels_read_back_from_a_summary():
    array = rmra.Array(range(8), groups=LABELS)
    assert rmra.Array(str(rmra.check(array))).groups == array.groups


def test_no_label_is_a_formula():
    text = rmra.export(rmra.Array([0, 1, 2, 3], groups=["=A1", "+1", "-x", "@y"])).text
    assert all(line.split(",")[1].startswith("\"'") for line in text.split()[1:])


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_version_3_opens(samples, suffix):
    array = rmra.Array(Path(samples / f"export-v3.{suffix}"), pitch="4cm")
    assert array == rmra.Array([0, 2, 1, 3, 5, 6], pitch="4cm", groups="a a b b c c")

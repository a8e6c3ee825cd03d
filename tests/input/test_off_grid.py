"""Positions off any grid: how they are read, and how `check` and `design` snap them."""

import numpy as np
import pytest

import rmra

TURNS = np.arange(8) * np.pi / 4
CIRCLE = 0.045 * np.c_[np.cos(TURNS), np.sin(TURNS), 0 * TURNS]
TETRAHEDRON = 0.02 * np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
A = (0, 1, 2, 3, 5, 6)
SURVEYED = 0.04 * np.add(A, [0.03, -0.04, 0.01, 0.04, -0.02, 0])
FRAME = [(x, y) for x in range(6) for y in range(3) if x in (0, 5) or y == 0]


def table(rows, unit="m", digits=9):
    rows = np.reshape(rows, (len(rows), -1)) * {"m": 1, "mm": 1000}[unit]
    heading = ",".join(f"{axis} ({unit})" for axis in "xyz"[: rows.shape[1]])
    return "\n".join([heading, *(",".join(f"{x:.{digits}f}" for x in row) for row in rows)])


def xml(rows):
    places = "".join(f'<pos Name="p" x="{x}" y="{y}" z="{z}"/>' for x, y, z in rows)
    return f'<?xml version="1.0"?><MicArray name="a">{places}</MicArray>'


@pytest.mark.parametrize("rows", [CIRCLE, TETRAHEDRON, CIRCLE[:, [2, 0, 1]] + 1])
@pytest.mark.parametrize("write", [table, xml, lambda rows: table(rows, "mm")])
def test_lengths_are_kept_as_they_are(rows, write, tmp_path):
    (file := tmp_path / "array").write_text(write(rows))
    array = rmra.Array(file)
    assert (array.positions, array.metres) == (None, pytest.approx(rows, abs=1e-8))
    assert rmra.Array(write(rows)) == array


def test_the_json_of_a_result_holds_lengths_and_not_only_channels(cli, tmp_path):
    wave = ("--frequency", "3kHz", "--medium", "air", "--json")
    run = cli("doa", table(SURVEYED), "--simulate", 10, "--fail", 3, *wave)
    (file := tmp_path / "doa.json").write_text(run.out)
    assert cli("check", "--file", file, "--pitch", "4cm", "--json").json["positions"] == [
        0,
        1,
        3,
        5,
        6,
    ]
    assert cli("doa", "--file", file, "--simulate", 10, *wave).json["metres"] == run.json["metres"]
    assert rmra.Array(rmra.Array(xml(CIRCLE)).to_dict()).metres == pytest.approx(CIRCLE)


def test_bare_numbers_take_the_unit_in_which_they_lie_a_pitch_apart():
    array = rmra.Array("0 0.0041 0.0079 0.0123", pitch="4mm")
    assert (array.positions, array.pitch, array.metres[1, 0]) == (None, 0.004, 0.0041)


def test_whole_millimetres_are_no_grid_and_an_exact_grid_is_found():
    assert rmra.Array(table(CIRCLE, "mm", 0)).positions is None
    scattered = np.random.default_rng(0).uniform(0, 0.5, (30, 2))
    assert rmra.Array(table(scattered, "mm", 0)).positions is None
    assert rmra.Array("0mm 40mm 160mm") == rmra.Array([0, 1, 4], pitch=0.04)
    assert rmra.check(rmra.Array("0mm 2mm 8mm")).positions == (0, 1, 4)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table(CIRCLE[[0, 1, 2, 1]]), "channels 2 and 4 are at the same place"),
        (table(CIRCLE).replace("0.045000000", "nan", 1), "nan"),
        (table(CIRCLE).replace(" (m)", ""), "need a unit"),
        ("0 0.041 0.079 0.2", "need a unit"),
        (table(CIRCLE).replace("(m)", "(λ)"), "must be lengths"),
    ],
)
def test_bad_positions(text, cause):
    with pytest.raises(rmra.RmraError, match=f"(?i){cause}"):
        rmra.Array(text)


@pytest.mark.parametrize("pitch", [("--pitch", "4cm"), ()])
@pytest.mark.parametrize("way", [[1, 0, 0], [0.6, 0, 0.8]])
def test_check_snaps_a_surveyed_line_and_says_how_far(cli, pitch, way):
    run = cli("check", table(np.outer(SURVEYED, way)), *pitch, "--json")
    assert tuple(run.json["positions"]) == A
    assert "moved most" in run.err
    assert not pitch or "1.6 mm (4.0% of a step; a phase error of up to 7.2°" in run.err


@pytest.mark.parametrize(
    ("steps", "pitch"),
    [
        ((0.0425, 0.0313), None),
        ((0.0045, 0.003), None),
        ((0.0425, 0.0313), "42.5mm"),
        ((0.001947,) * 2, None),
        ((0.001947,) * 2, "1.947mm"),
    ],
)
def test_check_reads_two_pitches_and_rounded_planes(cli, steps, pitch):
    options = ("--pitch", pitch) if pitch else ()
    run = cli("check", table(np.multiply(FRAME, steps), "mm", 1), *options, "--json")
    assert list(map(tuple, run.json["positions"])) == FRAME


@pytest.mark.parametrize(
    ("rows", "pitch", "cause"),
    [
        (0.04 * np.array([0, 1, 2.25, 3, 5]), "4cm", "At most a tenth"),
        (CIRCLE, None, "no grid"),
        (TETRAHEDRON, None, "three-dimensional"),
    ],
)
def test_check_refuses_what_is_far_from_a_grid(rows, pitch, cause):
    with pytest.raises(rmra.RmraError, match=f"{cause}.*doa"):
        rmra.check(rmra.Array.from_metres(rows), pitch=pitch)


def test_design_snaps_installed_sensors(cli):
    typed = " ".join(f"{x + 0.013:.5f}m" for x in SURVEYED)
    run = cli("design", "--require", typed, "--pitch", "4cm", "--json")
    assert tuple(run.json["positions"]) == A
    assert "4.0% of a step" in run.err
    assert rmra.design(require=rmra.Array.from_metres(SURVEYED), pitch="4cm").positions == A

import json

import pytest

import rmra

RAISED = "--tx", "(0,0) (2,1) (4,0)", "--rx", "0 1 2 3"
LABELS = ["<b>", "$x^", "<b>", "$x^", "$x^", "<b>", "<b>", "$x^"]


@pytest.fixture(scope="module")
def design():
    terms = {"board": "14x6", "antenna_size": "1x2", "resolution": "9x20", "fov": "50x15"}
    return rmra.mimo_design(4, 4, **terms, forbid="(5:7,2:3)", groups=LABELS, pitch="2mm", rounds=1)


@pytest.fixture
def stored(design, tmp_path):
    (file := tmp_path / "radar.json").write_text(json.dumps(design.to_dict()))
    return file


def test_a_board_is_drawn_with_its_outlines_and_patterns(design, tmp_path):
    board, _, healthy, failed = rmra.plot(design, tmp_path / "board.svg").figure.axes
    boxes = [(*each.get_center(), each.get_width(), each.get_height()) for each in board.patches]
    assert boxes[:10] == [
        (7, 3, 15, 8),
        (6, 2.5, 2, 1),
        *((*p, 1, 2) for p in design.tx + design.rx),
    ]
    assert len(boxes) == 14  # The worst group is marked.
    assert board.texts[1].get_text() == "TX2 $x^"
    assert healthy.get_title("left").endswith(f"{design.peak_sidelobe:.2f} dB")
    assert failed.get_title("left").endswith(f"{design.worst_failure_sidelobe:.2f} dB")
    assert rmra.plot(design, tmp_path / "costs.svg", kind="costs").kinds == ("costs",)


def test_two_rows_are_drawn_as_curves():
    found = rmra.mimo_design(3, 4, board=16, resolution=7, fov=20, rounds=1)
    curve = rmra.plot(found, kind="failure").figure.axes[0].lines[0]
    offsets, levels = (each.ravel() for each in curve.get_data())
    assert offsets.max() == pytest.approx(0.684, abs=0.001)
    assert levels[offsets > 0.1219].max() == pytest.approx(found.worst_failure_sidelobe, abs=0.2)


def test_one_transmitter_has_no_failure_to_draw():
    assert rmra.plot(rmra.Radar([0], range(4))).kinds == ("board", "virtual", "beam")


def test_the_json_of_a_design_reaches_every_view(cli, design, stored, tmp_path):
    beam = cli("beam", "--file", stored, "--json").json
    assert beam["worst_failure_sidelobe"] == design.worst_failure_sidelobe
    assert cli("beam", "--file", stored, "--fov", "90x90", "--json").json["fov"] == [90, 90]
    assert cli("plot", "--file", stored, "-o", tmp_path / "a.png").err == ""
    assert cli("export", "--file", stored, "--format", "placement").out.count(",2.000,4.000,") == 8
    cli("report", "--file", stored, "-o", page := tmp_path / "a.html", "--title", "$title <i>")
    text = page.read_text(encoding="utf-8")
    assert f"{design.worst_failure_sidelobe:.2f} dB" in text
    assert (text.count("<img"), text.count("$title &lt;i&gt;")) == (4, 2)
    assert "&lt;b&gt;" in text and "<b>" not in text and "<script" not in text


def test_the_beam_of_a_radar():
    radar = rmra.Radar([0, 4, 8], range(4))
    found, failed = rmra.beam(radar), rmra.beam(radar, fail="tx1")
    assert found.beamwidth == pytest.approx((rmra.beam(range(12)).beamwidth,), abs=0.01)
    assert (found.worst_failure, round(found.worst_failure_sidelobe, 2)) == ("TX2", -3.35)
    assert failed.peak_sidelobe == found.sidelobes["TX1"]
    assert list(failed.sidelobes)[:2] == ["TX2", "TX3"]
    assert "transmitter 0" in rmra.plot(failed).figure.axes[3].get_title("left")


def test_each_view_says_when_elevation_is_lost(cli, tmp_path):
    assert "Elevation is lost if TX2 fails" in cli("beam", *RAISED).out
    assert "Elevation is lost:" in cli("beam", *RAISED, "--fail", "TX2").out
    cli("report", *RAISED, "-o", page := tmp_path / "ti.html")
    assert "Elevation is lost if transmitter (2,1) fails" in page.read_text(encoding="utf-8")
    board = rmra.plot(rmra.Radar([(0, 0), (2, 1), (4, 0)], range(4))).figure.axes[0]
    assert "Elevation is lost if TX2 fails" in board.get_title("left")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("beam", "0 1 3", "--fov", "60"), "--fov is for a MIMO radar"),
        (("beam", *RAISED, "--steer", "20"), "--steer is for an array"),
        (("beam", *RAISED, "--fail", "TX9"), "as TX1 TX2"),
        (("beam", *RAISED, "--fov", "60", "--resolution", "9x30"), "one angle each"),
        (("beam", "--tx", "0 1"), "both --tx and --rx"),
        (("plot", *RAISED, "--kind", "weights", "-o", "a.png"), "must be board or"),
    ],
)
def test_refusals_name_their_cause(cli, words, cause):
    result = cli(*words)
    assert (result.status, cause in result.err) == (2, True), result.err

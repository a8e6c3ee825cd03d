import csv
import io
from itertools import combinations

import ezdxf
import pytest

import rmra

TX, RX = [(0, 3), (8, 3), (4, 4)], [(3, 0), (2, 0), (1, 0), (0, 0)]


def rows_of(radar, **options):
    return list(csv.DictReader(io.StringIO(rmra.export(radar, format="placement", **options).text)))


def outlines(drawing, layers):
    """Left, bottom, right and top, in whole micrometres."""
    shapes = [s for s in drawing.modelspace().query("LWPOLYLINE") if s.dxf.layer in layers]
    assert all(shape.closed for shape in shapes)
    corners = [[round(1000 * at) for at in (*s[0][:2], *s[2][:2])] for s in shapes]
    assert corners
    return corners


def test_the_table_is_the_sample_and_reads_back_in_channel_order(cli, samples):
    file, radar = samples / "placement-v4.csv", rmra.Radar(TX, RX, groups="a a b a a b b")
    written = rmra.export(radar, format="placement", frequency="77GHz", antenna_size="1.8x5mm")
    assert written.text == file.read_text(encoding="utf-8")
    back = cli("export", "--file", file, "--unit", "grid", "--json").json
    assert back["positions"] == [list(place) for place in TX + RX]
    assert cli("mimo", "check", "--file", file, "--json").json["groups"] == list("aabaabb")


@pytest.mark.parametrize("groups", [None, ["=1", "7", "a,b", "7", "=1", "a b", "a,b"]])
def test_a_table_reads_back_with_its_labels_and_no_warning(cli, tmp_path, groups):
    radar = rmra.Radar(TX, RX, pitch="2mm", groups=groups)
    rmra.export(radar, file := tmp_path / "board.csv", format="placement")
    back = cli("mimo", "check", "--file", file, "--json")
    assert (back.json["groups"], "Warning" in back.err) == (groups, False)


def test_the_sample_drawing_opens(samples):
    drawing = ezdxf.readfile(samples / "placement-v4.dxf")
    assert drawing.header.custom_vars.get("rmra_format") == "4"
    assert outlines(drawing, ["TX"])[1] == [14674, 3340, 16474, 8340]


@pytest.mark.parametrize("tx", [[0, 4, 8], [(0, 0), (2, 1), (4, 0)]])
def test_sides_that_share_a_spot_are_parted(tx, caplog):
    rows = rows_of(rmra.Radar(tx, range(4)), frequency="77GHz", antenna_size="1x3")
    assert [row["name"] for row in rows] == ["TX1", "TX2", "TX3", "RX1", "RX2", "RX3", "RX4"]
    assert (rows[0]["y_mm"], rows[4]["x_mm"], rows[4]["y_mm"]) == ("5.840", "1.947", "0.000")
    assert "transmitters are moved" in caplog.text


@pytest.mark.parametrize("frequency", ["77GHz", "60GHz", "24.125GHz", "79.3GHz"])
def test_outlines_that_touch_do_not_overlap_once_rounded(tmp_path, frequency):
    options = {"board": "9x4", "antenna_size": "1x2", "forbid": "(4:5,1:3)", "rounds": 0}
    found = rmra.mimo_design(12, 16, frequency=frequency, **options)
    rmra.export(found, file := tmp_path / "board.dxf")
    drawing = ezdxf.readfile(file)
    assert (drawing.audit().errors, drawing.units) == ([], ezdxf.units.MM)
    boxes, (board,) = outlines(drawing, ["TX", "RX", "KEEPOUT"]), outlines(drawing, ["BOARD"])
    assert len(boxes) == 29
    for a, b in combinations(boxes, 2):
        assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]
    assert all(board[0] <= box[0] and box[2] <= board[2] for box in boxes)
    names = {t.dxf.text: t.get_placement()[1] for t in drawing.modelspace().query("TEXT")}
    for row in rows_of(found):
        assert names[row["name"]].isclose((float(row["x_mm"]), float(row["y_mm"])))


def test_labels_stay_text():
    labels = ["=1+1", 'a,"b"', "50%%d^I", "\\U+0041é"]
    radar = rmra.Radar([0, 4], [0, 1], pitch="2mm", groups=labels)
    assert [row["group"] for row in rows_of(radar)][:2] == ["'=1+1", 'a,"b"']
    drawing = ezdxf.read(io.StringIO(rmra.export(radar, format="dxf").text))
    texts = drawing.modelspace().query('TEXT[layer=="GROUPS"]')
    assert [text.plain_text() for text in texts][:3] == labels[:3]
    assert texts[3].dxf.text == "\\U+005CU+0041é"


@pytest.mark.parametrize(
    ("subject", "options", "cause"),
    [
        (rmra.Radar(TX, RX), {}, "need frequency="),
        (rmra.Radar(TX, RX), {"pitch": "2mm", "antenna_size": "3mm"}, "RX1 and RX2 overlap"),
        (rmra.Radar(TX, RX), {"pitch": "2mm", "unit": "grid"}, "in mm"),
        (rmra.Radar(TX, RX), {"pitch": "2um"}, "too small"),
        ([0, 1, 3], {"pitch": "2mm"}, "holds a MIMO radar"),
    ],
)
def test_what_cannot_be_built_is_refused(tmp_path, subject, options, cause):
    with pytest.raises(rmra.RmraError, match=cause):
        rmra.export(subject, tmp_path / "board.dxf", **options)
    assert not list(tmp_path.iterdir())

"""Planar arrays: each way to give one, and what is no planar array."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from input.containers import hdf5, mat_5, mat_73, workbook

import rmra
from rmra._input.arrays import as_layouts, as_positions

P = ((0, 0), (3, 0), (1, 0), (0, 2), (3, 1))
X, Y = map(list, zip(*P, strict=True))
ROWS = "⏎".join(f"{x},{y}" for x, y in P)
TX, RX = ((0, 0), (2, 1), (4, 0)), ((0, 0), (1, 0), (2, 0), (3, 0))
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def content(data):
    return data if isinstance(data, bytes) else data.replace("⏎", "\n").encode()


def read(data, **options):
    return rmra.read_array(file=io.BytesIO(content(data)), **options)


def table(header, row):
    return "⏎".join([header, *(row(i, x, y) for i, (x, y) in enumerate(P, 1))])


WAYS = {
    "pairs": ("(0,0) (3,0) (1,0) (0,2) (3,1)", None),
    "python": (repr(list(P)), None),
    "json": (json.dumps(P), None),
    "matlab": ("p = [0 0; 3 0; 1 0; 0 2; 3 1];", None),
    "table": (f"x,y⏎{ROWS}", None),
    "no header": (ROWS.replace(",", " "), None),
    "y first": (table("id;y;x;z", lambda i, x, y: f"{i};{y};{x};7"), None),
    "upright": (table("x y z", lambda _, x, y: f"{x} 0 {y}"), None),
    "elevation": (table("x,elevation", lambda _, x, y: f"{x},{y}"), None),
    "across": ("x,0,3,1,0,3⏎y,0,0,0,2,1", None),
    "lists": (f"x = {X};⏎y = {Y};", None),
    "records": (json.dumps([{"name": "m", "position": [x, y, 0]} for x, y in P]), None),
    "channels": ("ch,x,y⏎5,3,1⏎1,0,0⏎2,3,0⏎4,0,2⏎3,1,0", None),
    "a source": (table("type,x,y", lambda _, x, y: f"mic,{x},{y}") + "⏎source,9,9", None),
    "lengths": (table("x (mm),y (cm)", lambda _, x, y: f"{40 * x},{4 * y}"), "4cm"),
    "bare metres": (table("x,y", lambda _, x, y: f"{0.04 * x:.2f},{0.04 * y:.2f}"), "4cm"),
    "centred metres": (
        table("x,y", lambda _, x, y: f"{x * 0.042 - 0.063},{y * 0.042 - 0.021}"),
        "42mm",
    ),
    "centred": (table("x,y", lambda _, x, y: f"{x - 1.5},{y - 0.5}"), 1),
    "wavelengths": (table("x/λ,y/λ", lambda _, x, y: f"{x / 2},{y / 2}"), None),
    "acoular": (
        table("<a>", lambda _, x, y: f'<pos x="{x / 8}" y="{y / 8}" z="0"/>') + "</a>",
        0.125,
    ),
    "3 by N": (mat_5({"p": np.array([X, Y, [0] * 5])}), None),
    "2 by N": (mat_73({"p": np.array([X, Y])}), None),
    "hdf5": (hdf5({"positions": P}), None),
    "workbook": (workbook([["X", "Y"], *P]), None),
}


@pytest.mark.parametrize(("data", "pitch"), WAYS.values(), ids=WAYS)
def test_each_way_gives_the_pairs_in_order(data, pitch):
    assert read(data, pitch=pitch) == P


@pytest.mark.parametrize(
    "array",
    [P, list(map(list, P)), np.array(P), np.array([X, Y, [1] * 5]), pd.DataFrame({"y": Y, "x": X})],
    ids=["tuples", "lists", "matrix", "3 by N", "frame"],
)
def test_objects(array):
    assert as_positions(array, planar=True) == P
    with pytest.raises(rmra.RmraError, match=r"planar.*only on a line array"):
        as_positions(array)


@pytest.mark.parametrize(
    ("text", "array"),
    [
        ("(0,0) (1,0) (1,1)", ((0, 0), (1, 0), (1, 1))),
        ("0 0⏎1 0⏎1 1", ((0, 0), (1, 0), (1, 1))),
        ("(0,0) (1,2) (2,1) (3,5)", ((0, 0), (1, 2), (2, 1), (3, 5))),
        ("(0,5) (1,5) (4,5)", (0, 1, 4)),
        ("(2,0) (2,1) (2,4)", (0, 1, 4)),
        ("(0,1)", (0, 1)),
    ],
)
def test_few_points_and_lines(text, array):
    assert read(text) == array


CIRCLE = "x,y⏎" + "⏎".join(f"{np.cos(a):.4f},{np.sin(a):.4f}" for a in np.arange(8) * np.pi / 4)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("x,y,z⏎0,0,0⏎1,0,0⏎0,1,0⏎0,0,1", {}, "three-dimensional"),
        ("(0,0,0) (1,0,0) (0,1,0) (0,0,1)", {}, "three-dimensional"),
        (CIRCLE, {}, "not lie on a square grid"),
        (CIRCLE, {"pitch": 0.25}, "not lie on a square grid"),
        ("x (mm),y (mm)⏎0,0⏎40,0⏎0,30⏎40,30", {"pitch": "40mm"}, "one square grid"),
        ("x (m),y (m)⏎0,0⏎0.04,0⏎0,0.04", {}, "pitch='0.04m'"),
        ("(0,0) (1,0) (0,1) (1,0)", {}, r"duplicate positions: \(1,0\)$"),
        ("(0,0) (9000,0) (0,9000)", {}, "lags, past the limit"),
        ("x,y⏎0,0⏎1,1⏎0,", {}, "line 4: a cell is empty"),
        ("x = [0 1 2];⏎y = [0 1];", {}, "differ in length"),
        ("x = [0, 1, , 4]⏎y = [0, 0, 1, 1]", {}, "lacks one of its coordinates"),
        ('[{"positions": [0, 1, 2]}, {"positions": [0, , 3]}]', {}, "choose one with column="),
        ("1 0⏎2 1⏎3 4⏎4 6", {}, "choose one with column="),
        ("0 1 2 3⏎0 1 4 6", {}, "choose one with column="),
        (f"x,y⏎{ROWS}", {"ies": True}, "gaps"),
    ],
)
def test_refused(text, options, cause):
    with pytest.raises(rmra.RmraError, match=cause):
        read(text, **options)


def test_a_command_with_no_planar_meaning_says_so(cli, tmp_path):
    (file := tmp_path / "arrays").write_text("(0,0) (1,0) (0,1)")
    assert "planar" in cli("mine", "--file", file).err


@pytest.mark.parametrize(
    ("text", "tx", "rx"),
    [
        ("role,x,elevation⏎tx,0,0⏎tx,2,1⏎tx,4,0⏎rx,0,0⏎rx,1,0⏎rx,2,0⏎rx,3,0", TX, RX),
        ("role,azimuth,elevation⏎tx,0,0⏎,2,1⏎,4,0⏎rx,0,0⏎,1,0⏎,2,0⏎,3,0", TX, RX),
        ("tx = [0 2 4];⏎tx_y = [0 1 0];⏎rx = 0:3;", TX, RX),
        (json.dumps({"tx": TX, "rx": RX}), TX, RX),
        ("role,x,y⏎tx,7,0⏎tx,7,4⏎rx,0,1⏎rx,1,1", ((7, 0), (7, 4)), ((0, 1), (1, 1))),
        (json.dumps({"tx": TX[:2], "rx": RX}), TX[:2], RX),
        (json.dumps({"tx": [(*p, 0) for p in TX[:2]], "rx": [(*p, 0) for p in RX]}), TX[:2], RX),
        ("tx = [0 0 0; 0 4 8];⏎rx = [0 0 0 0; 0 1 2 3];", (0, 4, 8), (0, 1, 2, 3)),
        (json.dumps({"tx": [[3, 1]], "rx": P}), ((3, 1),), P),
        ("role,x,y⏎tx,0,5⏎tx,4,5⏎rx,0,0⏎rx,1,0", (0, 4), (0, 1)),
        ("role,x,y⏎tx,3,5⏎rx,0,0⏎rx,1,0", (3,), (0, 1)),
    ],
)
def test_a_radar_is_planar_if_its_sides_together_are(cli, tmp_path, text, tx, rx):
    (file := tmp_path / "radar").write_bytes(content(text))
    written = json.loads(cli("export", "--file", file, "--format", "json").out)
    assert [written["tx"], written["rx"]] == json.loads(json.dumps([tx, rx]))
    for kind in (tuple, np.array):
        sides = as_layouts({"tx": kind(tx), "rx": kind(rx)}, least=1, planar=True)
        assert [side.positions for side in sides] == [tx, rx]


def test_our_own_results_read_back():
    rng = np.random.default_rng(0)
    for count in (2, 2, 2, 3, 3, 3, 4, 4, 5, 6):
        xs, ys = [0, 1, *rng.choice(range(2, 9), count - 2, False)], rng.integers(0, 3, count)
        points = tuple(sorted(zip(map(int, xs), (0, 1, *ys[2:].tolist()), strict=True)))
        for result in (rmra.check(points), rmra.mimo_check(points, RX)):
            for text in (json.dumps(result.to_dict()), str(result)):
                assert (
                    rmra.read_array(text, variable="tx" if hasattr(result, "tx") else None)
                    == points
                )


def test_a_sensor_to_fail_is_a_pair():
    def failed(fail):
        return rmra.check(P, fail=fail).failed

    assert failed((3, 0)) == failed([[3, 0]]) == ((3, 0),)
    assert failed(np.array([[3, 1], [0, 2]])) == ((0, 2), (3, 1))
    for wrong, cause in ((3, r"such as \(3,0\)"), ((9, 9), r"no sensor at \(9,9\)")):
        with pytest.raises(rmra.RmraError, match=cause):
            failed(wrong)


def test_on_a_line_a_pair_to_fail_is_two_sensors(cli):
    assert cli("check", "0:6", "--fail", "(1,2)", "--json").json["failed"] == [1, 2]

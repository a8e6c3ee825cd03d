"""Masks and keep-outs, as `design` is given them."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest
from input.containers import workbook

import rmra
from rmra._input.places import read_places


def ends(given, name="forbid"):
    """Each interval or rectangle, in grid steps or, with a last 1, in metres."""
    if isinstance(given, str):
        given = given.replace("⏎", "\n").encode()
    places = read_places(io.BytesIO(given) if isinstance(given, bytes) else given, name)
    return [[round(v, 9) for each in axis for v in each] for axis in (places.intervals, places.y)]


@pytest.mark.parametrize(
    "options",
    [
        {"sites": "0:9", "require": "1 0 0 1 0 0 0 1 0 1"},
        {"sites": "0:9", "require": np.isin(range(10), [0, 3, 7, 9])},
        {"aperture": 9, "require": [1, 0, 0, 1, 0, 0, 0, 1, 0, 1]},
        {"sites": "9,0:4,6:8", "require": "1 1 0 0 1 0 0 1 0"},
    ],
)
def test_a_mask_of_required_sites(options):
    design = rmra.design(**options)
    assert set(design.positions) - set(design.added) == {0, 3, 7, 9}


def test_a_mask_of_forbidden_sites(cli):
    run = cli("design", "--sites", "10:22", "--forbid", "0 0 0 0 0 1 0 1 0 0 0 0 0", "--json")
    assert run.json == cli("design", "--sites", "10:22", "--forbid", "15,17", "--json").json
    assert "a mask, with a value for each of 13 sites" in run.err


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"require": "0 0 0"}, "marks no site"), ({"sites": "1 0 1"}, "not a mask")],
)
def test_a_mask_that_says_nothing_of_the_sites(options, cause):
    with pytest.raises(rmra.RmraError, match=cause):
        rmra.design(**options)


@pytest.mark.parametrize("name", ["require", "forbid"])
def test_a_repeated_position(name):
    with pytest.raises(rmra.RmraError, match="as a mask, it has 4 values for 13 sites"):
        rmra.design(sites="0:12", **{name: "1 0 0 1"})
    with pytest.warns(UserWarning, match="holds 5 more than once"):
        twice = rmra.design(sites="0:12", **{name: "5 7 5"})
    assert twice == rmra.design(sites="0:12", **{name: "5 7"})


@pytest.mark.parametrize(
    "given",
    [
        "from,to⏎10,14⏎20,21",
        "Name;Start;End⏎mast;10;14⏎door;21;20",
        "x_min x_max⏎10 14⏎20 21",
        "centre,width⏎12,4⏎20,1⏎21,1",
        "10:14⏎20:21",
        "# masts⏎keep-out⏎10:14  # the first⏎⏎20..21,⏎",
        '[{"from": 10, "to": 14}, {"from": 20, "to": 21}]',
        {"from": [10, 20], "to": [14, 21]},
        pd.DataFrame({"low": [10, 20], "high": [14, 21]}),
        workbook([["from", "to"], [10, 14], [20, 21]]),
    ],
    ids=range(10),
)
def test_intervals_in_steps(given):
    x, y = ends(given)
    sites = [site for at in range(0, len(x), 3) for site in range(int(x[at]), int(x[at + 1]) + 1)]
    assert (sites, any(x[2::3]), y) == ([10, 11, 12, 13, 14, 20, 21], False, [])


@pytest.mark.parametrize(
    "text",
    [
        "from (mm),to (mm)⏎10,14",
        "from,to (mm)⏎10,14",
        "start_cm,stop_mm⏎1,14",
        "from,to,unit⏎10,14,mm",
        "from,to⏎10 mm,14 mm",
        "from,to⏎0.010,0.014",
        "center_mm,width_mm⏎12,4",
        "10mm:14mm",
        "keep-out (mm)⏎10:14",
        "# in mm⏎10:14",
        '[{"from_mm": 10, "to_mm": 14}]',
    ],
)
def test_an_interval_in_its_stated_unit(text):
    assert ends(text) == [[0.01, 0.014, 1], []]


@pytest.mark.parametrize(
    "text",
    [
        "x_min,x_max,y_min,y_max⏎2,6,1,3",
        "xmin,ymin,xmax,ymax⏎2,1,6,3",
        "x1,y1,x2,y2⏎2,3,6,1",
        "centre x,centre y,width,height⏎4,2,4,2",
        "(2:6,1:3)",
    ],
)
def test_a_rectangle(text):
    assert ends(text) == [[2, 6, 0], [1, 3, 0]]


def test_a_file_of_keep_outs_gives_the_design_that_typing_them_does(cli, tmp_path):
    (file := tmp_path / "masts.csv").write_text("from (mm),to (mm)\n24,32\n40,42\n")
    words = ("design", "--length", "60mm", "--frequency", "77GHz", "--json", "--forbid")
    assert cli(*words, file).json == cli(*words, "24mm:32mm,40mm:42mm").json


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y⏎2,1⏎6,1⏎6,3⏎2,3", r"run round an area.*\(2:6,1:3\)"),
        ("x (mm),y (mm)⏎2,1⏎6,1⏎4,3⏎2,1", r"\(0.002m:0.006m,0.001m:0.003m\)"),
        ("(0,0) (4,0) (4,1) (2,1) (2,3) (0,3)", "run round an area"),
        ("x,y,width,height⏎2,1,4,2", "x_min, x_max"),
        ("start,length⏎10,4", "from and to"),
        ("centre,radius⏎10,4", "centre and width"),
        ("from,to⏎10,14⏎20,", "line 3: a cell is empty"),
        ("centre,width⏎10,-4", "width cannot be -4"),
    ],
)
def test_a_keep_out_that_is_not_clear_is_refused(text, cause):
    with pytest.raises(rmra.RmraError, match=cause):
        ends(text)


def test_single_places_stay_single(caplog):
    with pytest.warns(UserWarning, match=r"4 single places.*\(2:6,1:3\)"):
        assert ends("(2,1) (6,1) (2,3) (6,3)")[0][::3] == [2, 6, 2, 6]
    with warnings.catch_warnings(action="error"):
        assert ends("(2,1) (6,3)")[0][::3] == [2, 6]
        assert "(2:6,1:3)" in caplog.text
        assert ends("(2,1) (3,1) (3,2) (2,2)")[0][::3] == [2, 3, 3, 2]
        assert ends("x,width⏎0,2⏎3,2⏎7,2", "sites")[0][::3] == [0, 3, 7]

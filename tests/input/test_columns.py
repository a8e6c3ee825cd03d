"""Tables whose columns say more than x, y and z."""

import warnings

import pytest
from input.containers import mat_5
from oracle import A

import rmra

L_SHAPE = ((0, 0), (1, 0), (3, 0), (0, 2))


def read(text, **options):
    return rmra.read_array(text.replace("⏎", "\n"), **options)


@pytest.mark.parametrize(
    ("text", "left"),
    [
        ("x,weight⏎0,1⏎1,1⏎2,0⏎3,1", (0, 1, 3)),
        ("x = [0 1 2 3]⏎w = [1 1 0 1]", (0, 1, 3)),
        ('{"positions": [0, 1, 2, 3], "weights": [true, true, false, true]}', (0, 1, 3)),
        ("channel,x,Amplitude⏎4,0,1⏎3,1,1.0⏎2,2,0⏎1,3,1", (3, 1, 0)),
        ("x,y,weight⏎0,0,1⏎1,0,1⏎2,2,0⏎3,0,1⏎0,2,1", L_SHAPE),
    ],
)
def test_a_sensor_of_no_weight_is_left_out(caplog, text, left):
    with warnings.catch_warnings(action="error"):
        assert read(text) == left
    assert "left out the sensors that have 0" in caplog.text


@pytest.mark.parametrize("column", ["weight⏎0,0.5⏎1,1⏎3,0.5", "taper (dB)⏎0,-6⏎1,0⏎3,-6"])
def test_a_taper_is_said_to_be_ignored(cli, column):
    run = cli("beam", f"x,{column}".replace("⏎", "\n"), "--json")
    assert "Warning" in run.err and "not applied" in run.err
    assert run.json == cli("beam", "0 1 3", "--json").json


def test_a_mass_is_no_weight():
    assert read("x,weight (g)⏎0,5⏎1,0⏎3,7") == (0, 1, 3)


@pytest.mark.parametrize(
    ("text", "pitch"),
    [
        ("E,N,U⏎0,0,0⏎1,0,0⏎3,0,0⏎0,2,0", None),
        ("id,N (m),E (m),D (m)⏎1,0,0,5⏎2,0,0.5,5⏎3,0,1.5,5⏎4,1,0,5", 0.5),
        ("row,col⏎0,0⏎0,1⏎0,3⏎2,0", None),
        ("mic,Column,Row⏎a,0,0⏎b,1,0⏎c,3,0⏎d,0,2", None),
        ('{"rows": [0, 0, 0, 2], "cols": [0, 1, 3, 0]}', None),
    ],
)
def test_axes_under_other_names(text, pitch):
    assert read(text, pitch=pitch) == L_SHAPE


def test_those_names_alone_keep_their_meaning():
    assert read("E⏎0⏎1⏎4") == read("row,x⏎1,0⏎2,1⏎3,4") == (0, 1, 4)
    assert read("x,E,N⏎0,5,7⏎1,6,9⏎4,8,12") == (0, 1, 4)
    assert read("E,N⏎0,0⏎1,0⏎4,0", column="E") == (0, 1, 4)


@pytest.mark.parametrize(
    "text",
    ["lat,lon⏎52.1,4.3⏎52.2,4.4⏎52.4,4.3", "Latitude,Longitude,z⏎52.1,4.3,0⏎52.1,4.4,1⏎52.1,4.5,4"],
)
def test_degrees_must_become_metres(text):
    with pytest.raises(rmra.RmraError, match="degrees, which must first become metres"):
        read(text)
    assert read("lat,lon,x⏎52.1,4.3,0⏎52.2,4.4,1⏎52.4,4.3,4") == (0, 1, 4)
    assert read("lat,lon,along⏎52.1,4.3,0⏎52.1,4.3,1⏎52.1,4.3,4") == (0, 1, 4)


@pytest.mark.parametrize(("sign", "way"), [(1, "down"), (-1, "up")])
def test_depth_says_which_way_angles_point(cli, sign, way):
    table = "depth (m)\n" + "\n".join(str(sign * (10 + 2 * place)) for place in A)
    run = cli("doa", table, "--pitch", "2m", "--simulate", 20)
    assert f"positive angles along it point {way}" in run.err


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("(0:3,0:2)", [(x, y) for x in range(4) for y in range(3)]),
        ("(0:2,0) (0,0:1) (4,1)", [(0, 0), (1, 0), (2, 0), (0, 1), (4, 1)]),
        ("(0:2:4,0:1)", [(x, y) for x in (0, 2, 4) for y in (0, 1)]),
        ("(0:3, 5:6)", A),
    ],
)
def test_an_area_is_typed_as_for_design(text, points):
    assert read(text) == tuple(points)


@pytest.mark.parametrize(
    ("array", "angles", "fail"),
    [("0 1 2 3 5 6", "20", "2"), ("(0:2,0:2)", "(20,10)", "(1,0)")],
)
def test_the_json_of_doa_gives_the_array_that_is_left(cli, tmp_path, array, angles, fail):
    estimate = cli("doa", array, "--simulate", angles, "--fail", fail, "--json")
    (file := tmp_path / "doa.json").write_text(estimate.out)
    checked, expected = (
        cli("check", "--file", file, "--json"),
        cli("check", array, "--fail", fail, "--json"),
    )
    assert checked.json["positions"] == expected.json["positions"]
    assert checked.err == f"Note: left out the sensors that had failed, at {fail}\n"
    again = cli("doa", "--file", file, "--simulate", angles, "--fail", fail, "--json")
    assert again.json == estimate.json


RADAR = {"tx": [0, 2, 4], "tx_up": [0, 1, 2], "rx": [0, 1, 2, 3], "rx_up": [0, 0, 0, 0]}


@pytest.mark.parametrize(
    ("az", "el"),
    [("_az", "_ele"), ("_azi", "_el"), ("Azimuth", "Elevation"), ("_az_idx", "_elv_idx")],
)
def test_a_radar_in_azimuth_and_elevation_is_planar(cli, tmp_path, az, el):
    lists = {key[:2] + (el if key[2:] else az): values for key, values in RADAR.items()}
    expected = rmra.mimo_check([(0, 0), (2, 1), (4, 2)], [0, 1, 2, 3]).to_dict()
    script = "".join(f"{name} = {values};\n" for name, values in lists.items())
    for content in (script.encode(), mat_5(lists)):
        (file := tmp_path / "board").write_bytes(content)
        found = cli("mimo", "check", "--file", file, "--json").json
        assert (found["tx"], found["rx"]) == (expected["tx"], expected["rx"])


def test_a_radar_that_lacks_an_elevation_is_refused(cli):
    text = "tx_az = [0 2 4]\ntx_ele = [0 1]\nrx_az = [0 1 2 3]\nrx_ele = [0 0 0 0]"
    assert "differ in length" in cli("doa", text, "--simulate", 10).err

import dataclasses
import doctest
import pickle

import numpy as np
import pytest

import rmra
from rmra import Array, Radar, RmraError

WIRED = [0, 2, 1, 3, 5, 6]


@pytest.fixture
def a():
    return Array(WIRED, pitch="4cm", groups=["a", "a", "b", "b", "c", "c"])


def test_it_keeps_order_units_and_groups(a):
    assert (len(a), a.positions, a.pitch, a.groups) == (6, tuple(WIRED), 0.04, tuple("aabbcc"))
    assert a.metres == pytest.approx(np.outer(WIRED, [0.04, 0, 0]))
    assert a.without(2) == Array([0, 1, 3, 5, 6], pitch=0.04, groups="a b b c c")
    assert eval(repr(a), {"Array": Array}) == a == pickle.loads(pickle.dumps(a))
    assert len({a, Array(a), a.without(2)}) == 2
    with pytest.raises(dataclasses.FrozenInstanceError):
        a.pitch = 1


@pytest.mark.parametrize("kind", [Array, Radar])
def test_the_example_runs(kind):
    example = doctest.DocTestParser().get_doctest(kind.__doc__, {"rmra": rmra}, "", None, 0)
    assert doctest.DocTestRunner().run(example) == (0, 2)


@pytest.mark.parametrize(
    "given", ["0mm 40mm 16cm", "0 1 4", [0, 1, 4], [0, 0.04, 0.16], {"x (mm)": [0, 40, 160]}]
)
def test_lengths_and_steps_give_the_same_array(given):
    array = Array(given, pitch="4cm")
    assert array == Array([0, 1, 4], pitch=0.04)
    assert rmra.coordinates(array)[0] == pytest.approx([0, 0.04, 0.16])
    assert rmra.export(array).text.split() == ["x_m", "0.0", "0.04", "0.16"]


def test_whole_numbers_are_steps_whatever_the_pitch():
    assert Array([0, 4, 8], pitch="4cm").positions == (0, 4, 8)
    assert Radar([0, 4, 8], [0, 2], pitch="2mm").tx.positions == (0, 4, 8)


def test_a_file_is_read(tmp_path):
    (file := tmp_path / "bar.csv").write_text("channel,x (mm)\n2,0\n1,40\n3,160\n")
    assert Array(file, pitch="4cm") == Array([1, 0, 4], pitch="4cm")


def test_results_hand_the_array_on(a):
    assert rmra.check(a).array == rmra.beam(a).array == rmra.export(a).array == a
    assert rmra.check(a, fail="b").array == a.without([1, 3])
    assert rmra.search(6).array.positions == rmra.search(6).positions
    assert rmra.family("paper", 10).array.positions == rmra.family("paper", 10).positions
    board = rmra.design(length="60mm", frequency="77GHz")
    assert (board.array.positions, board.array.pitch) == (board.positions, board.pitch)


def test_the_beam_follows_the_units(a):
    assert rmra.beam(a, frequency="3kHz", medium="air").spacing == pytest.approx(120 / 343)
    assert rmra.beam(Array(WIRED, spacing=0.3)).spacing == 0.3


def test_steering(a):
    sines = np.sin(np.radians([-20, 35]))
    assert a.steering([-20, 35]) == pytest.approx(np.exp(1j * np.pi * np.outer(WIRED, sines)))
    in_air = np.exp(2j * np.pi * 3000 / 343 * 0.04 * np.outer(WIRED, sines))
    assert a.steering([-20, 35], frequency="3kHz", medium="air") == pytest.approx(in_air)
    plane = Array([(0, 0), (1, 0), (0, 1)]).steering((30, 20))
    u, v = np.sin(np.radians(30)) * np.cos(np.radians(20)), np.sin(np.radians(20))
    assert plane == pytest.approx(np.exp(1j * np.pi * np.array([[0], [u], [v]])))


def test_a_solid_has_its_azimuth_from_x():
    solid = Array.from_metres(np.vstack([np.zeros(3), 0.25 * np.eye(3)]))
    phases = solid.steering([(0, 0), (90, 0), (0, 90)], frequency=1, medium=1)
    assert solid.positions is None
    assert phases[1:] == pytest.approx(np.where(np.eye(3), 1j, 1))


def test_metres_find_their_grid_or_stay_off_it(a):
    assert Array.from_metres(a.metres, groups=a.groups) == a
    turns = np.linspace(0, 2 * np.pi, 7, endpoint=False)
    circle = Array.from_metres(0.05 * np.column_stack([np.cos(turns), np.sin(turns)]))
    assert (circle.positions, circle.pitch, circle.metres.shape) == (None, None, (7, 3))
    assert circle.without(1).metres == pytest.approx(circle.metres[1:])
    assert circle != circle.without(1)


def test_it_prints_and_displays(a):
    assert "0 2 1 3 5 6" in str(a) and "40 mm" in str(a)
    assert rmra.read_array(str(a)) == a.positions
    assert "&lt;b&gt;" in Array([0, 1], groups=["<b>", "c"])._repr_html_()
    assert "0.0123" in str(Array.from_metres([[0, 0, 0], [0.0123, 0.1, 0], [0.3, 0, 0.2]]))
    assert "12 virtual elements" in Radar([0, 4, 8], range(4))._repr_html_()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Array([]), "empty"),
        (lambda: Array([0, 1, 1]), "duplicate"),
        (lambda: Array([0, 0.5]), "whole number"),
        (lambda: Array(None), "sequence of positions"),
        (lambda: Array([0, 1], pitch="4 ells"), "a length"),
        (lambda: Array([0, 1], spacing=0), "above zero"),
        (lambda: Array([0, 1], groups="a"), "each of the 2 sensors, and has 1"),
        (lambda: Array([0, 1], groups=["a", None]), "a word"),
        (lambda: Array.from_metres([[0, 0], [0, np.nan]]), "channel 2 holds NaN"),
        (lambda: Array.from_metres([[0, 1], [2, 0], [0, 1]]), "channels 1 and 3"),
        (lambda: Array.from_metres(np.ones((3, 8))), "transpose"),
        (lambda: Array.from_metres([[0, 1], [2]]), "a row of x"),
        (lambda: Array([0, 1]).steering("up"), "degrees"),
        (lambda: Array([0, 1]).steering([(1, 2)]), "no elevation"),
        (lambda: Array([0, 1]).steering(0, frequency=3000), "length of a grid step"),
        (lambda: Array([0, 1]).without([0, 1]), "no sensor"),
        (lambda: Radar([0, 0], [1]), "tx=: duplicate"),
        (lambda: Radar(Array([0], pitch=1), Array([1], pitch=2)), "different pitches"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(RmraError, match=cause):
        make()


def test_a_radar_and_its_virtual_array():
    radar = Radar(tx=[4, 0], rx=[1, 0, 4], pitch="2mm")
    assert radar.virtual.positions == (5, 4, 8, 1, 0, 4)
    assert radar.virtual.pitch == radar.rx.pitch == 0.002
    assert radar.virtual.without("RX3").positions == radar.without(rx=4).virtual.positions
    assert radar.virtual.without(4).positions == (5, 8, 1, 0)
    result = rmra.mimo_check(radar)
    assert (result.tx, result.rx, result.radar) == ((0, 4), (0, 1, 4), radar)
    assert rmra.mimo_design(2, 2, pitch="2mm").radar.tx.pitch == 0.002


@pytest.mark.parametrize("route", ["r.csv", "r.json", "r.mat", "summary", "json"])
def test_a_saved_radar_keeps_the_order_of_its_channels(cli, tmp_path, route):
    tx, rx, file = [0, 8, 4], [3, 2, 1, 0], tmp_path / route
    words = ["mimo", "check", "--tx", "0,8,4", "--rx", "3,2,1,0"]
    if "." in route:
        cli(*words, "-o", file)
    else:
        file.write_text(cli(*words, *(["--json"] if route == "json" else [])).out)
    wave = np.exp(1j * np.pi * np.add.outer(tx, rx).ravel() * np.sin(np.radians(12)))
    np.save(data := tmp_path / "x.npy", np.outer(wave, wave.conj()) + 0.01 * np.eye(12))
    found = cli("doa", "--file", file, "--covariance", data, "--sources", 1, "--json").json
    assert found["angles"] == pytest.approx([12], abs=0.01)


def test_an_export_says_when_it_moves_the_array(cli, tmp_path):
    (file := tmp_path / "wall.csv").write_text("y (mm),z (mm)\n-5,-5\n5,-5\n-5,5\n5,5\n")
    moved = cli("export", "--file", file, "--input-pitch", "10mm", "--unit", "mm")
    assert "along x and y" in moved.err and "from (0, -5, -5) to (0, 0, 0) mm" in moved.err
    assert "moves" not in cli("export", "0mm 10mm", "--input-pitch", "10mm", "--unit", "mm").err


def test_a_result_that_is_passed_on_keeps_its_groups(a):
    again = rmra.check(rmra.check(a)).array
    assert (again.positions, again.groups) == ((0, 1, 2, 3, 5, 6), tuple("ababcc"))


def test_a_check_of_a_doa_result_leaves_out_what_failed():
    found = rmra.doa([0, 1, 2, 3, 5, 6], simulate=10, fail=2)
    assert rmra.check(found).positions == (0, 1, 3, 5, 6)
    assert rmra.check(rmra.check(found, fail=3)).positions == (0, 1, 5, 6)

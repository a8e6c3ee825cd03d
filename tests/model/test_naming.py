import numpy as np
import pytest

import rmra

A = "0 1 2 3 5 6"


@pytest.mark.parametrize(
    ("array", "fail", "failed"),
    [
        (A, "0 0 1 0 0 0", [2]),
        ("6 5 3 2 1 0", "1,0,0,0,1,0", [1, 6]),
        (A, "0 0 0 0 0 1 0", [5]),
        (A, "0 1", [0, 1]),
        (A, "(1,2)", [1, 2]),
        (A, "3:5", [3, 5]),
        (A, "1:2,6", [1, 2, 6]),
        (A, "0:3:6", [0, 3, 6]),
        (A, "range(2)", [0, 1]),
        (A, "2e0", [2]),
        ("(0,0) (1,0) (0,1) (1,1) (2,2)", "(0:1,1:2)", [[0, 1], [1, 1]]),
        ("(0,0) (1,0) (0,1) (1,1)", "0 0 0 1", [[1, 1]]),
    ],
)
def test_what_fail_takes(cli, array, fail, failed):
    assert cli("check", array, "--fail", fail, "--json").json["failed"] == failed


@pytest.mark.parametrize(
    ("fail", "failed"), [("20m:29m", [2]), ("20:55m", [2, 3, 5]), ("3000cm", [3])]
)
def test_lengths(cli, fail, failed):
    found = cli("check", "0 10 20 30 50 60", "--pitch", "10m", "--fail", fail, "--json")
    assert found.json["failed"] == failed


def test_lengths_count_from_the_origin_of_the_input():
    centred = rmra.Array("-15mm -5mm 5mm 15mm", pitch="1cm")
    assert centred.without("-16mm:0mm").positions == (2, 3)


@pytest.mark.parametrize(
    ("fail", "cause"),
    [
        ("0 0 1 0", "4 values for 6 sensors"),
        ("0 0 0 0 1 0 0", "no sensor"),
        ("4", "no sensor at 4"),
        ("8:9", "no sensor at 8:9"),
        ("2m:3m", "needs --pitch"),
        ("adc1", "--fail"),
    ],
)
def test_refusals(cli, fail, cause):
    refused = cli("check", A, "--fail", fail)
    assert refused.status == 2 and cause in refused.err


def test_a_boolean_mask_and_a_repeat():
    positions = np.array([0, 1, 2, 3, 5, 6])
    assert rmra.check(positions, fail=positions == 5).failed == (5,)
    with pytest.warns(UserWarning, match="more than once"):
        assert rmra.check(positions, fail=[2, 2]).failed == (2,)


def test_a_label_that_is_also_a_position():
    array = rmra.Array([0, 1, 2, 3, 5, 6], groups="1 1 1 2 2 2")
    assert array.without("group:2").positions == (0, 1, 2)
    with pytest.warns(UserWarning, match="group:2"):
        assert array.without("2").positions == (0, 1, 3, 5, 6)

"""One snapshot of a real radar. docs/recordings.md says where it is from."""

import os

import pytest

import rmra


@pytest.mark.skipif("RMRA_RADAR_DATA" not in os.environ, reason="needs realData_demo.mat")
@pytest.mark.parametrize(("sensors", "error"), [(10, 1), (16, 0.3)])
def test_both_targets_whichever_sensor_fails(cli, sensors, error):
    array, file = rmra.design(sensors).positions, os.environ["RMRA_RADAR_DATA"]
    for failed in ("auto", *array):
        options = ("--recorded-at", "0:85", "--sources", 2, "--fail", failed, "--json")
        run = cli("doa", *array, "--data", file, *options)
        assert run.json["angles"] == pytest.approx([-0.05, 7.03], abs=error)
        assert run.json["suspect"] == run.json["warnings"] == []

"""One snapshot of a real radar. docs/doa.md says where it is from."""

import os
from pathlib import Path

import pytest

import rmra

BESIDE = Path(__file__).resolve().parents[3] / "shared" / "data" / "realData_demo.mat"
FILE = Path(os.environ.get("RMRA_RADAR_DATA", BESIDE))


@pytest.mark.skipif(FILE == BESIDE and not FILE.exists(), reason="needs realData_demo.mat")
@pytest.mark.parametrize(("sensors", "error"), [(10, 1), (16, 0.3)])
def test_both_targets_whichever_sensor_fails(cli, sensors, error):
    array = rmra.design(sensors).positions
    for failed in ("auto", *array):
        options = ("--recorded-at", "0:85", "--sources", 2, "--fail", failed, "--json")
        run = cli("doa", *array, "--data", FILE, *options)
        assert run.json["angles"] == pytest.approx([-0.05, 7.03], abs=error)
        assert run.json["suspect"] == run.json["warnings"] == []

import numpy as np
import pytest
from oracle import BEST_13, A

import rmra

pytestmark = pytest.mark.filterwarnings("error")
FAULTS = {
    "noise": lambda row, rng: rng.permutation(row),
    "hiss": lambda row, rng: 1e-3 * rng.permutation(row),
    "roar": lambda row, rng: 1e3 * rng.permutation(row),
    "inverted": lambda row, rng: -row,
    "6 dB down": lambda row, rng: row / 2,
    "6 dB up": lambda row, rng: row * 2,
    "45 degrees": lambda row, rng: row * np.exp(0.25j * np.pi),
    "dies halfway": lambda row, rng: row * (np.arange(len(row)) < len(row) / 2),
}


def spread(rng, count):
    return np.linspace(-55, 55, count) + rng.uniform(-4, 4, count)


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize(("array", "most"), [(BEST_13, 8), (A[::-1], 3)])
def test_each_sensor_is_named(record, fault, array, most):
    rng = np.random.default_rng(0)
    for row, position in enumerate(array):
        angles = spread(rng, 2 + row % (most - 1))
        data = record(array, angles, seed=row)
        data[row] = FAULTS[fault](data[row], rng)
        result = rmra.doa(array, data=data, sources=len(angles), fail="auto")
        assert (result.suspect, result.failed) == ((position,), (position,))
        assert result.angles == pytest.approx(angles, abs=1)


def test_a_suspect_is_used_until_it_is_failed(record, cli, tmp_path):
    data = record(BEST_13, [-20, 35])
    data[5] *= -1
    data[0] = 0
    np.save(file := tmp_path / "x.npy", data @ data.conj().T)
    command = ("doa", *BEST_13, "--covariance", file, "--sources", 2, "--fail", 0)
    run = cli(*command, "--json")
    assert (run.json["suspect"], run.json["failed"]) == ([9], [0])
    assert "--fail auto" in run.err
    assert "Warning: The sensor at 9" in cli(*command).out
    assert cli(*command, "--fail", "auto", "--json").json["failed"] == [0, 9]


@pytest.mark.parametrize("array", [BEST_13, A, range(8), (0, 1, 4, 6)])
@pytest.mark.parametrize(("snr", "count"), [(0, 300), (10, 2000), (60, 10_000)])
def test_a_healthy_array_is_left_alone(record, array, snr, count):
    rng = np.random.default_rng(0)
    for seed in range(4):
        errors = np.exp(0.03 * rng.normal(size=(len(array), 1, 2)) @ [1, 1j])
        data = errors * record(array, [-25, 30], count, snr=snr, levels=[0, -2 * seed], seed=seed)
        assert rmra.doa(array, data=data, sources=2, fail="auto").suspect == ()


def test_oversampled_signals_are_no_fault(record):
    for seed in range(10):
        data = np.repeat(record(BEST_13, [-25, 3, 30], 100, seed=seed), 30, axis=1)
        assert rmra.doa(BEST_13, data=data, sources=3).suspect == ()


@pytest.mark.parametrize("array", [BEST_13, A])
@pytest.mark.parametrize("cause", ["coherent", "near", "rows swapped", "two faults"])
def test_no_single_fault(record, array, cause):
    s, data = np.c_[list(array)], record(array, [-20, 35])
    if cause == "coherent":
        wave = np.exp(1j * np.pi * s * np.sin(np.radians([-20, 35]))).sum(axis=1, keepdims=True)
        data = wave * record([0], [0]) + record(array, [])
    elif cause == "near":
        data *= np.exp(-1j * np.pi * (s - s.mean()) ** 2 / (2 * s.max()))
    elif cause == "rows swapped":
        data[[1, 4]] = data[[4, 1]]
    else:
        data[[1, 4]] *= [[1j], [0.4]]
    with pytest.warns(UserWarning, match="do not fit the model.*no sensor is blamed"):
        result = rmra.doa(array, data=data, sources=2, fail="auto")
    assert result.suspect == result.failed == ()


def test_two_sensors_that_explain_it_equally(record):
    data = record(range(4), [20])
    data[0] *= -1  # The same as the sensor at 2 inverted, with the source elsewhere.
    with pytest.warns(UserWarning, match="sensor at 0 .* or the sensor at 2"):
        assert rmra.doa(range(4), data=data, sources=1, fail="auto").suspect == ()

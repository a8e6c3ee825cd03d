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


@pytest.mark.parametrize(("array", "cause"), [(BEST_13, "near"), (A, "near"), (A, "two faults")])
def test_no_single_fault(record, array, cause):
    s, data = np.c_[list(array)], record(array, [-20, 35])
    if cause == "near":
        data *= np.exp(-1j * np.pi * (s - s.mean()) ** 2 / (2 * s.max()))
    else:
        data[[1, 4]] *= [[1j], [0.4]]
    with pytest.warns(UserWarning, match="do not fit the model.*no sensor is blamed"):
        result = rmra.doa(array, data=data, sources=2, fail="auto")
    assert result.suspect == result.failed == ()


def faults(result):
    return [(fault["position"], fault["kind"]) for fault in result.to_dict()["faults"]]


@pytest.mark.parametrize("seed", range(3))
def test_each_kind_on_imperfect_hardware(record, seed):
    rng, angles = np.random.default_rng(seed), [-41, -8, 17, 50]
    healthy = record(BEST_13, angles, 1000, errors=(1, 10), seed=seed)
    first, second = sorted(rng.choice(13, 2, replace=False))
    cases = {kind: healthy.copy() for kind in ("dead", "dropout", "inverted", "swapped")}
    cases["dead"][[first, second]] = record([0, 1], [], 1000, seed=9)
    cases["dropout"][first, 333:400] = 0
    cases["inverted"][first] *= -1
    cases["swapped"][[first, second]] = healthy[[second, first]]
    for kind, data in cases.items():
        result = rmra.doa(BEST_13, data=data, sources=4, fail="auto")
        struck = [BEST_13[first], BEST_13[second]][: 1 + (kind in ("dead", "swapped"))]
        assert faults(result) == [(position, kind) for position in struck]
        assert result.failed == (() if kind == "swapped" else tuple(struck))
        assert result.angles == pytest.approx(angles, abs=1)
    assert result.angles == pytest.approx(rmra.doa(BEST_13, data=healthy, sources=4).angles)
    with pytest.warns(UserWarning, match="are swapped.*undoes that"):
        assert rmra.doa(BEST_13, data=cases["swapped"], sources=4).suspect == tuple(struck)


@pytest.mark.parametrize("row", range(4))
def test_a_dead_channel_among_four(record, row):
    data = record(range(4), [25], errors=(2, 15), seed=row)
    data[row] = record([0], [], snr=0, seed=9)
    result = rmra.doa(range(4), data=data, sources=1, fail="auto")
    assert faults(result) == [(row, "dead")]
    assert result.angles == pytest.approx([25], abs=5)


def test_a_sensor_where_sources_cancel_is_not_dead(record):
    waves = np.exp(1j * np.pi * np.outer(BEST_13, np.sin(np.radians([-20, 35]))))
    signal = waves @ [[1], [-waves[5, 0] / waves[5, 1]]] * record([0], [0], snr=300, seed=1)
    assert rmra.doa(BEST_13, data=signal + record(BEST_13, []), sources=2).faults == ()
    # At odd lags these two cancel, and the sensor at 1 has no others.
    assert rmra.doa([0, 1, 4, 6], data=record([0, 1, 4, 6], [-30, 30]), sources=2).faults == ()


@pytest.mark.parametrize(("factor", "kind"), [(0.01, "dead"), (-1, "inverted")])
def test_a_fault_in_one_snapshot(record, factor, kind):
    data = record(BEST_13, [-20, 35], 1, snr=30, errors=(1, 5))
    data[row := np.abs(data).argmax()] *= factor
    result = rmra.doa(BEST_13, data=data, sources=2, fail="auto")
    assert faults(result) == [(BEST_13[row], kind)]
    assert result.angles == pytest.approx([-20, 35], abs=0.5)


def test_two_sensors_that_explain_it_equally(record):
    data = record(range(4), [20])
    data[0] *= -1  # The same as the sensor at 2 inverted, with the source elsewhere.
    with pytest.warns(UserWarning, match="sensor at 0 .* or the sensor at 2"):
        assert rmra.doa(range(4), data=data, sources=1, fail="auto").suspect == ()


@pytest.mark.parametrize("angle", [-40, 10, 20, 25])
def test_a_swap_that_looks_like_a_mirror_and_another_fault(record, angle):
    data = record(range(4), [angle])[[2, 1, 0, 3]]
    with pytest.warns(UserWarning, match="at 0 .* at 2 .* are swapped.* or the sensor at 3"):
        result = rmra.doa(range(4), data=data, sources=1, fail="auto")
    assert result.suspect == ()
    assert abs(result.angles[0] - angle) < result.uncertainties[0]


def test_an_uncertainty_reaches_a_rival_across_the_edge_of_the_view(record):
    data = record(range(4), [50])
    data[2] *= -1  # The same as the sensor at 0 inverted, with the sine less by 1.
    with pytest.warns(UserWarning, match="Either"):
        result = rmra.doa(range(4), data=data, sources=1)
    rival = np.degrees(np.arcsin(np.sin(np.radians(50)) - 1))
    assert all(abs(result.angles[0] - each) < result.uncertainties[0] for each in (50, rival))


def test_bursts_on_uneven_channels_are_no_dropout(record):
    burst = np.arange(2000) % 700 < 250
    signal = np.c_[[1, 1.6, 0.6, 1.1]] * record(range(4), [25], snr=300) * burst
    result = rmra.doa(range(4), data=signal + record(range(4), [], snr=20, seed=1), sources=1)
    assert (result.faults, result.angles) == ((), pytest.approx([25], abs=0.5))

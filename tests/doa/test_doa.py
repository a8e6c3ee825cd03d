import numpy as np
import pytest
import scipy.io
from oracle import BEST_13, TWO_FRA_13, A

import rmra

EIGHTEEN = np.linspace(-50, 55, 18)


def steering(array, angles):
    return np.exp(1j * np.pi * np.outer(array, np.sin(np.radians(angles))))


def snapshots(array, angles, count=4000):
    rng = np.random.default_rng(0)
    signals, noise = (rng.normal(size=(n, count, 2)) @ [1, 1j] for n in (len(angles), len(array)))
    return steering(array, angles) @ signals + 0.1 * noise


@pytest.mark.parametrize("method", ["smoothing", "direct"])
@pytest.mark.parametrize("estimator", ["root", "spectrum"])
def test_exact_covariance_gives_exact_angles(method, estimator):
    a = steering(BEST_13, EIGHTEEN)
    result = rmra.doa(
        BEST_13,
        covariance=a @ a.conj().T + np.eye(13),
        sources=18,
        method=method,
        estimator=estimator,
    )
    np.testing.assert_allclose(result.angles, EIGHTEEN, atol=1e-5)


@pytest.mark.parametrize(
    "array", [A, (0, 1, 3, 4, 5, 6), (5, 0, 3, 1, 6, 2), (-3, -2, -1, 0, 2, 3)]
)
def test_the_users_array_is_taken_as_given(array):
    result = rmra.doa(array, data=snapshots(array, [20, -41]), sources=2)
    assert result.angles == pytest.approx((-41, 20), abs=0.2)


def test_the_worked_example():
    result = rmra.study([BEST_13, TWO_FRA_13], EIGHTEEN, snapshots=2000, trials=3)
    best = [case for case in result.cases if case.array == "array 1"]
    assert len(best) == 14
    assert all(case.crb < case.rms_error < 0.15 and case.resolved == 1 for case in best)
    (lost,) = (case for case in result.cases if case.resolved < 1)
    assert (lost.array, lost.failed, lost.max_sources, lost.rms_error) == ("array 2", 16, 14, None)
    assert "hole at lag 15" in str(result)


def test_resolution_falls_with_the_snr():
    cases = rmra.study([A], [0, 8], snr=[-25, 20], snapshots=100, trials=10).cases
    low, high = (case for case in cases if case.failed is None)
    assert low.resolved < 0.5 < high.resolved
    assert low.rms_error > high.rms_error


def test_simulation_is_seeded_and_feels_coupling():
    one, same, other = (rmra.doa(A, simulate=[-30, 10, 40], seed=seed) for seed in (1, 1, 2))
    assert one.angles == same.angles != other.angles
    coupled = rmra.doa(A, simulate=[-30, 10, 40], seed=1, coupling=rmra.Coupling())
    assert coupled.rms_error > 2 * one.rms_error


@pytest.mark.parametrize("estimator", ["root", "spectrum"])
def test_no_noise_and_one_snapshot(estimator):
    result = rmra.doa(A, simulate=20, snr=np.inf, snapshots=1, estimator=estimator)
    assert (result.angles, result.crb) == (pytest.approx([20]), None)
    assert "few snapshots" in str(rmra.doa(A, simulate=[0, 30], snapshots=1, estimator=estimator))


@pytest.mark.parametrize("value", [0, np.nan])
def test_a_dead_row_is_named_and_can_be_failed(value):
    data = snapshots(A, [20])
    data[4] = value
    for given in ({"data": data}, {"covariance": data @ data.conj().T}):
        with pytest.raises(rmra.RmraError, match=r"row 5 .* fail=\[5\]"):
            rmra.doa(A, sources=1, **given)
        assert rmra.doa(A, sources=1, fail=5, **given).angles == pytest.approx([20], abs=0.1)


def test_files(cli, tmp_path):
    data = snapshots(A, [20])
    np.save(tmp_path / "r.npy", data @ data.conj().T)
    scipy.io.savemat(tmp_path / "x.mat", {"X": data, "t": np.arange(9)})
    assert "--data-variable" in cli("doa", *A, "--sources", 1, "--data", tmp_path / "x.mat").err
    for source in (
        ("--data", tmp_path / "x.mat", "--data-variable", "X"),
        ("--covariance", tmp_path / "r.npy"),
        ("--data", tmp_path / "r.npy"),
    ):
        run = cli("doa", *A, "--sources", 1, "--json", *source)
        assert run.json["angles"] == pytest.approx([20], abs=0.1)


@pytest.mark.parametrize(
    ("array", "options", "cause"),
    [
        (A, {"simulate": range(0, 70, 10)}, "at most 6 sources"),
        (TWO_FRA_13, {"simulate": EIGHTEEN, "fail": 16}, "sensor 16.*hole at lag 15.*at most 14"),
        (A, {"simulate": [120]}, "front from back"),
        (A, {"simulate": [5, 5]}, "same angle"),
        (A, {"simulate": [5], "snr": np.nan}, "snr="),
        (A, {"data": np.ones((30, 6)), "sources": 1}, r"expected \(6, snapshots\)"),
        (A, {"data": np.ones((6, 30))}, "sources="),
        (A, {"covariance": np.triu(np.ones((6, 6))), "sources": 1}, "not Hermitian"),
        (A, {}, "exactly one"),
        (range(500), {"simulate": 0, "estimator": "root"}, "limit of 400"),
    ],
)
def test_bad_input(array, options, cause):
    with pytest.raises(rmra.RmraError, match=cause):
        rmra.doa(array, **options)


@pytest.mark.parametrize(("array", "angles"), [(A, [-20.0, 35.0]), (BEST_13, EIGHTEEN)])
def test_bound_equals_that_of_a_numerical_fisher_matrix(array, angles):
    count = len(angles)

    def covariance(x):
        a = steering(array, x[:count])
        return a * x[count:-1] @ a.conj().T + x[-1] * np.eye(len(array))

    x = np.array([*angles, *[1.0] * count, 10**-0.5])
    steps = 1e-5 * np.eye(len(x))
    slopes = [
        np.linalg.solve(covariance(x), covariance(x + h) - covariance(x - h)) / 2e-5 for h in steps
    ]
    fisher = 200 * np.array([[np.trace(p @ q).real for p in slopes] for q in slopes])
    expected = np.sqrt(np.diag(np.linalg.inv(fisher))[:count])
    np.testing.assert_allclose(rmra.crb(array, angles, snr=5, snapshots=200), expected, rtol=1e-5)


def test_bound_is_infinite_past_the_coarray():
    assert np.isinf(rmra.crb(A, np.linspace(-60, 60, 7))).all()

"""Azimuth and elevation, from snapshots and from a radar's channels."""

import numpy as np
import pytest

import rmra

pytestmark = pytest.mark.filterwarnings("error")
RIM = [(x, y) for x in range(6) for y in range(4) if x in (0, 5) or y in (0, 3)]
THREE = [(-35, 20), (5, -25), (40, 10)]
TX, RX = [(0, 1), (2, 0), (4, 1)], [(0, 0), (1, 0), (2, 0), (3, 0)]


def waves(points, directions):
    (x, y), (a, e) = np.transpose(points), np.radians(directions).T
    return np.exp(1j * np.pi * (np.outer(x, np.sin(a) * np.cos(e)) + np.outer(y, np.sin(e))))


def snapshots(points, directions, count=500, snr=10):
    rng = np.random.default_rng(0)
    signals, noise = (
        rng.normal(size=(rows, count, 2)) @ [1, 1j] for rows in (len(directions), len(points))
    )
    return waves(points, directions) @ signals + 10 ** (-snr / 20) * noise


def found(result):
    return np.c_[result.angles, result.elevations]


@pytest.mark.parametrize("method", ["auto", "smoothing", "direct"])
def test_an_exact_covariance_gives_exact_directions(method):
    a = waves(RIM, THREE)
    result = rmra.doa(RIM, covariance=a @ a.conj().T + np.eye(16), sources=3, method=method)
    assert found(result) == pytest.approx(np.array(THREE), abs=1e-4)
    assert result.method == method.replace("auto", "ml")
    azimuths, levels = result.spectrum()
    assert np.abs(azimuths[levels.argmax()] - found(result)[:, 0]).min() < 3


def test_more_sources_than_sensors():
    rim = [(x, y) for x in range(6) for y in range(6) if x in (0, 5) or y in (0, 5)]
    grid = np.array(
        [(u, v) for u in np.linspace(-0.66, 0.66, 5) for v in np.linspace(-0.66, 0.66, 5)]
    )
    u, v = (grid + np.random.default_rng(0).uniform(-0.03, 0.03, grid.shape))[1:-1].T
    truth = np.degrees(np.c_[np.arcsin(u / np.sqrt(1 - v**2)), np.arcsin(v)])
    result = rmra.doa(rim, simulate=truth, snapshots=5000)
    assert len(result.angles) == 23 > len(rim)
    assert result.rms_error < 1.5 * result.crb < 1


@pytest.mark.parametrize("kind", ["dead", "inverted", "swapped"])
def test_a_fault_is_named(kind):
    data = snapshots(RIM, THREE)
    spoilt = {"dead": np.roll(data[5], 1), "inverted": -data[5], "swapped": data[12]}[kind]
    data[[5, 12]] = [spoilt, data[5] if kind == "swapped" else data[12]]
    result = rmra.doa(RIM, data=data, sources="auto", fail="auto")
    assert [(fault.position, fault.kind) for fault in result.faults][:1] == [(RIM[5], kind)]
    assert found(result) == pytest.approx(np.array(THREE), abs=0.3)
    assert max(result.uncertainties + result.elevation_uncertainties) < 0.5


@pytest.mark.parametrize("count", [1, 100])
def test_a_planar_radar_with_a_dead_receiver(count):
    virtual = [np.add(t, r) for t in TX for r in RX]
    cube = snapshots(virtual, [(25, -15)], count, snr=35).reshape(3, 4, count)
    cube[:, 2] *= 1e-3
    result = rmra.doa(tx=TX, rx=RX, data=cube, sources=1)
    assert (result.suspect_tx, result.suspect_rx) == ((), ((2, 0),))
    assert found(result) == pytest.approx(np.array([(25, -15)]), abs=1)


def test_the_bound_equals_that_of_a_numerical_fisher_matrix():
    def covariance(x):
        a = waves(RIM, x[:6].reshape(3, 2))
        return a * x[6:9] @ a.conj().T + x[9] * np.eye(16)

    x = np.array([*np.ravel(THREE), 1, 1, 1, 0.1])
    steps = 1e-5 * np.eye(10)
    slopes = [np.linalg.solve(covariance(x), covariance(x + h) - covariance(x - h)) for h in steps]
    fisher = 1000 * np.array([[np.trace(p @ q).real for p in slopes] for q in slopes]) / 4e-10
    expected = np.sqrt(np.diag(np.linalg.inv(fisher))[:6].mean())
    assert rmra.doa(RIM, simulate=THREE).crb == pytest.approx(expected, rel=1e-4)


def test_the_command(cli, tmp_path):
    array = " ".join(f"({x},{y})" for x, y in RIM)
    run = cli("doa", array, "--simulate", "(30,-10) (-20,15)", "--fail", "(0,1)", "--json")
    assert run.json["angles"] == pytest.approx([-20, 30], abs=0.1)
    assert run.json["elevations"] == pytest.approx([15, -10], abs=0.1)
    assert run.json["failed"] == [[0, 1]]
    picture = tmp_path / "a.png"
    assert "elevation" in cli("doa", array, "--simulate", "(30,-10)", "-o", picture).out
    assert picture.stat().st_size
    assert cli("doa", "0 1 2 3", "--simulate", "(30,-10)", "--json").json["sources"] == 2


@pytest.mark.parametrize(
    ("array", "options", "cause"),
    [
        (RIM, {"simulate": [10, 20]}, "azimuth and elevation"),
        (RIM, {"simulate": [(10, 95)]}, "out of range"),
        (RIM, {"simulate": THREE, "estimator": "root"}, "not on a plane"),
        (range(4), {"simulate": THREE}, "sees no elevation"),
        ([(0, 0), (1, 0), (2, 0), (0, 1)], {"simulate": [(5, 5)], "fail": (0, 1)}, "at most 0"),
        ([(0, 0), (1, 0), (0, 1), (200, 200)], {"simulate": [(5, 5)]}, "the limit is"),
    ],
)
def test_bad_input(array, options, cause):
    with pytest.raises(rmra.RmraError, match=cause):
        rmra.doa(array, **options)


def test_a_plane_of_whole_metres_keeps_the_names_of_its_sensors():
    table = {"x (m)": [0, 1, 2] * 3, "y (m)": [0] * 3 + [1] * 3 + [2] * 3}
    found = rmra.doa(table, simulate=[(10, 5)], frequency=750, medium="water", fail=(1, 0))
    assert found.failed == ((1, 0),)

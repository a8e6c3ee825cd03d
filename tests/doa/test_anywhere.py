"""Directions and faults off any grid, from data that are made without the package's own model."""

import numpy as np
import pytest
import soundfile
from sounds import RATE, talker

import rmra

pytestmark = pytest.mark.filterwarnings("error")
WAVE = {"frequency": 3430, "medium": "air"}  # A wavelength of 10 cm.
TURNS = np.arange(8) * np.pi / 4
CIRCLE = 0.06 * np.c_[np.cos(TURNS), np.sin(TURNS), 0 * TURNS]
SOLID = np.random.default_rng(0).uniform(0, 0.15, (10, 3))
TILTED = SOLID[:, :2] @ np.array([[0.8, 0, 0.6], [0, 1, 0]])
SURVEYED = 0.05 * np.array([0.03, 0.96, 2.01, 3.04, 4.98, 6])
ring = rmra.Array.from_metres(CIRCLE)


def towards(directions):
    a, e = np.radians(directions).T
    return np.c_[np.cos(a) * np.cos(e), np.sin(a) * np.cos(e), np.sin(e)]


def snapshots(places, ways, seed=0, count=1000):
    rng = np.random.default_rng(seed)
    signals, noise = (rng.normal(size=(len(n), count, 2)) @ [1, 1j] for n in (ways, places))
    return np.exp(2j * np.pi * places @ np.transpose(ways) / 0.1) @ signals + 0.2 * noise


def sound(places, talkers, signals):
    paths = np.linalg.norm(np.array(talkers)[:, None] - places, axis=2)[..., None]
    hertz = np.fft.rfftfreq(len(signals[0]), 1 / RATE)
    waves = np.exp(-2j * np.pi * hertz * paths / 343) / paths * np.fft.rfft(signals)[:, None]
    heard = np.fft.irfft(waves.sum(axis=0))
    return heard / heard.std() + 0.03 * np.random.default_rng(0).normal(size=heard.shape)


@pytest.mark.parametrize(
    ("places", "truth"),
    [
        (CIRCLE, [(0.5, 30), (130, 50), (250, 20)]),
        (SOLID, [(20, -50), (200, 10), (359.5, 70)]),
        (TILTED, [(100, 60), (200, 40)]),
    ],
)
def test_azimuth_elevation_count_and_bound(places, truth):
    array, options = rmra.Array.from_metres(places), WAVE | {"horizontal": True}
    found = rmra.doa(array, data=snapshots(places, towards(truth)), sources="auto", **options)
    errors = np.abs(np.c_[found.angles, found.elevations] - truth)
    assert (errors.ravel() < 4 * np.array(rmra.crb(array, truth, snr=14, **options))).all()
    assert max(found.uncertainties) < 1
    assert (found.spacing, found.positions[:2], found.horizontal) == (None, (1, 2), True)
    phases = np.exp(2j * np.pi * places @ towards(truth).T / 0.1)
    assert array.steering(truth, **options) == pytest.approx(phases)
    angles, levels = found.spectrum()
    assert np.cos(np.radians(found.angles - angles[levels.argmax()])).max() > 0.99


def test_level_sources_on_a_table(cli, tmp_path):
    (file := tmp_path / "a.csv").write_text(
        "x (m),y (m)\n" + "\n".join(f"{x},{y}" for x, y, _ in CIRCLE)
    )
    options = ("--file", file, "--horizontal", "--frequency", 3430, "--medium", "air", "--json")
    found = cli("doa", "--simulate", "0,200", *options, "-o", tmp_path / "a.png").json
    assert (found["warnings"], found["rms_error"] < 3 * found["crb"] < 1) == ([], True)
    cases = cli("study", "--simulate", "0,200", "--trials", 4, *options).json["cases"]
    assert [case["failed"] for case in cases] == [None, *range(1, 9)]
    assert all(case["rms_error"] < 3 * case["crb"] for case in cases)


def test_a_hexagon_is_not_drawn_to_its_aliases_past_the_horizon():
    turns = np.arange(6) * np.pi / 3
    places = 0.045 * np.c_[np.cos(turns), np.sin(turns), 0 * turns]
    data = snapshots(places, towards([(90, 0), (220, 0)]))
    array = rmra.Array.from_metres(places)
    found = rmra.doa(array, data=data, sources="auto", horizontal=True, **WAVE)
    assert found.angles == pytest.approx([90, 220], abs=0.5)
    assert max(found.uncertainties) < 1


def test_a_grid_has_horizontal_angles_too():
    square = [(x, y) for x in range(3) for y in range(3)]
    data = snapshots(0.04 * np.pad(square, ((0, 0), (0, 1))), towards([(230, 30)]))
    found = rmra.doa(square, data=data, sources=1, spacing=0.4, horizontal=True)
    assert found.angles + found.elevations == pytest.approx((230, 30), abs=1)
    line = rmra.doa([0, 1, 2], data=data[::3], sources=1, spacing=0.4, horizontal=True)
    assert line.aliases[0] == pytest.approx([360 - line.angles[0]])


@pytest.mark.parametrize("way", [[1, 0, 0], [0.6, 0.8, 0], [0.5**0.5, 0.5**0.5, 0]])
def test_a_surveyed_or_tilted_line_is_never_snapped(way):
    places, sines = np.outer(SURVEYED, way), np.sin(np.radians([-50, 40]))
    data = snapshots(places, np.outer(sines, way), count=20_000)
    array = rmra.Array.from_metres(places, pitch="5cm")
    for given in (array, rmra.check(array)):
        found = rmra.doa(given, data=data, sources=2, **WAVE)
        assert found.angles == pytest.approx([-50, 40], abs=0.03)


def test_your_own_method_keeps_the_angles_of_the_whole_array():
    def beamformer(array, covariance, _):
        a = array.steering(np.arange(360))
        return (a.conj() * (covariance @ a)).sum(axis=0).real.argmax()

    data = snapshots(CIRCLE, towards([(250, 0)]))
    options = WAVE | {"horizontal": True, "method": beamformer}
    found = rmra.doa(ring, data=data, sources=1, fail=3, **options)
    assert found.angles == pytest.approx([250])
    assert rmra.study([ring], [250], trials=2, **options).cases[0].rms_error < 1


@pytest.mark.parametrize(
    ("options", "cause"),
    [(WAVE | {"method": "smoothing"}, "needs sensors on a grid.*'ml'"), ({}, "need frequency=")],
)
def test_what_needs_a_grid_says_so(options, cause):
    with pytest.raises(rmra.RmraError, match=cause):
        rmra.doa(ring, simulate=[(10, 20)], **options)


@pytest.mark.parametrize(("kind", "rows"), [("dead", [2]), ("inverted", [4]), ("swapped", [1, 6])])
def test_faults_and_health(kind, rows):
    data = snapshots(SOLID, towards([(20, -50), (200, 10)]))
    data[0] *= 1.12 * np.exp(0.2j)
    data[rows] = {"dead": snapshots(SOLID, np.zeros((0, 3)), 1)[rows], "inverted": -data[rows]}.get(
        kind, data[rows[::-1]]
    )
    found = rmra.doa(rmra.Array.from_metres(SOLID), data=data, sources=2, fail=["auto", 10], **WAVE)
    assert [(f.position - 1, f.kind) for f in found.faults] == [(row, kind) for row in rows]
    verdicts = [kind if row in rows else "ok" for row in range(9)]
    assert [each.verdict for each in found.health] == [*verdicts, "left out"]
    first = found.to_dict()["health"][0]
    assert (first["gain"], first["phase"]) == (pytest.approx(1, abs=0.4), pytest.approx(10, abs=4))
    assert first["level"] == pytest.approx(10 * np.log10(np.mean(abs(data[0]) ** 2)))
    assert (found.health[rows[0]].coherence < 0.1) == (kind == "dead")
    assert kind in str(found).split("verdict")[1]


@pytest.mark.parametrize("places", [CIRCLE, SOLID - SOLID.mean(axis=0)], ids=["circle", "solid"])
def test_talkers_with_a_dead_and_an_inverted_microphone(places, tmp_path):
    truth = [(3, 20), (220, 10)]
    heard = sound(places, 2 * towards(truth), [talker(2, 1), talker(4, 1)])
    heard[1], heard[5] = 0.03 * np.random.default_rng(1).normal(size=RATE), -heard[5]
    soundfile.write(file := tmp_path / "a.wav", heard.T / 20, RATE, "FLOAT")
    options = {"sources": "auto", "fail": "auto", "medium": "air", "horizontal": True}
    found = rmra.doa(rmra.Array.from_metres(places), data=rmra.read_recording(file), **options)
    assert np.c_[found.angles, found.elevations] == pytest.approx(np.array(truth), abs=2)
    assert [(f.position, f.kind) for f in found.faults] == [(2, "dead"), (6, "inverted")]
    assert abs(found.health[5].phase) > 170 > 10 > abs(found.health[0].phase)


def test_a_wrong_gain_in_sound():
    heard = sound(CIRCLE, 2 * towards([(100, 10)]), [talker(2, 1)])
    heard[2] *= 0.5
    options = {"sample_rate": RATE, "medium": "air", "horizontal": True, "fail": "auto"}
    found = rmra.doa(ring, data=heard, sources=1, **options)
    assert [(f.position, f.kind) for f in found.faults] == [(3, "gain")]
    assert found.health[2].gain == pytest.approx(-6, abs=0.5)


def test_a_track_passes_through_zero():
    azimuths = [345, 351, 357, 3, 9, 15]
    noise = np.random.default_rng(0).normal(size=(1, RATE // 4))
    heard = np.hstack([sound(CIRCLE, 3 * towards([(a, 0)]), noise) for a in azimuths])
    options = {"sample_rate": RATE, "medium": "air", "horizontal": True, "window": 0.25}
    found = rmra.doa(ring, data=heard, sources=1, **options)
    assert [at.angles[0] for at in found.track] == pytest.approx(azimuths, abs=0.5)
    assert max(at.uncertainties[0] for at in found.track) < 8
    assert "The sources move, so their uncertainties span the track." in found.notes
    assert rmra.plot(found).figure.axes[0].get_ylim() == (0, 360)


@pytest.mark.parametrize("hiss", [3e-11, 1e-10, 3e-9])
@pytest.mark.parametrize("angles", [[-20, 35], [-17, 43], [-11, 56]])
def test_a_cut_cable_leaves_most_channels_dead(record, angles, hiss):
    array = rmra.design(13).positions
    data = record(array, angles)
    data[5:] = record(array, [0], snr=-200, seed=1)[5:] * hiss
    found = rmra.doa(array, data=data, sources="auto", fail="auto")
    assert (found.failed, found.angles) == (array[5:], pytest.approx(angles, abs=0.5))


def test_two_of_four_sensors_give_the_angle_with_its_alias(record):
    data = record(range(4), [20])
    data[[0, 2]] = record(range(2), [0], snr=-200, seed=1) * 3e-11
    with pytest.warns(UserWarning, match="aliases"):
        found = rmra.doa(range(4), data=data, sources=1, fail="auto")
    assert found.suspect == (0, 2)
    assert found.angles + found.aliases[0] == pytest.approx([20, -41.1], abs=0.5)


def test_a_diamond():
    diamond = [(1, 0), (0, 1), (2, 1), (1, 2)]
    data = snapshots(0.05 * np.pad(diamond, ((0, 0), (0, 1))), [[0.2, -0.1, 0]])
    found = rmra.doa(diamond, data=data, sources=1)
    assert found.angles + found.elevations == pytest.approx([11.6, -5.7], abs=0.3)

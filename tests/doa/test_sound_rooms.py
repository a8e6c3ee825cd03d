"""Near sources, echo, pulses and motion."""

import numpy as np
import pytest
import soundfile
from oracle import BEST_13, A
from sounds import AIR, RATE, far_field, near_field, place, pulse, room, talker, with_errors

import rmra

pytestmark = pytest.mark.filterwarnings("error")
ULTRASOUND = {"sample_rate": "400kHz", "pitch": "4mm", "medium": "air"}


def test_two_talkers_in_a_room_with_their_ranges():
    sound = with_errors(room(BEST_13, [-35, 20], echo=True))
    result = rmra.doa(BEST_13, data=sound, sources="auto", **AIR)
    assert (result.model, result.method, result.faults) == ("room", "steered-power", ())
    assert (abs(np.subtract(result.angles, [-35, 20])) < result.uncertainties).all()
    assert max(result.uncertainties) < 1
    assert result.ranges == pytest.approx([3, 3], rel=0.1)
    angles, levels = result.spectrum()
    assert min(abs(angles[levels.argmax()] - np.array(result.angles))) < 1


@pytest.mark.parametrize("kind", ["noise", "tones"])
def test_steady_near_sources_are_counted(kind):
    tones = np.sin(2 * np.pi * np.outer([1510, 2735], np.arange(RATE) / RATE))
    signals = tones if kind == "tones" else np.random.default_rng(0).normal(size=(2, RATE))
    sound = near_field(BEST_13, [place(-50, 1), place(10, 2.5)], signals, noise=0.03)
    result = rmra.doa(BEST_13, data=sound, sources="auto", **AIR)
    assert result.angles == pytest.approx([-50, 10], abs=0.3)
    assert result.ranges == pytest.approx([1, 2.5], rel=0.05)


@pytest.mark.parametrize(("level", "angles"), [(0.35, [-35, 20]), (0, [-35])])
def test_a_steady_noise_that_a_louder_one_hides_in_a_room(level, angles):
    noises = np.random.default_rng(0).normal(size=(2, 3 * RATE)) * [[1], [level]]
    sound = room(BEST_13, [-35, 20], True, noises, absorption=0.3)[:, RATE // 4 : 3 * RATE]
    result = rmra.doa(BEST_13, data=sound, sources="auto", **AIR)
    assert result.angles == pytest.approx(angles, abs=1)


def test_an_echo_is_named_and_not_counted():
    noise = np.random.default_rng(0).normal(size=RATE)
    sound = near_field(BEST_13, [place(-30, 2), place(45, 4)], [noise, 0.9 * np.roll(noise, 96)])
    result = rmra.doa(BEST_13, data=sound, sources="auto", **AIR)
    assert result.angles == pytest.approx([-30], abs=0.3)
    assert "is an echo of that from -30.0°, 6.0 ms later" in str(result)


def test_two_reflectors_of_one_pulse_are_placed_when_asked_for():
    sound = pulse(BEST_13, -20, 8000, at=0.4) + 0.7 * pulse(BEST_13, 30, 8000, at=0.48)
    result = rmra.doa(BEST_13, data=sound, sources=2, **ULTRASOUND)
    assert result.angles == pytest.approx([-20, 30], abs=0.3)


def test_a_tone_in_a_room_is_in_doubt_and_blames_no_microphone():
    tone = np.sin(2 * np.pi * 1234 * np.arange(RATE) / RATE)
    sound = room(BEST_13, [20], echo=True, signals=[tone])[:, RATE // 4 : RATE]
    with pytest.warns(UserWarning, match="the angles may be wrong"):
        result = rmra.doa(BEST_13, data=sound, sources=1, fail="auto", **AIR)
    assert result.faults == ()
    assert abs(result.angles[0] - 20) < result.uncertainties[0]


def test_an_array_without_the_first_lag():
    sound = far_field(A, [25], [talker(0, 1)])
    result = rmra.doa(A, data=sound, sources=1, fail=[1, 2, 6], **AIR)
    assert result.angles == pytest.approx([25], abs=0.1)
    assert "Coarray MUSIC does not apply" in str(result)


def test_a_long_array_is_searched_from_coarse_to_fine():
    array = [0, 1, 2, 9, 23, 40, 61, 77, 98, 112, 119, 120]
    sound = near_field(array, [place(38, 6)], [talker(0, 1)])
    result = rmra.doa(array, data=sound, sources=1, **AIR)
    assert [*result.angles, *result.ranges] == pytest.approx([38, 6], abs=0.05)


@pytest.mark.parametrize(("array", "length"), [(BEST_13, 300), (BEST_13, 40_000), (A[:4], 2000)])
def test_a_pulse(array, length):
    result = rmra.doa(array, data=pulse(array, 25, length), sources="auto", **ULTRASOUND)
    assert result.model == "pulse"
    assert abs(result.angles[0] - 25) < result.uncertainties[0] < 2
    assert len(result.angles) == 1


def test_a_pulse_above_the_aliasing_limit():
    sound = pulse(A, 25, 2000, pitch=0.01)
    with pytest.warns(UserWarning, match="17150 Hz"):
        result = rmra.doa(A, data=sound, sources=1, **ULTRASOUND | {"pitch": "10mm"})
    assert result.angles == pytest.approx([25], abs=0.3)


def test_a_long_recording_keeps_its_first_and_its_last_talker(monkeypatch):
    monkeypatch.setattr("rmra._doa.recording.onsets._MOST_ONSETS", 300)
    parts = [near_field(BEST_13, [place(angle, 2)], [talker(0, 1)]) for angle in (-40, 0, 0, 0, 40)]
    sound = np.hstack(parts)
    result = rmra.doa(BEST_13, data=sound, sources=3, **AIR)
    assert result.angles == pytest.approx([-40, 0, 40], abs=0.3)


@pytest.fixture(scope="module")
def walk():
    """From -40° to 40° at 2 m in two seconds, and then half a second of silence."""
    rng, time = np.random.default_rng(0), np.arange(2 * RATE) / RATE
    angles, sensors = np.radians(40 * time - 40), 0.04 * (BEST_13 - np.mean(BEST_13))
    paths = np.hypot(2 * np.sin(angles) - sensors[:, None], 2 * np.cos(angles))
    hertz, phases = rng.uniform(300, 4000, 60), rng.uniform(0, 7, 60)
    late = (time - paths / 343).astype(np.float32)
    tones = sum(np.sin(2 * np.pi * f * late + p) for f, p in zip(hertz, phases, strict=True))
    sound = np.pad(tones * np.maximum(np.sin(90 * late), 0) / 40, ((0, 0), (0, RATE // 2)))
    return sound + 0.001 * rng.normal(size=sound.shape)


def test_a_window_follows_a_moving_source(cli, tmp_path, walk):
    soundfile.write(file := tmp_path / "walk.wav", walk.T, RATE)
    options = ("--pitch", "4cm", "--medium", "air", "--sources", "auto", "--window", 0.25)
    found = cli("doa", *BEST_13, "--data", file, *options, "--json").json
    assert (found["sources"], found["warnings"]) == (1, [])
    assert [len(point["angles"]) for point in found["track"]] == [1] * 8 + [0] * 2
    for point in found["track"][:8]:  # The source moves 5° from a window's middle to its end.
        assert abs(point["angles"][0] - (40 * point["time"] - 40)) < min(5, *point["uncertainties"])
        assert point["ranges"] == pytest.approx([2], rel=0.1)


def test_the_track_is_drawn(walk):
    result = rmra.doa(BEST_13, data=walk, sources=1, window=0.5, **AIR)
    drawn = rmra.plot(result)
    heard, silent = (line.get_data() for line in drawn.figure.axes[0].lines)
    assert drawn.kinds == ("track", "spectrum")
    assert (list(heard[0]), list(silent[0])) == ([0.25, 0.75, 1.25, 1.75], [2.25])
    assert list(heard[1]) == [point.angles[0] for point in result.track[:4]]


def test_motion_without_a_window_gets_a_warning(walk):
    with pytest.warns(UserWarning, match="follows|may be off") as caught:
        rmra.doa(BEST_13, data=walk, sources=3, **AIR)
    assert "window" in str(caught[0].message)


def test_a_named_method_serves_each_window():
    noise = np.random.default_rng(0).normal(size=(1, RATE // 2))
    sound = np.hstack([far_field(A, [angle], noise) for angle in (-30, 30)])
    result = rmra.doa(A, data=sound, sources=2, window=0.5, method="direct", **AIR)
    assert [point.angles for point in result.track] == [
        pytest.approx([angle], abs=0.1) for angle in (-30, 30)
    ]

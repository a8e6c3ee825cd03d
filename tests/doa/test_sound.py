import numpy as np
import pytest
import soundfile
from oracle import BEST_13, A
from sounds import AIR, RATE, far_field, near_field, place, room, talker

import rmra

pytestmark = pytest.mark.filterwarnings("error")


def test_two_talkers_with_any_microphone_dead(cli, tmp_path):
    sound = room(A, [-25, 40], echo=False)
    for row, position in enumerate(A):
        soundfile.write(file := tmp_path / "a.wav", sound.T * (np.arange(6) != row), RATE)
        options = ("--pitch", "4cm", "--medium", "air", "--sources", "auto", "--fail", "auto")
        found = cli("doa", *A, "--data", file, *options, "--json").json
        assert found["angles"] == pytest.approx([-25, 40], abs=1)
        assert (found["suspect"], found["warnings"]) == ([position], [])
    assert found["frequencies"][1] == pytest.approx(343 / 0.08)


@pytest.mark.parametrize("fault", ["hiss", "inverted", "6 dB", "late"])
def test_a_faulty_microphone(fault):
    sound = far_field(BEST_13, [-60, 12], [talker(1), 0.2 * talker(2)])
    row = sound[7]
    hiss = 0.01 * np.random.default_rng(1).normal(size=len(row))
    sound[7] = {"hiss": hiss, "inverted": -row, "6 dB": row / 2, "late": np.roll(row, 2)}[fault]
    result = rmra.doa(BEST_13, data=sound, sources=2, fail="auto", **AIR)
    assert (result.suspect, result.angles) == ((19,), pytest.approx([-60, 12], abs=0.3))


@pytest.mark.parametrize(("array", "error"), [(A, 1.5), (BEST_13, 0.2)])
def test_echo_takes_the_model_for_rooms_and_blames_no_microphone(array, error):
    sound = room(array, [20], echo=True)
    result = rmra.doa(array, data=sound, sources="auto", **AIR)
    assert (result.model, result.suspect) == ("room", ())
    assert result.angles == pytest.approx([20], abs=error)
    with pytest.warns(UserWarning, match="Echo"):
        assert rmra.doa(array, data=sound, sources=1, method="direct", **AIR).method == "direct"
    sound[2] /= 2
    result = rmra.doa(array, data=sound, sources=1, fail="auto", **AIR)
    assert result.to_dict()["faults"] == [{"position": 2, "kind": "gain"}]


def test_tones_between_bins_and_a_chosen_band():
    tones = np.sin(2 * np.pi * np.outer([515, 2000.5], np.arange(2 * RATE) / RATE))
    sound = far_field(A, [60, -30], tones) + 5
    assert rmra.doa(A, data=sound, sources=2, **AIR).angles == pytest.approx([-30, 60], abs=0.2)
    for band, angle in (("0:1kHz", 60), ((1900, 2100), -30)):
        result = rmra.doa(A, data=sound, sources="auto", frequencies=band, **AIR)
        assert result.angles == pytest.approx([angle], abs=0.2)
    with pytest.warns(UserWarning, match="aliasing limit of 4288 Hz"):
        rmra.doa(A, data=sound, sources=2, frequencies="300:7000", **AIR)


def test_more_sources_than_hydrophones():
    angles, noise = np.linspace(-55, 55, 15), np.random.default_rng(0).normal(size=(15, 4 * RATE))
    sound = far_field(BEST_13, angles, noise, transit=0.15 / 1500)
    water = AIR | {"pitch": 0.15, "medium": "water"}
    result = rmra.doa(BEST_13, data=sound.T, sources=15, **water)
    assert result.angles == pytest.approx(angles, abs=0.5)


def test_far_sources_keep_the_angles_of_music_and_get_their_powers():
    noise = np.random.default_rng(1).normal(size=(2, RATE)) * [[1], [0.3]]
    sound = far_field(A, [-40, 15], noise)
    result = rmra.doa(A, data=sound, sources=2, **AIR)
    assert (result.model, result.ranges) == ("uncorrelated", ())
    assert result.angles == rmra.doa(A, data=sound, sources=2, method="smoothing", **AIR).angles
    in_band = (4287.5 - 214) / (RATE / 2)
    assert result.powers == pytest.approx(10 * np.log10(in_band * noise.var(axis=1)), abs=0.3)
    assert (abs(np.subtract(result.angles, [-40, 15])) < result.uncertainties).all()
    assert max(result.uncertainties) < 0.5


def test_too_many_or_too_few_sources_get_a_warning():
    sound = near_field(BEST_13, [place(-30, 2), place(20, 2)], [talker(0, 1), talker(1, 1)])
    with pytest.warns(UserWarning, match="more sources than 1"):
        rmra.doa(BEST_13, data=sound, sources=1, **AIR)
    with pytest.warns(UserWarning, match="do not bear out"):
        result = rmra.doa(BEST_13, data=sound, sources=3, **AIR)
    assert sorted(each >= 90 for each in result.uncertainties) == [False, False, True]


def test_noise_holds_no_source():
    with pytest.warns(UserWarning, match="No source"):
        rmra.doa(A, data=np.random.default_rng(0).normal(size=(6, RATE)), sources="auto", **AIR)


def test_sound_that_lies_above_the_band():
    sound = far_field(A, [33], [talker(0)])
    with pytest.warns(UserWarning, match=r"\w"):
        result = rmra.doa(A, data=sound, sources=1, **AIR | {"pitch": 4})
    assert "Almost none of the sound lies in the band of 2 to 43 Hz" in str(result)


def test_blocks_do_not_change_the_result(monkeypatch):
    sound, seen = far_field(A, [33], [talker(0)]), []
    whole = rmra.doa(A, data=sound, sources=1, **AIR)
    monkeypatch.setattr("rmra._doa.recording.bins.BLOCK_VALUES", 6 * 777)
    monkeypatch.setattr("rmra._doa.recording.samples.BLOCK_VALUES", 6 * 777)
    cut = rmra.doa(A, data=sound, sources=1, progress=lambda _, f: seen.append(f), **AIR)
    assert cut.snapshots == whole.snapshots
    np.testing.assert_allclose(cut.spectrum(), whole.spectrum(), atol=1e-3)
    assert len(seen) > 30
    assert seen[-1] > 0.98


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"pitch": None}, "needs the length of a grid step"),
        ({"frequency": 1000}, "for one frequency"),
        ({"frequencies": "3000:300"}, "from low to high"),
        ({"frequencies": "1:4kHz"}, "both ends"),
        ({"frequencies": "9kHz:10kHz"}, "above the recording's 8000 Hz"),
        ({"estimator": "root"}, "not on sound"),
        ({"method": "ml"}, "not on sound"),
        ({"sources": 7}, "7 sources are too many"),
        ({"window": 0.001}, "from 0.0233 to 1 for this recording"),
        ({"window": 250}, "is in seconds"),
        ({"data": np.ones((5, RATE))}, "5 channels for 6 sensors"),
        ({"data": np.ones((6, 50))}, "too short"),
        ({"data": np.ones((6, RATE))}, "every row of the data is stuck"),
    ],
)
def test_bad_input(options, cause):
    with pytest.raises(rmra.RmraError, match=cause):
        rmra.doa(A, **{"data": np.eye(6, RATE), "sources": 1} | AIR | options)

"""Faulty channels and spoilt samples in sound."""

import numpy as np
import pytest
import soundfile
from oracle import BEST_13, A
from sounds import AIR, RATE, far_field, near_field, place, pulse, room, talker, with_errors

import rmra

pytestmark = pytest.mark.filterwarnings("error")
FOUR = [0, 1, 2, 3]
NOISE = np.random.default_rng(1).normal(size=(1, RATE))


def named(result):
    return sorted((fault.position, fault.kind) for fault in result.faults)


@pytest.fixture(scope="module", params=[BEST_13, FOUR], ids=["13", "4"])
def in_a_room(request):
    array = request.param
    return array, with_errors(room(array, [35], echo=True, signals=[talker(0, 1)]))


@pytest.mark.parametrize(
    ("kind", "rows"),
    [("dead", [3]), ("dead", [0, 3]), ("dropout", [1]), ("inverted", [2]), ("swapped", [0, 2])],
)
def test_each_fault_is_named_and_mended_in_a_room(in_a_room, kind, rows, recwarn):
    array, healthy = in_a_room
    sound, hiss = healthy.copy(), np.random.default_rng(2).normal(size=healthy.shape)
    if kind in ("dead", "dropout"):
        part = np.s_[rows, 3000:9000] if kind == "dropout" else np.s_[rows, :]
        sound[part] = (1e-4 if kind == "dropout" else healthy.std()) * hiss[part]
    else:
        sound[rows] = healthy[rows[::-1]] * (1 if kind == "swapped" else -1)
    result = rmra.doa(array, data=sound, sources=1, fail="auto", **AIR)
    assert named(result) == [(array[row], kind) for row in rows]
    assert result.failed == (() if kind == "swapped" else result.suspect)
    assert abs(result.angles[0] - 35) < result.uncertainties[0]
    assert len(array) - len(result.failed) < 4 or abs(result.angles[0] - 35) < 4


@pytest.mark.parametrize("distance", [0.05, 0.2, 0.4])
def test_a_close_talker_is_never_blamed_on_the_channels(distance, recwarn):
    """A wall echoes it. The nearest lies past the search's reach, and gets a warning."""
    array, voice = rmra.design(12).positions, talker(0, 1)
    echo = np.roll(voice, 300) * distance / 2
    sound = with_errors(near_field(array, [place(8, distance), place(-50, 3)], [voice, echo]))
    result = rmra.doa(array, data=sound, sources=1, fail="auto", **AIR)
    assert result.faults == ()
    if distance < 0.1:
        assert result.warnings
    else:
        assert result.angles + result.ranges == pytest.approx((8, distance), rel=0.1)
        assert max(abs(each.gain) for each in result.health) < 2


def test_most_microphones_may_be_dead():
    sound = far_field(BEST_13, [25], NOISE)
    sound[5:] = 0.3 * np.random.default_rng(2).normal(size=sound[5:].shape)
    result = rmra.doa(BEST_13, data=sound, sources="auto", fail="auto", **AIR)
    assert (result.failed, result.angles) == (BEST_13[5:], pytest.approx([25], abs=0.3))


def test_a_fault_that_is_not_mended_is_a_warning():
    sound = far_field(FOUR, [25], NOISE)[[2, 1, 0, 3]]
    with pytest.warns(UserWarning, match="swapped|may be wrong") as caught:
        result = rmra.doa(FOUR, data=sound, sources=1, **AIR)
    assert "are swapped" in str(caught[0].message)
    assert (named(result), result.failed) == ([(0, "swapped"), (2, "swapped")], ())
    assert abs(result.angles[0] - 25) < result.uncertainties[0]


def test_two_explanations_blame_no_microphone():
    """With the inner two swapped, four in a row look mirrored with the outer two swapped."""
    sound = far_field(FOUR, [25], NOISE)[[0, 2, 1, 3]]
    with pytest.warns(UserWarning, match="may be wrong"):
        result = rmra.doa(FOUR, data=sound, sources=1, fail="auto", **AIR)
    assert result.faults == ()
    assert result.warnings[0].count("are swapped") == 2


def test_a_microphone_far_from_the_others_is_not_dead(recwarn):
    array = [*A, 5000]
    result = rmra.doa(array, data=far_field(array, [25], NOISE), sources=1, fail="auto", **AIR)
    assert (result.faults, result.angles) == ((), pytest.approx([25], abs=0.1))


def test_faults_in_one_pulse():
    sound = pulse(BEST_13, 25, 4000)
    sound[3], sound[8] = 0.03 * NOISE[0, :4000], -sound[8]
    options = AIR | {"sample_rate": 400e3, "pitch": 0.004}
    result = rmra.doa(BEST_13, data=sound, sources=1, fail="auto", **options)
    assert named(result) == [(4, "dead"), (24, "inverted")]


@pytest.mark.parametrize("kind", ["clipped", "overflow"])
@pytest.mark.parametrize("signal", [NOISE, [talker(0, 1)]], ids=["noise", "talker"])
def test_overload_is_named(cli, tmp_path, kind, signal):
    sound = far_field(A, [25], signal)
    loud = np.round(32767 * sound / np.quantile(abs(sound), 0.8)).astype(int)
    samples = np.clip(loud, -32768, 32767) if kind == "clipped" else loud
    soundfile.write(file := tmp_path / "loud.wav", samples.astype(np.int16).T, RATE)
    options = ("--pitch", "4cm", "--medium", "air", "--sources", "auto", "--json")
    found = cli("doa", *A, "--data", file, *options).json
    assert found["warnings"][0].startswith("All channels are clipped")
    assert ("overflow" in found["warnings"][0], found["faults"]) == (kind == "overflow", [])


def test_one_clipped_channel_is_named():
    sound = far_field(A, [25], NOISE)
    sound[4] = np.clip(sound[4], -1.5, 1.5)
    with pytest.warns(UserWarning, match="Channel 5 is clipped"):
        rmra.doa(A, data=sound, sources=1, **AIR)


@pytest.mark.parametrize("hertz", [1000, 4000])
def test_a_tone_at_full_scale_is_no_overload(hertz):
    leads = np.multiply(A, 0.04 / 343 * np.sin(np.radians(25)))[:, None]
    tone = np.sin(2 * np.pi * hertz * (np.arange(RATE) / RATE + leads))
    result = rmra.doa(A, data=np.round(32767 * tone).astype(np.int16), sources=1, **AIR)
    assert result.angles == pytest.approx([25], abs=0.1)


@pytest.mark.parametrize(
    ("rows", "who"), [([0] * 6, "All channels"), ([0, 1, 1, 3, 4, 5], "Channels 2, 3")]
)
def test_identical_channels(rows, who):
    sound = far_field(A, [25], NOISE)[rows] * np.linspace(1, 1.1, 6)[:, None]
    with pytest.warns(UserWarning, match="identical|may be wrong"):
        result = rmra.doa(A, data=sound, sources=1, **AIR)
    assert result.warnings[0].startswith(f"{who} are identical")
    assert result.uncertainties[0] >= 90

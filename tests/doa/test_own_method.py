"""A user's own estimator in `doa` and `study`."""

from functools import partial

import numpy as np
import pytest
from oracle import A
from sounds import AIR, RATE

import rmra

pytestmark = pytest.mark.filterwarnings("error")
TWO = [-20, 35]
ARRAY = rmra.Array([0, 2, 1, 3, 5, 6], pitch="4cm", groups="a a b b c c")
WAVE = {"frequency": "3kHz", "medium": "air"}


def music(array, covariance, sources, step=0.05):
    angles = np.arange(-89, 89, step)
    noise = np.linalg.eigh(covariance)[1][:, :-sources]
    null = np.linalg.norm(noise.conj().T @ array.steering(angles), axis=0)
    dips = np.flatnonzero((null < np.roll(null, 1)) & (null < np.roll(null, -1)))
    return angles[dips[np.argsort(null[dips])[:sources]]]


def test_it_gets_the_working_sensors_with_their_wave_and_the_covariance_of_the_data():
    data, seen = 7 * rmra.simulate(ARRAY, TWO, **WAVE), []

    def spy(array, covariance, sources):
        seen.append((array, covariance, sources))
        return music(array, covariance, sources)

    result = rmra.doa(ARRAY, data=data, sources="auto", fail=1, method=spy, **WAVE)
    ((array, covariance, sources),) = seen
    assert (array.positions, array.groups, sources) == ((0, 2, 3, 5, 6), tuple("aabcc"), 2)
    rows = np.delete(data, 2, axis=0)
    assert covariance == pytest.approx(rows @ rows.conj().T / 1000)
    assert (result.method, result.array) == ("spy", ARRAY)
    assert result.angles == pytest.approx(TWO, abs=0.3)
    assert (np.abs(np.subtract(result.angles, TWO)) < result.uncertainties).all()
    assert result.powers == pytest.approx([20 * np.log10(7)] * 2, abs=0.5)
    assert "spy" in str(result)


def test_a_swap_is_undone_before_it_runs():
    data = rmra.simulate(range(8), TWO)[[0, 5, 2, 3, 4, 1, 6, 7]]
    result = rmra.doa(range(8), data=data, sources=2, fail="auto", method=partial(music, step=0.1))
    assert (result.suspect, result.method) == ((1, 5), "music")
    assert result.angles == pytest.approx(TWO, abs=0.2)


def test_its_angles_are_kept_and_doubted_when_they_are_wrong():
    with pytest.warns(UserWarning, match="do not bear out a source at 60.0°"):
        result = rmra.doa(A, data=rmra.simulate(A, TWO), sources=2, method=lambda *_: [60, -20])
    assert result.angles == pytest.approx([-20, 60])
    assert result.uncertainties[1] > 25


def test_a_radar_and_a_plane():
    radar = rmra.Radar(tx=[4, 0, 3], rx=[0, 1, 2, 3])
    result = rmra.doa(radar, simulate=TWO, fail_rx=1, method=music, spacing=0.4)
    assert result.angles == pytest.approx(TWO, abs=0.2)
    assert (result.radar, result.array) == (radar, radar.virtual)

    def beam(array, covariance, sources):
        pairs = np.mgrid[-60:61, -60:61].reshape(2, -1).T
        a = array.steering(pairs)
        return pairs[(a.conj() * (covariance @ a)).sum(axis=0).real.argmax()]

    plane = [(x, y) for x in range(3) for y in range(3)]
    result = rmra.doa(plane, simulate=[(25, -10)], method=beam)
    assert [*result.angles, *result.elevations] == pytest.approx([25, -10])
    assert not hasattr(result, "radar")


def test_it_may_place_sources_that_coarray_music_cannot():
    result = rmra.doa([0, 2, 4, 6], simulate=10, spacing=0.25, method=music)
    assert result.angles == pytest.approx([10], abs=0.2)


def test_a_study_runs_a_closure_on_every_failure():
    sizes = []

    def counted(array, covariance, sources):
        sizes.append(len(array))
        return music(array, covariance, sources)

    result = rmra.study([ARRAY], TWO, trials=4, method=counted, **WAVE)
    assert sorted(sizes) == [4] * 12 + [6] * 4  # Each group fails whole.
    assert all(case.resolved == 1 and case.rms_error < 3 * case.crb for case in result.cases)
    assert result == rmra.study([ARRAY], TWO, trials=4, method=music, threads=2, **WAVE)


@pytest.mark.parametrize(
    ("method", "cause"),
    [
        (lambda *_: 1 / 0, "raised ZeroDivisionError"),
        (lambda covariance: TWO, "raised TypeError"),
        (lambda *_: None, "returned None"),
        (lambda *_: [1j, 2], "not real numbers"),
        (lambda *_: [[1, 2], [3]], "not real numbers"),
        (lambda *_: [5], r"shape \(1,\); expected \(2,\)"),
        (lambda *_: np.eye(2), r"shape \(2, 2\)"),
        (lambda *_: [np.nan, 5], r"\[nan, 5.0\]"),
        (lambda *_: [5, 120], "from -90° to 90°"),
    ],
)
def test_its_mistakes_are_reported_as_its_own(method, cause):
    with pytest.raises(rmra.RmraError, match=f"your method.*<lambda>.*{cause}"):
        rmra.doa(A, simulate=TWO, method=method)
    with pytest.raises(rmra.RmraError, match=f"your method.*<lambda>.*{cause}"):
        rmra.study([A], TWO, trials=1, method=method)


def test_sound_is_refused():
    with pytest.raises(rmra.RmraError, match="works at one frequency, and not on sound"):
        rmra.doa(A, data=np.eye(6, RATE), sources=1, method=music, **AIR)

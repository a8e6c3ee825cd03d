"""The choice of model, and how sure the answer is."""

import numpy as np
import pytest
from oracle import BEST_13, A

import rmra

pytestmark = pytest.mark.filterwarnings("error")
FOUR = [-41, -8, 17, 50]


def echoes(record, array, angles, count=200, seed=0):
    rng = np.random.default_rng(seed)
    waves = np.exp(1j * np.pi * np.outer(array, np.sin(np.radians(angles))))
    field = waves @ np.exp(2j * np.pi * rng.random((len(angles), 1)))
    return field * record([0], [0], count, snr=300, seed=seed + 1) + record(array, [], count)


def test_where_music_is_right_its_angles_stay(record):
    data = record(BEST_13, FOUR)
    result = rmra.doa(BEST_13, data=data, sources=4)
    assert result.angles == rmra.doa(BEST_13, data=data, sources=4, method="smoothing").angles
    assert (result.model, result.method) == ("uncorrelated", "smoothing")


def test_a_weak_source_that_music_loses(record):
    levels = [0, -20, -7, -14]
    data = 10 * record(BEST_13, FOUR, 1000, snr=20, levels=levels, errors=(1, 5))
    result = rmra.doa(BEST_13, data=data, sources=4)
    assert result.angles == pytest.approx(FOUR, abs=0.2)
    assert result.powers == pytest.approx(np.add(levels, 20), abs=1)
    assert (result.model, result.method) == ("uncorrelated", "ml")
    assert "MUSIC misplaces" in str(result)
    for named in ({"method": "smoothing"}, {"estimator": "root"}):
        with pytest.warns(UserWarning, match="do not bear out|more sources"):
            by_music = rmra.doa(BEST_13, data=data, sources=4, **named)
        assert by_music.method == "smoothing"
        assert by_music.angles != pytest.approx(FOUR, abs=2)


@pytest.mark.parametrize("sources", [4, "auto"])
def test_coherent_sources(record, sources):
    result = rmra.doa(BEST_13, data=echoes(record, BEST_13, FOUR), sources=sources)
    assert (result.model, result.faults) == ("coherent", ())
    assert result.angles == pytest.approx(FOUR, abs=0.2)
    assert result.powers == pytest.approx([0] * 4, abs=1)
    angles, levels = result.spectrum()
    assert np.abs(angles[levels.argmax()] - FOUR).min() < 0.5


@pytest.mark.parametrize("rows", [[1], [11], [5, 9]])
def test_a_fault_that_leads_the_fit_of_coherent_sources_astray(record, rows):
    data, kind = echoes(record, BEST_13, FOUR[:3], seed=4), "swapped" if rows[1:] else "inverted"
    data[rows] = data[rows[::-1]] * (1 if rows[1:] else -1)
    result = rmra.doa(BEST_13, data=data, sources=3, fail="auto")
    assert [(f.position, f.kind) for f in result.faults] == [(BEST_13[r], kind) for r in rows]
    assert result.angles == pytest.approx(FOUR[:3], abs=0.3)


def test_a_dropout_where_coherent_sources_nearly_cancel(record):
    data, noise = echoes(record, BEST_13, [-41, 17]), record(BEST_13, [], 200, seed=7)
    row = np.abs(np.mean(abs(data) ** 2, axis=1) - 0.25).argmin()
    data = data + noise
    assert rmra.doa(BEST_13, data=data, sources=2).faults == ()
    data[row, 60:130] = noise[row, 60:130]
    result = rmra.doa(BEST_13, data=data, sources=2, fail="auto")
    assert [(f.position, f.kind) for f in result.faults] == [(BEST_13[row], "dropout")]


def test_an_echo_beside_an_independent_source(record):
    data = echoes(record, BEST_13, [-41, 17]) + record(BEST_13, [50], 200, levels=-6, seed=5)
    assert rmra.doa(BEST_13, data=data, sources=3).angles == pytest.approx([-41, 17, 50], abs=0.3)


def test_exact_data_give_exact_angles():
    a = np.exp(1j * np.pi * np.outer(BEST_13, np.sin(np.radians(FOUR))))
    for given in ({"data": a @ [1, 1j, -0.5, 2]}, {"covariance": a @ a.conj().T}):
        result = rmra.doa(BEST_13, sources=4, method="ml", **given)
        assert result.angles == pytest.approx(FOUR, abs=1e-4)


@pytest.mark.parametrize(("sources", "snr"), [(4, 30), (18, 10)])
def test_ml_reaches_the_bound(sources, snr):
    angles = np.linspace(-50, 55, sources)
    options = {"simulate": angles, "snr": snr, "method": "ml"}
    results = [rmra.doa(BEST_13, seed=seed, **options) for seed in range(72 // sources)]
    error = np.sqrt(np.mean([result.rms_error**2 for result in results]))
    assert error / results[0].crb == pytest.approx(1, abs=0.3)
    bounds = np.array(rmra.crb(BEST_13, angles, snr=snr))
    assert results[0].uncertainties / bounds == pytest.approx([2.2] * sources, abs=0.6)


def test_simulations_and_studies_keep_music_unless_asked():
    assert rmra.doa(A, simulate=[-20, 10]).method == "smoothing"
    options = {"snr": 30, "snapshots": 100, "trials": 2}
    default, ml = (rmra.study([A], [-20, 10], **options, **m) for m in ({}, {"method": "ml"}))
    assert ml.cases[0].rms_error < default.cases[0].rms_error / 3


@pytest.mark.parametrize("count", [1, 500])
def test_uncertainties_hold_the_truth_on_imperfect_hardware(record, count):
    ratios = []
    for seed in range(15):
        data = record(BEST_13, [-20, 35], count, snr=25, errors=(1, 10), seed=seed)
        result = rmra.doa(BEST_13, data=data, sources=2, method="ml")
        ratios += list(np.abs(np.subtract(result.angles, [-20, 35])) / result.uncertainties)
    assert np.mean(np.less(ratios, 1)) > 0.8
    assert np.median(ratios) > 0.15  # They are not simply wide.


def test_the_lags_past_a_hole_are_used(record):
    array = (0, 1, 7, 11, 15, 19)
    assert rmra.doa(array, data=record(array, FOUR[:3]), sources=3).angles == pytest.approx(
        FOUR[:3], abs=0.2
    )
    with pytest.raises(rmra.RmraError, match="hole at lag 1"):
        rmra.doa([0, 2, 4, 6], data=record([0, 2, 4, 6], [10]), sources=1, method="direct")


def test_a_lone_far_sensor_leaves_its_fringes_in_doubt(record):
    array = (*A, 500)
    with pytest.warns(UserWarning, match="uncertain by"):
        result = rmra.doa(array, data=record(array, [20], errors=(1, 10)), sources=1, method="ml")
    assert abs(result.angles[0] - 20) < result.uncertainties[0] < 5


def test_too_many_sources_to_fit_still_get_margins():
    array, angles = rmra.design(60).positions, np.linspace(-60, 60, 260)
    result = rmra.doa(array, simulate=angles, snapshots=5000)
    assert np.mean(np.abs(result.angles - angles) < result.uncertainties) > 0.85
    assert np.median(result.powers) == pytest.approx(0, abs=1)
    with pytest.raises(rmra.RmraError, match="limit of 250"):
        rmra.doa(array, simulate=angles, method="ml")


def test_steady_coherent_sources_are_no_offset(record):
    field = record(BEST_13, FOUR[:3], 1, snr=300)
    result = rmra.doa(BEST_13, data=field + record(BEST_13, [], 200, seed=1), sources="auto")
    assert result.angles == pytest.approx(FOUR[:3], abs=0.3)

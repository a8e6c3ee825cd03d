"""`simulate`, and the objects that direction finding takes and hands out."""

import pickle

import numpy as np
import pytest
from oracle import A

import rmra

pytestmark = pytest.mark.filterwarnings("error")
RADAR = rmra.Radar(tx=[4, 0, 3], rx=[3, 2, 1, 0])


@pytest.mark.parametrize(
    ("given", "angles", "wave"),
    [
        (rmra.Array([0, 2, 1, 6], pitch="4cm"), [35, -20], {"frequency": 3e3, "medium": "air"}),
        (rmra.Array([(0, 0), (2, 1), (0, 1)], spacing=0.3), [(35, -20)], {}),
        (RADAR, [10], {}),
    ],
)
def test_the_covariance_is_that_of_the_steering_vectors(given, angles, wave):
    x = rmra.simulate(given, angles, snr=3, snapshots=40_000, **wave)
    a = getattr(given, "virtual", given).steering(angles, **wave)
    expected = a @ a.conj().T + 10**-0.3 * np.eye(len(a))
    assert x @ x.conj().T / 40_000 == pytest.approx(expected, abs=0.06)


def test_a_seed_gives_the_snapshots_that_doa_simulates():
    options = {"snr": 5, "snapshots": 300, "seed": 3}
    x = rmra.simulate(A, [35, -20], **options)
    found = rmra.doa(A, data=x, sources=2, method="smoothing").angles
    assert found == pytest.approx(rmra.doa(A, simulate=[35, -20], **options).angles)
    assert (x != rmra.simulate(A, [35, -20], **options | {"seed": 4})).all()


@pytest.mark.parametrize(
    ("array", "options", "cause"),
    [
        (A, {"angles": [95]}, "out of range"),
        (A, {"angles": []}, "number of sources"),
        (A, {"angles": 5, "snapshots": 0}, "snapshots="),
        (range(100), {"angles": 5, "snapshots": 10**7}, "channels times snapshots"),
        (RADAR, {"angles": 5, "coupling": rmra.Coupling()}, "only on a line"),
    ],
)
def test_bad_input(array, options, cause):
    with pytest.raises(rmra.RmraError, match=cause):
        rmra.simulate(array, **options)


def test_a_group_is_failed_by_its_label():
    array = rmra.Array([0, 2, 1, 3, 5, 6], groups="a a b b c c")
    assert rmra.doa(array, simulate=20, fail="c").failed == (5, 6)
    assert rmra.crb(array, 20, fail="c") == pytest.approx(rmra.crb([0, 1, 2, 3], 20))


def test_a_radar_has_a_bound_and_a_study():
    bound = rmra.doa(RADAR, simulate=20).crb
    assert rmra.crb(RADAR, 20) == rmra.crb(RADAR.virtual, 20) == pytest.approx([bound])
    assert rmra.doa(RADAR.virtual, simulate=20).angles == pytest.approx([20], abs=0.1)
    cases = rmra.study([RADAR], 20, trials=2).cases
    assert [case.failed for case in cases] == [None, *range(8)]
    assert cases[0].crb == pytest.approx(bound)
    assert cases[4].crb == pytest.approx(rmra.crb(RADAR, 20, fail=3)[0])


def test_the_result_for_a_radar_stands_for_its_virtual_elements():
    result = rmra.doa(RADAR, simulate=20)
    assert rmra.crb(result, 20) == rmra.crb(range(8), 20)
    assert rmra.export(result, format="csv").text == rmra.export(range(8), format="csv").text


def test_a_stated_spacing_stays_with_the_array():
    assert rmra.doa(A, simulate=20, spacing=0.4).array == rmra.Array(A, spacing=0.4)


@pytest.mark.parametrize("snapshots", [1, 200])
def test_a_result_is_pickled_with_its_spectrum(snapshots):
    data = rmra.simulate(A, [20], snr=30, snapshots=snapshots)
    data[4] = 0
    result = rmra.doa(A, data=data, sources=1, fail="auto")
    copy = pickle.loads(pickle.dumps(result))
    assert (copy, copy.faults) == (result, (rmra.Fault(5, "dead"),))
    np.testing.assert_array_equal(copy.spectrum(), result.spectrum())

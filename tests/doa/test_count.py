import numpy as np
import pytest
from oracle import BEST_13, A

import rmra

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("array", "angles", "options"),
    [
        (BEST_13, [12], {"snr": 300}),
        (BEST_13, [-20, 35], {"snr": -10}),
        (BEST_13, [-20, 10, 11.5], {}),
        (BEST_13, [-40, 5, 35], {"levels": [0, -15, -8]}),
        (BEST_13, np.linspace(-50, 55, 18), {}),
        (A, [-50, -20, 5, 25, 50], {}),
        ((0, 1, 4, 6), [-50, -20, 5, 25, 50], {}),
        ((0, 1, 2, 3, 5, 6, 500), [-20, 35], {}),
    ],
)
def test_sources_are_counted(record, array, angles, options):
    data = record(array, angles, **options)
    for given in ({"data": data}, {"covariance": data @ data.conj().T}):
        result = rmra.doa(array, sources="auto", **given)
        assert result.sources == len(angles)
        assert result.angles == pytest.approx(angles, abs=1)


def test_noise_holds_no_source(record, tmp_path):
    with pytest.warns(UserWarning, match="No source"):
        result = rmra.doa(A, data=record(A, []), sources="auto")
    assert (result.angles, result.sources) == ((), 0)
    assert not result.spectrum()[1].any()


@pytest.mark.parametrize(
    ("array", "angles", "options", "sources", "doubt"),
    [
        (BEST_13, [-20, 35], {}, 3, "do not bear out"),
        (A, [-20, 35], {}, 1, "more sources than 1"),
        (BEST_13, np.linspace(-50, 55, 18), {}, 2, "more sources than 2"),
        ((0, 1), [40], {"snr": -10}, 1, "is uncertain by"),
    ],
)
def test_a_wrong_angle_is_not_silent(record, array, angles, options, sources, doubt):
    with pytest.warns(UserWarning, match=r"\w") as caught:
        result = rmra.doa(array, data=record(array, angles, 1000, **options), sources=sources)
    assert doubt in str(result)
    assert result.warnings == tuple(str(each.message) for each in caught)


def test_a_weak_source_that_was_not_asked_for_is_only_noted(record):
    result = rmra.doa(BEST_13, data=record(BEST_13, [-20, 35], levels=[0, -12]), sources=1)
    assert result.angles == pytest.approx([-20], abs=0.1)
    assert "the others are weaker" in str(result)


@pytest.mark.parametrize("count", [1, 3])
def test_a_few_snapshots_are_counted_too(record, count):
    result = rmra.doa(BEST_13, data=record(BEST_13, [-30, 5], count, snr=25), sources="auto")
    assert result.angles == pytest.approx([-30, 5], abs=0.3)

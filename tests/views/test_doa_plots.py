import numpy as np
import pytest
from oracle import BEST_13, A

import rmra


@pytest.mark.parametrize(("sensors", "sources"), [(13, 3), (100, 60)])
def test_the_spectrum_loses_no_peak(sensors, sources):
    array, angles = rmra.design(sensors).positions, np.linspace(-70, 61, sources)
    a = np.exp(1j * np.pi * np.outer(array, np.sin(np.radians(angles))))
    result = rmra.doa(array, covariance=a @ a.conj().T + np.eye(sensors), sources=sources)
    x, y = rmra.plot(result).figure.axes[0].lines[0].get_data()
    # An exact covariance has all its peaks at full height, each narrower than any grid.
    assert min(y[abs(x - angle) < 0.05].max() for angle in angles) > -1
    assert len(x) < 5000


def test_a_long_array_is_drawn_by_sensor_number():
    def axis(array):
        return rmra.plot(rmra.study([array], [5], trials=1)).figure.axes[0].lines[0].get_xdata()

    assert list(axis(BEST_13)) == list(BEST_13)
    assert list(axis([*A, 900])) == [1, 2, 3, 4, 5, 6, 7]

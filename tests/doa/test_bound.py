"""The bound against a Fisher matrix that is differentiated numerically, to 50 digits."""

import mpmath
import numpy as np
import pytest

import rmra


def numerical_bound(positions, degrees, snr, snapshots):
    """From tr(R⁻¹ R' R⁻¹ R') alone, for the angles, the powers and the noise."""
    count, step = len(degrees), mpmath.mpf(10) ** -20
    point = [*map(mpmath.radians, degrees), *[1] * count, mpmath.mpf(10) ** (-snr / 10)]

    def covariance(values):
        total = values[-1] * mpmath.eye(len(positions))
        for angle, power in zip(values[:count], values[count:-1], strict=True):
            a = mpmath.matrix([mpmath.expjpi(x * mpmath.sin(angle)) for x in positions])
            total += power * a * a.H
        return total

    def moved(index, by):
        return covariance([value + by * (i == index) for i, value in enumerate(point)])

    inverse = covariance(point) ** -1
    slopes = [inverse * (moved(i, step) - moved(i, -step)) / (2 * step) for i in range(len(point))]
    cells = list(np.ndindex(len(positions), len(positions)))
    fisher = mpmath.matrix(
        [[sum(a[i, j] * b[j, i] for i, j in cells).real for b in slopes] for a in slopes]
    )
    variances = (snapshots * fisher) ** -1
    return [float(mpmath.degrees(mpmath.sqrt(variances[i, i]))) for i in range(count)]


@pytest.mark.parametrize(
    ("positions", "degrees", "snr"),
    [
        ([0, 1, 2, 3, 5, 6], [-20, 35], 10),
        ([0, 1, 4, 6], [-50, -25, 0, 20, 45], 0),
        ([0, 1, 2, 6, 10, 13], [-60, -44, -30, -15, 0, 13, 29, 43, 58], 10),
        ([0, 1, 4, 6], [-50, -25, 0, 20, 45], 40),
    ],
)
def test_with_few_sources_and_with_more_than_sensors(positions, degrees, snr):
    with mpmath.workdps(50):
        expected = numerical_bound(positions, degrees, snr, 500)
    assert rmra.crb(positions, degrees, snr=snr, snapshots=500) == pytest.approx(expected, rel=1e-8)

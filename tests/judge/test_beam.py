import math
import random

import numpy as np
import pytest
from oracle import A

import rmra

BEST_16 = (0, 1, 2, 3, 5, 7, 16, 18, 26, 29, 35, 38, 39, 43, 46, 47)
ANGLES = np.linspace(-90, 90, 36_001)


def terms(array, steer, spacing):
    sines = np.sin(np.radians(ANGLES)) - math.sin(math.radians(steer))
    return np.exp(2j * np.pi * spacing * np.outer(array, sines))


def dense(factor, steer):
    """The width and the peak sidelobe, by walking outwards from the beam in steps of 0.005°."""
    level, centre = 20 * np.log10(abs(factor) + 1e-300), abs(ANGLES - steer).argmin()
    edges, peaks = [], []
    for side in (slice(centre, None, -1), slice(centre, None)):
        below, rising = level[side] < -10 * math.log10(2), np.diff(level[side]) > 1e-12
        edges += list(ANGLES[side][below][:1])
        peaks += [level[side][start:].max() for start in np.flatnonzero(rising)[:1]]
    width = edges[1] - edges[0] if len(edges) == 2 else None
    if len(edges) == 1:
        width = 2 * (90 - edges[0] * math.copysign(1, steer))
    return width, max(peaks, default=None)


def cases(count):
    rng = random.Random(1)
    for _ in range(count):
        array = sorted(rng.sample(range(rng.choice((9, 20, 40))), rng.randint(3, 8)))
        array += [array[-1] + 30] * (rng.random() < 0.2)
        steer = rng.choice((0, 0, 20, -45, 60, 75, -85, 90, -90))
        yield array, steer, rng.choice((0.5, 0.5, 0.05, 0.25, 0.4, 0.45, 0.7, 1.3))


@pytest.mark.parametrize(("array", "steer", "spacing"), list(cases(40)))
def test_agrees_with_a_dense_pattern(array, steer, spacing):
    result, each = rmra.beam(array, steer=steer, spacing=spacing), terms(array, steer, spacing)
    width, peak = dense(each.mean(axis=0), steer)
    assert result.beamwidth == pytest.approx(width, abs=0.0101)
    assert result.peak_sidelobe == pytest.approx(peak, abs=0.002)
    if peak is not None:
        there = each[:, abs(ANGLES - result.peak_sidelobe_angle).argmin()].mean()
        assert 20 * math.log10(abs(there)) == pytest.approx(peak, abs=0.002)
        assert result.peak_sidelobe_angle != pytest.approx(steer)
    left = (each.sum(axis=0) - each) / (len(array) - 1)
    after = {sensor: dense(row, steer)[1] for sensor, row in zip(array, left, strict=True)}
    worst = max((level for level in after.values() if level is not None), default=None)
    assert result.worst_failure_sidelobe == pytest.approx(worst, abs=0.002)
    assert after.get(result.worst_failure_sensor) == pytest.approx(worst, abs=0.002)


def test_known_figures():
    result = rmra.beam(BEST_16)
    found = (result.beamwidth, result.peak_sidelobe, result.worst_failure_sidelobe)
    assert found == pytest.approx((1.697, -6.488, -5.021), abs=1e-3)
    assert (result.worst_failure_sensor, result.grating_lobes) == (26, ())
    uniform = (result.uniform.beamwidth, result.uniform.peak_sidelobe)
    assert uniform == pytest.approx((6.359, -13.147), abs=1e-3)
    assert "coarray processing" in str(result)


def test_the_worst_failure_of_a_large_array_is_that_failure():
    array = rmra.design(200)
    result = rmra.beam(array)
    failed = rmra.beam(array, fail=result.worst_failure_sensor)
    assert failed.peak_sidelobe == pytest.approx(result.worst_failure_sidelobe, abs=1e-5)


@pytest.mark.parametrize(
    ("array", "options", "angles"),
    [
        (A, {"steer": 90}, [-90]),
        (A, {"steer": 30, "spacing": 1}, [-30]),
        ([0, 4, 12], {}, [-90, -30, 30, 90]),
    ],
)
def test_grating_lobes(array, options, angles):
    result = rmra.beam(array, **options)
    assert (result.grating_lobes, result.peak_sidelobe) == (pytest.approx(angles, abs=1e-4), 0)


def test_two_sensors_have_no_sidelobe(cli):
    found = cli("beam", 0, 1, "--json").json
    assert (found["beamwidth"], found["peak_sidelobe"]) == (pytest.approx(60), None)
    assert "does not fall to half power" in cli("beam", 0, 1, "--spacing", 0.1).out


@pytest.mark.parametrize(
    ("array", "options", "cause"),
    [
        (A, {"steer": 91}, "-90 to 90"),
        (A, {"spacing": 0}, "wavelengths"),
        (A, {"fail": 4}, "no sensor at 4"),
        ([0, 1, 5_000_000], {}, "4,000,000"),
    ],
)
def test_bad_input(array, options, cause):
    with pytest.raises(rmra.RmraError, match=cause):
        rmra.beam(array, **options)

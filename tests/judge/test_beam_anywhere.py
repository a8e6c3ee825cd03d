"""Beams off a grid, against a plain scan of the sensors' own coordinates."""

import json

import numpy as np
import pytest
from scipy.ndimage import maximum_filter

import rmra

AIR = {"medium": "air"}


def scattered(axes, count, seed):
    return np.pad(
        np.random.default_rng(seed).uniform(-0.1, 0.1, (count, axes)), ((0, 0), (0, 3 - axes))
    )


def circle(count, radius=0.05):
    turns = 2 * np.pi * np.arange(count) / count
    return radius * np.column_stack([np.cos(turns), np.sin(turns), 0 * turns])


def unit(azimuth, elevation, horizontal):
    a, e = np.broadcast_arrays(np.radians(azimuth), np.radians(elevation))
    ahead, across, up = np.cos(a) * np.cos(e), np.sin(a) * np.cos(e), np.sin(e)
    return np.stack([ahead, across, up] if horizontal else [across, up, ahead], axis=-1)


def level(rows, hertz, offsets):
    phases = 2 * np.pi * hertz / 343 * offsets @ rows.T
    return 20 * np.log10(np.abs(np.exp(1j * phases).mean(axis=-1)) + 1e-12)


def highest_sidelobe(rows, hertz, centre):
    """Of the peaks on the sphere, all but the beam and its mirror images."""
    is_line = not rows[:, 1:].any()
    if is_line:
        directions = unit(np.arange(0, 360, 0.01)[:, None], 0, True)
    else:
        directions = unit(np.arange(0, 360, 0.6)[:, None], np.linspace(-90, 90, 301), True)
    levels = level(rows, hertz, directions - centre)
    is_peak = levels >= maximum_filter(levels, 3, mode=("wrap", "nearest"))
    is_peak &= ((directions - centre) @ rows.T).std(axis=-1) * 2 * np.pi * hertz / 343 > 0.3
    if not is_line:  # A pole is one direction, whose neighbours are a whole ring.
        is_peak[:, [0, -1]] &= levels[0, [0, -1]] >= levels[:, [1, -2]].max(axis=0)
    return levels[is_peak].max()


@pytest.mark.parametrize(
    ("axes", "steer", "horizontal"),
    [
        (1, 0, False),
        (1, -40, False),
        (1, 130, True),
        (2, (25, -10), False),
        (2, (200, 0), True),
        (3, (300, 35), False),
        (3, (0, 90), True),
    ],
)
def test_figures_agree_with_a_scan(axes, steer, horizontal):
    rows, hertz = scattered(axes, 6, seed=axes + abs(int(np.sum(steer)))), 4000
    array = rmra.Array.from_metres(rows)
    found = rmra.beam(array, steer=steer, frequency=hertz, horizontal=horizontal, **AIR)
    assert found.horizontal == (horizontal or axes == 3)

    def towards(angle):
        return unit(*np.append(angle, 0)[:2], found.horizontal)

    centre = towards(steer)
    assert found.peak_sidelobe == pytest.approx(highest_sidelobe(rows, hertz, centre), abs=0.02)
    at_peak = level(rows, hertz, towards(found.peak_sidelobe_angle) - centre)
    assert found.peak_sidelobe == pytest.approx(at_peak, abs=0.002)
    after = [highest_sidelobe(np.delete(rows, c, axis=0), hertz, centre) for c in range(6)]
    assert found.worst_failure_sidelobe == pytest.approx(max(after), abs=0.02)
    assert after[found.worst_failure_sensor - 1] == pytest.approx(max(after), abs=0.02)
    turns = np.linspace(0, 180, 36001)
    for axis, width in enumerate(np.atleast_1d(found.beamwidth)):
        cuts = (np.append(steer, 0)[:2] + np.outer(s * turns, np.eye(2)[axis]) for s in (-1, 1))
        low = [level(rows, hertz, unit(*c.T, found.horizontal) - centre) < -3.0103 for c in cuts]
        expected = sum(turns[each.argmax()] for each in low) if low[0].any() else None
        assert width == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("axes", [1, 2, 3])
def test_groups_and_failures_are_named_by_channel(axes):
    rows = scattered(axes, 9, seed=5)
    array = rmra.Array.from_metres(rows, groups="a b c a b c a b c")
    found = rmra.beam(array, frequency=3500, fail=2, **AIR)
    assert (found.positions, found.uniform, found.failed) == (None, None, (2,))
    assert dict(zip(found.group_labels, found.groups, strict=True))["b"] == (5, 8)
    for label, gone in zip(found.group_labels, found.groups, strict=True):
        left = np.delete(rows, [c - 1 for c in (2, *gone)], axis=0)
        expected = highest_sidelobe(left, 3500, unit(0, 0, axes == 3))
        assert found.sidelobe_by_group[label] == pytest.approx(expected, abs=0.02)
    assert found.sidelobe_by_group[found.worst_group] == found.worst_failure_sidelobe


def test_a_turned_grid_has_the_lobes_of_the_grid():
    points = [(0, 0), (1, 0), (3, 0), (0, 1), (2, 2), (3, 1)]
    turn = np.array([[np.cos(0.3), np.sin(0.3)], [-np.sin(0.3), np.cos(0.3)]])
    turned = rmra.Array.from_metres(np.array(points) @ turn * 0.04)
    on, off = rmra.beam(points, spacing=1.2), rmra.beam(turned, frequency=343 * 30, **AIR)
    assert len(off.grating_lobes) == len(on.grating_lobes) == 4
    assert off.peak_sidelobe == on.peak_sidelobe == 0


@pytest.mark.parametrize(
    "array", [rmra.Array.from_metres(circle(7)), rmra.Array([0, 1, 2, 3, 5, 6], pitch="4cm")]
)
def test_a_band_holds_the_figures_of_each_frequency(array):
    found = rmra.beam(array, frequencies="700:6kHz", steer=20, **AIR)
    assert [each.frequency for each in found.band] == [700, 1000, 2000, 4000, 6000]
    assert found.frequency == 6000
    for each in found.band:
        alone = rmra.beam(array, frequency=each.frequency, steer=20, **AIR)
        assert each.beamwidth == pytest.approx(alone.beamwidth, abs=1e-3)
        assert each.peak_sidelobe == pytest.approx(alone.peak_sidelobe, abs=1e-3)


def test_the_json_reads_back_with_its_groups(tmp_path):
    array = rmra.Array.from_metres(scattered(3, 6, seed=1), groups="a b c a b c")
    found = rmra.beam(array, frequency=2000, **AIR)
    (file := tmp_path / "beam.json").write_text(json.dumps(found.to_dict(), allow_nan=False))
    assert rmra.Array(file) == found.array == array


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        (circle(7), {}, "need frequency"),
        (circle(7), {"frequencies": "0:4kHz", **AIR}, "above 0 Hz"),
        (circle(7), {"frequency": 3000, "steer": 120, **AIR}, "horizontal"),
        (circle(7), {"frequency": 3000, "steer": (0, 95), "horizontal": True, **AIR}, "elevation"),
        (circle(70, 3), {"frequency": 9000, **AIR}, "past the limit of 100"),
        (circle(1001, 3), {"frequency": 900, **AIR}, "1,000"),
        (
            scattered(3, 30, 0),
            {"frequencies": "1kHz:80kHz", "frequency": 2000, **AIR},
            "limit of 30",
        ),
    ],
)
def test_refusals(rows, options, cause):
    with pytest.raises(rmra.RmraError, match=cause):
        rmra.beam(rmra.Array.from_metres(rows), **options)


def test_flattening_that_shifts_the_phases_is_warned_of():
    rows = circle(6, 0.5)
    rows[::2, 2] = 0.02
    with pytest.warns(UserWarning, match="within 10 mm of a plane.*36.0°"):
        rmra.beam(rmra.Array.from_metres(rows), frequency=3430, **AIR)

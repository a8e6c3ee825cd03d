"""Pictures of one array. Each takes the checks of the healthy array and of what is left of it."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from rmra._base.summary import listing
from rmra._core.check import CheckResult
from rmra._views.style import BLUE, GREY, ORANGE, RED, finish, marker_size

_MOST_STEMS = 120
_MOST_LABELS = 24
_MOST_VECTOR_POINTS = 5000


def layout(ax: Axes, healthy: CheckResult, now: CheckResult) -> None:
    plain = [p for p in now.positions if p not in now.lags_lost]
    visible = [p for p in now.essential if p not in now.hidden_essential]
    size = marker_size(healthy.aperture)
    ax.hlines(0, healthy.positions[0], healthy.positions[-1], color="0.75", linewidth=0.8, zorder=0)
    tiny = healthy.aperture > 150  # Dots would merge into a bar; ticks show the spacing.
    for sensors, label, style in (
        (
            plain,
            "sensor",
            {"marker": "|" if tiny else "o", "color": BLUE, "ms": 9 if tiny else size},
        ),
        (visible, "essential", {"marker": "s", "color": RED, "ms": max(size, 4)}),
        (
            now.hidden_essential,
            "hidden essential",
            {"marker": "D", "color": ORANGE, "mec": "k", "ms": max(size, 6)},
        ),
        (now.failed, "failed", {"marker": "x", "color": "k", "mew": 2, "ms": 8}),
    ):
        if sensors:
            ax.plot(sensors, np.zeros(len(sensors)), linestyle="", label=label, **style)
    if healthy.aperture <= _MOST_LABELS:
        ax.set_xticks(healthy.positions)
    else:
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(yticks=[], ylim=(-1, 1))
    ax.spines["left"].set_visible(False)
    title = f"{now.sensors} sensors, aperture {now.aperture}: {now.verdict}"
    finish(ax, title, "position (half-wavelengths)")


def weights(ax: Axes, healthy: CheckResult, now: CheckResult) -> None:
    lags = np.arange(-healthy.aperture, healthy.aperture + 1)
    before = healthy.weights[np.abs(lags)]
    after = np.pad(now.weights, (0, healthy.aperture - now.aperture))[np.abs(lags)]
    label, size = "after the failure" if now.failed else "weight", marker_size(len(lags)) * 0.7
    if len(lags) <= 2 * _MOST_STEMS:
        if now.failed:
            ax.plot(
                lags, before, "o", ms=size + 2, mfc="none", color=GREY, mew=0.6, label="healthy"
            )
        ax.vlines(lags, 0, after, color=BLUE, linewidth=0.9)
        ax.plot(lags[after > 0], after[after > 0], "o", ms=size, color=BLUE, label=label)
        ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    else:
        # Thousands of weights from 1 to N: a logarithmic scale keeps 1 and 2 apart.
        dots: dict[str, Any] = {"ms": 2, "mew": 0, "rasterized": len(lags) > _MOST_VECTOR_POINTS}
        if now.failed:
            ax.plot(lags, before, "s", color="0.7", label="healthy", **dots)
        ax.plot(lags, after, "o", color=BLUE, label=label, **dots)
        ax.set_yscale("symlog", linthresh=2)
        ticks = [t for t in (0, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000) if t <= healthy.sensors]
        ax.set_yticks(ticks, map(str, ticks))
    if not after.all():
        holes = lags[after == 0]
        many = len(holes) > _MOST_VECTOR_POINTS
        ax.plot(
            holes, 0 * holes, "x", color=RED, mew=1.5, label="hole", clip_on=False, rasterized=many
        )
    ax.axhline(2, color=GREY, linestyle="--", linewidth=0.7, label="two pairs")
    ax.set_ylim(bottom=0)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    suffix = f", sensor {listing(now.failed, 6, ', ')} failed" if now.failed else ""
    finish(ax, f"Weight function{suffix}", "lag", "pairs of sensors")


def failures(ax: Axes, healthy: CheckResult, now: CheckResult) -> None:
    """For each sensor that could fail next, the lags that it would lose or leave with one pair."""
    sensors = np.array(now.positions)
    lost, thinned = [], []
    for row, position in enumerate(sensors):
        lags, used = np.unique(np.abs(sensors[sensors != position] - position), return_counts=True)
        left = now.weights[lags] - used
        lost += [(lag, row) for lag in lags[left == 0]]
        thinned += [(lag, row) for lag in lags[left == 1]]
    size = min(marker_size(now.aperture), marker_size(2 * now.sensors))
    for points, label, style in (
        (
            thinned,
            "one pair left",
            {"marker": "o", "color": BLUE, "ms": size * 0.6, "mew": 0, "alpha": 0.7},
        ),
        (
            lost,
            "lag lost",
            {"marker": "X", "color": RED, "ms": 8 if len(lost) < 50 else size, "mew": 0},
        ),
    ):
        if points:
            many = len(points) > _MOST_VECTOR_POINTS
            ax.plot(*np.transpose(points), linestyle="", label=label, rasterized=many, **style)
    rows = np.unique(np.linspace(0, len(sensors) - 1, min(len(sensors), 16)).round().astype(int))
    ax.set_yticks(rows, map(str, sensors[rows]))
    ax.set(
        xlim=(0, now.aperture * 1.02 + 0.5),
        ylim=(-0.04 * len(sensors) - 0.3, 1.04 * len(sensors) - 0.7),
    )
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    finish(ax, "What each failure costs", "lag", "failed sensor")


def beam(ax: Axes, healthy: CheckResult, now: CheckResult) -> None:
    floor = -40
    if now.failed:
        ax.plot(*_pattern(healthy), color=GREY, linestyle="--", linewidth=0.8, label="healthy")
    ax.plot(
        *_pattern(now), color=BLUE, linewidth=1, label="after the failure" if now.failed else ""
    )
    ax.set(xlim=(-90, 90), ylim=(floor, 2), xticks=range(-90, 91, 30))
    envelope = " (envelope)" if healthy.aperture > _MOST_STEMS else ""
    finish(ax, f"Beam pattern at broadside{envelope}", "angle from broadside (°)", "power (dB)")


def _pattern(array: CheckResult) -> tuple[np.ndarray, np.ndarray]:
    """The power pattern is the Fourier transform of the weights."""
    size = 1 << max(12, (8 * array.aperture).bit_length())
    power = np.fft.fftshift(np.fft.hfft(array.weights, size)) / array.sensors**2
    sines = np.linspace(-1, 1, size, endpoint=False)
    if array.aperture > _MOST_STEMS:  # Lobes narrower than a line: keep the highest of each few.
        power, sines = power.reshape(512, -1).max(axis=1), sines.reshape(512, -1).mean(axis=1)
    return np.degrees(np.arcsin(sines)), 10 * np.log10(np.maximum(power, 1e-9))

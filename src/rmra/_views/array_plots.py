"""Pictures of one array. Each takes the checks of the healthy array and of what is left of it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from rmra._base.lengths import length_text
from rmra._base.summary import listing
from rmra._judge.check_result import VERDICT_WORDS, CheckResult
from rmra._views.style import BLUE, GREEN, GREY, ORANGE, RED, finish, marker_size, position_axis

_MOST_STEMS = 120
_MOST_LABELS = 24
_PALE = "#A6CDE6"
_MOST_VECTOR_POINTS = 5000


def is_crowded(array: CheckResult) -> bool:
    """Whether sensors would merge along one line, so that each needs a height of its own."""
    return bool(array.aperture > 300)


def layout(
    ax: Axes,
    healthy: CheckResult,
    now: CheckResult,
    added: Sequence[int] = (),
    pitch: float | None = None,
) -> None:
    """`added` are the sensors that a design adds to the required ones. `pitch` is in metres."""
    plain = [p for p in now.positions if p not in now.lags_lost and p not in added]
    new = [p for p in now.positions if p in added]
    visible = [p for p in now.essential if p not in now.hidden_essential]
    size, crowded = marker_size(healthy.aperture), is_crowded(healthy)
    few = 7 if len(now.essential) < 20 else 3 if crowded else size
    dot = {"marker": "o", "ms": 2.5 if crowded else size, "mew": 0 if crowded else 1}
    if healthy.aperture > 150 and not crowded:  # Dots would merge; ticks show the spacing.
        dot = {"marker": "|", "ms": 9}
    styles: list[tuple[Sequence[int], str, dict[str, Any]]] = [
        (plain, "sensor", {"color": BLUE, **dot}),
        (new, "added", {"marker": "^", "color": GREEN, "ms": 4 if crowded else max(size, 4) + 2}),
        (visible, "essential", {"marker": "s", "color": RED, "ms": max(size, min(few, 4))}),
        (
            now.hidden_essential,
            "hidden essential",
            {"marker": "D", "color": ORANGE, "mec": "k", "mew": 0.6, "ms": max(size, min(few, 6))},
        ),
        (now.failed, "failed", {"marker": "x", "color": "k", "mew": 2, "ms": 8}),
    ]
    for sensors, label, style in styles:
        if sensors:
            heights = (np.searchsorted(healthy.positions, sensors) + 1) * crowded
            ax.plot(sensors, heights, linestyle="", label=label, clip_on=False, **style)
    if healthy.aperture <= _MOST_LABELS:
        ax.set_xticks(healthy.positions)
    else:
        _whole_ticks(ax)
    if crowded:
        ax.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    else:
        ends = healthy.positions[0], healthy.positions[-1]
        ax.hlines(0, *ends, color="0.75", linewidth=0.8, zorder=0)
        ax.set(yticks=[], ylim=(-1, 1))
        ax.spines["left"].set_visible(False)
    step = f" steps of {length_text(pitch)}" if pitch else ""
    title = (
        f"{now.sensors:,} sensors, aperture {now.aperture:,}{step}: {VERDICT_WORDS[now.verdict]}"
    )
    if now.failed:
        title += f", lags lost: {listing(now.lost_to_failures, 3)}"
    finish(ax, title, position_axis(ax.xaxis, "position", pitch), "sensor number" * crowded)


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
    _whole_ticks(ax)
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
    merged = len(thinned) > 4 * _MOST_VECTOR_POINTS  # Then they are a pale ground for the rest.
    for points, label, style in (
        (
            thinned,
            "one pair left",
            {"marker": "o", "color": _PALE if merged else BLUE, "ms": size * 0.6, "mew": 0},
        ),
        (
            lost,
            "lag lost",
            {"marker": "X", "color": RED, "ms": 8 if len(lost) < 50 else max(size, 3), "mew": 0},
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
    _whole_ticks(ax)
    finish(ax, "What each failure costs", "lag", "failed sensor")


def _whole_ticks(ax: Axes) -> None:
    ax.xaxis.set_major_locator(MaxNLocator(9, steps=[1, 2, 5, 10], integer=True))
    ax.ticklabel_format(axis="x", scilimits=(0, 8))

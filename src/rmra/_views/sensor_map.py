"""The sensors where they are, on a grid or off it, each with its name."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from rmra._base.summary import listing
from rmra._input.tables.candidate import FLAT
from rmra._model.array import Array, sensor_names, steps
from rmra._views import marks
from rmra._views.style import RED, Panel, drawing_unit, finish, marker_size

_MOST_NAMED = 100  # Of more, only those with a verdict are.
# A solid is drawn in cabinet projection: y recedes at 30°, at half its length.
_RECEDING = 0.5 * np.array([np.cos(np.pi / 6), np.sin(np.pi / 6)])


def panel(array: Array, verdicts: Mapping[int, str]) -> Panel:
    """`verdicts` has a word for each channel, from 0, that is not in order."""
    if array.metres is None:
        places, unit = steps(array).astype(float), "grid steps"
    else:
        unit, size = drawing_unit(np.ptp(array.metres, axis=0).max())
        places = array.metres / size
    extent = np.ptp(places, axis=0)
    axes = np.flatnonzero(extent > FLAT * extent.max())
    along, labels = places[:, axes], [f"{'xyz'[axis]} ({unit})" for axis in axes]
    height = 1.5 + min(5.6 * extent[axes[1:]].max(initial=0) / extent[axes[0]], 2.6)
    return Panel(
        partial(_draw, array=array, places=along, labels=labels, verdicts=verdicts), height
    )


def _draw(
    ax: Axes, array: Array, places: Any, labels: list[str], verdicts: Mapping[int, str]
) -> None:
    title = f"{len(array):,} sensors, by {'position' if array.positions else 'channel'}"
    if len(labels) == 1:
        points = np.column_stack([places, 0 * places])
        ax.set(yticks=[], ylim=(-1, 1))
        ax.spines["left"].set_visible(False)
    elif len(labels) == 2:
        points = places
    else:
        points = places[:, ::2] + places[:, 1:2] * _RECEDING
        floor = points[:, 1] - places[:, 2] + places[:, 2].min()
        ax.vlines(points[:, 0], floor, points[:, 1], color="0.75", linewidth=0.6, zorder=0)
        ax.plot(points[:, 0], floor, ".", color="0.75", ms=3, zorder=0)
        title += ". The scales hold at y = 0; y recedes up and right, at half scale"
    if len(labels) > 1:
        ax.set_aspect("equal", adjustable="datalim")
        ax.margins(0.1)
    names = sensor_names(array)
    words = np.array([verdicts.get(channel, "sensor") for channel in range(len(array))])
    for number, word in enumerate(dict.fromkeys(["sensor", "failed", *verdicts.values()])):
        style = {"marker": "sD^vP*<>X"[number - 2], "color": RED, "ms": 8} if number > 1 else {}
        marks.mark(ax, word, points[words == word], marker_size(len(array)), **style)
    for channel in range(len(array)) if len(array) <= _MOST_NAMED else verdicts:
        group = f" {array.groups[channel]!s:.12}" if array.groups else ""
        offset: dict[str, Any] = {"xytext": (4, 4), "textcoords": "offset points"}
        ax.annotate(
            listing([names[channel]]) + group,
            points[channel],
            fontsize=7,
            parse_math=False,
            **offset,
        )
    finish(ax, title, labels[0], labels[-1] if labels[1:] else "", columns=5)

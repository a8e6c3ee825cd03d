"""The sensors where they are, on a grid or off it, each with the number of its channel."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from rmra._model.array import Array, steps
from rmra._model.measured import spanned
from rmra._views import marks
from rmra._views.style import RED, Panel, drawing_unit, finish, marker_size

_MOST_NUMBERED = 100  # Of more, only those with a verdict are.
# A solid is drawn in cabinet projection: y recedes at 30°, at half its length.
_RECEDING = 0.5 * np.array([np.cos(np.pi / 6), np.sin(np.pi / 6)])


def panel(array: Array, verdicts: Mapping[int, str]) -> Panel:
    """`verdicts` has a word for each channel, from 0, that is not in order."""
    if array.metres is None:
        places, unit = steps(array).astype(float), "grid steps"
    else:
        unit, size = drawing_unit(np.ptp(array.metres, axis=0).max())
        places = array.metres / size
    along = spanned(places)
    names = [
        name
        for name, axis in zip("xyz", places.T, strict=False)
        if np.ptp(axis) in np.ptp(along, axis=0)
    ]
    extent = np.ptp(along, axis=0)
    height = 1.5 if len(extent) == 1 else 1.5 + min(5.6 * extent[1:].max() / extent[0], 2.6)
    labels = [f"{name} ({unit})" for name in names]
    return Panel(
        partial(_draw, array=array, places=along, labels=labels, verdicts=verdicts), height
    )


def _draw(
    ax: Axes, array: Array, places: Any, labels: list[str], verdicts: Mapping[int, str]
) -> None:
    title = f"{len(array):,} sensors, by channel"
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
        title += "; y recedes up and to the right, at half scale"
    if len(labels) > 1:
        ax.set_aspect("equal", adjustable="datalim")
        ax.margins(0.1)
    words = np.array([verdicts.get(channel, "sensor") for channel in range(len(array))])
    for number, word in enumerate(dict.fromkeys(["sensor", "failed", *verdicts.values()])):
        style = {"marker": "sD^vP*<>X"[number - 2], "color": RED, "ms": 8} if number > 1 else {}
        marks.mark(ax, word, points[words == word], marker_size(len(array)), **style)
    for channel in range(len(array)) if len(array) <= _MOST_NUMBERED else verdicts:
        group = f" {array.groups[channel]!s:.12}" if array.groups else ""
        offset: dict[str, Any] = {"xytext": (4, 4), "textcoords": "offset points"}
        ax.annotate(
            f"{channel + 1}{group}", points[channel], fontsize=7, parse_math=False, **offset
        )
    finish(ax, title, labels[0], labels[-1] if labels[1:] else "", columns=5)

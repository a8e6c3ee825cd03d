"""What the pictures of arrays and radars are made of: marked sensors, and counts at each lag."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from numpy.typing import ArrayLike, NDArray

from rmra._core.coarray import Coarray, Ints, weight_function
from rmra._core.lattice import Lattice, Place, Places, as_points
from rmra._views.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    marker_size,
    position_axis,
    scale_bar,
    whole_ticks,
)

MOST_VECTOR_MARKS = 5000  # More are drawn as pixels, to keep an SVG or a PDF small.
TICK: dict[str, Any] = {"marker": "|", "ms": 9, "mew": 0.8}  # Where dots would merge into a bar.
_MOST_STEMS = 300
_MOST_DOTS, _MOST_TICKS = 150, 300  # Apertures up to which a line's sensors stay apart as these.
_FEW = 20
MOST_NAMED = 16  # Rows that get a name.

_DOT: dict[str, Any] = {"marker": "o", "color": BLUE, "mew": 0}
# How each label in a legend differs from that. Any other label is a plain dot.
_STYLES: dict[str, dict[str, Any]] = {
    "added": {"marker": "^", "color": GREEN},
    "essential": {"marker": "s", "color": RED},
    "hidden essential": {"marker": "D", "color": ORANGE, "mec": "k", "mew": 0.6},
    "failed": {"marker": "x", "color": "k", "mew": 2, "ms": 8},
    "transmitter": {"marker": "^", "color": RED, "mfc": "none", "mew": 1.2, "zorder": 3},
    "worst for elements": {"marker": "D", "color": GREEN, "mfc": "none", "mew": 1, "ms": 10},
    "worst for lags": {"color": "k", "mfc": "none", "mew": 1, "ms": 12},
    "healthy": {"color": GREY, "mfc": "none", "mew": 0.6},
    "hole": {"marker": "x", "color": RED, "mew": 1.2, "ms": 6},
    "lost": {"marker": "x", "color": RED, "mew": 1.2, "ms": 6},
    "lag lost": {"marker": "X", "color": RED},
}


def mark(ax: Axes, label: str, points: ArrayLike, size: float, **changes: Any) -> None:
    """Rows of x and y in the style of their label, which joins the legend if there are any."""
    rows = np.reshape(points, (-1, 2))
    if label in _STYLES and len(rows) < _FEW:  # A few special ones must stand out among many.
        size = max(size, 5)
    style = _DOT | {"ms": size} | _STYLES.get(label, {}) | changes
    if len(rows):
        is_many = len(rows) > MOST_VECTOR_MARKS
        ax.plot(*rows.T, linestyle="", label=label, clip_on=False, rasterized=is_many, **style)


def sensors_height(lattice: Lattice) -> float:
    """In inches, of a panel for `draw_sensors`, or for a plane's `heat_map`."""
    width, height = lattice.extent
    if lattice.planar:
        return 1.1 + min(max(5.6 * (height + 1) / (width + 1), 1.15), 3)
    return 2.6 if width > _MOST_TICKS else 1.3


def draw_sensors(
    ax: Axes,
    kinds: Mapping[str, Collection[Place]],
    pitch: float | None,
    groups: Mapping[str, Places] | None = None,
) -> tuple[str, str]:
    """Places in grid steps, by the label of their kind. Returns the labels of the two axes.

    In a plane, each sensor is labelled with its group. On a line, each group has a row.
    """
    places = sorted({place for kind in kinds.values() for place in kind})
    lattice = Lattice.around(places)
    (x, y), (width, height) = lattice.origin, lattice.extent
    size = marker_size(max(width, 2 * height) + 1)
    if lattice.planar:
        if (width + 1) * (height + 1) <= MOST_VECTOR_MARKS:
            sites = np.mgrid[x : x + width + 1, y : y + height + 1].reshape(2, -1)
            ax.plot(*sites, ".", color="0.8", ms=size / 3, mew=0)
        for label, kind in kinds.items():
            mark(ax, label, sorted(kind), size)
        for label, group in (groups or {}).items() if len(places) <= _MOST_DOTS else ():
            for place in as_points(group):
                offset: dict[str, Any] = {"xytext": (3, 3), "textcoords": "offset points"}
                ax.annotate(label[:12], place, fontsize=6, parse_math=False, **offset)
        _to_scale(ax, (x - 0.7, x + width + 0.7), (y - 0.7, y + height + 0.7))
        return position_axis(ax.xaxis, "x", pitch), position_axis(ax.yaxis, "y", pitch)

    is_crowded = width > _MOST_TICKS  # Then each sensor gets a height of its own.
    heights: dict[Place, float] = {
        place: number if is_crowded else 0 for number, place in enumerate(places, 1)
    }
    if groups:  # Sensors that have failed are in none, and lie below.
        rows = {place: row for row, group in enumerate(groups.values()) for place in group}
        heights = {place: rows.get(place, -0.5) for place in places}
    for label, kind in kinds.items():
        style = TICK if label == "sensor" and _MOST_DOTS < width <= _MOST_TICKS else {}
        mark(ax, label, [(p, heights[p]) for p in sorted(kind)], max(size, 3), **style)
    whole_ticks(ax.xaxis)
    ax.ticklabel_format(axis="x", scilimits=(0, 8))
    if width <= 24:  # There is room to name each.
        ax.set_xticks(places)
    if groups:
        name_rows(ax, list(groups))
        ax.grid(axis="y", color="0.85")
        return position_axis(ax.xaxis, "position", pitch), "group"
    if is_crowded:
        whole_ticks(ax.yaxis)
    else:
        ax.hlines(0, places[0], places[-1], color="0.75", linewidth=0.8, zorder=0)
        ax.set(yticks=[], ylim=(-1, 1))
        ax.spines["left"].set_visible(False)
    return position_axis(ax.xaxis, "position", pitch), "sensor number" if is_crowded else ""


def name_rows(ax: Axes, names: Sequence[object]) -> None:
    """The rows from 0 up. A name is the user's text, and never mathematics."""
    rows = np.unique(
        np.linspace(0, len(names) - 1, min(len(names), MOST_NAMED)).round().astype(int)
    )
    ax.set_yticks(rows, [str(names[row])[:20] for row in rows], parse_math=False)
    ax.set_ylim(-0.04 * len(names) - 0.3, 1.04 * len(names) - 0.7)


def stems(ax: Axes, at: NDArray[Any], before: Ints, after: Ints, labels: tuple[str, str]) -> None:
    """Counts along a line, before and after a failure. `labels` name those left, and the zeros."""
    size, top = max(0.8 * marker_size(len(at) and np.ptp(at)), 2), before.max(initial=1)
    if len(at) <= _MOST_STEMS:
        ax.vlines(at, 0, after, color=BLUE, linewidth=0.8 if size > 2 else 0.4)
    if len(at) > _MOST_STEMS and top > 20:  # A logarithmic scale keeps 1 and 2 apart.
        ax.set_yscale("symlog", linthresh=2)
        ticks = [tick for tick in (0, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000) if tick <= top]
        ax.set_yticks(ticks, map(str, ticks))
    else:
        whole_ticks(ax.yaxis)
    mark(ax, "healthy", np.column_stack([at, before])[after < before], size, ms=size)
    for label, shown in zip(labels, (after > 0, after == 0), strict=True):
        mark(ax, label, np.column_stack([at, after])[shown], size)
    ax.set_ylim(0, 1.15 * top)
    whole_ticks(ax.xaxis)
    ax.ticklabel_format(axis="x", scilimits=(0, 8))


def weights_by_lag(
    healthy: Places, left: Places, coarray: Coarray = "difference"
) -> tuple[Ints, Ints]:
    """Of all the sensors and of those that are left, from the lowest lag or sum to the highest."""
    lattice = Lattice.around(healthy)
    before = weight_function(lattice.numbers(healthy), lattice.longest, coarray)
    after = weight_function(lattice.numbers(left), lattice.longest, coarray) if left else 0 * before
    if coarray == "sum":
        return before, after
    return np.concatenate([before[:0:-1], before]), np.concatenate([after[:0:-1], after])


def heat_map(ax: Axes, healthy: Places, left: Places) -> tuple[str, str]:
    """A plane's weights after a failure. Holes are blank, and the new ones are crossed."""
    width, height = extent = Lattice.around(healthy).extent
    before, after = (each.reshape(2 * width + 1, -1) for each in weights_by_lag(healthy, left))
    bounds = [b for b in (1, 2, 3, 5, 10, 20, 50, 100) if b <= max(len(left), 2)]
    limits = (-width - 0.5, width + 0.5, -height - 0.5, height + 0.5)
    # One pair is a warning, and has a colour of its own. More pairs are darker blues.
    blues = colormaps["Blues"](np.linspace(0.3, 1, len(bounds) - 1))
    colours = ListedColormap([ORANGE, *blues]), BoundaryNorm([*bounds, 10**6], len(bounds))
    weights = np.ma.masked_equal(after.T, 0)
    image = ax.imshow(weights, *colours, origin="lower", interpolation="nearest", extent=limits)
    scale_bar(ax, image).set_ticks(bounds, labels=list(map(str, bounds)))
    size = marker_size(max(2 * width, 4 * height) + 1) * 0.8
    holes = np.argwhere(before == 0) - extent
    mark(ax, "hole", holes, size, marker=".", color="k", ms=size / 2, mew=0)
    lost = np.argwhere((after == 0) & (before > 0)) - extent
    cross = max(size, 4) if len(lost) < 100 else size  # A few must stand out; many must not merge.
    mark(ax, "lag lost", lost, cross, marker="x", color="k", mew=cross / 4)
    _to_scale(ax, limits[:2], limits[2:])
    return "lag in x", "lag in y"


def _to_scale(ax: Axes, xlim: tuple[float, float], ylim: tuple[float, float]) -> None:
    """Unless the array is so thin that its rows would merge."""
    ratio = (ylim[1] - ylim[0]) / (xlim[1] - xlim[0])
    ax.set(xlim=xlim, ylim=ylim, aspect=min(max(ratio, 0.2), 6) / ratio, anchor="W")
    whole_ticks(ax.xaxis)
    whole_ticks(ax.yaxis)

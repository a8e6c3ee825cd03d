"""One look for every picture. Each colour comes with a shape or a dash of its own."""

import io
import textwrap
from base64 import b64encode
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from rmra._base.errors import whole_number
from rmra._base.limits import MAX_DRAWN_APERTURE, MAX_DRAWN_SENSORS
from rmra._core.lattice import Lattice, Places

PAGE_INCHES, COLUMN_INCHES = 7.0, 3.5  # The widths of a journal's page, and of one of its columns.
_LETTER = 0.52  # The mean width of a letter of running text, as a share of the font's size.
_MOST_PLANAR_LAGS = 200_000  # About 316 by 316 grid points.

# From the Okabe-Ito palette, which readers with any kind of colour blindness can tell apart.
BLUE, RED, GREEN, ORANGE, PINK, SKY, GREY = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
    "#777777",
)
KEEP_OUT: dict[str, Any] = {"facecolor": "0.92", "edgecolor": GREY, "hatch": "///"}
_COLOURS = (BLUE, RED, GREEN, ORANGE, PINK, SKY, GREY, "black")
_MARKERS = "os^Dv<>P"
_DASHES = ("-", "--", "-.", ":")


class Panel(NamedTuple):
    """A drawing on some axes, and its size in inches."""

    draw: Callable[[Axes], None]
    height: float = 2.6
    width: float = PAGE_INCHES


def drawable(positions: Places, medium: str, most_sensors: int = MAX_DRAWN_SENSORS) -> Lattice:
    """The grid around the positions, unless it is too much for a "picture" or a "report"."""
    whole_number(len(positions), f"the number of sensors in a {medium}", 2, most_sensors)
    lattice = Lattice.around(positions)
    if lattice.planar:
        whole_number(lattice.longest, f"the number of lags in a {medium}", 1, _MOST_PLANAR_LAGS)
    else:
        whole_number(lattice.aperture, f"the aperture in a {medium}", 1, MAX_DRAWN_APERTURE)
    return lattice


def series(index: int) -> dict[str, Any]:
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "linestyle": _DASHES[(index + index // len(_COLOURS)) % len(_DASHES)],
        "markersize": 4,
        "linewidth": 1.2,
    }


def marker_size(items: int) -> float:
    """Smaller as more items share the width of a figure."""
    return min(7.0, max(2.0, 330 / max(items, 1)))


def finish(
    ax: Axes, title: str, xlabel: str, ylabel: str = "", columns: int = 4, title_size: int = 10
) -> None:
    """Label the axes. The legend goes between title and data, where it hides nothing."""
    handles, labels = ax.get_legend_handles_labels()
    room = _width_in_points(ax)
    while columns > 1 and _legend_points(labels, columns) > room:
        columns -= 1
    rows = -(-len(labels) // columns)
    letters = max(int(room / (_LETTER * title_size)), 12)
    title = "\n".join(textwrap.fill(line, letters) for line in title.split("\n"))
    ax.set_title(title, loc="left", fontsize=title_size, pad=6 + 13 * rows, parse_math=False)
    ax.set_xlabel(xlabel, fontsize=9)
    ax.set_ylabel(ylabel, fontsize=9)
    ax.tick_params(labelsize=8)
    ax.spines[["top", "right"]].set_visible(False)
    if labels:
        place: dict[str, Any] = {
            "loc": "lower left",
            "bbox_to_anchor": (0, 1),
            "borderaxespad": 0.1,
            "borderpad": 0,
        }
        legend = ax.legend(handles, labels, ncols=columns, frameon=False, fontsize=8, **place)
        for handle in legend.legend_handles:
            if isinstance(handle, Line2D):
                handle.set_markersize(max(handle.get_markersize(), 4))
        for text in legend.get_texts():
            text.set_parse_math(False)  # A user's name for an array stays text.


def _width_in_points(ax: Axes) -> float:
    """From its left edge to the next axes, or to the edge of the figure."""
    cell = ax.get_subplotspec()
    share = len(cell.colspan) / cell.get_geometry()[1] if cell else ax.get_position().width
    page = ax.figure.bbox.width * 72 / ax.figure.dpi
    is_laid_out = ax.figure.figure.get_layout_engine() is not None
    return float(page * share - 35 if is_laid_out else page * ax.get_position().width * 1.1)


def _legend_points(labels: list[str], columns: int) -> float:
    """About its width: each column's longest label, at 8 points, and 38 for its mark and gaps."""
    parts = np.array_split([len(label) for label in labels], columns)
    return sum(8 * _LETTER * int(part.max()) + 38 for part in parts if len(part)) - 16


def scale_bar(ax: Axes, image: Any) -> Any:
    bar = ax.figure.colorbar(image, cax=ax.inset_axes((1.02, 0, 0.025, 1)))
    bar.ax.tick_params(labelsize=7)
    return bar


def png_url(figure: Figure, dpi: int) -> str:
    """The figure, to embed in a page."""
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=dpi)
    return f"data:image/png;base64,{b64encode(image.getvalue()).decode()}"


def whole_ticks(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))


def position_axis(axis: Axis, name: str, pitch: float | None) -> str:
    """The label of an axis of grid steps. With a pitch in metres, its ticks become lengths."""
    if not pitch:
        return f"{name} (grid steps)"
    low, high = axis.get_view_interval()
    unit, size = drawing_unit((high - low) * pitch)
    locator = MaxNLocator(max(axis.get_tick_space() // 2, 2), steps=[1, 2, 5, 10])
    ticks = locator.tick_values(low * pitch / size, high * pitch / size)
    shown = [tick for tick in ticks if low <= tick * size / pitch <= high]
    axis.set_ticks([tick * size / pitch for tick in shown], [f"{tick + 0:g}" for tick in shown])
    return f"{name} ({unit})"


def drawing_unit(metres: float) -> tuple[str, float]:
    """As on an engineer's drawing: millimetres, unless the whole is ten metres long or more."""
    return ("mm", 1e-3) if metres < 10 else ("m", 1.0)


def extremes(values: NDArray[np.float64], bins: int = 2000) -> NDArray[np.intp]:
    """The indices that thin a dense curve and lose no peak: the highest and lowest of each bin."""
    size = -(-len(values) // bins)
    rows = np.pad(values, (0, -len(values) % size), mode="edge").reshape(-1, size)
    starts = np.arange(0, len(values), size)
    picked = (starts + rows.argmin(axis=1), starts + rows.argmax(axis=1), [0, len(values) - 1])
    return np.unique(np.concatenate(picked))

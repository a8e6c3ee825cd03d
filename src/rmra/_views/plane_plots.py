"""Pictures of a planar array. Each is drawn to scale, with x to the right and y upward."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from rmra._base.lengths import length_text
from rmra._base.summary import listing
from rmra._core.coarray import weight_function
from rmra._core.lattice import Lattice, Place, Places, aperture_text
from rmra._core.plane_pattern import PlanePattern, direction
from rmra._judge.beam import BeamResult, decibels, degrees, steering
from rmra._judge.beam import beam as measured
from rmra._judge.check_result import VERDICT_WORDS, CheckResult
from rmra._views.style import BLUE, GREEN, ORANGE, RED, Panel, finish, marker_size, position_axis

_BEAM_FLOOR = -30  # In dB.
_MOST_MARKS = 5000
_MOST_PIXELS = 1200
_SENSOR_STYLES: dict[str, dict[str, Any]] = {
    "sensor": {"marker": "o", "color": BLUE},
    "added": {"marker": "P", "color": GREEN},
    "essential": {"marker": "s", "color": RED},
    "hidden essential": {"marker": "D", "color": ORANGE, "mec": "k", "mew": 0.6},
    "failed": {"marker": "x", "color": "k", "mew": 2, "ms": 8},
}


def panels(
    healthy: CheckResult, now: CheckResult, added: Places, spacing: float, pitch: float | None
) -> dict[str, Callable[[Axes], None]]:
    def broadside(ax: Axes) -> None:
        beam(ax, measured(healthy.positions, fail=now.failed, spacing=spacing))

    return {
        "layout": Panel(layout, now=now, added=added, pitch=pitch).shaped(healthy.aperture),
        "weights": Panel(weights, healthy=healthy, now=now).shaped(healthy.aperture),
        "failures": Panel(failures, now=now).shaped(healthy.aperture),
        "beam": Panel(broadside).shaped((1, 1)),
    }


def layout(ax: Axes, now: CheckResult, added: Places, pitch: float | None) -> None:
    groups = {
        "sensor": {*now.positions} - {*now.essential, *added},
        "added": {*added} - {*now.essential, *now.failed},
        "essential": {*now.essential} - {*now.hidden_essential},
        "hidden essential": {*now.hidden_essential},
        "failed": {*now.failed},
    }
    draw_places(ax, groups, _SENSOR_STYLES)
    size = aperture_text(now.aperture) + (f" steps of {length_text(pitch)}" if pitch else "")
    title = f"{now.sensors:,} sensors, aperture {size}: {VERDICT_WORDS[now.verdict]}"
    if now.failed:
        title += f", lags lost: {listing(now.lost_to_failures, 2)}"
    finish(ax, title, *axis_labels(ax, pitch), columns=5)


def weights(ax: Axes, healthy: CheckResult, now: CheckResult) -> None:
    heat_map(ax, Lattice.around(healthy.positions), healthy.positions, now.positions)
    suffix = f", sensor {listing(now.failed, 4, ', ')} failed" if now.failed else ""
    finish(ax, f"Pairs of sensors at each lag{suffix}", "lag in x", "lag in y")


def failures(ax: Axes, now: CheckResult) -> None:
    """The holes of the worst next failure. That is a corner's only if no other opens any."""
    lattice = Lattice.around(now.positions)
    worst = max(now.essential, key=lambda s: (s not in lattice.corners, len(now.lags_lost[s])))
    left = tuple(sensor for sensor in now.positions if sensor != worst)
    heat_map(ax, lattice, now.positions, left)
    count = len(now.lags_lost[worst])
    which = (
        "Only a corner's failure loses a lag" if worst in lattice.corners else "The worst failure"
    )
    title = f"{which}: sensor {listing([worst])} takes {count:,} lag{'s' * (count > 1)} with it"
    finish(ax, title, "lag in x", "lag in y")


def beam(ax: Axes, result: BeamResult) -> None:
    colours: dict[str, Any] = {"cmap": "viridis", "vmin": _BEAM_FLOOR, "vmax": 0}
    image = ax.imshow(_beam_levels(result).T, origin="lower", extent=(-1, 1, -1, 1), **colours)
    image.set_clip_path(Circle((0, 0), 1, transform=ax.transData))
    _scale_bar(ax, image).set_label("power (dB)", fontsize=9)
    sweep, faint = np.linspace(-90, 90, 91), {"color": "w", "linewidth": 0.4, "alpha": 0.6}
    for angle in (-60, -30, 0, 30, 60):
        for line in (direction(angle, sweep), direction(sweep, angle)):
            ax.plot(*line.T, **faint)  # type: ignore[arg-type]
    ticks = np.array([-90, -30, 0, 30, 90])
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_ticks(np.sin(np.radians(ticks)), [f"{t}°".replace("-", "−") for t in ticks])
    if result.peak_sidelobe_angle is not None:
        label = f"peak sidelobe, {decibels(result.peak_sidelobe)}"
        mark: dict[str, Any] = {"mfc": "none", "mec": RED, "mew": 1.5, "clip_on": False}
        ax.plot(*direction(*result.peak_sidelobe_angle), "o", ms=9, label=label, **mark)
    towards = f"to {steering(result.steer)}" if any(result.steer) else "at broadside"
    title = f"Beam {towards}: {' by '.join(map(degrees, result.beamwidth or ()))}"
    finish(ax, title, "azimuth, along the middle line", "elevation")


def _beam_levels(result: BeamResult, most: int = _MOST_PIXELS) -> NDArray[np.float64]:
    """In dB, at [u, v] from -1 to 1. A pixel shows the highest of its samples."""
    shape = PlanePattern(result.positions, result.steer, result.spacing)
    merged = [-(-count // most) for count in shape.shape]
    pixels = [
        max(-(-count // k), min(most, 400)) for count, k in zip(shape.shape, merged, strict=True)
    ]
    edges = (np.linspace(-1, 1, n * k + 1) for n, k in zip(pixels, merged, strict=True))
    samples = shape.on_grid(*((each[1:] + each[:-1]) / 2 for each in edges))
    highest = samples.reshape(pixels[0], merged[0], pixels[1], merged[1]).max(axis=(1, 3))
    return np.asarray(np.maximum(20 * np.log10(highest + 1e-9), _BEAM_FLOOR))


def draw_places(
    ax: Axes, groups: Mapping[str, Iterable[Place]], styles: Mapping[str, dict[str, Any]]
) -> None:
    """Groups of grid points, each in the style of its label."""
    points = {label: sorted(group) for label, group in groups.items()}
    lattice = Lattice.around([place for group in points.values() for place in group])
    (x, y), (width, height) = lattice.origin, lattice.extent
    size = marker_size(max(width, 2 * height) + 1)
    if (width + 1) * (height + 1) <= _MOST_MARKS:
        sites = np.mgrid[x : x + width + 1, y : y + height + 1].reshape(2, -1)
        ax.plot(*sites, ".", color="0.8", ms=size / 3, mew=0)
    for label, group in points.items():
        if group:
            style = {"ms": size, "mew": 0} | styles[label]
            ax.plot(*np.transpose(group), linestyle="", label=label, clip_on=False, **style)
    _to_scale(ax, (x - 0.7, x + width + 0.7), (y - 0.7, y + height + 0.7))


def axis_labels(ax: Axes, pitch: float | None) -> tuple[str, str]:
    return position_axis(ax.xaxis, "x", pitch), position_axis(ax.yaxis, "y", pitch)


def heat_map(ax: Axes, lattice: Lattice, before: Sequence[Place], after: Sequence[Place]) -> None:
    """The weights of the sensors that are left. Holes are blank, and the new ones are crossed."""
    width, height = lattice.extent
    halves = (weight_function(lattice.numbers(s), lattice.longest) for s in (before, after))
    was, now = (np.concatenate([w[:0:-1], w]).reshape(-1, lattice.stride) for w in halves)
    bounds = [b for b in (1, 2, 3, 5, 10, 20, 50, 100) if b <= max(len(after), 2)]
    # One pair is a warning, and has a colour of its own. More pairs are darker blues.
    blues = colormaps["Blues"](np.linspace(0.3, 1, len(bounds) - 1))
    image = ax.imshow(
        np.ma.masked_equal(now.T, 0),
        ListedColormap([ORANGE, *blues]),
        BoundaryNorm([*bounds, 10**6], len(bounds)),
        origin="lower",
        interpolation="nearest",
        extent=(-width - 0.5, width + 0.5, -height - 0.5, height + 0.5),
    )
    _scale_bar(ax, image).set_ticks(bounds, labels=list(map(str, bounds)))
    size = marker_size(max(2 * width, 4 * height) + 1) * 0.8
    lost = (now == 0) & (was > 0)
    cross = max(size, 4) if lost.sum() < 100 else size  # A few must stand out; many must not merge.
    marks: tuple[tuple[NDArray[np.bool_], str, dict[str, Any]], ...] = (
        (was == 0, "hole", {"marker": ".", "color": "k", "ms": size / 2, "mew": 0}),
        (lost, "lag lost", {"marker": "x", "color": "k", "ms": cross, "mew": cross / 4}),
    )
    for holes, label, style in marks:
        dx, dy = np.nonzero(holes)
        if len(dx):
            many = len(dx) > _MOST_MARKS
            ax.plot(dx - width, dy - height, linestyle="", label=label, rasterized=many, **style)
    _to_scale(ax, (-width - 0.5, width + 0.5), (-height - 0.5, height + 0.5))


def _to_scale(ax: Axes, xlim: tuple[float, float], ylim: tuple[float, float]) -> None:
    """Unless the array is so thin that its rows would merge."""
    ratio = (ylim[1] - ylim[0]) / (xlim[1] - xlim[0])
    ax.set(xlim=xlim, ylim=ylim, aspect=min(max(ratio, 0.2), 6) / ratio, anchor="W")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))


def _scale_bar(ax: Axes, image: Any) -> Any:
    bar = ax.figure.colorbar(image, cax=ax.inset_axes((1.02, 0, 0.025, 1)))
    bar.ax.tick_params(labelsize=7)
    return bar

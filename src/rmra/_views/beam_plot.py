"""The picture of a beam, with every peak at its true height."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from rmra._core import pattern
from rmra._core.lattice import Places, along_x, as_points, is_planar
from rmra._core.pattern import Floats
from rmra._core.plane_pattern import PlanePattern, direction
from rmra._judge.beam import Angle, BeamResult, beam, decibels, degrees, steering
from rmra._model.wave import HALF_WAVELENGTH
from rmra._views.style import BLUE, GREY, RED, Panel, extremes, finish, scale_bar

_FLOOR, _PLANE_FLOOR = -40, -30  # In dB.
_MOST_PIXELS = 1200
NEAR = 6  # Beamwidths on each side of the beam that a close-up shows.
NARROW = 1.0  # Degrees. A narrower beam gets a close-up.
_BINS = 2000  # Across the visible angles.
_MOST_SAMPLES = 1 << 24
_HEALTHY: dict[str, Any] = {"color": "0.7", "linestyle": "--", "linewidth": 0.8}


def panel(sensors: Places, failed: Places, steer: Angle, spacing: float | None) -> Panel:
    """The beam is measured only if the panel is drawn."""

    def measure_and_draw(ax: Axes) -> None:
        draw(ax, beam(sensors, fail=failed, steer=steer, spacing=spacing or HALF_WAVELENGTH))

    return Panel(measure_and_draw, 4.1 if is_planar(sensors) else 2.6)


def draw(ax: Axes, result: BeamResult) -> None:
    if is_planar(result.positions):
        _plane(ax, result)
    else:
        _line(ax, result)


def _line(ax: Axes, result: BeamResult) -> None:
    steer, failed = result.steer, result.failed
    width = result.beamwidth or 180
    axes = [ax]
    ax.set(xlim=(-90, 90), ylim=(_FLOOR, 2), xticks=range(-90, 91, 30))
    if width < NARROW:
        axes.append(_close_up(ax, steer, width))
    curves = [(curve(result.positions + failed, result), "healthy", _HEALTHY)] if failed else []
    style: dict[str, Any] = {"color": BLUE, "linewidth": 0.5 if width < NARROW else 1}
    curves += [(curve(result.positions, result), "after the failure" if failed else "", style)]
    for (angles, levels), label, style in curves:
        ax.plot(angles, levels, label=label, **style)
        for close_up in axes[1:]:
            close_up.plot(angles - steer, levels, **style | {"linewidth": 1})
    level = result.peak_sidelobe
    if level is not None and result.peak_sidelobe_angle is not None:
        label = f"peak sidelobe, {decibels(level)} at {degrees(result.peak_sidelobe_angle)}"
        for each, centre in zip(axes, (0, steer), strict=False):
            each.hlines(level, -90 - centre, 90 - centre, color=GREY, linestyle=":", linewidth=0.8)
            mark: dict[str, Any] = {"s": 28, "facecolor": "none", "edgecolor": RED, "zorder": 3}
            each.scatter(result.peak_sidelobe_angle - centre, level, label=label, **mark)
    title = f"Beam pattern {f'steered to {steer:g}°' if steer else 'at broadside'}"
    if result.spacing != HALF_WAVELENGTH:
        title += f", grid step {result.spacing:.4g} wavelengths"
    if result.beamwidth is not None:
        title += f": {degrees(width)} wide"
    finish(ax, title, "angle from broadside (°)", "power (dB)")
    ax.xaxis.label.set_x(180 / np.ptp(ax.get_xlim()) / 2)


def _close_up(ax: Axes, steer: float, width: float) -> Axes:
    """Axes for the main lobe, in room that is made beside the whole pattern."""
    ax.set_xlim(-90, 170)
    ax.spines["bottom"].set_bounds(-90, 90)
    close_up = ax.inset_axes((0.74, 0, 0.25, 1), xlim=(-NEAR * width, NEAR * width), sharey=ax)
    ticks = [float(f"{4 * width * side:.1g}") for side in (-1, 0, 1)]
    close_up.set_xticks(ticks, [f"{tick:g}".replace("-", "−") for tick in ticks])
    close_up.set_xlabel("close-up (° from the beam)", fontsize=9)
    close_up.tick_params(labelsize=8, labelleft=False)
    close_up.spines[["top", "right"]].set_visible(False)
    return close_up


def curve(places: Places, view: BeamResult) -> tuple[Floats, Floats]:
    """Angles and levels in dB, for these sensors as `view` is steered and spaced.

    Where lobes are narrower than a line, the highest and lowest of each few are kept. Points are
    added around the beam, so that the nearest sidelobes do not merge with it.
    """
    positions = along_x(places)
    centre, aperture = np.sin(np.radians(view.steer)), max(positions) - min(positions)
    half = pattern.amplitudes(positions, min(max(32, 512 // aperture), _MOST_SAMPLES // aperture))
    period = np.concatenate([half, half[-2:0:-1]])
    kept = extremes(period, round(_BINS / (2 * view.spacing)))
    repeats = np.arange(-int(2 * view.spacing) - 1, int(2 * view.spacing) + 1)[:, None]
    sines = centre + (repeats + kept / len(period)).ravel() / view.spacing
    visible = np.abs(sines) < 1
    angles, levels = np.degrees(np.arcsin(sines[visible])), np.tile(period[kept], len(repeats))

    near = view.steer + (view.beamwidth or 180) * np.linspace(-NEAR, NEAR, 481)
    named = (view.peak_sidelobe_angle or 0, *view.grating_lobes[:100])
    exact = np.concatenate([near[np.abs(near) < 90], np.linspace(-90, 90, 181), named])
    cycles = view.spacing * (np.sin(np.radians(exact)) - centre)
    angles = np.concatenate([angles, exact])
    levels = np.concatenate([levels[visible], pattern.amplitude_at(positions, cycles)])
    order = np.argsort(angles)
    return angles[order], 20 * np.log10(np.maximum(levels[order], 1e-5))


def _plane(ax: Axes, result: BeamResult) -> None:
    colours: dict[str, Any] = {"cmap": "viridis", "vmin": _PLANE_FLOOR, "vmax": 0}
    image = ax.imshow(_plane_levels(result).T, origin="lower", extent=(-1, 1, -1, 1), **colours)
    image.set_clip_path(Circle((0, 0), 1, transform=ax.transData))
    scale_bar(ax, image).set_label("power (dB)", fontsize=9)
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


def _plane_levels(result: BeamResult, most: int = _MOST_PIXELS) -> Floats:
    """In dB, at [u, v] from -1 to 1. A pixel shows the highest of its samples."""
    shape = PlanePattern(as_points(result.positions), result.steer, result.spacing)
    merged = [-(-count // most) for count in shape.shape]
    pixels = [
        max(-(-count // k), min(most, 400)) for count, k in zip(shape.shape, merged, strict=True)
    ]
    edges = (np.linspace(-1, 1, n * k + 1) for n, k in zip(pixels, merged, strict=True))
    samples = shape.on_grid(*((each[1:] + each[:-1]) / 2 for each in edges))
    highest = samples.reshape(pixels[0], merged[0], pixels[1], merged[1]).max(axis=(1, 3))
    return np.asarray(np.maximum(20 * np.log10(highest + 1e-9), _PLANE_FLOOR))

"""The picture of a beam, with every peak at its true height."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from rmra._core import pattern
from rmra._core.lattice import along_x
from rmra._core.pattern import Floats
from rmra._judge.aim import Aim, diameter
from rmra._judge.beam_result import BeamResult, decibels, degrees, hertz_text, steering
from rmra._model.array import Array, sites_of
from rmra._model.wave import HALF_WAVELENGTH
from rmra._views.style import BLUE, GREY, RED, Panel, extremes, finish, scale_bar

_FLOOR, _PLANE_FLOOR = -40, -30  # In dB.
_MOST_PIXELS = 1200
NEAR = 6  # Beamwidths on each side of the beam that a close-up shows.
NARROW = 1.0  # Degrees. A narrower beam gets a close-up.
_BINS = 2000  # Across the visible angles.
_MOST_SAMPLES = 1 << 24
_COLOURS: dict[str, Any] = {"cmap": "viridis", "vmin": _PLANE_FLOOR, "vmax": 0}
_HEALTHY: dict[str, Any] = {"color": "0.7", "linestyle": "--", "linewidth": 0.8}


def panels(result: BeamResult) -> dict[str, Panel]:
    """By kind."""
    found = {"beam": Panel(partial(draw, result=result), height(len(result._aim.frame.basis)))}
    if result.band:
        found["band"] = Panel(partial(_band, result=result), 3.6)
    return found


def height(axes: int) -> float:
    """In inches, for an array that spreads along so many axes."""
    return 2.6 if axes == 1 else 4.1


def draw(ax: Axes, result: BeamResult) -> None:
    if not isinstance(result.steer, tuple):
        _line(ax, result)
    elif result.horizontal:
        _map(ax, result)
    else:
        _plane(ax, result)


def _line(ax: Axes, result: BeamResult) -> None:
    steer, failed = result.steer, result.failed
    width = result.beamwidth or 180
    low, high, name = _azimuths(result)
    axes = [ax]
    ax.set(xlim=(low, high), ylim=(_FLOOR, 2), xticks=range(low, high + 1, 30))
    if width < NARROW and not result.horizontal:
        axes.append(_close_up(ax, steer, width))
    curves = [(curve(result._healthy, result), "healthy", _HEALTHY)] if failed else []
    style: dict[str, Any] = {"color": BLUE, "linewidth": 0.5 if width < NARROW else 1}
    curves += [(curve(result.array, result), "after the failure" if failed else "", style)]
    for (angles, levels), label, style in curves:
        ax.plot(angles, levels, label=label, **style)
        for close_up in axes[1:]:
            close_up.plot(angles - steer, levels, **style | {"linewidth": 1})
    level = result.peak_sidelobe
    if level is not None and result.peak_sidelobe_angle is not None:
        label = f"peak sidelobe, {decibels(level)} at {degrees(result.peak_sidelobe_angle)}"
        for each, centre in zip(axes, (0, steer), strict=False):
            each.hlines(
                level, low - centre, high - centre, color=GREY, linestyle=":", linewidth=0.8
            )
            mark: dict[str, Any] = {"s": 28, "facecolor": "none", "edgecolor": RED, "zorder": 3}
            each.scatter(result.peak_sidelobe_angle - centre, level, label=label, **mark)
    title = (
        f"Beam pattern {f'steered to {steer:g}°' if steer or result.horizontal else 'at broadside'}"
    )
    title += _frequency(result)
    if result.spacing not in (None, HALF_WAVELENGTH) and not _frequency(result):
        title += f", grid step {result.spacing:.4g} wavelengths"
    if result.beamwidth is not None:
        title += f": {degrees(width)} wide"
    finish(ax, title, name, "power (dB)")
    ax.xaxis.label.set_x((high - low) / np.ptp(ax.get_xlim()) / 2)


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


def curve(array: Array, view: BeamResult) -> tuple[Floats, Floats]:
    """Angles and levels in dB, for these sensors as `view` is steered and spaced.

    Where lobes are narrower than a line, the highest and lowest of each few are kept. Points are
    added around the beam, so that the nearest sidelobes do not merge with it.
    """
    if not (array.positions and view.spacing) or view.horizontal:
        angles = _sampled(view, *_azimuths(view)[:2], 16, _MOST_SAMPLES)
        levels = _levels(view._aim, array, angles, np.zeros(1))[:, 0]
        kept = extremes(levels)
        return angles[kept], levels[kept]
    positions = sorted(along_x(array.positions))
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
    image = ax.imshow(_plane_levels(result).T, origin="lower", extent=(-1, 1, -1, 1), **_COLOURS)
    image.set_clip_path(Circle((0, 0), 1, transform=ax.transData))
    sweep, faint = np.linspace(-90, 90, 91), {"color": "w", "linewidth": 0.4, "alpha": 0.6}
    for angle in (-60, -30, 0, 30, 60):
        meridian = np.column_stack([np.full_like(sweep, angle), sweep])
        for line in (meridian, meridian[:, ::-1]):
            ax.plot(*result._aim.directions(line).T, **faint)  # type: ignore[arg-type]
    ticks = np.array([-90, -30, 0, 30, 90])
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_ticks(np.sin(np.radians(ticks)), [f"{t}°".replace("-", "−") for t in ticks])
    peak = (
        result.peak_sidelobe_angle
        and result._aim.directions(np.array([result.peak_sidelobe_angle]))[0]
    )
    _finish_map(ax, image, result, peak, "azimuth, along the middle line", "elevation")


def _map(ax: Axes, result: BeamResult) -> None:
    """Azimuth by elevation. What a level plane hears from below is what it hears from above."""
    lowest = -90 if result._aim.frame.basis[:, 2].any() else 0
    azimuths = _sampled(result, 0, 360, 3, _MOST_PIXELS)
    elevations = _sampled(result, lowest, 90, 3, _MOST_PIXELS // 2)
    levels = _levels(result._aim, result.array, azimuths, elevations)
    image = ax.pcolormesh(azimuths, elevations, levels.T, rasterized=True, **_COLOURS)
    ax.set(xlim=(0, 360), ylim=(lowest, 90))
    ax.set(xticks=range(0, 361, 45), yticks=range(lowest, 91, 30))
    steer = result.steer[0], result.steer[1] if lowest else abs(result.steer[1])
    ax.plot(*steer, "+", color="k", ms=9, clip_on=False, label="beam")
    _finish_map(
        ax, image, result, result.peak_sidelobe_angle, _azimuths(result)[2], "elevation (°)"
    )


def _finish_map(ax: Axes, image: Any, result: BeamResult, peak: Any, *labels: str) -> None:
    scale_bar(ax, image).set_label("power (dB)", fontsize=9)
    if peak is not None:
        label = f"peak sidelobe, {decibels(result.peak_sidelobe)}"
        mark: dict[str, Any] = {"mfc": "none", "mec": RED, "mew": 1.5, "clip_on": False}
        ax.plot(*peak, "o", ms=9, label=label, **mark)
    widths = " by ".join(map(degrees, result.beamwidth or ()))
    finish(ax, f"Beam {_towards(result)}{_frequency(result)}: {widths}", labels[0], labels[1])


def _band(ax: Axes, result: BeamResult) -> None:
    """As a loudspeaker's or a microphone's directivity: azimuth against frequency, in octaves."""
    low, high, name = _azimuths(result)
    azimuth, elevation = np.append(result.steer, 0)[:2]
    if result.horizontal:  # The beam goes in the middle, where it is not cut in two.
        low = 45 * round(azimuth / 45) - 180
        high = low + 360
    ticks = [each.frequency for each in result.band]
    frequencies = np.geomspace(ticks[0], ticks[-1], 200)
    azimuths = _sampled(result, low, high, 3, 2 * _MOST_PIXELS)
    cuts = (_levels(result._aim.at(f), result.array, azimuths, elevation) for f in frequencies)
    levels = np.hstack(list(cuts))
    image = ax.pcolormesh(frequencies, azimuths, levels, rasterized=True, **_COLOURS)
    if levels.min() < -3:
        ax.contour(frequencies, azimuths, levels, [-3], colors="k", linewidths=0.6, linestyles="-")
        ax.plot([], [], "k", linewidth=0.6, label="−3 dB")
    scale_bar(ax, image).set_label("power (dB)", fontsize=9)
    ax.set(xscale="log", xlim=(ticks[0], ticks[-1]), ylim=(low, high))
    room = (ticks[-1] / ticks[0]) ** 0.09  # The share of the axis that a label takes.
    ticks[1:-1] = [tick for tick in ticks[1:-1] if ticks[0] * room < tick < ticks[-1] / room]
    ax.set_xticks(ticks, map(hertz_text, ticks))
    ax.minorticks_off()
    angles = range(low, high + 1, 45 if result.horizontal else 30)
    ax.set_yticks(
        angles, [f"{a % 360 if result.horizontal else a}".replace("-", "−") for a in angles]
    )
    finish(ax, f"Beam {_towards(result)}, against frequency", "frequency", name)


def _azimuths(result: BeamResult) -> tuple[int, int, str]:
    """Their range, and the label of their axis."""
    if result.horizontal:
        return 0, 360, "azimuth from +x (°)"
    return -90, 90, "azimuth (°)" if isinstance(result.steer, tuple) else "angle from broadside (°)"


def _towards(result: BeamResult) -> str:
    is_steered = result.horizontal or np.any(result.steer)
    return f"to {steering(result.steer)}" if is_steered else "at broadside"


def _frequency(result: BeamResult) -> str:
    """For a title, where no grid step stands for it."""
    is_needed = result.band or result.positions is None
    return f", {hertz_text(result.frequency)}" if result.frequency and is_needed else ""


def _sampled(result: BeamResult, low: float, high: float, per_lobe: int, most: int) -> Floats:
    """Angles in degrees, half a degree apart or as the lobes need at the highest frequency."""
    aim = result._aim
    spacing = max(aim.spacing, aim.at(result.band[-1].frequency).spacing if result.band else 0)
    lobes = np.radians(high - low) * diameter(sites_of(result._healthy, aim.frame)) * spacing
    return np.linspace(low, high, int(min(max(per_lobe * lobes, 2 * (high - low)), most)) + 1)


def _levels(aim: Aim, array: Array, azimuths: Floats, elevations: Floats) -> Floats:
    """In dB, with a row for each azimuth and a column for each elevation."""
    grid = np.stack(np.meshgrid(azimuths, elevations, indexing="ij"), axis=-1)
    amplitudes = aim.pattern(array).at(aim.directions(grid.reshape(-1, 2)))
    return np.asarray(20 * np.log10(np.maximum(amplitudes, 1e-5)).reshape(len(azimuths), -1))


def _plane_levels(result: BeamResult, most: int = _MOST_PIXELS) -> Floats:
    """In dB, at [u, v] from -1 to 1. A pixel shows the highest of its samples."""
    shape = result._aim.pattern(result.array)
    merged = [-(-count // most) for count in shape.shape]
    pixels = [
        max(-(-count // k), min(most, 400)) for count, k in zip(shape.shape, merged, strict=True)
    ]
    edges = (np.linspace(-1, 1, n * k + 1) for n, k in zip(pixels, merged, strict=True))
    samples = shape.on_grid(*((each[1:] + each[:-1]) / 2 for each in edges))
    highest = samples.reshape(pixels[0], merged[0], pixels[1], merged[1]).max(axis=(1, 3))
    return np.asarray(np.maximum(20 * np.log10(highest + 1e-9), _PLANE_FLOOR))

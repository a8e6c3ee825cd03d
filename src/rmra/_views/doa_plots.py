"""Pictures of direction finding."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from rmra._base.summary import listing
from rmra._doa.result import DoaResult
from rmra._views.style import BLUE, GREY, RED, extremes, finish, marker_size

_MOST_BARS = 300  # More error bars would merge into a band that hides the angles.
_TITLES = {"smoothing": "Coarray MUSIC", "direct": "Coarray MUSIC", "ml": "Maximum likelihood"}
_TITLES["steered-power"] = "Steered power"


def panels(result: DoaResult) -> dict[str, Callable[[Axes], None]]:
    """The pictures of a result, by kind."""
    has = {track: result.track, directions: result.elevations, spectrum: True}
    return {draw.__name__: partial(draw, result=result) for draw in has if has[draw]}


def track(ax: Axes, result: DoaResult) -> None:
    """Angle against time. The points are not joined, as the next may be another source."""
    points = [
        (at.time, angle, margin)
        for at in result.track
        for angle, margin in zip(at.angles, at.uncertainties, strict=True)
    ]
    times, angles, margins = np.reshape(points, (-1, 3)).T
    size, ticks = min(4, marker_size(len(result.track))), _ticks(result)
    ax.plot(times, angles, "o", color=BLUE, ms=size, mew=0, label="estimate")
    if 0 < len(points) <= _MOST_BARS:
        low, high = np.clip([angles - margins, angles + margins], ticks[0], ticks[-1])
        ax.vlines(times, low, high, color=BLUE, alpha=0.5, linewidth=0.8, label="uncertainty")
    silent = [at.time for at in result.track if not at.angles]
    if silent:
        bottom: dict[str, Any] = {"transform": ax.get_xaxis_transform(), "label": "no source"}
        ax.plot(silent, [0.025] * len(silent), "x", color=GREY, ms=size, mew=size / 5, **bottom)
    half = result.track[0].time
    ax.set(xlim=(0, result.track[-1].time + half), ylim=(ticks[0], ticks[-1]), yticks=ticks)
    ax.grid(axis="y", linewidth=0.4, alpha=0.5)
    finish(ax, f"Sources in windows of {2 * half:.3g} s", "time (s)", _angle_label(result))


def directions(ax: Axes, result: DoaResult) -> None:
    """Elevation against azimuth, for a planar array."""
    if result.true_elevations:
        true = np.array(result.true_angles), result.true_elevations
        ax.plot(*true, "o", color=GREY, mfc="none", ms=9, label="true direction")
    margins = result.elevation_uncertainties or None, result.uncertainties or None
    ax.errorbar(result.angles, result.elevations, *margins, "o", color=RED, ms=4, label="estimate")
    ticks = _ticks(result)
    ax.set(xlim=(ticks[0], ticks[-1]), ylim=(-90, 90), xticks=ticks, yticks=range(-90, 91, 30))
    ax.grid(linewidth=0.4, alpha=0.5)
    finish(ax, "Directions", _angle_label(result), "elevation (°)")


def _ticks(result: DoaResult) -> range:
    return range(0, 361, 45) if result.horizontal else range(-90, 91, 30)


def _angle_label(result: DoaResult) -> str:
    if result.horizontal:
        return "azimuth from +x (°)"
    return "azimuth (°)" if result.elevations else "angle from broadside (°)"


def spectrum(ax: Axes, result: DoaResult) -> None:
    aliases = tuple(alias for each in result.aliases for alias in each)
    angles, levels = result._levels(also_at=result.angles + aliases)
    keep, size = extremes(levels), min(5, marker_size(len(result.angles + aliases)))
    ax.plot(angles[keep], levels[keep], color=BLUE, linewidth=size / 5, label="spectrum")
    top = -0.06 * min(levels.min(), -1)
    for marked, label, fill in ((result.angles, "estimate", RED), (aliases, "alias", "none")):
        if marked:
            ax.plot(marked, [top] * len(marked), "v", color=RED, mfc=fill, ms=size, label=label)
    if result.uncertainties:
        low, high = np.add(result.angles, np.outer([-1, 1], result.uncertainties))
        if (high - low).max() > 2:  # Narrower bars would hide behind the markers.
            ax.hlines([top] * len(low), low, high, color=RED, linewidth=0.8, label="uncertainty")
    if result.true_angles:
        # Many full lines would hide the spectrum, so they shrink to ticks along the bottom.
        height = 1 if len(result.true_angles) <= 40 else 0.03
        line: dict[str, Any] = {"ls": ":" if height == 1 else "-", "lw": size / 6}
        line |= {"color": GREY, "transform": ax.get_xaxis_transform()}
        ax.vlines(result.true_angles, 0, height, label="true angle", **line)
    ticks = _ticks(result)
    ax.set(xlim=(ticks[0], ticks[-1]), xticks=ticks)
    suffix = f", sensor {listing(result.failed, 6, ', ')} failed" if result.failed else ""
    method = _TITLES.get(result.method, f"{result.method}, on rmra's spectrum")
    finish(ax, f"{method}{suffix}", _angle_label(result), "level (dB)")

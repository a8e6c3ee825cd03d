"""Pictures of direction finding."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from rmra._base.summary import listing
from rmra._doa.result import DoaResult
from rmra._doa.study.result import Case, StudyResult
from rmra._views.style import BLUE, GREY, RED, extremes, finish, marker_size, series

_DEGREES = "RMS error (°)"
_MOST_STEPS = 150  # Of aperture, up to which sensors are drawn at their positions.
_MOST_BARS = 300  # More error bars would merge into a band that hides the angles.
_TITLES = {"smoothing": "Coarray MUSIC", "direct": "Coarray MUSIC", "ml": "Maximum likelihood"}


def panels(result: DoaResult) -> dict[str, Callable[[Axes], None]]:
    """The pictures of a result, by kind."""
    drawn = [track] * bool(result.track) + [directions] * bool(result.elevations) + [spectrum]
    return {draw.__name__: partial(draw, result=result) for draw in drawn}


def track(ax: Axes, result: DoaResult) -> None:
    """Angle against time. The points are not joined, as the next may be another source."""
    points = [
        (at.time, angle, margin)
        for at in result.track
        for angle, margin in zip(at.angles, at.uncertainties, strict=True)
    ]
    times, angles, margins = np.reshape(points, (-1, 3)).T
    size = min(4, marker_size(len(result.track)))
    ax.plot(times, angles, "o", color=BLUE, ms=size, mew=0, label="estimate")
    if 0 < len(points) <= _MOST_BARS:
        low, high = np.clip([angles - margins, angles + margins], -90, 90)
        ax.vlines(times, low, high, color=BLUE, alpha=0.5, linewidth=0.8, label="uncertainty")
    if silent := [at.time for at in result.track if not at.angles]:
        bottom: dict[str, Any] = {"transform": ax.get_xaxis_transform(), "label": "no source"}
        ax.plot(silent, [0.025] * len(silent), "x", color=GREY, ms=size, mew=size / 5, **bottom)
    half = result.track[0].time
    ax.set(xlim=(0, result.track[-1].time + half), ylim=(-90, 90), yticks=range(-90, 91, 30))
    ax.grid(axis="y", linewidth=0.4, alpha=0.5)
    finish(ax, f"Sources in windows of {2 * half:.3g} s", "time (s)", _angle_label(result))


def directions(ax: Axes, result: DoaResult) -> None:
    """Elevation against azimuth, for a planar array."""
    if result.true_elevations:
        true = np.array(result.true_angles), result.true_elevations
        ax.plot(*true, "o", color=GREY, mfc="none", ms=9, label="true direction")
    margins = result.elevation_uncertainties or None, result.uncertainties or None
    ax.errorbar(result.angles, result.elevations, *margins, "o", color=RED, ms=4, label="estimate")
    ticks = range(-90, 91, 30)
    ax.set(xlim=(-90, 90), ylim=(-90, 90), xticks=ticks, yticks=ticks)
    ax.grid(linewidth=0.4, alpha=0.5)
    finish(ax, "Directions", "azimuth (°)", "elevation (°)")


def _angle_label(result: DoaResult) -> str:
    return "azimuth (°)" if result.elevations else "angle from broadside (°)"


def spectrum(ax: Axes, result: DoaResult) -> None:
    aliases = tuple(alias for each in result.aliases for alias in each)
    angles, levels = result._spectrum(also_at=result.angles + aliases)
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
        line: dict[str, Any] = {
            "color": GREY,
            "transform": ax.get_xaxis_transform(),
        }
        # Many full lines would hide the spectrum, so they shrink to ticks along the bottom.
        height = 1 if len(result.true_angles) <= 40 else 0.03
        line |= {"ls": ":" if height == 1 else "-", "lw": size / 6}
        ax.vlines(result.true_angles, 0, height, label="true angle", **line)
    ax.set(xlim=(-90, 90), xticks=range(-90, 91, 30))
    suffix = f", sensor {listing(result.failed, 6, ', ')} failed" if result.failed else ""
    method = _TITLES.get(result.method, result.method.replace("-", " ").capitalize())
    finish(ax, f"{method}{suffix}", _angle_label(result), "level (dB)")


def error_by_failure(ax: Axes, study: StudyResult) -> None:
    """At the highest SNR. A failure that leaves too few lags is marked along the top."""
    snr = max(case.snr for case in study.cases)
    size = marker_size(max(map(len, study.arrays.values())))
    # Across a long aperture, neighbouring sensors would fall on one spot.
    is_crowded = any(max(each) - min(each) > _MOST_STEPS for each in study.arrays.values())
    for index, name in enumerate(study.arrays):
        cases = [c for c in study.cases if (c.array, c.snr) == (name, snr) and c.failed is not None]
        sensors = [case.failed or 0 for case in cases]
        style = series(index) | {"markersize": min(4, size)}
        sensors = list(range(1, len(cases) + 1)) if is_crowded else sensors
        ax.plot(sensors, _values(cases, "rms_error"), label=name, **style | {"linestyle": ""})
        bound = style | {"linestyle": "", "marker": "_", "markersize": size}
        ax.plot(sensors, _values(cases, "crb"), **bound)
        if lost := [at for at, case in zip(sensors, cases, strict=True) if case.rms_error is None]:
            top = {"transform": ax.get_xaxis_transform(), "color": style["color"], "clip_on": False}
            ax.vlines(lost, 0, 0.97, linewidth=0.7 * size, alpha=0.2, **top)
            ax.plot(
                lost, [0.97] * len(lost), "X", ms=size + 1, label=f"{name}: cannot resolve", **top
            )
    ax.plot([], [], "k_", label="Cramér-Rao bound")
    ax.set_ylim(0, ax.get_ylim()[1] * 1.25)
    title = f"{len(study.angles)} sources at {snr:g} dB, after one failure"
    where = (
        "failed sensor, counted from the left" if is_crowded else "position of the failed sensor"
    )
    finish(ax, title, where, _DEGREES)


def error_by_snr(ax: Axes, study: StudyResult) -> None:
    for index, name in enumerate(study.arrays):
        levels, errors = _by_snr(study, name, "rms_error")
        # An array that some failure defeats has no worst case to draw.
        label = name if np.isfinite(errors).all(axis=1).any() else f"{name}, where it can resolve"
        ax.plot(levels, np.fmax.reduce(errors, axis=1), label=label, **series(index))
        bound = series(index) | {"marker": "", "linestyle": ":"}
        ax.plot(levels, np.fmax.reduce(_by_snr(study, name, "crb")[1], axis=1), **bound)
    ax.plot([], [], "k:", label="Cramér-Rao bound")
    if any(case.rms_error or case.crb for case in study.cases):
        ax.set_yscale("log")
    finish(ax, "Error after the worst single failure", "SNR (dB)", _DEGREES)


def resolution_by_snr(ax: Axes, study: StudyResult) -> None:
    for index, name in enumerate(study.arrays):
        levels, rates = _by_snr(study, name, "resolved")
        ax.plot(levels, 100 * rates.min(axis=1), label=name, clip_on=False, **series(index))
    ax.set_ylim(-4, 104)
    finish(ax, "Resolution after the worst single failure", "SNR (dB)", "trials resolved (%)")


def _by_snr(study: StudyResult, name: str, figure: str) -> tuple[list[float], np.ndarray]:
    """The levels, and a row per level with a column per failed sensor."""
    cases = [case for case in study.cases if case.array == name and case.failed is not None]
    levels = sorted({case.snr for case in cases})
    return levels, _values(cases, figure).reshape(len(levels), -1)


def _values(cases: list[Case], figure: str) -> np.ndarray:
    return np.array([getattr(case, figure) for case in cases], dtype=float)

"""Pictures of direction finding."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from rmra._base.summary import listing
from rmra._doa.doa import DoaResult
from rmra._doa.study import Case, StudyResult
from rmra._views.style import BLUE, GREY, RED, finish, series

_DEGREES = "RMS error (°)"


def spectrum(ax: Axes, result: DoaResult) -> None:
    ax.plot(*result.spectrum(), color=BLUE, linewidth=1, label="spectrum")
    ax.plot(result.angles, np.full(len(result.angles), 3), "v", color=RED, ms=5, label="estimate")
    if result.true_angles:
        line: dict[str, Any] = {
            "color": GREY,
            "ls": ":",
            "lw": 0.8,
            "transform": ax.get_xaxis_transform(),
        }
        ax.vlines(result.true_angles, 0, 1, label="true angle", **line)
    ax.set(xlim=(-90, 90), xticks=range(-90, 91, 30))
    suffix = f", sensor {listing(result.failed, 6, ', ')} failed" if result.failed else ""
    finish(ax, f"Coarray MUSIC{suffix}", "angle from broadside (°)", "level (dB)")


def error_by_failure(ax: Axes, study: StudyResult) -> None:
    """At the highest SNR. A failure that leaves too few lags is marked along the top."""
    snr = max(case.snr for case in study.cases)
    for index, name in enumerate(study.arrays):
        cases = [c for c in study.cases if (c.array, c.snr) == (name, snr) and c.failed is not None]
        sensors, style = [case.failed or 0 for case in cases], series(index)
        ax.plot(sensors, _values(cases, "rms_error"), label=name, **style | {"linestyle": ""})
        bound = style | {"linestyle": "", "marker": "_", "markersize": 7}
        ax.plot(sensors, _values(cases, "crb"), **bound)
        if lost := [case.failed or 0 for case in cases if case.rms_error is None]:
            top = {"transform": ax.get_xaxis_transform(), "color": style["color"], "clip_on": False}
            ax.vlines(lost, 0, 0.97, linewidth=5, alpha=0.2, **top)
            ax.plot(lost, [0.97] * len(lost), "X", ms=8, label=f"{name}: cannot resolve", **top)
    ax.plot([], [], "k_", label="Cramér-Rao bound")
    ax.set_ylim(0, ax.get_ylim()[1] * 1.25)
    title = f"{len(study.angles)} sources at {snr:g} dB, after one failure"
    finish(ax, title, "position of the failed sensor", _DEGREES)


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

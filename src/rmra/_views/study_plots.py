"""Pictures of a study. Those of a sweep fit one column of a journal, and read in grey."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from rmra._survey.study.result import SWEEPS, Case, Outcome, StudyResult, kind_of
from rmra._views.style import COLUMN_INCHES, Panel, finish, marker_size, series

_DEGREES = "RMS error (°)"
_BOUND = "Cramér-Rao bound"
_MOST_STEPS = 150  # Of aperture, up to which sensors are drawn at their positions.
_LEGEND_COLUMNS = 2


def panels(study: StudyResult) -> dict[str, Panel]:
    """By kind. The error after the worst failure has the name of what is swept."""
    if study.has_failures and not study.swept:
        return {"failures": Panel(partial(error_by_failure, study=study))}
    first, *others = study.swept or ("snr",)
    state = "worst" if study.has_failures else "healthy"
    drawn = (
        {"failures": partial(error_by_failure, columns=_LEGEND_COLUMNS)}
        if study.has_failures
        else {}
    )
    for key in (first, *others):
        drawn[kind_of(key)] = partial(error_by_setting, key=key, state=state)
    drawn["resolution"] = partial(resolution_by_setting, key=first)
    if study.has_failures:
        drawn["healthy"] = partial(error_by_setting, key=first, state="healthy")
    legend_rows = -(-(len(study.arrays) + 1) // _LEGEND_COLUMNS)
    size = 2.5 + 0.18 * legend_rows, COLUMN_INCHES
    return {kind: Panel(partial(draw, study=study), *size) for kind, draw in drawn.items()}


def error_by_failure(ax: Axes, study: StudyResult, columns: int = 4) -> None:
    """A failure that leaves too few lags is marked along the top."""
    size = marker_size(max(map(len, study.arrays.values())))
    # Across a long aperture, neighbouring sensors would fall on one spot.
    is_crowded = any(max(each) - min(each) > _MOST_STEPS for each in study.arrays.values())
    is_crowded = is_crowded or bool(study.groups)
    shown = [case for case in _at_highest(study, study.cases) if case.failed is not None]
    for index, name in enumerate(study.arrays):
        cases = [case for case in shown if case.array == name]
        sensors = [case.failed if isinstance(case.failed, int) else 0 for case in cases]
        style = _hollow(index) | {"markersize": min(4, size), "linestyle": ""}
        sensors = list(range(1, len(cases) + 1)) if is_crowded else sensors
        ax.plot(sensors, _values(cases, "rms_error"), label=name, **style)
        ax.plot(sensors, _values(cases, "crb"), **style | {"marker": "_", "markersize": size})
        if lost := [at for at, case in zip(sensors, cases, strict=True) if case.rms_error is None]:
            top = {"transform": ax.get_xaxis_transform(), "color": style["color"], "clip_on": False}
            height = 0.97 - 0.035 * index  # A row for each array, or one would hide another.
            ax.vlines(lost, 0, height, linewidth=0.7 * size, alpha=0.2 / len(study.arrays), **top)
            ax.plot(lost, [height] * len(lost), style["marker"], ms=min(size, 5), **top)
    if any(case.rms_error is None for case in shown):
        ax.plot([], [], "ks", ms=4, label="filled: cannot resolve")
    ax.plot([], [], "k_", label=_BOUND)
    ax.set_ylim(0, ax.get_ylim()[1] * (1.2 + 0.05 * len(study.arrays)))
    where = "failed sensor, from the left" if is_crowded else "position of the failed sensor"
    where = "channel of the failed sensor" if len(study.by_channel) == len(study.arrays) else where
    where = "failed group, in the order of the channels" if study.groups else where
    finish(ax, f"After one failure\n{study.conditions(shown[0])}", where, _DEGREES, columns, 8)


def error_by_setting(ax: Axes, study: StudyResult, key: str, state: str) -> None:
    """`state` is "healthy" or "worst". Each array has a curve, and a dotted one for its bound."""
    outcomes = _at_highest(study, study.summary, but=key)
    for index, name in enumerate(study.arrays):
        own = [each for each in outcomes if each.array == name]
        errors, where = _values(own, f"{state}_error"), _values(own, key)
        if np.isnan(errors).all():
            ax.plot([], [], " ", label=f"{name}: fails")
            continue
        _curve(ax, where, errors, index, len(study.arrays), name, key)
        bound = _hollow(index) | {"linestyle": ":", "linewidth": 0.7, "markersize": 2.2, "mew": 0.5}
        ax.plot(where, _values(own, f"{state}_crb"), markevery=[0, -1], **bound)
    ax.plot([], [], "k:", linewidth=0.7, label=_BOUND)
    if any(getattr(each, f"{state}_error") for each in outcomes):
        ax.set_yscale("log")
        low, high = ax.get_ylim()
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,)))
        ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        ax.yaxis.set_minor_formatter(NullFormatter())
    title = "Healthy" if state == "healthy" else "After the worst single failure"
    title = "Random failures only" if state == "healthy" and key == "failure_rate" else title
    _finish(ax, study, outcomes, key, title, _DEGREES)


def resolution_by_setting(ax: Axes, study: StudyResult, key: str) -> None:
    """After the worst failure; or, where sensors fail at random, after those failures alone."""
    outcomes = _at_highest(study, study.summary, but=key)
    state, title = "worst", "Resolution after the worst single failure"
    if "failure_rate" in study.swept:
        state, title = "healthy", "Resolution under random failures"
    elif not study.has_failures:
        state, title = "healthy", "Resolution"
    for index, name in enumerate(study.arrays):
        own = [each for each in outcomes if each.array == name]
        shares = 100 * _values(own, f"{state}_resolved")
        _curve(ax, _values(own, key), shares, index, len(study.arrays), name, key)
    ax.set_ylim(-4, 104)
    _finish(ax, study, outcomes, key, title, "trials resolved (%)")


def _curve(
    ax: Axes, where: np.ndarray, values: np.ndarray, index: int, curves: int, name: str, key: str
) -> None:
    """Curves often coincide, so their markers are hollow, and sized to fit inside each other."""
    size = 3.5 + min(1.6, 6.5 / curves) * (curves - 1 - index)
    ax.plot(where, values, label=name, clip_on=False, **_hollow(index) | {"markersize": size})
    if key == "snapshots":
        ax.set_xscale("log")


def _finish(
    ax: Axes, study: StudyResult, outcomes: list[Outcome], key: str, title: str, ylabel: str
) -> None:
    values = np.unique(_values(outcomes, key))
    if len(values) <= 7:
        ax.set_xticks(values, [f"{value:g}".replace("-", "−") for value in values])
        ax.xaxis.set_minor_formatter(NullFormatter())
    ax.grid(linewidth=0.3, color="0.85")
    conditions = study.conditions(outcomes[0], leaving_out=(key,))
    finish(ax, f"{title}\n{conditions}", SWEEPS[key], ylabel, _LEGEND_COLUMNS, title_size=8)


def _hollow(index: int) -> dict[str, Any]:
    dashes = ("-", "--", "-.")[index % 3]  # Dots are kept for the bounds.
    return series(index) | {"mfc": "none", "mew": 0.8, "linewidth": 1, "linestyle": dashes}


def _at_highest(study: StudyResult, rows: tuple[Any, ...], but: str = "") -> list[Any]:
    """The cases or outcomes at the highest value of each swept setting, but one."""
    held = {key: max(getattr(row, key) for row in rows) for key in study.swept if key != but}
    return [row for row in rows if all(getattr(row, key) == top for key, top in held.items())]


def _values(rows: list[Case] | list[Outcome], figure: str) -> np.ndarray:
    return np.array([getattr(row, figure) for row in rows], dtype=float)

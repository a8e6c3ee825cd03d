"""Pictures of one array, on a line or in a plane. `now` is the check of the sensors that work."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from rmra._base.lengths import length_text
from rmra._base.summary import counted, listing
from rmra._core.lattice import Lattice, Places, aperture_text, width
from rmra._judge.check import check
from rmra._judge.check_result import VERDICT_WORDS, CheckResult
from rmra._model.array import Array, grid_positions
from rmra._model.naming import Failed
from rmra._views import beam_plot, marks
from rmra._views.style import BLUE, GREY, Panel, drawable, finish, marker_size, whole_ticks

_PALE = "#A6CDE6"


def panels(array: Array, fail: Failed, added: Places) -> dict[str, Panel]:
    """By kind. `added` are the sensors that a design adds to the required ones."""
    lattice = drawable(grid_positions(array), "picture")
    now, height = check(array, fail=fail), marks.sensors_height(lattice)
    if lattice.planar:
        weights = Panel(partial(_plane_weights, now=now), height)
        failures = Panel(partial(_worst_failure, now=now), height)
    else:
        weights = Panel(partial(_line_weights, now=now))
        failures = Panel(partial(_each_failure, now=now), 3.2)
    return {
        "layout": Panel(partial(_layout, now=now, added=added), height),
        "weights": weights,
        "failures": failures,
        "beam": beam_plot.panel(grid_positions(array), now.failed, 0.0, array.spacing),
    }


def _layout(ax: Axes, now: CheckResult, added: Places) -> None:
    kinds = {
        "sensor": {*now.positions} - {*now.essential, *added},
        "added": {*added} - {*now.failed},
        "essential": {*now.essential} - {*now.hidden_essential},
        "hidden essential": {*now.hidden_essential},
        "failed": {*now.failed},
    }
    pitch = now.array.pitch
    labels = marks.draw_sensors(ax, kinds, pitch)
    size = aperture_text(now.aperture) + (f" steps of {length_text(pitch)}" if pitch else "")
    title = f"{now.sensors:,} sensors, aperture {size}: {VERDICT_WORDS[now.verdict]}"
    if now.failed:
        title += f", lags lost: {listing(now.lost_to_failures, 2)}"
    finish(ax, title, *labels, columns=5)


def _line_weights(ax: Axes, now: CheckResult) -> None:
    before, after = marks.weights_by_lag(now.positions + now.failed, now.positions)
    labels = "after the failure" if now.failed else "weight", "hole"
    marks.stems(ax, np.arange(len(before)) - len(before) // 2, before, after, labels)
    ax.axhline(2, color=GREY, linestyle="--", linewidth=0.7, label="two pairs")
    finish(ax, f"Weight function{_failed(now, 6)}", "lag", "pairs of sensors")


def _plane_weights(ax: Axes, now: CheckResult) -> None:
    labels = marks.heat_map(ax, now.positions + now.failed, now.positions)
    finish(ax, f"Pairs of sensors at each lag{_failed(now, 4)}", *labels)


def _failed(now: CheckResult, most: int) -> str:
    return f", sensor {listing(now.failed, most, ', ')} failed" if now.failed else ""


def _each_failure(ax: Axes, now: CheckResult) -> None:
    """For each sensor that could fail next, the lags that it would lose or leave with one pair."""
    sensors = np.array(now.positions)
    lost, thinned = [], []
    for row, position in enumerate(sensors):
        lags, used = np.unique(np.abs(sensors[sensors != position] - position), return_counts=True)
        left = now.weights[lags] - used
        lost += [(lag, row) for lag in lags[left == 0]]
        thinned += [(lag, row) for lag in lags[left == 1]]
    size = min(marker_size(width(now.aperture)), marker_size(2 * now.sensors))
    merged = len(thinned) > 4 * marks.MOST_VECTOR_MARKS  # Then they are a pale ground for the rest.
    marks.mark(ax, "one pair left", thinned, size * 0.6, color=_PALE if merged else BLUE)
    marks.mark(ax, "lag lost", lost, 8 if len(lost) < 50 else max(size, 3))
    rows = np.unique(np.linspace(0, len(sensors) - 1, min(len(sensors), 16)).round().astype(int))
    ax.set_yticks(rows, map(str, sensors[rows]))
    ax.set_xlim(0, width(now.aperture) * 1.02 + 0.5)
    ax.set_ylim(-0.04 * len(sensors) - 0.3, 1.04 * len(sensors) - 0.7)
    whole_ticks(ax.xaxis)
    ax.ticklabel_format(axis="x", scilimits=(0, 8))
    finish(ax, "What each failure costs", "lag", "failed sensor")


def _worst_failure(ax: Axes, now: CheckResult) -> None:
    """The holes of the worst next failure. That is a corner's only if no other opens any."""
    corners = Lattice.around(now.positions).corners
    worst = max(now.essential, key=lambda s: (s not in corners, len(now.lags_lost[s])))
    labels = marks.heat_map(ax, now.positions, tuple(s for s in now.positions if s != worst))
    which = "Only a corner's failure loses a lag" if worst in corners else "The worst failure"
    lags = counted(len(now.lags_lost[worst]), "lag")
    finish(ax, f"{which}: sensor {listing([worst])} takes {lags} with it", *labels)

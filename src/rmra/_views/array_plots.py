"""Pictures of one array, on a line or in a plane. `now` is the check of the sensors that work."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from rmra._base.errors import whole_number
from rmra._base.lengths import length_text
from rmra._base.limits import MAX_DRAWN_SENSORS
from rmra._base.notices import tell
from rmra._base.spelling import arg
from rmra._base.summary import counted, listing
from rmra._core.coarray import Coarray
from rmra._core.lattice import Lattice, Place, Places, along_x, aperture_text, as_point, width
from rmra._judge.aim import Aim
from rmra._judge.beam import measure
from rmra._judge.check import check
from rmra._judge.check_result import VERDICT_WORDS, CheckResult
from rmra._model.array import Array, changed, failed_channels, frame_of, grid_positions, on_a_grid
from rmra._model.naming import Failed
from rmra._model.wave import HALF_WAVELENGTH, Wave
from rmra._views import beam_plot, marks, sensor_map
from rmra._views.style import (
    BLUE,
    GREY,
    KEEP_OUT,
    Panel,
    drawable,
    finish,
    marker_size,
    whole_ticks,
)

_PALE = "#A6CDE6"


def panels(
    array: Array, fail: Failed, added: Places, coarray: Coarray, wave: Wave, kinds: list[str]
) -> dict[str, Panel]:
    """By kind. `added` are the sensors that a design adds to the required ones.

    An array off a grid is snapped to one only if the `kinds` that were asked for show lags.
    """
    dead = failed_channels(array, fail)
    if array.positions is None and {"weights", "failures"}.isdisjoint(kinds):
        whole_number(len(array), "the number of sensors in a picture", 2, MAX_DRAWN_SENSORS)
        found = {"layout": sensor_map.panel(array, dict.fromkeys(dead, "failed"))}
        if wave.frequency or array.pitch or array.spacing or "beam" in kinds:
            return found | {"beam": _beam(array, dead, wave)}
        if not kinds:
            tell(f"the beam of an array off a grid is drawn only with {arg('frequency')}")
        return found
    array = on_a_grid(array)
    lattice = drawable(grid_positions(array), "picture")
    fail = [grid_positions(array)[channel] for channel in dead]
    now, height = check(array, fail=fail, coarray=coarray), marks.sensors_height(lattice)
    if lattice.planar:
        weights = Panel(partial(_plane_weights, now=now), height)
        failures = Panel(partial(_worst_failure, now=now), height)
    else:
        weights = Panel(partial(_line_weights, now=now))
        failures = Panel(partial(_each_failure, now=now), 3.2)
    if now.groups and not lattice.planar:  # Each has a row.
        height = 1.3 + 0.17 * min(len(now.groups), marks.MOST_NAMED)
    return {
        "layout": Panel(partial(_layout, now=now, added=added), height),
        "weights": weights,
        "failures": failures,
        "beam": _beam(array, dead, wave),
    }


def _beam(array: Array, dead: tuple[int, ...], wave: Wave) -> Panel:
    """It is measured only if the panel is drawn."""

    def measure_and_draw(ax: Axes) -> None:
        is_unstated = wave.frequency is None and array.positions and not array.spacing
        aim = Aim.of(array, 0.0, HALF_WAVELENGTH if is_unstated else None, wave, False)
        beam_plot.draw(ax, measure(changed(array, groups=None), dead, aim))

    return Panel(measure_and_draw, beam_plot.height(len(frame_of(array).basis)))


def _layout(ax: Axes, now: CheckResult, added: Places) -> None:
    kinds = {
        "sensor": {*now.positions} - {*now.essential, *added},
        "added": {*added} - {*now.failed},
        "essential": {*now.essential} - {*now.hidden_essential},
        "hidden essential": {*now.hidden_essential},
        "failed": {*now.failed},
    }
    pitch = now.array.pitch
    if now.groups:
        kinds["sensor"] |= kinds.pop("essential") - {*added} | kinds.pop("hidden essential") - {
            *added
        }
    labels = marks.draw_sensors(
        ax, kinds, pitch, dict(zip(now.group_labels, now.groups, strict=True))
    )
    size = aperture_text(now.aperture) + (f" steps of {length_text(pitch)}" if pitch else "")
    title = f"{now.sensors:,} sensors, aperture {size}: {VERDICT_WORDS[now.verdict]}"
    if now.failed:
        title += f", lags lost: {listing(now.lost_to_failures, 2)}"
    finish(ax, title, *labels, columns=5)


def _line_weights(ax: Axes, now: CheckResult) -> None:
    whole = now.positions + now.failed
    before, after = marks.weights_by_lag(whole, now.positions, now.coarray)
    first = 2 * min(along_x(whole)) if now.coarray == "sum" else -(len(before) // 2)
    labels = "after the failure" if now.failed else "weight", "hole"
    marks.stems(ax, first + np.arange(len(before)), before, after, labels)
    ax.axhline(2, color=GREY, linestyle="--", linewidth=0.7, label="two pairs")
    finish(ax, f"Weight function{_failed(now, 6)}", now._lag, "pairs of sensors")


def _plane_weights(ax: Axes, now: CheckResult) -> None:
    labels = marks.heat_map(ax, now.positions + now.failed, now.positions)
    finish(ax, f"Pairs of sensors at each lag{_failed(now, 4)}", *labels)


def _failed(now: CheckResult, most: int) -> str:
    return f", sensor {listing(now.failed, most, ', ')} failed" if now.failed else ""


def _each_failure(ax: Axes, now: CheckResult) -> None:
    """For each sensor or group that could fail next, the lags that it would lose or leave with one
    pair."""
    sensors, is_summed = np.array(now.positions), now.coarray == "sum"
    names, first = now.group_labels or now.positions, 2 * sensors[0] if is_summed else 0
    lost, thinned = [], []
    for row, gone in enumerate(map(np.array, now.groups or sensors[:, None])):
        # Each pair that it touches, once. A sensor has a sum with itself, but no lag.
        is_counted = ~np.isin(sensors, gone) | (sensors >= gone[:, None] + (not is_summed))
        pairs = gone[:, None] + sensors if is_summed else np.abs(gone[:, None] - sensors)
        lags, used = np.unique(pairs[is_counted], return_counts=True)
        left = now.weights[lags - first] - used
        lost += [(lag, row) for lag in lags[left == 0]]
        thinned += [(lag, row) for lag in lags[left == 1]]
    size = min(marker_size(width(now.aperture)), marker_size(2 * now.sensors))
    merged = len(thinned) > 4 * marks.MOST_VECTOR_MARKS  # Then they are a pale ground for the rest.
    marks.mark(ax, "one pair left", thinned, size * 0.6, color=_PALE if merged else BLUE)
    marks.mark(ax, "lag lost", lost, 8 if len(lost) < 50 else max(size, 3))
    marks.name_rows(ax, names)
    ax.set_xlim(first, first + (len(now.weights) - 1) * 1.02 + 0.5)
    whole_ticks(ax.xaxis)
    ax.ticklabel_format(axis="x", scilimits=(0, 8))
    finish(
        ax, "What each failure costs", now._lag, "failed group" if now.groups else "failed sensor"
    )


def _worst_failure(ax: Axes, now: CheckResult) -> None:
    """The holes of the worst next failure. That is a corner's only if no other opens any."""
    if label := now.worst_group:
        gone = now.groups[now.group_labels.index(label)]
        labels = marks.heat_map(ax, now.positions, tuple(s for s in now.positions if s not in gone))
        lags = counted(len(now.lost_by_group[label]), "lag")
        return finish(ax, f"The worst failure: group {label} takes {lags} with it", *labels)
    corners = Lattice.around(now.positions).corners
    worst = max(now.essential, key=lambda s: (s not in corners, len(now.lags_lost[s])))
    labels = marks.heat_map(ax, now.positions, tuple(s for s in now.positions if s != worst))
    which = "Only a corner's failure loses a lag" if worst in corners else "The worst failure"
    lags = counted(len(now.lags_lost[worst]), "lag")
    return finish(ax, f"{which}: sensor {listing([worst])} takes {lags} with it", *labels)


def with_keep_outs(layout: Panel, keep_outs: Sequence[tuple[Place, Place]]) -> Panel:
    """A design's forbidden sites, hatched behind its sensors."""

    def draw(ax: Axes) -> None:
        for index, (first, last) in enumerate(keep_outs):
            (left, bottom), (right, top) = as_point(first), as_point(last)
            style = KEEP_OUT | {"zorder": 0, "lw": 0.5, "label": None if index else "keep-out"}
            corner, height = (left - 0.5, bottom - 0.5), top - bottom + 1
            if not isinstance(first, tuple):  # On a line, it takes the whole height.
                corner, style["transform"] = (left - 0.5, 0), ax.get_xaxis_transform()
            # Unlike `add_patch`, this leaves the limits of the axes to the sensors.
            ax.add_artist(Rectangle(corner, right - left + 1, height, **style))
        layout.draw(ax)

    return layout._replace(draw=draw)

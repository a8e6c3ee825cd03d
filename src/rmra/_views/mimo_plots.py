"""Pictures of a MIMO radar, with the failure that was asked for, or else the worst."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from rmra._base.errors import RmraError, whole_number
from rmra._base.summary import listing
from rmra._core.coarray import Ints, contiguous_lags
from rmra._core.lattice import Lattice, Places, along_x, is_planar, width
from rmra._mimo.check import MimoResult, describe, failed_antennas, worst_failure
from rmra._mimo.virtual import longest_run
from rmra._model.array import grid_positions
from rmra._model.radar import Radar, failure_groups, without_named
from rmra._views import board_plots, marks
from rmra._views.style import BLUE, GREEN, Panel, drawable, finish, marker_size, whole_ticks

MAX_ELEMENTS = 4096
RUN_KINDS = ("antennas", "virtual", "coarray", "costs")
BOARD_KINDS = ("board", "virtual", "beam", "failure")
_MOST_DOTS = 100  # The aperture up to which antennas stay apart as dots.
_TICKS = {"antenna": marks.TICK | {"ms": 6}, "essential": marks.TICK | {"ms": 12}}
_POSITION = "position (grid steps)"


def panels(now: MimoResult, kinds: Sequence[str]) -> dict[str, Panel]:
    """Of these kinds. Beside "failure", all show the failure that is worst for the sidelobes."""
    whole_number(len(now.virtual), "the number of virtual elements to draw", 1, MAX_ELEMENTS)
    if unknown := [kind for kind in kinds if kind not in RUN_KINDS + BOARD_KINDS]:
        known = " or ".join(dict.fromkeys(BOARD_KINDS + RUN_KINDS))
        raise RmraError(f"the kind must be {known}, not {unknown[0]!r}")
    healthy = now._healthy or now.radar
    after = _after_failure(now, "sidelobe") if "failure" in kinds else None
    every = _run_panels(now, healthy, after)
    height = 3.4 if is_planar(now.virtual) else 2.6
    every["board"] = Panel(
        partial(board_plots.board, radar=healthy, left=(after or now).radar), height
    )
    every["beam"] = Panel(partial(board_plots.pattern, radar=healthy, cause=" while healthy"))
    if after and failed_antennas(after):
        cause = _cause(now, after)
        every["failure"] = Panel(partial(board_plots.pattern, radar=after.radar, cause=cause))
    return {kind: every[kind] for kind in kinds if kind in every}


def usual_kinds(subject: object) -> Sequence[str]:
    """A check that states nothing of a board or its angles is judged by its runs."""
    if isinstance(subject, MimoResult) and len(subject.assumed) > 1 and not subject.antenna_size:
        return RUN_KINDS
    return BOARD_KINDS


def _run_panels(now: MimoResult, healthy: Radar, after: MimoResult | None) -> dict[str, Panel]:
    """A line is judged by its unbroken runs, and a plane by all its elements and lags."""
    figure = "distinct_elements" if is_planar(now.virtual) else "elements"
    after = after or _after_failure(now, figure)
    if not is_planar(now.virtual):
        worst = {"elements": after, "lags": _after_failure(now, "lags")}
        return {
            "antennas": Panel(partial(_rows, healthy=healthy, now=now, worst=worst), 1.9),
            "virtual": Panel(partial(_elements, healthy=healthy, now=now, after=after)),
            "coarray": Panel(partial(_lags, now=now, after=worst["lags"])),
            "costs": Panel(partial(_costs, now=now, prefix="")),
        }
    height = marks.sensors_height(drawable(_healthy_virtual(now), "picture", MAX_ELEMENTS))
    board = Lattice.around(grid_positions(healthy.tx) + grid_positions(healthy.rx))
    return {
        "antennas": Panel(partial(_board, now=now), marks.sensors_height(board)),
        "virtual": Panel(partial(_plane_elements, now=now, after=after), height),
        "coarray": Panel(partial(_plane_lags, now=now), height),
        "costs": Panel(partial(_costs, now=now, prefix="distinct_")),
    }


def _board(ax: Axes, now: MimoResult) -> None:
    kinds = {"transmitter": now.tx, "receiver": now.rx, "failed": now.failed_tx + now.failed_rx}
    figures = f"{now.guaranteed_distinct_elements}, lags {now.guaranteed_distinct_lags}"
    title = f"{len(now.tx)}×{len(now.rx)}, guaranteed: distinct elements {figures}"
    finish(ax, title, *marks.draw_sensors(ax, kinds, now.pitch))


def _plane_elements(ax: Axes, now: MimoResult, after: MimoResult) -> None:
    kinds = {"element": {*after.virtual}, "lost": {*_healthy_virtual(now)} - {*after.virtual}}
    title = f"Virtual array{_cause(now, after)}: {after.distinct_elements} elements"
    if after.elevation_lost:
        title += ", no elevation"
    finish(ax, title, *marks.draw_sensors(ax, kinds, now.pitch))


def _plane_lags(ax: Axes, now: MimoResult) -> None:
    after = _after_failure(now, "distinct_lags")
    labels = marks.heat_map(ax, _healthy_virtual(now), after.virtual)
    finish(ax, f"Lags{_cause(now, after)}: {after.distinct_lags}", *labels)


def _rows(ax: Axes, healthy: Radar, now: MimoResult, worst: dict[str, MimoResult]) -> None:
    """A row for each side, and one more that magnifies a side too short to make out."""
    unit = 1000 * now.pitch if now.pitch else 1
    sides = {"tx": along_x(grid_positions(healthy.tx)), "rx": along_x(grid_positions(healthy.rx))}
    spans = {role: max(side) - min(side) for role, side in sides.items()}
    short, long = sorted(sides, key=spans.__getitem__)
    is_crowded = width(now.aperture) > _MOST_DOTS
    rows = {"TX": ("tx", 1), "RX": ("rx", 1)}
    if is_crowded and 0 < 4 * spans[short] <= spans[long]:
        zoom = spans[long] // spans[short]
        rows[f"{short.upper()}, spread ×{zoom}"] = short, zoom
    points = defaultdict[str, list[tuple[float, int]]](list)
    for row, (role, zoom) in enumerate(rows.values()):
        side = sides[role]
        start = min(side if zoom == 1 else sides[long])
        places = {p: unit * (start + zoom * (p - min(side))) for p in side}
        ax.hlines(row, min(places.values()), max(places.values()), "0.75", lw=0.8, zorder=0)
        for label, antennas in _kinds(now, role, worst).items():
            points[label] += [(places[p], row) for p in along_x(antennas)]
    for label, each in points.items():
        style = _TICKS.get(label, {}) if is_crowded else {}
        marks.mark(ax, label, each, marker_size(width(now.aperture)), **style)
    ax.set_yticks(range(len(rows)), rows)
    ax.set_ylim(len(rows) - 0.4, -0.6)
    if not now.pitch:
        whole_ticks(ax.xaxis)
    figures = f"elements {now.guaranteed_elements}, lags {now.guaranteed_lags}"
    title = f"{len(now.tx)}×{len(now.rx)}, guaranteed: {figures}"
    finish(ax, title, "position (mm)" if now.pitch else _POSITION)


def _kinds(now: MimoResult, role: str, worst: dict[str, MimoResult]) -> dict[str, Places]:
    """The antennas of one side, by their label in the legend."""
    essential = getattr(now, f"essential_{role}")
    kinds = {
        "antenna": tuple(p for p in getattr(now, role) if p not in essential),
        "essential": essential,
        "failed": getattr(now, f"failed_{role}"),
    }
    for figure, after in worst.items():
        if after is not now:
            kinds[f"worst for {figure}"] = getattr(after, f"failed_{role}")
    return kinds


def _elements(ax: Axes, healthy: Radar, now: MimoResult, after: MimoResult) -> None:
    before, left = (Counter(grid_positions(each.virtual)) for each in (healthy, after.radar))
    places, run = sorted(before), longest_run(along_x(after.tx), along_x(after.rx))
    _stems_with_run(ax, *np.array([(p, before[p], left[p]) for p in places]).T, run=run)
    title = f"Virtual array{_cause(now, after)}: a run of {len(run)}"
    finish(ax, title, _POSITION, "pairs of antennas")


def _lags(ax: Axes, now: MimoResult, after: MimoResult) -> None:
    both = marks.weights_by_lag(_healthy_virtual(now), after.virtual)
    before, left = (each[len(each) // 2 :] for each in both)
    # Far past the healthy run the lags are too sparse to use, and would squeeze the rest.
    lags = np.flatnonzero(before[: contiguous_lags(before) * 5 // 4 + 10])[1:]
    _stems_with_run(ax, lags, before[lags], left[lags], run=range(1, after.lags + 1))
    finish(ax, f"Lags{_cause(now, after)}: a run of {after.lags}", "lag", "pairs of elements")


def _stems_with_run(ax: Axes, at: Any, before: Ints, after: Ints, *, run: range) -> None:
    if run:
        ax.axvspan(run[0] - 0.5, run[-1] + 0.5, color=GREEN, alpha=0.18, linewidth=0, label="run")
    marks.stems(ax, at, before, after, ("left", "lost"))


def _costs(ax: Axes, now: MimoResult, prefix: str) -> None:
    """`prefix` chooses the figures: those of a run, or the "distinct_" ones."""
    size, top = marker_size(2 * len(now.failures)) * 0.8, 0
    for name, marker, colour in (("lags", "o", BLUE), ("elements", "s", GREEN)):
        whole = getattr(now, prefix + name)
        left = list(enumerate(getattr(failure, prefix + name) for failure in now.failures))
        marks.mark(ax, f"{name} left, of {whole}", left, size, marker=marker, color=colour)
        ax.axhline(whole, color=colour, linestyle="--", linewidth=0.7)
        top = max(top, whole)
    names = [
        f"{f.role.upper()} {listing([f.position])}" if f.role else str(f) for f in now.failures
    ]
    shown = range(0, len(names), len(names) // 41 + 1)
    rotation = 90 if len(shown) > 12 else 0
    ax.set_xticks(shown, [names[i] for i in shown], rotation=rotation, parse_math=False)
    ax.set_ylim(0, 1.08 * top)
    whole_ticks(ax.yaxis)
    kind = "distinct" if prefix else "consecutive"
    finish(ax, "What each failure leaves", "failed antenna", kind)


def _after_failure(now: MimoResult, figure: str) -> MimoResult:
    """The worst for this figure, unless the radar has its failures already or can bear none."""
    bearable = [each for each in now.failures if each.distinct_elements]
    if failed_antennas(now) or len(bearable) < len(now.failures):
        return now
    return describe(without_named(now.radar, worst_failure(now, figure).antennas), now.radar)


def _healthy_virtual(now: MimoResult) -> Places:
    return now.virtual + now.lost_to_failures


def _cause(now: MimoResult, after: MimoResult) -> str:
    failed = failed_antennas(after)
    if not failed:
        return ""
    if now.groups and after is not now:
        failed = f"group {min(failure_groups(now.radar).keys() - failure_groups(after.radar))}"
    return f" without {failed}" if after is now else f" without {failed}, the worst failure"

"""Pictures of a MIMO layout, with the failure that was asked for, or else the worst."""

from collections import Counter
from collections.abc import Callable, Collection
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from rmra._base.errors import RmraError, whole_number
from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._core.coarray import contiguous_lags, weight_function
from rmra._core.lattice import Lattice, Place, Places, is_planar
from rmra._mimo.check import MimoResult, failed_antennas, mimo_check
from rmra._mimo.virtual import longest_run
from rmra._model.array import grid_positions
from rmra._model.naming import Failed
from rmra._model.radar import Radar
from rmra._views import plane_plots
from rmra._views.style import BLUE, GREEN, GREY, RED, Panel, drawable, finish, marker_size

MAX_ELEMENTS = 4096
_MOST_STEMS = 300
_MOST_DOTS = 100
_POSITION = "position (grid steps)"
_ANTENNA_STYLES: dict[str, dict[str, Any]] = {
    "antenna": {"marker": "o", "color": BLUE},
    "essential": {"marker": "s", "color": RED},
    "failed": {"marker": "x", "color": "k", "ms": 8, "mew": 2},
    "worst for elements": {"marker": "D", "color": GREEN, "mfc": "none", "ms": 10},
    "worst for lags": {"marker": "o", "color": "k", "mfc": "none", "ms": 12},
}
_PLANAR_STYLES: dict[str, dict[str, Any]] = {
    "transmitter": {"marker": "^", "color": RED, "mfc": "none", "mew": 1.2, "zorder": 3},
    "receiver": _ANTENNA_STYLES["antenna"],
    "failed": _ANTENNA_STYLES["failed"],
    "element": _ANTENNA_STYLES["antenna"],
    "lost": {"marker": "x", "color": RED, "mew": 1.2},
}
_STEM_STYLES: dict[str, dict[str, Any]] = {
    "healthy": {"marker": "o", "mfc": "none", "mec": GREY, "mew": 0.5},
    "left": {"marker": "o", "color": BLUE, "mew": 0},
    "lost": {"marker": "x", "color": RED, "ms": 6, "clip_on": False},
}


def panels(layout: MimoResult, fail: Failed) -> dict[str, Callable[[Axes], None]]:
    if np.size(fail):  # type: ignore[arg-type]
        raise RmraError(f"{arg('fail')} names no side; give mimo_check fail_tx= or fail_rx=")
    whole_number(len(layout.virtual), "the number of virtual elements to draw", 1, MAX_ELEMENTS)
    if is_planar(layout.tx):
        return _planar_panels(layout)
    worst = {figure: _after_failure(layout, figure) for figure in ("elements", "lags")}
    return {
        "antennas": partial(_antennas, layout=layout, worst=worst),
        "virtual": partial(_virtual, layout=layout, after=worst["elements"]),
        "coarray": partial(_coarray, layout=layout, after=worst["lags"]),
        "costs": partial(_costs, layout=layout),
    }


def _planar_panels(layout: MimoResult) -> dict[str, Callable[[Axes], None]]:
    whole = tuple(virtual_pairs(*_healthy(layout)))
    drawable(whole, "picture", MAX_ELEMENTS)
    lattice = Lattice.around(whole)

    def antennas(ax: Axes) -> None:
        groups = {"transmitter": layout.tx, "receiver": layout.rx}
        groups["failed"] = layout.failed_tx + layout.failed_rx
        plane_plots.draw_places(ax, groups, _PLANAR_STYLES)
        guaranteed = (
            f"{layout.guaranteed_distinct_elements}, lags {layout.guaranteed_distinct_lags}"
        )
        title = f"{len(layout.tx)}×{len(layout.rx)}, guaranteed: distinct elements {guaranteed}"
        finish(ax, title, *plane_plots.axis_labels(ax, layout.pitch))

    def virtual(ax: Axes) -> None:
        after = _after_failure(layout, "distinct_elements")
        groups = {"element": after.virtual, "lost": {*whole} - {*after.virtual}}
        plane_plots.draw_places(ax, groups, _PLANAR_STYLES)
        title = f"Virtual array{_cause(layout, after)}: {after.distinct_elements} elements"
        finish(ax, title, *plane_plots.axis_labels(ax, layout.pitch))

    def coarray(ax: Axes) -> None:
        after = _after_failure(layout, "distinct_lags")
        plane_plots.heat_map(ax, lattice, whole, after.virtual)
        finish(ax, f"Lags{_cause(layout, after)}: {after.distinct_lags}", "lag in x", "lag in y")

    return {
        "antennas": Panel(antennas).shaped(Lattice.around(sum(_healthy(layout), ())).extent),
        "virtual": Panel(virtual).shaped(lattice.extent),
        "coarray": Panel(coarray).shaped(lattice.extent),
        "costs": partial(_costs, layout=layout),
    }


def virtual_pairs(tx: Places, rx: Places) -> Counter[Place]:
    return Counter(sorted(grid_positions(Radar(tx, rx).virtual)))


def _after_failure(layout: MimoResult, figure: str) -> MimoResult:
    """The layout itself, if it has its failures already or can bear none."""
    if failed_antennas(layout) or min(len(layout.tx), len(layout.rx)) == 1:
        return layout
    worst = min(layout.failures, key=lambda each: (getattr(each, figure), -len(each.lost)))
    failure: dict[str, Any] = {f"fail_{worst.role}": [worst.position]}
    return mimo_check(layout.tx, layout.rx, **failure)


def _antennas(ax: Axes, layout: MimoResult, worst: dict[str, MimoResult]) -> None:
    """A row for each side, and one more that magnifies a side too short to make out."""
    unit = 1000 * layout.pitch if layout.pitch else 1
    sides = dict(zip(("tx", "rx"), _healthy(layout), strict=True))
    spans = {role: max(side) - min(side) for role, side in sides.items()}
    is_crowded = layout.aperture > _MOST_DOTS
    rows = [(role, 1) for role in sides]
    short, long = sorted(sides, key=spans.__getitem__)
    if is_crowded and spans[short] and (zoom := spans[long] // spans[short]) >= 4:
        rows.append((short, zoom))
    points: dict[str, list[tuple[float, int]]] = {label: [] for label in _ANTENNA_STYLES}
    for row, (role, zoom) in enumerate(rows):
        side = sides[role]
        start = min(side if zoom == 1 else sides[long])
        places = {p: unit * (start + zoom * (p - min(side))) for p in side}
        ax.hlines(row, min(places.values()), max(places.values()), "0.75", lw=0.8, zorder=0)
        failed, essential = (getattr(layout, f"{kind}_{role}") for kind in ("failed", "essential"))
        for p, place in places.items():
            label = "failed" if p in failed else "essential" if p in essential else "antenna"
            points[label].append((place, row))
        for figure, after in worst.items():
            chosen = () if after is layout else getattr(after, f"failed_{role}")
            points[f"worst for {figure}"] += [(places[p], row) for p in chosen]
    for label, style in _ANTENNA_STYLES.items():
        if is_crowded and label in ("antenna", "essential"):  # Dots would merge into a bar.
            style = style | {"marker": "|", "ms": 12 if label == "essential" else 6, "mew": 0.6}
        if points[label]:
            style = {"ms": marker_size(layout.aperture)} | style
            ax.plot(*np.transpose(points[label]), linestyle="", label=label, **style)
    names = [role.upper() + (f", spread ×{zoom}" if zoom > 1 else "") for role, zoom in rows]
    ax.set_yticks(range(len(rows)), names)
    ax.set_ylim(len(rows) - 0.4, -0.6)
    if not layout.pitch:
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    size = f"{len(layout.tx)}×{len(layout.rx)}"
    title = (
        f"{size}, guaranteed: elements {layout.guaranteed_elements}, lags {layout.guaranteed_lags}"
    )
    finish(ax, title, "position (mm)" if layout.pitch else _POSITION)


def _virtual(ax: Axes, layout: MimoResult, after: MimoResult) -> None:
    before, left = virtual_pairs(*_healthy(layout)), virtual_pairs(after.tx, after.rx)
    positions = np.array(sorted(before))
    run = longest_run(after.tx, after.rx)
    _stems(ax, positions, [before[p] for p in positions], [left[p] for p in positions], run)
    title = f"Virtual array{_cause(layout, after)}: a run of {len(run)}"
    finish(ax, title, _POSITION, "pairs of antennas")


def _coarray(ax: Axes, layout: MimoResult, after: MimoResult) -> None:
    before, left = (
        weight_function(list(virtual_pairs(*_healthy(layout)))),
        weight_function(after.virtual),
    )
    # Far past the healthy run the lags are too sparse to use, and would squeeze the rest.
    lags = np.arange(1, min(len(before), contiguous_lags(before) * 5 // 4 + 10))
    left = np.pad(left, (0, len(before) - len(left)))
    lags = lags[before[lags] > 0]
    _stems(ax, lags, before[lags], left[lags], range(1, after.lags + 1))
    finish(ax, f"Lags{_cause(layout, after)}: a run of {after.lags}", "lag", "pairs of elements")


def _costs(ax: Axes, layout: MimoResult) -> None:
    places = np.arange(len(layout.failures))
    kind = "distinct_" * is_planar(layout.tx)
    for figure, marker, colour in ((f"{kind}lags", "o", BLUE), (f"{kind}elements", "s", GREEN)):
        values = [getattr(failure, figure) for failure in layout.failures]
        label = f"{figure.removeprefix(kind)} left, of {getattr(layout, figure)}"
        size = marker_size(2 * len(places)) * 0.8
        ax.plot(places, values, marker, color=colour, ms=size, label=label, clip_on=False)
        ax.axhline(getattr(layout, figure), color=colour, linestyle="--", linewidth=0.7)
    shown = places[:: len(places) // 41 + 1]
    names = [
        f"{f.role.upper()} {listing([f.position])}" for f in map(layout.failures.__getitem__, shown)
    ]
    ax.set_xticks(shown, names, rotation=90 if len(shown) > 12 else 0)
    ax.set_ylim(0, 1.08 * max(getattr(layout, kind + name) for name in ("lags", "elements")))
    ax.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    finish(ax, "What each failure leaves", "failed antenna", "distinct" if kind else "consecutive")


def _stems(
    ax: Axes, places: np.ndarray, healthy: Collection[int], left: Collection[int], run: range
) -> None:
    before, after = np.array(healthy), np.array(left)
    size = marker_size(int(np.ptp(places)) if len(places) else 0) * 0.8
    dots: dict[str, Any] = {"linestyle": "", "ms": size, "rasterized": len(places) > MAX_ELEMENTS}
    if run:
        edges = run[0] - 0.5, run[-1] + 0.5
        ax.axvspan(*edges, color=GREEN, alpha=0.18, linewidth=0, label="run")
    if len(places) <= _MOST_STEMS:
        ax.vlines(places, 0, after, color=BLUE, linewidth=0.7 if size > 2 else 0.3)
    elif before.max() > 20:  # A logarithmic scale keeps 1 and 2 apart.
        ax.set_yscale("symlog", linthresh=2)
    groups = ((after < before, before), (after > 0, after), (after == 0, after))
    for (shown, heights), (label, style) in zip(groups, _STEM_STYLES.items(), strict=True):
        if shown.any():
            ax.plot(places[shown], heights[shown], label=label, **dots | style)
    top = before.max(initial=1)
    if ax.get_yscale() == "symlog":
        ticks = [tick for tick in (0, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000) if tick <= top]
        ax.set_yticks(ticks, map(str, ticks))
    else:
        ax.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    ax.set_ylim(0, 1.15 * top)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))


def _healthy(layout: MimoResult) -> tuple[Places, Places]:
    return layout.tx + layout.failed_tx, layout.rx + layout.failed_rx


def _cause(layout: MimoResult, after: MimoResult) -> str:
    if not (failed := failed_antennas(after)):
        return ""
    return f" without {failed}{'' if after is layout else ', the worst failure'}"

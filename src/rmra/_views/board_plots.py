"""Pictures of a radar's board, and of its pattern over the offsets in its field of view."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Ellipse, Rectangle

from rmra._export.placement import placement
from rmra._judge.radar_beam import (
    amplitudes,
    elevation_failures,
    elevation_remarks,
    level_text,
    radar_beam,
    region,
)
from rmra._model.array import grid_positions, steps
from rmra._model.radar import Radar
from rmra._views.style import BLUE, GREY, KEEP_OUT, RED, extremes, finish, position_axis, scale_bar

_FLOOR = -30  # In dB.
_STYLES: dict[str, dict[str, Any]] = {
    "board": {"fill": False, "edgecolor": GREY, "linestyle": "--"},
    "keep-out": KEEP_OUT,
    "transmitter": {"facecolor": "#F6D9C2", "edgecolor": RED},
    "receiver": {"facecolor": "#CCE3F0", "edgecolor": BLUE},
    "failed": {"fill": False, "edgecolor": "k", "linewidth": 2},
}


def board(ax: Axes, radar: Radar, left: Radar) -> None:
    """With each antenna's name and group. Those that are not `left` are marked."""
    placed = placement(radar)
    kinds = {"board": placed.board, "keep-out": placed.keep_outs}
    kinds["transmitter"], kinds["receiver"] = np.split(placed.outlines, [len(radar.tx)])
    sides = (radar.tx, left.tx), (radar.rx, left.rx)
    is_gone = [p not in grid_positions(now) for was, now in sides for p in grid_positions(was)]
    kinds["failed"] = placed.outlines[is_gone]
    for label, boxes in kinds.items():
        for number, box in enumerate(boxes):
            style: Any = {"linewidth": 0.7, "label": "" if number else label} | _STYLES[label]
            ax.add_patch(Rectangle(box[:, 0], *np.ptp(box, axis=1), **style))
    shown = np.concatenate([*placed.board, *placed.outlines], axis=1)
    low, high = shown.min(axis=1) - 0.5, shown.max(axis=1) + 0.5
    aspect = max(0.25 * (high - low)[0] / (high - low)[1], 1)  # A thin board is stretched upward.
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect=aspect, anchor="W")
    points = placed.size * (1, aspect) * min((420, 170 / aspect) / (high - low))  # Roughly.
    across, along = np.sort(points)
    upright: dict[str, Any] = {"rotation": 90 if points[1] > points[0] else 0}
    for name, group, (x, y) in zip(placed.names, placed.groups, placed.centres, strict=True):
        text = f"{name} {group}".strip()
        size = min(0.8 * across, 1.25 * along / len(text), 8)
        ax.text(x, y, text, ha="center", va="center", size=size, parse_math=False, **upright)
    labels = (
        position_axis(ax.xaxis, "x", radar.tx.pitch),
        position_axis(ax.yaxis, "y", radar.tx.pitch),
    )
    remarks = elevation_remarks(elevation_failures(radar), False)
    size = "" if radar._board.antenna_size else ", of an assumed size"
    title = " ".join([f"{len(radar.tx)} by {len(radar.rx)} antennas{size}.", *remarks])
    finish(ax, title, *labels, 5)


def pattern(ax: Axes, radar: Radar, cause: str) -> None:
    """A curve for azimuth alone, and else a map. `cause` follows "Pattern"."""
    level = radar_beam(radar).peak_sidelobe
    lobe, reach = region(radar)
    lobes = np.ptp(steps(radar.virtual), axis=0)[0] * reach[0]
    u = np.linspace(-reach[0], reach[0], 701 if reach[1] else int(8 * lobes) + 1001)[:, None]
    v = np.linspace(-reach[1], reach[1], 241 if reach[1] else 1)[None]
    found = np.vstack([next(amplitudes(radar, [()], part, v)) for part in np.array_split(u, 16)])
    levels = 20 * np.log10(found + 1e-9)
    if reach[1]:
        limits = -reach[0], reach[0], -reach[1], reach[1]
        image = ax.imshow(
            levels.T, origin="lower", extent=limits, vmin=_FLOOR, vmax=0, aspect="auto"
        )
        scale_bar(ax, image).set_label("power (dB)", fontsize=9)
        ax.add_patch(Ellipse((0, 0), *2 * lobe, fill=False, edgecolor=RED, label="main lobe"))
    else:
        kept = extremes(levels[:, 0])
        ax.plot(u[kept], levels[kept], color=BLUE, linewidth=1)
        ax.axvspan(-lobe[0], lobe[0], color=RED, alpha=0.15, linewidth=0, label="main lobe")
        ax.axhline(level or 0, color=GREY, linestyle=":", linewidth=0.8)
        ax.set(xlim=(-reach[0], reach[0]), ylim=(_FLOOR, 1))
    up = "in elevation" if reach[1] else "power (dB)"
    title = f"Pattern{cause}: sidelobes {level_text(level)}"
    finish(ax, title, "offset from the target in azimuth, as a difference of sines", up)

"""The picture of a beam, with every peak at its true height."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from rmra._core import pattern
from rmra._core.pattern import Floats
from rmra._core.positions import Positions
from rmra._judge.beam import BeamResult, decibels, degrees
from rmra._judge.beam import beam as measured
from rmra._views.style import BLUE, GREY, RED, extremes, finish

_FLOOR = -40
NEAR = 6  # Beamwidths on each side of the beam that a close-up shows.
NARROW = 1.0  # Degrees. A narrower beam gets a close-up.
_BINS = 2000  # Across the visible angles.
_MOST_SAMPLES = 1 << 24
_HEALTHY: dict[str, Any] = {"color": "0.7", "linestyle": "--", "linewidth": 0.8}


def beam(
    ax: Axes, healthy: Positions, failed: Positions, steer: float = 0.0, spacing: float = 0.5
) -> None:
    result = measured(healthy, fail=failed, steer=steer, spacing=spacing)
    width = result.beamwidth or 180
    axes = [ax]
    ax.set(xlim=(-90, 90), ylim=(_FLOOR, 2), xticks=range(-90, 91, 30))
    if width < NARROW:
        axes.append(_close_up(ax, steer, width))
    curves = [(curve(healthy, result), "healthy", _HEALTHY)] if failed else []
    style: dict[str, Any] = {"color": BLUE, "linewidth": 0.5 if width < NARROW else 1}
    curves += [(curve(result.positions, result), "after the failure" * bool(failed), style)]
    for (angles, levels), label, style in curves:
        ax.plot(angles, levels, label=label, **style)
        for close_up in axes[1:]:
            close_up.plot(angles - steer, levels, **style | {"linewidth": 1})
    if (level := result.peak_sidelobe) is not None and result.peak_sidelobe_angle is not None:
        label = f"peak sidelobe, {decibels(level)} at {degrees(result.peak_sidelobe_angle)}"
        for each, centre in zip(axes, (0, steer), strict=False):
            each.hlines(level, -90 - centre, 90 - centre, color=GREY, linestyle=":", linewidth=0.8)
            mark: dict[str, Any] = {"s": 28, "facecolor": "none", "edgecolor": RED, "zorder": 3}
            each.scatter(result.peak_sidelobe_angle - centre, level, label=label, **mark)
    title = f"Beam pattern {f'steered to {steer:g}°' if steer else 'at broadside'}"
    title += f", grid step {spacing:.4g} wavelengths" * (spacing != 0.5)
    title += f": {degrees(width)} wide" * (result.beamwidth is not None)
    finish(ax, title, "angle from broadside (°)", "power (dB)")
    ax.xaxis.label.set_x(180 / np.ptp(ax.get_xlim()) / 2)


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


def curve(positions: Positions, view: BeamResult) -> tuple[Floats, Floats]:
    """Angles and levels in dB, for these sensors as `view` is steered and spaced.

    Where lobes are narrower than a line, the highest and lowest of each few are kept. Points are
    added around the beam, so that the nearest sidelobes do not merge with it.
    """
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

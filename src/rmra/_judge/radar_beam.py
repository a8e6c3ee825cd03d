"""The pattern of a MIMO radar, and its sidelobes. Plain NumPy: nothing is shared with the kernel.

The pattern is the transmitters' times the receivers', at offsets u and v, in sines, between a
target and the beam. A sidelobe is any level outside the ellipse of the resolution, at an offset
that two directions in the field of view can have.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rmra._base.errors import RmraError
from rmra._base.result import Result
from rmra._base.spelling import arg
from rmra._base.summary import Block, Table, Text, listing
from rmra._core import pattern
from rmra._core.lattice import Places, is_planar
from rmra._core.pattern import Floats
from rmra._model.array import grid_positions, steps
from rmra._model.board import Board
from rmra._model.groups import members
from rmra._model.radar import Radar, failure_groups, with_board
from rmra._model.wave import HALF_WAVELENGTH

# Samples to 1 / aperture. By the pattern's greatest curvature, the fewest can miss 2% of a
# lobe's height on each axis. A small radar gets more, up to so many levels in all.
_FEWEST, _MOST, _LEVELS = 8, 128, 2e7
_DEFAULTS = {"resolution": "the first null", "fov": "every direction"}


@dataclass(frozen=True, kw_only=True)
class RadarBeam(Board, Result):
    """Levels are in dB, and None if there is no sidelobe, or a failure leaves no pattern.

    `sidelobes` has the highest after the failure of each antenna, or of each group, and
    `loses_elevation` names those after which the rest cannot tell elevation.
    """

    tx: Places
    rx: Places
    pitch: float | None
    beamwidth: tuple[float | None, ...]
    peak_sidelobe: float | None
    worst_failure_sidelobe: float | None
    worst_failure: str
    sidelobes: dict[str, float | None] = field(hash=False)
    loses_elevation: tuple[str, ...]
    elevation_lost: bool
    _radar: Radar = field(repr=False, compare=False)
    _healthy: Radar = field(repr=False, compare=False)

    @property
    def radar(self) -> Radar:
        """The antennas that were measured."""
        return self._radar

    def _summary(self) -> Iterator[Block]:
        antennas = f"The beam of {len(self.tx)} by {len(self.rx)} antennas."
        yield Text(
            " ".join([antennas, *elevation_remarks(self.loses_elevation, self.elevation_lost)])
        )
        widths = " by ".join(f"{width:.2f}°" if width else "none" for width in self.beamwidth)
        yield Table((), [("beamwidth at half power", widths), *self.facts(self.worst_failure)])
        rows = [(name, level_text(level)) for name, level in self.sidelobes.items()]
        yield Table(("if this fails", "peak sidelobe"), rows)

    def facts(self, worst: object) -> Iterator[tuple[str, str]]:
        """Labelled rows for a summary, which calls the worst failure `worst`."""
        for name, label in (("resolution", "resolution"), ("fov", "field of view")):
            text = " by ".join(f"±{angle:.3g}°" for angle in getattr(self, name))
            if name in self.assumed:
                text += f", assumed: {_DEFAULTS[name]}; set it with {arg(name)}"
            yield label, text
        yield "peak sidelobe", level_text(self.peak_sidelobe)
        yield (
            "worst failure sidelobe",
            f"{level_text(self.worst_failure_sidelobe)}, without {worst}",
        )


def level_text(level: float | None) -> str:
    return "none" if level is None else f"{level:.2f} dB"


def elevation_remarks(causes: Sequence[object], is_lost: bool) -> Iterator[str]:
    if causes:
        yield f"Elevation is lost if {listing(causes, 8, ' or ')} fails."
    if is_lost:
        yield "Elevation is lost: the virtual elements that are left lie on one line."


def loses_elevation(before: Any, after: Any) -> bool:
    """Whether virtual elements that could tell elevation from azimuth no longer can."""

    def can_tell(points: Any) -> bool:
        spread = points - points[0]
        return bool(np.linalg.matrix_rank(spread) > spread[:, 0].any())

    return len(after) > 0 and can_tell(before) and not can_tell(after)


def elevation_failures(radar: Radar) -> tuple[str, ...]:
    """The antennas or groups whose failure loses elevation."""
    virtual, channels = steps(radar.virtual), members(radar.virtual.groups or ())
    left = ((name, np.delete(virtual, dead, axis=0)) for name, dead in channels.items())
    return tuple(name for name, points in left if loses_elevation(virtual, points))


def with_angles(radar: Radar) -> Radar:
    """With a resolution and a field of view, if it states none. Two of each suit a plane."""
    board, axes = radar._board, range(steps(radar.tx).shape[1])
    nulls = tuple(_degrees(_null(radar, axis) / _spacing(radar)) for axis in axes)
    angles = {"resolution": board.resolution or nulls, "fov": board.fov or (90.0, 90.0)}
    assumed = tuple(name for name in angles if name in board.assumed or not getattr(board, name))
    fewest = min(map(len, angles.values()))
    return with_board(radar, assumed=assumed, **{name: angles[name][:fewest] for name in assumed})


def _null(radar: Radar, axis: int) -> float:
    """The pattern's first minimum along x or y, in cycles per grid step."""
    along = steps(radar.virtual)[:, axis]
    return pattern.first_minimum(along.tolist()) if np.ptp(along) else math.inf


def _degrees(sine: float) -> float:
    return float(f"{math.degrees(math.asin(min(sine, 1))):.4g}")


def _spacing(radar: Radar) -> float:
    return radar._board.spacing or radar.tx.spacing or HALF_WAVELENGTH


def region(radar: Radar) -> tuple[Floats, Floats]:
    """The main lobe's half-axes in u and v, and the furthest offsets. Azimuth alone has v = 0."""
    resolution, fov = radar._board.resolution or (), radar._board.fov or ()
    if not is_planar(grid_positions(radar.tx)):
        resolution, fov = resolution[:1], fov[:1]
    if len(resolution) != len(fov):
        both = f"{arg('resolution')} and {arg('fov')}"
        raise RmraError(f"{both} take one angle each for azimuth alone, or two each, as in 60x15")
    lobe, view = np.sin(np.radians([(*resolution, 90)[:2], (*fov, 0)[:2]]))
    # Past half a cycle per step the pattern repeats, but a coarse grid shows its grating lobes.
    cycles = 0.5 if _spacing(radar) < 1.02 * HALF_WAVELENGTH else 1
    return lobe, np.minimum(2 * view, cycles / _spacing(radar))


def amplitudes(
    radar: Radar, failures: Sequence[Sequence[int]], u: Floats, v: Floats
) -> Iterator[Floats]:
    """For each failure, as a share of its main lobe. `u` and `v` broadcast, in two dimensions."""
    places = np.vstack([steps(radar.tx), steps(radar.rx)]) * 2j * np.pi * _spacing(radar)
    phasors = np.exp(places[:, 0, None, None] * u).astype(np.complex64)
    if places.shape[1] > 1:
        phasors = phasors * np.exp(places[:, 1, None, None] * v).astype(np.complex64)
    sides = [range(len(radar.tx)), range(len(radar.tx), len(places))]
    sums = [phasors[side].sum(axis=0) for side in sides]
    for failure in failures:
        product = 1
        for side, total in zip(sides, sums, strict=True):
            dead = [antenna for antenna in failure if antenna in side]
            left = len(side) - len(dead)
            product = product * (total - phasors[dead].sum(axis=0)) * (1 / left if left else np.nan)
        yield np.abs(product)


def _sampling(radar: Radar) -> tuple[Floats, float]:
    """The number of lobes in u and in v, and the samples to each that `_LEVELS` pays for."""
    reach = region(radar)[1]
    axes = np.count_nonzero(reach)
    lobes = np.ptp(steps(radar.virtual), axis=0) * _spacing(radar) * reach + (reach > 0)
    levels = lobes[:axes].prod() * axes * (len(radar.tx) + len(radar.rx))
    return lobes, float((_LEVELS / levels) ** (1 / axes))


def is_wanted(radar: Radar) -> bool:
    """Sidelobes are measured if a board or an angle is stated, or else if that is quick."""
    is_asked = radar._board.board or len(radar._board.assumed) < 2
    return bool(is_asked) or _sampling(radar)[1] >= _FEWEST


def _peaks(radar: Radar, failures: Sequence[Sequence[int]]) -> Floats:
    """The highest sidelobes, on a grid and along the ellipse. The pattern is even, so u ≥ 0."""
    (lobe, reach), (lobes, samples) = region(radar), _sampling(radar)
    if samples < _FEWEST / 5:
        raise RmraError(f"the radar is too large to measure its sidelobes; narrow {arg('fov')}")
    counts = (lobes * np.clip(samples, _FEWEST, _MOST)).astype(int)
    across = np.linspace(0, reach[0], counts[0])[:, None]
    up = np.linspace(-reach[1], reach[1], 2 * counts[1] + 1)[None]
    parts = np.array_split(across, min(across.size * up.size // 2**14 + 1, across.size))
    turn = np.arange(-1000, 1001)[:, None] * np.pi / 2000
    peaks = np.zeros(len(failures))
    for u, v in [*((u, up) for u in parts), (lobe[0] * np.cos(turn), lobe[1] * np.sin(turn))]:
        is_outside = np.hypot(u / lobe[0], v / lobe[1]) > 1 - 1e-9
        counted = is_outside & (u <= reach[0]) & (abs(v) <= reach[1])
        found = [(each * counted).max() for each in amplitudes(radar, failures, u, v)]
        peaks = np.maximum(peaks, found)
    return peaks


def _beamwidth(radar: Radar, axis: int) -> float | None:
    """At broadside, if the main lobe falls to half power."""
    sides = [steps(side)[:, axis].tolist() for side in (radar.tx, radar.rx)]
    cycles = np.linspace(0, min(_null(radar, axis), _spacing(radar)), 1001)
    power = np.prod([pattern.amplitude_at(side, cycles) ** 2 for side in sides], axis=0)
    half = np.interp(-0.5, -power, cycles)
    return 2 * _degrees(half / _spacing(radar)) if power[-1] <= 0.5 else None


def radar_beam(radar: Radar, healthy: Radar | None = None) -> RadarBeam:
    """Measure the sidelobes now, and after each failure. `healthy` is the radar before any."""
    healthy = with_angles(healthy or radar)
    radar = with_board(radar, **vars(healthy._board))
    failures = failure_groups(radar)
    peaks = _peaks(radar, [(), *failures.values()])
    levels = [round(20 * math.log10(peak), 3) + 0.0 if peak > 1e-6 else None for peak in peaks]
    # A failure that leaves no pattern is NaN, which counts as the highest.
    worst = int(peaks.round(5).argmax())
    return RadarBeam(
        **vars(radar._board),
        tx=grid_positions(radar.tx),
        rx=grid_positions(radar.rx),
        pitch=radar.tx.pitch,
        beamwidth=tuple(_beamwidth(radar, axis) for axis in range(steps(radar.tx).shape[1])),
        peak_sidelobe=levels[0],
        worst_failure_sidelobe=levels[worst],
        worst_failure=list(failures)[int(peaks[1:].round(5).argmax())],
        sidelobes=dict(zip(failures, levels[1:], strict=True)),
        loses_elevation=elevation_failures(radar),
        elevation_lost=loses_elevation(steps(healthy.virtual), steps(radar.virtual)),
        _radar=radar,
        _healthy=healthy,
    )

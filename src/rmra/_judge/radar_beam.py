"""The pattern of a MIMO radar, and its sidelobes. Plain NumPy: nothing is shared with the kernel.

The pattern is the transmitters' times the receivers', at offsets u and v, in sines, between a
target and the beam. A sidelobe is any level outside the ellipse of the resolution, at an offset
that two directions in the field of view can have.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from rmra._base.errors import RmraError
from rmra._base.result import Result
from rmra._base.spelling import arg
from rmra._base.summary import Block, Table, Text
from rmra._core import pattern
from rmra._core.lattice import Places, is_planar
from rmra._core.pattern import Floats
from rmra._model.array import grid_positions, steps
from rmra._model.board import Board
from rmra._model.radar import Radar, failure_groups, with_board
from rmra._model.wave import HALF_WAVELENGTH

# Samples to 1 / aperture. By the pattern's greatest curvature, the fewest can miss 2% of a
# lobe's height on each axis. A small radar gets more, up to so many levels in all.
_FEWEST, _MOST, _LEVELS = 8, 128, 2e7
_DEFAULTS = {"resolution": "the first null", "fov": "every direction"}


@dataclass(frozen=True, kw_only=True)
class RadarBeam(Board, Result):
    """Levels are in dB, and None if there is no sidelobe, or a failure leaves no pattern.

    `sidelobes` has the highest after the failure of each antenna, or of each group.
    """

    tx: Places
    rx: Places
    peak_sidelobe: float | None
    worst_failure_sidelobe: float | None
    worst_failure: str | None
    sidelobes: dict[str, float | None] = field(hash=False)
    _radar: Radar = field(repr=False, compare=False)

    @property
    def radar(self) -> Radar:
        """The antennas that were measured."""
        return self._radar

    def _summary(self) -> Iterator[Block]:
        yield Text(f"The beam of {len(self.tx)} by {len(self.rx)} antennas.")
        yield Table((), list(self.facts()))
        rows = [(name, level_text(level)) for name, level in self.sidelobes.items()]
        yield Table(("if this fails", "peak sidelobe"), rows)

    def facts(self) -> Iterator[tuple[str, str]]:
        """Labelled rows for a summary."""
        for name, label in (("resolution", "resolution"), ("fov", "field of view")):
            text = " by ".join(f"±{angle:.3g}°" for angle in getattr(self, name))
            if name in self._assumed:
                text += f", assumed: {_DEFAULTS[name]}; set it with {arg(name)}"
            yield label, text
        yield "peak sidelobe", level_text(self.peak_sidelobe)
        cause = f", without {self.worst_failure}" if self.worst_failure else ""
        yield "worst failure sidelobe", level_text(self.worst_failure_sidelobe) + cause


def level_text(level: float | None) -> str:
    return "none" if level is None else f"{level:.2f} dB"


def with_angles(radar: Radar) -> Radar:
    """With a resolution and a field of view, if it states none. Two of each suit a plane."""
    virtual, board = steps(radar.virtual), radar._board
    nulls = [pattern.first_minimum(axis) if np.ptp(axis) else 1 for axis in virtual.T]
    defaults = {"resolution": tuple(_degrees(null / _spacing(radar)) for null in nulls)}
    defaults["fov"] = (90.0, 90.0)[: len(board.resolution or nulls)]
    if board.fov:
        defaults["resolution"] = defaults["resolution"][: len(board.fov)]
    assumed = {name: value for name, value in defaults.items() if not getattr(board, name)}
    return with_board(radar, _assumed=(*board._assumed, *assumed), **assumed)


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


def is_quick(radar: Radar) -> bool:
    """Whether its sidelobes take so little time that they can be measured unasked."""
    return _sampling(radar)[1] >= _FEWEST


def _peaks(radar: Radar, failures: Sequence[Sequence[int]]) -> Floats:
    """The highest sidelobes, on a grid and along the ellipse. The pattern is even, so u ≥ 0."""
    (lobe, reach), (lobes, samples) = region(radar), _sampling(radar)
    if samples < _FEWEST / 4:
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


def radar_beam(radar: Radar) -> RadarBeam:
    """Measure the sidelobes of the healthy radar, and after each failure."""
    radar = with_angles(radar)
    failures = failure_groups(radar)
    peaks = _peaks(radar, [(), *failures.values()])
    levels = [round(20 * math.log10(peak), 3) + 0.0 if peak > 1e-6 else None for peak in peaks]
    # A failure that leaves no pattern is NaN, which counts as the highest.
    worst = int(peaks.round(5).argmax())
    return RadarBeam(
        **vars(radar._board),
        tx=grid_positions(radar.tx),
        rx=grid_positions(radar.rx),
        peak_sidelobe=levels[0],
        worst_failure_sidelobe=levels[worst],
        worst_failure=list(failures)[int(peaks[1:].round(5).argmax())],
        sidelobes=dict(zip(failures, levels[1:], strict=True)),
        _radar=radar,
    )

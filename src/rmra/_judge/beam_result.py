"""What `beam` returns, and its figures in words."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from rmra._base.lengths import length_text
from rmra._base.summary import Block, Table, Text, listing, positions_line
from rmra._core.lattice import Place, Places
from rmra._judge.aim import Aim, Angle
from rmra._model.array import Array, HasArray
from rmra._model.groups import wiring_row


@dataclass(frozen=True)
class Figures:
    """Angles are in degrees from broadside, and levels in dB below the main lobe.

    A figure is None where there is nothing to measure, as the sidelobes of two sensors. For a
    plane or a solid, each angle and the beamwidth is a pair: of azimuth, and of elevation.
    """

    beamwidth: Angle | None
    peak_sidelobe: float | None
    peak_sidelobe_angle: Angle | None
    grating_lobes: tuple[Angle, ...]
    worst_failure_sidelobe: float | None
    worst_failure_sensor: Place | None


@dataclass(frozen=True)
class BandPoint:
    """The beam at one frequency of a band, in hertz."""

    frequency: float
    beamwidth: Angle | None
    peak_sidelobe: float | None


@dataclass(frozen=True)
class BeamResult(Figures, HasArray):
    """The beam of the sensors that work, beside that of a `uniform` array of as many.

    A planar array's `uniform` has a sensor on every grid point of its rectangle. With `groups`, the
    worst failure is that of `worst_group`, and `sidelobe_by_group` has the peak that each leaves.

    Off a grid there are no `positions` and no `uniform`. Sensors are named by their channels from
    1, `metres` has the x, y and z of all, and `aperture` is the greatest distance, in metres.
    With `horizontal`, angles are azimuths from +x, and elevations above the x-y plane. `band` has
    the ends of a band, and the octaves between them.
    """

    positions: Places | None
    sensors: int
    aperture: Place | float
    failed: Places
    steer: Angle
    spacing: float | None
    uniform: Figures | None
    groups: tuple[Places, ...] = ()
    group_labels: tuple[str, ...] = ()
    sidelobe_by_group: Mapping[str, float | None] = field(default_factory=dict, hash=False)
    worst_group: str | None = None
    horizontal: bool = False
    frequency: float | None = None
    band: tuple[BandPoint, ...] = ()
    metres: tuple[tuple[float, ...], ...] | None = None
    _source: tuple[Array, Aim] | None = field(default=None, repr=False, compare=False)

    @property
    def _healthy(self) -> Array:
        assert self._source
        return self._source[0]

    @property
    def _aim(self) -> Aim:
        assert self._source
        return self._source[1]

    def _summary(self) -> Iterator[Block]:
        after = f" after the failure of {listing(self.failed)}" if self.failed else ""
        yield Text(f"{self.sensors:,} sensors{after}, steered to {conditions(self)}.")
        yield from beam_blocks(self)
        if self.groups:
            levels = [(label, decibels(level)) for label, level in self.sidelobe_by_group.items()]
            yield Table(("if this group fails", "peak sidelobe"), levels)
        if self.positions is None:
            yield Table((), [("widest distance", length_text(float(np.max(self.aperture))))])
        else:
            wiring = wiring_row(self.positions, self.group_labels, self.groups)
            yield Table((), [("positions", positions_line(self.positions)), *wiring])


def conditions(result: BeamResult) -> str:
    """Where the beam is steered to, and the wave."""
    towards = steering(result.steer)
    if result.horizontal:
        towards += " (azimuth is anticlockwise from +x)"
    if result.frequency and (result.band or result.positions is None):
        return f"{towards}, at {hertz_text(result.frequency)}"
    return f"{towards}, with a grid step of {result.spacing:.4g} wavelengths"


def beam_blocks(result: BeamResult) -> Iterator[Block]:
    yield _beam_table(result)
    yield from map(Text, _remarks(result))
    if result.band:
        rows = [
            (hertz_text(each.frequency), degrees(each.beamwidth), decibels(each.peak_sidelobe))
            for each in result.band
        ]
        yield Table(("frequency", "beamwidth", "peak sidelobe"), rows)


def hertz_text(frequency: float) -> str:
    units = ("GHz", 1e9), ("MHz", 1e6), ("kHz", 1e3)
    name, size = next((unit for unit in units if frequency >= unit[1]), ("Hz", 1))
    return f"{frequency / size:.5g} {name}"


def steering(steer: Angle) -> str:
    if isinstance(steer, tuple):
        return f"azimuth {steer[0]:g}° and elevation {steer[1]:g}°"
    return f"{steer:g}°"


def degrees(angle: Angle | None) -> str:
    """To 0.01°, or to three digits of a smaller angle."""
    if angle is None:
        return "none"
    if isinstance(angle, tuple):
        return f"({', '.join(map(degrees, angle))})"
    return f"{angle:.3g}°" if 0 < abs(angle) < 1 else f"{angle:.2f}°"


def decibels(level: float | None) -> str:
    return "none" if level is None else f"{level:.2f} dB"


def _beam_table(result: BeamResult) -> Table:
    def column(each: Figures) -> list[str]:
        peak, worst = decibels(each.peak_sidelobe), decibels(each.worst_failure_sidelobe)
        if each.peak_sidelobe is not None:
            peak += f" at {degrees(each.peak_sidelobe_angle)}"
        if each.worst_failure_sensor is not None and each.peak_sidelobe != 0:
            worst += f", without sensor {listing([each.worst_failure_sensor])}"
        elif each is result and result.worst_group:
            worst += f", without group {result.worst_group}"
        gratings = listing([degrees(angle) for angle in each.grating_lobes], 4, ", ")
        return [degrees(each.beamwidth), peak, gratings, worst]

    worst = f"sidelobe after the worst {'further' if result.failed else 'single'} failure"
    labels = ("beamwidth at half power", "peak sidelobe", "grating lobes", worst)
    corner = "(azimuth, elevation)" if isinstance(result.steer, tuple) else ""
    if result.uniform is None:
        return Table((corner, "this array"), list(zip(labels, column(result), strict=True)))
    rival = f"uniform array of {result.sensors:,}"
    if isinstance(result.aperture, tuple):
        rival = "full grid of {:,} by {:,}".format(*(steps + 1 for steps in result.aperture))
    rows = list(zip(labels, column(result), column(result.uniform), strict=True))
    return Table((corner, "this array", rival), rows)


def _remarks(result: BeamResult) -> Iterator[str]:
    """What the figures mean for someone who would use the beam as it is."""
    level, usual = result.peak_sidelobe, result.uniform.peak_sidelobe if result.uniform else None
    peak = np.abs(result.peak_sidelobe_angle or 0).max()
    if result.grating_lobes and result.uniform is None:
        yield "A grating lobe is within 1 dB of the main lobe: a source there looks much the same."
    elif result.grating_lobes:
        yield "A grating lobe is as high as the main lobe: a source there looks just the same."
    elif peak > 89.999 and not result.horizontal:
        yield "The peak sidelobe is the flank of a lobe that lies just past endfire."
    if level is not None and usual is not None and level > usual + 1:
        yield (
            f"The sidelobes are {level - usual:.1f} dB higher than the uniform array's, so a "
            "strong source can mask a weak one. A sparse array is meant for coarray processing, "
            "not for use as a plain beamformer."
        )
    if result.horizontal and not result._aim.frame.is_solid:
        yield "A line or a plane hears its two sides alike. That mirror image is not a sidelobe."
    if isinstance(result.steer, tuple):
        for name, width in zip(("azimuth", "elevation"), result.beamwidth or (), strict=True):
            if width is None:
                yield f"The beam does not fall to half power at any visible {name}."
    elif result.beamwidth is None:
        yield "The beam does not fall to half power at any visible angle."
    elif (
        not result.horizontal
        and abs(result.steer) + result.beamwidth / 2 > 90 - 1e-6
        and result.steer
    ):
        yield "The beam reaches endfire, so its width is measured across the axis of the array."

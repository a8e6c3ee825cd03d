"""`beam`: the figures of an array's beam, with equal weights and isotropic sensors."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, TypeAlias, cast

import numpy as np

from rmra._base.errors import RmraError, finite_number, whole_number
from rmra._base.notices import tell
from rmra._base.public import public
from rmra._base.spelling import arg
from rmra._base.summary import Block, Table, Text, listing, positions_line
from rmra._core import pattern
from rmra._core.lattice import (
    Lattice,
    Place,
    Places,
    Point,
    along_x,
    as_point,
    as_points,
    is_planar,
)
from rmra._core.plane_pattern import PlanePattern, angles, is_collinear
from rmra._core.positions import Positions, gaps_of
from rmra._input.arrays import ArrayInput
from rmra._judge.radar_beam import radar_beam
from rmra._model.array import (
    HasArray,
    as_array,
    failed_channels,
    grid_positions,
    grouped,
    spacing_of,
    without_channels,
)
from rmra._model.board import Sides
from rmra._model.groups import GroupsInput, places_by_group, wiring_row
from rmra._model.naming import Failed
from rmra._model.radar import HasAntennas, all_labels, radar_in, with_arguments, without_named
from rmra._model.wave import HALF_WAVELENGTH, Wave

Angle: TypeAlias = Any  # Degrees from broadside; for a planar array, (azimuth, elevation).

MAX_BEAM_APERTURE = 4_000_000
MAX_SPACING = 100
_MOST_GRATING_LOBES = 1_000_000


@dataclass(frozen=True)
class Figures:
    """Angles are in degrees from broadside, and levels in dB below the main lobe.

    A figure is None where there is nothing to measure, as the sidelobes of two sensors. For a
    planar array, each angle and the beamwidth is a pair: of azimuth, and of elevation.
    """

    beamwidth: Angle | None
    peak_sidelobe: float | None
    peak_sidelobe_angle: Angle | None
    grating_lobes: tuple[Angle, ...]
    worst_failure_sidelobe: float | None
    worst_failure_sensor: Place | None


@dataclass(frozen=True)
class BeamResult(Figures, HasArray):
    """The beam of the sensors that work, beside that of a `uniform` array of as many.

    A planar array's `uniform` has a sensor on every grid point of its rectangle. With `groups`, the
    worst failure is that of `worst_group`, and `sidelobe_by_group` has the peak that each leaves.
    """

    positions: Places
    sensors: int
    aperture: Place
    failed: Places
    steer: Angle
    spacing: float
    uniform: Figures
    groups: tuple[Places, ...] = ()
    group_labels: tuple[str, ...] = ()
    sidelobe_by_group: Mapping[str, float | None] = field(default_factory=dict, hash=False)
    worst_group: str | None = None

    def _summary(self) -> Iterator[Block]:
        after = f" after the failure of {listing(self.failed)}" if self.failed else ""
        yield Text(
            f"{self.sensors:,} sensors{after}, steered to {steering(self.steer)}, "
            f"with a grid step of {self.spacing:.4g} wavelengths."
        )
        yield beam_table(self)
        yield from map(Text, remarks(self))
        if self.groups:
            levels = [(label, decibels(level)) for label, level in self.sidelobe_by_group.items()]
            yield Table(("if this group fails", "peak sidelobe"), levels)
        wiring = wiring_row(self.positions, self.group_labels, self.groups)
        yield Table((), [("positions", positions_line(self.positions)), *wiring])


@public
def beam(
    array: ArrayInput | HasAntennas,
    *,
    steer: float | Iterable[float] = 0.0,
    fail: Failed = (),
    spacing: float | None = None,
    pitch: float | str | None = None,
    frequency: float | str | None = None,
    medium: str | float | None = None,
    groups: GroupsInput | None = None,
    group_size: int | None = None,
    section: int | None = None,
    resolution: Sides | None = None,
    fov: Sides | None = None,
) -> BeamResult | Any:
    """Measure the beamwidth, the peak sidelobe, the grating lobes and the worst single failure.

    Args:
        array: An `Array`, the sensors' positions in grid steps, or a table or result that holds
            them. Or a MIMO radar, whose antennas `fail` names as TX1 and RX1.
        steer: The beam's direction in degrees from broadside, -90 to 90. For a planar array, its
            azimuth, or a pair of azimuth and elevation. Default: 0.
        fail: The sensors to remove first, as `Array.without` takes them. Default: none.
        spacing: The grid step in wavelengths. Default: that of the array or `frequency`, or 0.5.
        pitch: The grid step, such as 0.04 or "4cm", if the positions are lengths. A bare number is
            in their unit. Default: the positions count grid steps.
        frequency: In hertz, or such as "3kHz". With a pitch, it gives `spacing`. Default: none.
        medium: "radio", "air", "water" or a wave speed in m/s. Default: radio.
        groups: As for `check`. Default: those of the array.
        group_size: As for `check`. Default: none.
        section: As for `check`. Default: none.
        resolution: For a radar, as in `mimo_check`. Default: its own, or the first null.
        fov: Likewise. A radar's sidelobes hold for every `steer` in it. Default: its own, or 90.

    Returns:
        A `BeamResult`, with the same figures of a uniform array beside the array's own. A
        radar's result has its `beamwidth`, its two sidelobes, and `sidelobes` after each failure.

    Raises:
        RmraError: If the array or the direction is not valid, or a frequency comes with no pitch.

    Example:
        >>> found = rmra.beam([0, 1, 2, 3, 5, 6])
        >>> round(found.beamwidth, 1), round(found.peak_sidelobe, 1)
        (13.8, -8.9)
    """
    unfit: dict[str, Any] = {"steer": np.ravel(cast(Any, steer)).any() or None}
    unfit |= {"group_size": group_size, "section": section}
    terms = {"groups": groups, "spacing": spacing, "resolution": resolution, "fov": fov}
    if radar := radar_in(array, pitch, Wave.of(frequency, medium), unfit, **terms):
        named = with_arguments(radar, all_labels(radar))  # So that those left keep their names.
        return radar_beam(without_named(named, fail), radar)
    healthy = grouped(as_array(cast(ArrayInput, array), pitch), groups, group_size, section)
    towards = _checked_steer(steer, is_planar(grid_positions(healthy)))
    given = spacing if spacing is None else finite_number(spacing, arg("spacing"))
    spacing = spacing_of(healthy, Wave.of(frequency, medium), given)
    if spacing is None:
        spacing = HALF_WAVELENGTH
        if healthy.pitch:
            stated = f"{arg('frequency')} or {arg('spacing')}"
            tell(f"the grid step is taken as 0.5 wavelengths; if not, give {stated}")
    if not 1e-6 <= spacing <= MAX_SPACING:
        raise RmraError(
            f"{arg('spacing')} is the grid step in wavelengths, "
            f"from 1e-6 to {MAX_SPACING}, not {spacing:g}"
        )
    dead = failed_channels(healthy, fail)
    failed = tuple(sorted(grid_positions(healthy)[channel] for channel in dead))
    working = without_channels(healthy, dead)
    positions = tuple(sorted(grid_positions(working)))
    lattice = Lattice.around(positions)
    if lattice.planar:
        own, uniform = (
            _plane_figures(as_points(positions), towards, spacing),
            _filled(lattice, towards, spacing),
        )
    else:
        whole_number(lattice.aperture, "the aperture of a beam", 1, MAX_BEAM_APERTURE)
        own, uniform = (
            figures(along_x(p), towards, spacing) for p in (positions, range(len(positions)))
        )
    result = BeamResult(
        **vars(own),
        positions=positions,
        sensors=len(positions),
        aperture=lattice.aperture,
        failed=failed,
        steer=towards,
        spacing=spacing,
        uniform=uniform,
        _array=working,
    )
    return _by_groups(result) if working.groups else result


def _by_groups(result: BeamResult) -> BeamResult:
    groups = places_by_group(grid_positions(result.array), result.array.groups)
    levels = {
        label: _peak(tuple(sorted({*result.positions} - {*gone})), result.steer, result.spacing)
        for label, gone in groups.items()
    }
    measured = {label: level for label, level in levels.items() if level is not None}
    return replace(
        result,
        worst_failure_sidelobe=max(measured.values(), default=None),
        worst_failure_sensor=None,
        groups=tuple(groups.values()),
        group_labels=tuple(groups),
        sidelobe_by_group=levels,
        worst_group=max(measured, key=measured.__getitem__, default=None),
    )


def _peak(places: Places, steer: Angle, spacing: float) -> float | None:
    """The peak sidelobe. Too few sensors to make a beam hear all round, or in a fan, at 0 dB."""
    if len(places) < 2 or (is_planar(places) and is_collinear(as_points(places))):
        return 0.0
    if not is_planar(places):
        return figures(along_x(places), steer, spacing).peak_sidelobe
    lobes = PlanePattern(as_points(places), steer, spacing).sidelobes()
    return _decibels(lobes[0].amplitude) if lobes else None


def _checked_steer(steer: float | Iterable[float], planar: bool) -> Angle:
    is_list = isinstance(steer, Iterable) and getattr(steer, "ndim", 1) > 0
    given: list[Any] = list(steer) if is_list else [steer]  # type: ignore[arg-type]
    if not 1 <= len(given) <= 1 + planar:
        wanted = (
            "an azimuth, or an azimuth and an elevation" if planar else "one angle for a line array"
        )
        raise RmraError(f"{arg('steer')} takes {wanted}, not {len(given)} numbers")
    towards = [finite_number(angle, arg("steer")) for angle in given]
    if abs(widest := max(towards, key=abs)) > 90:
        raise RmraError(f"{arg('steer')} is in degrees from broadside, -90 to 90, not {widest:g}")
    return (*towards, 0.0)[:2] if planar else towards[0]


def _plane_figures(points: tuple[Point, ...], steer: Angle, spacing: float) -> Figures:
    if is_collinear(points):
        raise RmraError(
            "the sensors that work lie on one straight line, so their beam is a fan with no one "
            "direction; give their positions along that line"
        )
    shape = PlanePattern(points, steer, spacing)
    lobes = shape.sidelobes()
    worst = shape.worst_failure(lobes)
    return Figures(
        beamwidth=(shape.beamwidth(0), shape.beamwidth(1)),
        peak_sidelobe=_decibels(lobes[0].amplitude) if lobes else None,
        peak_sidelobe_angle=angles(lobes[0].u, lobes[0].v) if lobes else None,
        grating_lobes=tuple(sorted(angles(*each) for each in shape.grating_lobes())),
        worst_failure_sidelobe=worst and _decibels(worst[0]),
        worst_failure_sensor=worst and worst[1],
    )


def _filled(lattice: Lattice, steer: Angle, spacing: float) -> Figures:
    columns, rows = (range(steps + 1) for steps in lattice.extent)
    return _plane_figures(tuple(product(columns, rows)), steer, spacing)


def figures(positions: Positions, steer: float = 0.0, spacing: float = 0.5) -> Figures:
    """The figures of ascending positions, steered in degrees, with `spacing` in wavelengths."""
    factor = math.gcd(*gaps_of(positions))  # A coarser grid, on which the pattern has period 1.
    grid, spacing = [(p - positions[0]) // factor for p in positions], spacing * factor
    if 2 * spacing > _MOST_GRATING_LOBES:
        raise RmraError(f"all gaps are multiples of {factor:,}; give that as {arg('pitch')}")
    centre = math.sin(math.radians(steer))
    reach = spacing * (1 + abs(centre)) * (1 + 1e-12)
    lobe, worst = pattern.peak_sidelobe(grid, reach), pattern.worst_failure(grid, reach)
    orders = range(-int(reach), int(reach) + 1)
    repeats = (centre + order / spacing for order in orders if order)
    gratings = tuple(_angle(sine) for sine in repeats if abs(sine) <= 1 + 1e-11)
    half = pattern.half_power(grid)
    return Figures(
        beamwidth=half and _width(abs(centre), half / spacing),
        peak_sidelobe=lobe and _decibels(lobe.amplitude),
        peak_sidelobe_angle=lobe and _far_side(lobe, grid, centre, spacing),
        grating_lobes=gratings,
        worst_failure_sidelobe=worst and _decibels(worst[0].amplitude),
        worst_failure_sensor=worst and positions[grid.index(worst[1])],
    )


def _width(centre: float, half: float) -> float | None:
    """A beam that is above half power at endfire goes on past it, into its mirror image."""
    if centre - half < -1 - 1e-9:
        return None
    inner = _angle(centre - half)
    return 2 * (90 - inner) if centre + half > 1 + 1e-9 else _angle(centre + half) - inner


def _far_side(lobe: pattern.Lobe, grid: list[int], centre: float, spacing: float) -> float:
    """A lobe has a twin on the other side of the beam. That towards broadside is always visible."""
    cycles = lobe.cycles if lobe.cycles >= pattern.first_minimum(grid) else 1 - lobe.cycles
    return _angle(centre + cycles / spacing * (-1 if centre > 0 else 1))


def _angle(sine: float) -> float:
    return math.degrees(math.asin(min(max(sine, -1), 1)))


def _decibels(amplitude: float) -> float:
    return round(20 * math.log10(amplitude), 6) + 0.0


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


def beam_table(result: BeamResult) -> Table:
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
    rows = list(zip(labels, column(result), column(result.uniform), strict=True))
    if is_planar(result.positions):
        width, height = as_point(result.aperture)
        rival = f"full grid of {width + 1:,} by {height + 1:,}"
        return Table(("(azimuth, elevation)", "this array", rival), rows)
    return Table(("", "this array", f"uniform array of {result.sensors:,}"), rows)


def remarks(result: BeamResult) -> Iterator[str]:
    """What the figures mean for someone who would use the beam as it is."""
    level, usual = result.peak_sidelobe, result.uniform.peak_sidelobe
    planar, peak = is_planar(result.positions), result.peak_sidelobe_angle
    if result.grating_lobes:
        yield "A grating lobe is as high as the main lobe: a source there looks just the same."
    elif (
        level is not None
        and max(map(abs, peak if isinstance(peak, tuple) else [peak or 0])) > 89.999
    ):
        yield "The peak sidelobe is the flank of a lobe that lies just past endfire."
    if level is not None and usual is not None and level > usual + 1:
        yield (
            f"The sidelobes are {level - usual:.1f} dB higher than the uniform array's, so a "
            "strong source can mask a weak one. A sparse array is meant for coarray processing, "
            "not for use as a plain beamformer."
        )
    if planar:
        for name, width in zip(("azimuth", "elevation"), result.beamwidth or (), strict=True):
            if width is None:
                yield f"The beam does not fall to half power at any visible {name}."
    elif result.beamwidth is None:
        yield "The beam does not fall to half power at any visible angle."
    elif abs(result.steer) + result.beamwidth / 2 > 90 - 1e-6 and result.steer:
        yield "The beam reaches endfire, so its width is measured across the axis of the array."

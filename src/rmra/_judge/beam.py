"""`beam`: the figures of an array's beam, with equal weights and isotropic sensors."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import product
from typing import Any, cast

import numpy as np

from rmra._base.errors import RmraError, whole_number
from rmra._base.notices import tell
from rmra._base.public import public
from rmra._base.spelling import arg
from rmra._core import pattern
from rmra._core.lattice import Lattice, along_x
from rmra._core.positions import Positions, gaps_of
from rmra._core.scanned_pattern import Pattern
from rmra._input.arrays import ArrayInput
from rmra._judge.aim import Aim, diameter
from rmra._judge.beam_result import BandPoint, BeamResult, Figures
from rmra._judge.radar_beam import radar_beam
from rmra._model.array import (
    Array,
    as_array,
    failed_channels,
    grouped,
    only_channels,
    sensor_names,
    unchecked,
    without_channels,
)
from rmra._model.board import Sides
from rmra._model.groups import GroupsInput, members, places_by_group
from rmra._model.naming import Failed
from rmra._model.radar import HasAntennas, all_labels, radar_in, with_arguments, without_named
from rmra._model.wave import Wave, checked_band

MAX_BEAM_APERTURE = 4_000_000
_MOST_GRATING_LOBES = 1_000_000
_MOST_OCTAVES = 14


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
    horizontal: bool = False,
    frequencies: Iterable[float | str] | str | None = None,
) -> BeamResult | Any:
    """Measure the beamwidth, the peak sidelobe, the grating lobes and the worst single failure.

    Args:
        array: An `Array`, the sensors' positions in grid steps, or a table or result that holds
            them. Off a grid, sensors are named by their channels from 1, and need a frequency. Or
            a MIMO radar, whose antennas `fail` names as TX1 and RX1.
        steer: The beam's direction in degrees from broadside, -90 to 90. Off a line, its
            azimuth, or a pair of azimuth and elevation. Default: 0.
        fail: The sensors to remove first, as `Array.without` takes them. Default: none.
        spacing: The grid step in wavelengths. Default: that of the array or `frequency`, or 0.5.
        pitch: The grid step, such as 0.04 or "4cm", if the positions are lengths. A bare number is
            in their unit. Default: the positions count grid steps.
        frequency: In hertz, or such as "3kHz". With a pitch, it gives `spacing`. Default: none.
        medium: "radio", "air", "water" or a wave speed in m/s. Default: radio; with a band, air.
        groups: As for `check`. Default: those of the array.
        group_size: As for `check`. Default: none.
        section: As for `check`. Default: none.
        resolution: For a radar, as in `mimo_check`. Default: its own, or the first null.
        fov: Likewise. A radar's sidelobes hold for every `steer` in it. Default: its own, or 90.
        horizontal: Whether the azimuth runs anticlockwise from +x over 360°, and the elevation
            rises above the x-y plane. Default: False, but a solid array always does.
        frequencies: A band, as (low, high) in hertz, over which to measure and draw the beam. The
            other figures are at `frequency`, or else at the top of the band. Default: none.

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
    unfit: dict[str, Any] = {"steer": np.any(np.array(steer, dtype=object) != 0) or None}
    unfit |= {"group_size": group_size, "section": section}
    unfit |= {"horizontal": horizontal or None, "frequencies": frequencies}
    wave = beam_wave(frequency, medium, frequencies)
    terms = {"groups": groups, "spacing": spacing, "resolution": resolution, "fov": fov}
    if radar := radar_in(array, pitch, wave, unfit, **terms):
        named = with_arguments(radar, all_labels(radar))  # So that those left keep their names.
        return radar_beam(without_named(named, fail), radar)
    or_steps = bool(horizontal or wave.band)  # As `doa` reads them.
    sensors = as_array(cast(ArrayInput, array), pitch, or_steps=or_steps, anywhere=True)
    healthy = grouped(sensors, groups, group_size, section)
    aim = Aim.of(healthy, steer, spacing, wave, horizontal)
    return measure(healthy, failed_channels(healthy, fail), aim)


def beam_wave(
    frequency: float | str | None,
    medium: str | float | None,
    frequencies: Iterable[float | str] | str | None,
) -> Wave:
    """A band is of sound, unless the medium says otherwise. By default its top is the frequency."""
    band = checked_band(frequencies)
    if band is None:
        return Wave.of(frequency, medium)
    if band[0] * 2**_MOST_OCTAVES < band[1]:
        raise RmraError(
            f"{arg('frequencies')} may span {_MOST_OCTAVES} octaves, so start it above 0 Hz, "
            f"at {band[1] / 2**_MOST_OCTAVES:.3g} or more"
        )
    if medium is None:
        tell(f"the medium is taken to be air; if not, give {arg('medium')}")
    wave = Wave.of(band[1] if frequency is None else frequency, "air" if medium is None else medium)
    return replace(wave, band=band)


def measure(healthy: Array, dead: Sequence[int], aim: Aim) -> BeamResult:
    """The beam of the channels that are not dead."""
    names = sensor_names(healthy)
    alive = sorted({*range(len(healthy))} - {*dead}, key=names.__getitem__)
    working, kept = only_channels(healthy, alive), tuple(names[channel] for channel in alive)
    lattice = Lattice.around(kept)
    own, uniform = _figures(working, kept, aim), None
    if working.positions and not aim.frame.is_horizontal:
        filled = product(*(range(steps + 1) for steps in lattice.extent))
        places: Any = tuple(filled if lattice.planar else range(len(kept)))
        uniform = _figures(unchecked(places), places, aim)
    result = BeamResult(
        **vars(own),
        positions=working.positions,
        sensors=len(kept),
        aperture=lattice.aperture if working.positions else diameter(np.array(working.metres)),
        failed=tuple(sorted(names[channel] for channel in dead)),
        steer=aim.steer,
        spacing=aim.spacing if working.positions or working.pitch else None,
        uniform=uniform,
        horizontal=aim.frame.is_horizontal,
        frequency=aim.wave.frequency,
        band=_over_band(working, aim),
        metres=None if working.positions else healthy._measured,
        _array=without_channels(healthy, dead),
        _source=(healthy, aim),
    )
    return _by_groups(result, [names[c] for c in sorted(alive)]) if working.groups else result


def _by_groups(result: BeamResult, names: list[Any]) -> BeamResult:
    """`names` are those of the working channels."""
    array, aim = result.array, result._aim
    whole = None if _is_grid_line(array, aim) else aim.pattern(array)
    levels: dict[str, float | None] = {}
    for label, gone in members(array.groups or ()).items():
        levels[label] = 0.0  # Too few sensors to make a beam hear all round, or in a fan.
        if whole and (left := whole.without(gone)):
            levels[label] = _peak(left)
        elif not whole and len(array) - len(gone) > 1:
            positions = tuple(sorted(np.delete(names, gone).tolist()))
            levels[label] = figures(positions, aim.steer, aim.spacing).peak_sidelobe
    measured = {label: level for label, level in levels.items() if level is not None}
    groups = places_by_group(tuple(names), array.groups)
    return replace(
        result,
        worst_failure_sidelobe=max(measured.values(), default=None),
        worst_failure_sensor=None,
        groups=tuple(groups.values()),
        group_labels=tuple(groups),
        sidelobe_by_group=levels,
        worst_group=max(measured, key=measured.__getitem__, default=None),
    )


def _over_band(array: Array, aim: Aim) -> tuple[BandPoint, ...]:
    """At its ends, and at the standard octaves between them, which are counted from 1 kHz."""
    if aim.wave.band is None:
        return ()
    low, high = aim.wave.band
    octaves = range(math.floor(math.log2(low / 1000)) + 1, math.ceil(math.log2(high / 1000)))
    points = []
    for frequency in (low, *(1000 * 2.0**octave for octave in octaves), high):
        shape = aim.at(frequency).pattern(array)
        points.append(BandPoint(frequency, _beamwidth(shape), _peak(shape)))
    return tuple(points)


def _is_grid_line(array: Array, aim: Aim) -> bool:
    return bool(array.positions) and len(aim.frame.basis) == 1 and not aim.frame.is_horizontal


def _figures(array: Array, names: Sequence[Any], aim: Aim) -> Figures:
    """Of sensors in the order of their names."""
    if _is_grid_line(array, aim):
        whole_number(names[-1] - names[0], "the aperture of a beam", 1, MAX_BEAM_APERTURE)
        return figures(along_x(names), aim.steer, aim.spacing)
    shape = aim.pattern(array)
    lobes = shape.sidelobes()
    worst = shape.worst_failure(lobes)
    return Figures(
        beamwidth=_beamwidth(shape),
        peak_sidelobe=_decibels(lobes[0].amplitude) if lobes else None,
        peak_sidelobe_angle=aim.angle(lobes[0].direction) if lobes else None,
        grating_lobes=tuple(sorted(map(aim.angle, shape.grating_lobes()))),
        worst_failure_sidelobe=worst and _decibels(worst[0]),
        worst_failure_sensor=worst and names[worst[1]],
    )


def _beamwidth(shape: Pattern) -> Any:
    return shape.beamwidth(0) if shape.axes == 1 else (shape.beamwidth(0), shape.beamwidth(1))


def _peak(shape: Pattern) -> float | None:
    lobes = shape.sidelobes()
    return _decibels(lobes[0].amplitude) if lobes else None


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

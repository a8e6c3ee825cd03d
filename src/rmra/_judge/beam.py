"""`beam`: the figures of an array's beam, with equal weights and isotropic sensors."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from rmra._base.errors import RmraError, finite_number, whole_number
from rmra._base.public import public
from rmra._base.result import Result
from rmra._base.spelling import arg
from rmra._base.summary import Block, Table, Text, listing, positions_line
from rmra._core import pattern
from rmra._core.positions import Positions, gaps_of
from rmra._input.arrays import ArrayInput, as_layout, failed_sensors

MAX_BEAM_APERTURE = 4_000_000
MAX_SPACING = 100
_MOST_GRATING_LOBES = 1_000_000


@dataclass(frozen=True)
class Figures:
    """Angles are in degrees from broadside, and levels in dB below the main lobe.

    A figure is None where there is nothing to measure, as the sidelobes of two sensors.
    """

    beamwidth: float | None
    peak_sidelobe: float | None
    peak_sidelobe_angle: float | None
    grating_lobes: tuple[float, ...]
    worst_failure_sidelobe: float | None
    worst_failure_sensor: int | None


@dataclass(frozen=True)
class BeamResult(Figures, Result):
    """The beam of the sensors that work, beside that of a `uniform` array of as many."""

    positions: Positions
    sensors: int
    aperture: int
    failed: Positions
    steer: float
    spacing: float
    uniform: Figures

    def _summary(self) -> Iterator[Block]:
        after = f" after the failure of {listing(self.failed)}" if self.failed else ""
        yield Text(
            f"{self.sensors:,} sensors{after}, steered to {self.steer:g}°, "
            f"with a grid step of {self.spacing:.4g} wavelengths."
        )
        yield beam_table(self)
        yield from map(Text, remarks(self))
        yield Table((), [("positions", positions_line(self.positions))])


@public
def beam(
    array: ArrayInput,
    *,
    steer: float = 0.0,
    fail: Iterable[int] | int = (),
    spacing: float | None = None,
    pitch: float | str | None = None,
) -> BeamResult:
    """Measure the beamwidth, the peak sidelobe, the grating lobes and the worst single failure.

    Args:
        array: The sensors' positions in grid steps, or a table or result that holds them.
        steer: The beam's direction in degrees from broadside, -90 to 90. Default: 0.
        fail: The positions, in grid steps, of sensors to remove first. Default: none.
        spacing: The grid step in wavelengths. Default: that of positions in wavelengths, or 0.5.
        pitch: The grid step, such as 0.04 or "4cm", if the positions are lengths. A bare number is
            in their unit. Default: the positions count grid steps.

    Example:
        >>> found = rmra.beam([0, 1, 2, 3, 5, 6])
        >>> round(found.beamwidth, 1), round(found.peak_sidelobe, 1)
        (13.8, -8.9)
    """
    steer, layout = finite_number(steer, arg("steer")), as_layout(array, pitch)
    spacing = layout.spacing_or(
        spacing if spacing is None else finite_number(spacing, arg("spacing"))
    )
    spacing = 0.5 if spacing is None else spacing
    if abs(steer) > 90:
        raise RmraError(f"{arg('steer')} is in degrees from broadside, -90 to 90, not {steer:g}")
    if not 1e-6 <= spacing <= MAX_SPACING:
        raise RmraError(
            f"{arg('spacing')} is the grid step in wavelengths, "
            f"from 1e-6 to {MAX_SPACING}, not {spacing:g}"
        )
    healthy = layout.positions
    failed = failed_sensors(healthy, fail)
    positions = tuple(sorted(set(healthy).difference(failed)))
    aperture = whole_number(
        positions[-1] - positions[0], "the aperture of a beam", 1, MAX_BEAM_APERTURE
    )
    return BeamResult(
        **vars(figures(positions, steer, spacing)),
        positions=positions,
        sensors=len(positions),
        aperture=aperture,
        failed=failed,
        steer=steer,
        spacing=spacing,
        uniform=figures(tuple(range(len(positions))), steer, spacing),
    )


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
        peak_sidelobe=lobe and _decibels(lobe),
        peak_sidelobe_angle=lobe and _far_side(lobe, grid, centre, spacing),
        grating_lobes=gratings,
        worst_failure_sidelobe=worst and _decibels(worst[0]),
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


def _decibels(lobe: pattern.Lobe) -> float:
    return round(20 * math.log10(lobe.amplitude), 6) + 0.0


def degrees(angle: float | None) -> str:
    """To 0.01°, or to three digits of a smaller angle."""
    if angle is None:
        return "none"
    return f"{angle:.3g}°" if 0 < abs(angle) < 1 else f"{angle:.2f}°"


def decibels(level: float | None) -> str:
    return "none" if level is None else f"{level:.2f} dB"


def beam_table(result: BeamResult) -> Table:
    def column(each: Figures) -> list[str]:
        peak, worst = decibels(each.peak_sidelobe), decibels(each.worst_failure_sidelobe)
        if each.peak_sidelobe is not None:
            peak += f" at {degrees(each.peak_sidelobe_angle)}"
        if each.worst_failure_sensor is not None and each.peak_sidelobe != 0:
            worst += f", without sensor {each.worst_failure_sensor}"
        gratings = listing([degrees(angle) for angle in each.grating_lobes], 4, ", ")
        return [degrees(each.beamwidth), peak, gratings, worst]

    worst = f"sidelobe after the worst {'further' if result.failed else 'single'} failure"
    labels = ("beamwidth at half power", "peak sidelobe", "grating lobes", worst)
    rows = list(zip(labels, column(result), column(result.uniform), strict=True))
    return Table(("", "this array", f"uniform array of {result.sensors:,}"), rows)


def remarks(result: BeamResult) -> Iterator[str]:
    """What the figures mean for someone who would use the beam as it is."""
    level, usual = result.peak_sidelobe, result.uniform.peak_sidelobe
    if result.grating_lobes:
        yield "A grating lobe is as high as the main lobe: a source there looks just the same."
    elif level is not None and abs(result.peak_sidelobe_angle or 0) > 89.999:
        yield "The peak sidelobe is the flank of a lobe that lies just past endfire."
    if level is not None and usual is not None and level > usual + 1:
        yield (
            f"The sidelobes are {level - usual:.1f} dB higher than the uniform array's, so a "
            "strong source can mask a weak one. A sparse array is meant for coarray processing, "
            "not for use as a plain beamformer."
        )
    if result.beamwidth is None:
        yield "The beam does not fall to half power at any visible angle."
    elif abs(result.steer) + result.beamwidth / 2 > 90 - 1e-6 and result.steer:
        yield "The beam reaches endfire, so its width is measured across the axis of the array."

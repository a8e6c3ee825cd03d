"""How a beam is formed: the angles that it is given in, where it points, and the wave."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from rmra._base.errors import RmraError, finite_number, whole_number
from rmra._base.lengths import length_text
from rmra._base.notices import tell, warn
from rmra._base.spelling import arg
from rmra._core.scanned_pattern import Floats, Pattern, is_fan
from rmra._model.array import Array, frame_of, sites_of, spacing_in, steps
from rmra._model.directions import BROADSIDE, Frame
from rmra._model.measured import SNAP
from rmra._model.wave import HALF_WAVELENGTH, Wave

Angle: TypeAlias = Any  # In degrees; off a line, (azimuth, elevation).

MAX_SPACING = 100
# Off a grid, or over a band, these bound the time. The widths are in wavelengths.
_MOST_SENSORS = 1000
_WIDEST = {1: ("line", 2000), 2: ("plane", 100), 3: ("solid", 30)}


@dataclass(frozen=True, eq=False)
class Aim:
    """`spacing` is a step of the frame, in wavelengths at the wave's frequency."""

    frame: Frame
    steer: Angle
    spacing: float
    wave: Wave

    @classmethod
    def of(
        cls,
        array: Array,
        steer: float | Iterable[float],
        spacing: float | None,
        wave: Wave,
        horizontal: bool,
    ) -> "Aim":
        """From the arguments of a public function."""
        frame = _frame(array, horizontal)
        towards = _checked_steer(steer, frame)
        given = spacing if spacing is None else finite_number(spacing, arg("spacing"))
        if wave.band and array.metres is None:
            raise RmraError(
                f"a band needs the length of a grid step, such as {arg('pitch', '4cm')}"
            )
        if wave.band and given is not None:
            raise RmraError(f"give {arg('spacing')} or {arg('frequencies')}, not both")
        spacing = spacing_in(array, frame, wave, given)
        if spacing is None:
            spacing = HALF_WAVELENGTH
            if array.pitch:
                stated = f"{arg('frequency')} or {arg('spacing')}"
                tell(f"the grid step is taken as 0.5 wavelengths; if not, give {stated}")
        if not 1e-6 <= spacing <= MAX_SPACING:
            raise RmraError(
                f"{arg('spacing')} is the grid step in wavelengths, "
                f"from 1e-6 to {MAX_SPACING}, not {spacing:g}"
            )
        aim = cls(frame, towards, spacing, wave)
        if array.positions is None or wave.band or horizontal:
            highest = aim.at(max(wave.band[1], wave.frequency or 0)) if wave.band else aim
            highest._refuse_if_large(array)
            highest._tell_if_flattened(array)
        return aim

    def at(self, frequency: float) -> "Aim":
        """At another frequency, in hertz. This one must be known."""
        assert self.wave.frequency
        spacing = self.spacing * frequency / self.wave.frequency
        return replace(self, spacing=spacing, wave=replace(self.wave, frequency=frequency))

    def pattern(self, array: Array) -> Pattern:
        """With its sensors in channel order."""
        sites = sites_of(array, self.frame)
        if is_fan(sites):
            raise RmraError(
                "the sensors that work lie on one straight line, so their beam is a fan with no "
                "one direction; give their positions along that line"
            )
        steer = self.steer if isinstance(self.steer, tuple) else (self.steer, 0.0)
        return Pattern(sites, steer, self.spacing, self.directions)

    def directions(self, angles: Floats) -> Floats:
        """As a `Pattern` takes them, from rows of azimuth and elevation."""
        return self.frame.vectors(self.frame.cosines(angles))

    def angle(self, direction: Iterable[float]) -> Angle:
        """The inverse of `directions`, to a thousandth of a degree."""
        cosines = np.array(direction)
        if self.frame.is_solid:
            x, y, z = cosines
            cosines = np.array([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
        found = self.frame.degrees(cosines).round(3) + 0.0
        if self.frame.is_horizontal:
            found[0] %= 360
        return tuple(found.tolist()) if len(found) > 1 else float(found[0])

    def _refuse_if_large(self, array: Array) -> None:
        whole_number(len(array), "the number of sensors in such a beam", 2, _MOST_SENSORS)
        shape, most = _WIDEST[len(self.frame.basis)]
        width = diameter(sites_of(array, self.frame)) * self.spacing
        if width > most:
            raise RmraError(
                f"the array is {width:,.4g} wavelengths across, past the limit of {most:,} for "
                f"such a beam of a {shape}; check the frequency, and the unit of the positions"
            )

    def _tell_if_flattened(self, array: Array) -> None:
        """As in `doa`, sensors near a line or a plane are taken to lie in it."""
        axes, metres = self.frame.axes, array.metres
        if axes is None or metres is None:
            return
        centred = metres - metres.mean(axis=0)
        thickness = np.linalg.norm(centred - centred @ axes.T @ axes, axis=1).max()
        phase = 360 * self.spacing * thickness / (self.frame.step or array.pitch or 1)
        if phase > 0.1:
            say = warn if phase > 180 * SNAP else tell  # More than `check` would snap.
            say(
                f"the sensors are within {length_text(thickness, 3)} of a {_WIDEST[len(axes)][0]}, "
                f"and taken to lie in it: a phase error of up to {phase:.1f}°"
            )


def diameter(points: Floats) -> float:
    """The greatest distance between two of them."""
    return max(float(np.linalg.norm(points - point, axis=1).max()) for point in points)


def _frame(array: Array, horizontal: bool) -> Frame:
    """Angles from broadside come with the array's own axes, so that they are those of its map."""
    if array.positions and not horizontal:
        return BROADSIDE[steps(array).shape[1]]
    frame = frame_of(array, horizontal)
    if frame.axes is None or frame.is_horizontal:
        return frame
    count = len(frame.axes)
    return replace(frame, basis=np.eye(3)[:count], axes=frame.basis[:, :count].T @ frame.axes)


def _checked_steer(steer: float | Iterable[float], frame: Frame) -> Angle:
    is_line = len(frame.basis) == 1
    is_list = isinstance(steer, Iterable) and getattr(steer, "ndim", 1) > 0
    given: list[Any] = list(steer) if is_list else [steer]  # type: ignore[arg-type]
    if not 1 <= len(given) <= (1 if is_line else 2):
        wanted = (
            "one angle for a line array"
            if is_line
            else "an azimuth, or an azimuth and an elevation"
        )
        raise RmraError(f"{arg('steer')} takes {wanted}, not {len(given)} numbers")
    azimuth, elevation = [*(finite_number(angle, arg("steer")) for angle in given), 0.0][:2]
    if frame.is_horizontal:
        if abs(azimuth) > 360 or abs(elevation) > 90:
            raise RmraError(
                f"{arg('steer')} takes an azimuth up to 360 and an elevation from -90 to 90, "
                f"not {azimuth:g} and {elevation:g}"
            )
        azimuth %= 360
    elif abs(widest := max(azimuth, elevation, key=abs)) > 90:
        hint = "" if is_line else f"; {arg('horizontal', True)} gives an azimuth over 360°"
        raise RmraError(
            f"{arg('steer')} is in degrees from broadside, -90 to 90, not {widest:g}{hint}"
        )
    return azimuth if is_line else (azimuth, elevation)

"""Directions in degrees, and the coordinates in which an array sees them.

The angles of a line or a plane are from broadside: the azimuth turns towards its first axis, and
the elevation rises towards its second. *Horizontal* angles, which a solid array always has, are
those of a map: the azimuth runs anticlockwise from +x, and the elevation rises above the x-y plane.
"""

import reprlib
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rmra._base.errors import RmraError

Floats: TypeAlias = NDArray[np.float64]


def checked_directions(angles: Any, dimensions: int) -> NDArray[np.float64]:
    """A row for each direction: its azimuth and its elevation, which is 0 if it is not given.

    A plain list holds azimuths. Off a line, a list of pairs has elevations too, as has one tuple
    of two numbers.
    """
    try:
        given = np.asarray(angles)
    except ValueError:  # Rows of different lengths.
        given = np.array(None)
    if given.dtype.kind not in "iuf" or not np.isfinite(given).all():
        raise RmraError(f"angles are finite numbers of degrees, not {reprlib.repr(angles)}")
    if dimensions > 1 and isinstance(angles, tuple) and given.shape == (2,):
        given = given[None]
    if given.ndim < 2 or given.shape[1:] == (1,):
        return np.column_stack([given.ravel(), np.zeros(given.size)])
    if dimensions == 1:
        raise RmraError("a line array sees no elevation, so give one angle for each source")
    if given.shape[1:] != (2,):
        raise RmraError(f"a direction is an azimuth and an elevation, not shape {given.shape[1:]}")
    return given.astype(float)


def unit_vectors(directions: Floats, is_horizontal: bool) -> Floats:
    """From rows of an azimuth and perhaps an elevation. Broadside is the third axis."""
    azimuth = np.radians(directions[:, 0])
    elevation = np.radians(directions[:, 1]) if directions.shape[1] > 1 else 0 * azimuth
    ahead, across = np.cos(azimuth) * np.cos(elevation), np.sin(azimuth) * np.cos(elevation)
    up = np.sin(elevation)
    return np.column_stack([ahead, across, up] if is_horizontal else [across, up, ahead])


@dataclass(frozen=True, eq=False)
class Frame:
    """How the angles of a direction relate to its *cosines*, which is what the estimators fit.

    Those are its direction cosines along the one or two axes of a line or a plane. A solid has
    three, of which only two are free, so its azimuth and elevation in radians stand in for them.

    Attributes:
        basis: Each axis of the array, in the space of `unit_vectors`.
        axes: The same in x, y and z. None if the sensors count steps along the axes of a grid.
        step: The length in metres that the sensors' places are measured in, if they have `axes`.
    """

    basis: Floats
    is_horizontal: bool = False
    axes: Floats | None = None
    step: float | None = None

    @property
    def is_solid(self) -> bool:
        return len(self.basis) == 3

    @property
    def is_flat_and_horizontal(self) -> bool:
        """Such an array has its sources near its own plane, where it hardly sees elevation."""
        return self.is_horizontal and len(self.basis) == 2

    def cosines(self, directions: Floats) -> Floats:
        """From a row of degrees for each source. An elevation that is left out is 0."""
        if self.is_solid:
            return np.radians(np.pad(directions, ((0, 0), (0, 2 - directions.shape[1]))))
        return unit_vectors(directions, self.is_horizontal) @ self.basis.T

    def vectors(self, cosines: Floats) -> Floats:
        """The part of each unit vector along each axis of the array."""
        if not self.is_solid:
            return cosines
        azimuth, elevation = cosines[..., 0], cosines[..., 1]
        level = np.cos(elevation)
        return np.stack([np.cos(azimuth) * level, np.sin(azimuth) * level, np.sin(elevation)], -1)

    def degrees(self, cosines: Floats) -> Floats:
        """The inverse of `cosines`, along the last axis. Past the horizon is on it."""
        if not self.is_horizontal:
            sines = np.clip(cosines @ self.basis[:, : len(self.basis)], -1, 1)
            if sines.shape[-1] == 2:
                room = np.maximum(1 - sines[..., 1] ** 2, sines[..., 0] ** 2)
                sines[..., 0] /= np.sqrt(room + 1e-300)
            return np.asarray(np.degrees(np.arcsin(sines)))
        if len(self.basis) == 1:  # The source is taken to be level, and on the left of the line.
            x, y, _ = self.basis[0]
            turn = np.arccos(np.clip(cosines / np.hypot(x, y), -1, 1))
            return np.asarray(np.degrees(np.arctan2(y, x) + turn) % 360)
        unit = self.vectors(self.clipped(cosines)) @ self.basis
        if not self.is_solid:
            unit += np.sqrt(np.maximum(1 - (unit**2).sum(axis=-1, keepdims=True), 0)) * self.front
        azimuth = np.degrees(np.arctan2(unit[..., 1], unit[..., 0])).round(10) % 360
        return np.stack([azimuth, np.degrees(np.arcsin(np.clip(unit[..., 2], -1, 1)))], axis=-1)

    @property
    def front(self) -> Floats:
        """The side of a plane that its sources are put on: above it, or else towards +y or +x."""
        normal = np.cross(self.basis[0], self.basis[1])
        return np.asarray(normal * np.sign(normal[np.abs(normal) > 0.02][-1]))

    def clipped(self, cosines: Floats) -> Floats:
        """Of the cosines that belong to a direction, the nearest."""
        if self.is_solid:
            return np.radians(self._upright(np.degrees(cosines)))
        return np.asarray(cosines / np.maximum(np.linalg.norm(cosines, axis=-1, keepdims=True), 1))

    def offsets(self, first: Floats, second: Floats) -> Floats:
        """The difference of cosines. The azimuth of a solid goes the shorter way round."""
        if self.is_solid:
            return np.radians(turn_between(np.degrees(first), np.degrees(second)))
        return first - second

    @staticmethod
    def _upright(angles: Floats) -> Floats:
        """An elevation past the pole is a lower one on the far side."""
        azimuth, elevation = angles[..., 0], turn_between(angles[..., 1], 0)
        is_over = np.abs(elevation) > 90
        elevation = np.where(is_over, np.sign(elevation) * 180 - elevation, elevation)
        return np.stack([np.where(is_over, azimuth + 180, azimuth) % 360, elevation], axis=-1)


def turn_between(first: Floats, second: Floats | float) -> Floats:
    """The difference of angles in degrees, the shorter way round."""
    difference = first - second
    return np.asarray(difference - 360 * np.rint(difference / 360))


BROADSIDE = {axes: Frame(np.eye(3)[:axes]) for axes in (1, 2)}

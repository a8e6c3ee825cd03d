"""When a spherical wave reaches each sensor.

Lengths are in seconds of travel, and count from the mean position of the array's sensors. A
source's *place* is a vector: the sine of its angle, then its *nearness*, which is 1 / range, and 0
for a far source. For sensors in a plane it has a direction cosine for x and one for y.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rmra._doa.model import Floats

Phasors = NDArray[np.complex64]


@dataclass(frozen=True)
class Geometry:
    """`sensors` has a row for each working sensor, and a column for each axis of the array."""

    sensors: Floats

    @classmethod
    def of(cls, positions: ArrayLike, alive: ArrayLike, transit: float) -> "Geometry":
        """`transit` is the time that sound takes over one grid step."""
        centred = np.subtract(alive, np.asarray(positions).mean(axis=0))
        return cls(transit * centred.reshape(len(centred), -1))

    @property
    def span(self) -> float:
        """The time that sound takes across the array."""
        return float(np.linalg.norm(np.ptp(self.sensors, axis=0)))

    def leads(self, places: Floats) -> Floats:
        """How much earlier than the centre each sensor hears each place, in seconds.

        That is r − |r·u − x| for a sensor at x and a source at range r in the direction u. It is
        written so that it holds at r = ∞ too, where it is x·u.
        """
        nearness = places[..., -1:]
        excess = 2 * places[..., :-1] @ self.sensors.T - nearness * (self.sensors**2).sum(axis=1)
        return np.asarray(excess / (1 + np.sqrt(np.maximum(1 - nearness * excess, 0))))

    def slopes(self, place: Floats) -> Floats:
        """The derivative of `leads` by each coordinate of a place, less its mean over sensors."""
        steps = 1e-6 * np.append(np.ones(len(place) - 1), 1 / self.span)
        slopes = (self.leads(place + np.diag(steps)) - self.leads(place)) / steps[:, None]
        return np.asarray(slopes - slopes.mean(axis=1, keepdims=True))

    def steering(self, place: Floats, frequencies: Floats) -> Phasors:
        """exp(+j·2π·f·lead), with a row for each frequency and a column for each sensor."""
        return phasors(np.multiply.outer(frequencies, self.leads(place)))


def phasors(turns: Floats) -> Phasors:
    """exp(j·2π·turns) in single precision, which is several times as fast as `np.exp`."""
    radians = (2 * np.pi * turns).astype(np.float32)
    values = np.empty(radians.shape, dtype=np.complex64)
    values.real, values.imag = np.cos(radians), np.sin(radians)
    return values


def far_places(cosines: Floats) -> Floats:
    return np.column_stack([cosines, np.zeros(len(cosines))])


def separations(places: Floats, others: Floats) -> Floats:
    """How far the direction cosines of each place lie from those of each of the others."""
    return np.asarray(np.linalg.norm(places[:, None, :-1] - others[:, :-1], axis=2))


def degrees(cosines: Floats) -> Floats:
    """From the direction cosines on the last axis, the angle, or the azimuth and the elevation.

    On a plane they are (sin azimuth · cos elevation, sin elevation).
    """
    sines = np.clip(cosines, -1, 1)
    if sines.shape[-1] == 2:
        sines[..., 0] /= np.sqrt(np.maximum(1 - sines[..., 1] ** 2, sines[..., 0] ** 2) + 1e-300)
    return np.asarray(np.degrees(np.arcsin(sines)))


def by_angle(cosines: Floats, scores: Floats) -> tuple[Floats, Floats]:
    """Ascending angles with their scores. On a plane, each azimuth has its best elevation's."""
    order = np.argsort(cosines[:, 0])
    cosines, scores = cosines[order], scores[order]
    angles = degrees(cosines)[:, 0]
    if cosines.shape[1] == 1:
        return angles, scores
    azimuths = np.linspace(-90, 90, 361)
    rows = (cosines[:, 1] == each for each in np.unique(cosines[:, 1]))
    lines = [np.interp(azimuths, angles[row], scores[row]) for row in rows if row.sum() > 1]
    return azimuths, np.max(lines, axis=0)

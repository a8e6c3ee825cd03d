"""When a spherical wave reaches each sensor.

Lengths are in seconds of travel, and count from the mean position of the array's sensors. A
source's *place* is its direction cosines and then its *nearness*: 1 / range, or 0 if it is far.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rmra._doa.directions import Floats
from rmra._model.directions import Frame

Phasors = NDArray[np.complex64]


@dataclass(frozen=True)
class Wavefronts:
    """`sensors` has a row for each working sensor, and a column for each axis of the array."""

    sensors: Floats
    frame: Frame

    @cached_property
    def span(self) -> float:
        """The time that sound takes across the array."""
        return float(np.linalg.norm(np.ptp(self.sensors, axis=0)))

    @cached_property
    def _squares(self) -> Floats:
        return np.asarray((self.sensors**2).sum(axis=1))

    def leads(self, places: Floats) -> Floats:
        """How much earlier than the centre each sensor hears each place, in seconds.

        That is r − |r·u − x| for a sensor at x and a source at range r in the direction u. It is
        written so that it holds at r = ∞ too, where it is x·u.
        """
        nearness = places[..., -1:]
        towards = self.frame.vectors(places[..., :-1])
        excess = 2 * towards @ self.sensors.T - nearness * self._squares
        return np.asarray(excess / (1 + np.sqrt(np.maximum(1 - nearness * excess, 0))))

    def levels(self, places: Floats) -> Floats:
        """The amplitude at each sensor, which falls with distance, over that at the centre.

        No source is a point, so none counts as nearer to a sensor than a tenth of its range.
        """
        return np.asarray(1 / np.maximum(1 - places[..., -1:] * self.leads(places), 0.1))

    def slopes(self, place: Floats) -> Floats:
        """The derivative of `leads` by each coordinate of a place, less its mean over sensors."""
        steps = 1e-6 * np.append(np.ones(len(place) - 1), 1 / self.span)
        slopes = (self.leads(place + np.diag(steps)) - self.leads(place)) / steps[:, None]
        if (
            len(self.sensors) == len(place) == 3
        ):  # The two delays of a triangle go to its direction.
            slopes[-1] = 0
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

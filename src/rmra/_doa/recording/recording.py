"""`Recording`: what the later stages know of the data, tied to the channels of an array."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from rmra._doa.directions import Complexes, Floats
from rmra._doa.manifold import Observation
from rmra._doa.recording.channels import Channels


@dataclass(frozen=True, eq=False)
class Recording:
    """Snapshots or a covariance. Sound, which has a covariance for each frequency, extends it.

    Attributes:
        covariances: A stack, each with a row for each working channel.
        worth: For each of them, the independent snapshots that it is worth, if that is known.
        snapshots: How many there were, or how many frames of sound.
        block_powers: A row for each channel, with its power over time.
        unit: The power, in dB, that a 1 in a covariance stands for.
        block_products: Of snapshots, the same with its correlation with the loudest channel.
    """

    channels: Channels
    covariances: Complexes
    worth: Floats | None
    snapshots: int | None
    block_powers: Floats
    unit: float
    block_products: Complexes | None = field(default=None, kw_only=True)

    @classmethod
    def of_covariance(
        cls, channels: Channels, covariance: Complexes, snapshots: int | None, unit: float = 0.0
    ) -> "Recording":
        worth = None if snapshots is None else np.array([float(snapshots)])
        over_time = np.zeros((len(covariance), 0))
        return Recording(channels, covariance[None], worth, snapshots, over_time, unit)

    @cached_property
    def observation(self) -> Observation:
        """Of data at one frequency."""
        (covariance,) = self.covariances
        worth = None if self.worth is None else float(self.worth[0])
        mean = covariance.diagonal().real.mean()
        return Observation(self.channels.manifold, covariance / mean, worth)

    @property
    def level(self) -> float:
        """The mean power of a channel, in dB."""
        mean = np.einsum("bii->i", self.covariances).real.mean()
        return self.unit + float(10 * np.log10(mean + 1e-300))

    def using(self, channels: Channels) -> Self:
        """The same with fewer working channels, or with some put back in order."""
        if channels == self.channels:
            return self
        keep = np.array(self.channels.indices(channels))
        covariances, powers = self.covariances[:, keep[:, None], keep], self.block_powers[keep]
        products = None if self.block_products is None else self.block_products[keep]
        return replace(
            self,
            channels=channels,
            covariances=covariances,
            block_powers=powers,
            block_products=products,
        )

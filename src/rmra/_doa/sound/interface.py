"""What the estimators for sound take and give.

Each is a function `locate(hearing, sources, ...) -> Finding` in a file of its own. `sources` is
None if they are to be counted.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rmra._doa.channels import Channels
from rmra._doa.model import Floats
from rmra._doa.sound.bins import Bins
from rmra._doa.sound.onsets import Onsets, find_onsets
from rmra._doa.sound.steered import Search
from rmra._doa.sound.wavefront import Geometry, separations
from rmra._input.recordings.sound import Sound

ANYWHERE = 2.0  # The margin of a sine that may be anything.
NEIGHBOURS = 0.2  # Sines this close, about 12°, may be one source that has moved.
IN_TURN = 0.7  # Two halves of an even sound lie 1.7 times their summed deviations apart.
_BY_SOURCE = ("places", "margins", "is_clear", "times")


@dataclass(frozen=True)
class Hearing:
    """A recording as the working `channels` hear it, within a `band` in hertz.

    `transit` is the time that sound takes over one grid step.
    """

    sound: Sound
    channels: Channels
    transit: float
    band: tuple[float, float]
    bins: Bins

    @cached_property
    def geometry(self) -> Geometry:
        return Geometry.of(self.channels.positions, self.channels.alive, self.transit)

    @cached_property
    def search(self) -> Search:
        return Search(self.geometry, self.band[1], self.onsets)

    @cached_property
    def onsets(self) -> Onsets:
        return find_onsets(self.sound, self.channels.rows, self.band, self.geometry.span)

    def by(self, channels: Channels) -> "Hearing":
        """The same with fewer working channels, or with some in another order."""
        if channels == self.channels:
            return self
        covariances = self.channels.reduced(self.bins.covariances, channels)
        other = replace(self, channels=channels, bins=replace(self.bins, covariances=covariances))
        if (channels.rows, channels.alive) == (self.channels.rows, self.channels.alive):
            vars(other).update(vars(self) | vars(other))  # What is cached still holds.
        return other

    def of(self, excerpt: Sound, bins: Bins) -> "Hearing":
        """The same for a part of the recording."""
        other = replace(self, sound=excerpt, bins=bins)
        vars(other)["search"] = self.search  # Its tables take longer than a short search.
        return other


@dataclass(frozen=True)
class Finding:
    """The sources that a model finds, a row for each, the surest first.

    It has as many as were asked for, and may have further ones that the sound bears out.

    Attributes:
        places: As in `wavefront`, with a nearness of 0 where the sound shows no range.
        margins: For each direction cosine, the half-width of the interval that holds the truth.
        is_clear: Whether the sound bears the source out.
        spectrum: Angles in degrees, and a score for each.
        times: The mean and the standard deviation of the times at which it is heard, in seconds.
        echoes: The place of each strong echo, that of its source, and its delay in seconds.
        misfit: Set if the sound does not fit the model.
    """

    model: str
    method: str
    places: Floats
    margins: Floats
    is_clear: NDArray[np.bool_]
    spectrum: tuple[Floats, Floats]
    times: Floats
    echoes: tuple[tuple[Floats, Floats, float], ...] = ()
    misfit: bool = False

    def only(self, rows: NDArray[np.int_] | NDArray[np.bool_] | slice) -> "Finding":
        """The same for some of the sources."""
        return replace(self, **{name: getattr(self, name)[rows] for name in _BY_SOURCE})

    def followed_by(self, other: "Finding") -> "Finding":
        """The same with the other's sources after its own."""
        both: dict[str, Any] = {
            name: np.concatenate([getattr(self, name), getattr(other, name)]) for name in _BY_SOURCE
        }
        return replace(self, **both)

    def paths(self) -> list[NDArray[np.int_]]:
        """The clear sources, in groups that may each be one moving source.

        Two belong together if they lie close, and one is heard after the other.
        """
        from scipy.sparse.csgraph import connected_components

        means, spreads = self.times.T
        in_turn = np.abs(means[:, None] - means) > IN_TURN * (spreads[:, None] + spreads)
        is_next = in_turn & (separations(self.places, self.places) < NEIGHBOURS)
        labels = connected_components(is_next & self.is_clear & self.is_clear[:, None])[1]
        return [np.flatnonzero(labels == each) for each in np.unique(labels[self.is_clear])]

"""What the estimators for sound take and give.

Each is a function `locate(hearing, sources, ...) -> Finding` in a file of its own. `sources` is
None if they are to be counted.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rmra._doa.channels import Channels
from rmra._doa.model import Floats
from rmra._doa.sound.bins import Bins
from rmra._doa.sound.onsets import Onsets, find_onsets
from rmra._doa.sound.steered import Search
from rmra._doa.sound.wavefront import Geometry
from rmra._input.recordings.sound import Sound

ANYWHERE = 2.0  # The margin of a sine that may be anything.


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
        return Search(self.geometry, self.band[1])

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

    `places` are as in `wavefront`, with a nearness of 0 where the sound shows no range. `margins`
    are the half-widths of the intervals that hold the true sines. `is_clear` says of each source
    whether the sound bears it out. `spectrum` has angles in
    degrees and a score for each. `echoes` has the sine of each strong echo, that of its source, and
    its delay in seconds. `misfit` is set if the sound does not fit the model.
    """

    model: str
    method: str
    places: Floats
    margins: Floats
    is_clear: NDArray[np.bool_]
    spectrum: tuple[Floats, Floats]
    echoes: tuple[tuple[float, float, float], ...] = ()
    misfit: bool = False

    def only(self, rows: NDArray[np.int_] | NDArray[np.bool_] | slice) -> "Finding":
        """The same for some of the sources."""
        return replace(
            self, places=self.places[rows], margins=self.margins[rows], is_clear=self.is_clear[rows]
        )

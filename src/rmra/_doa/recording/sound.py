"""`SoundRecording`: sound as a covariance for each frequency bin, with its onsets."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from rmra._doa.directions import Complexes, Floats
from rmra._doa.manifold import noise_ceiling
from rmra._doa.recording.channels import Channels
from rmra._doa.recording.onsets import Onsets, find_onsets, frame_seconds, long_spectra
from rmra._doa.recording.recording import Recording
from rmra._doa.wavefronts import Wavefronts
from rmra._doa.wideband.steered import Search
from rmra._input.recordings.sound import Sound
from rmra._model.array import sites_of
from rmra._model.wave import Wave

_ROUNDING = 1e-9  # Of the loudest bin's power. Rounding a tone gives harmonics below this.
# Empirical, checked by `doa_sound.py sources`.
_STEADY = 0.25  # Snapshots per frame: 0.4 to 0.75 for noise and tones, about 0.1 for speech.
# Empirical, checked by `doa_anywhere.py rooms`: how far the band reaches with no grid.
_PAST_LIMIT, _SPEECH = 4, 8000.0
_TONE_BINS = 20  # In fewer, echo does not average out.


class ActiveBins(NamedTuple):
    """The bins that hold more than noise: covariances of power 1, with ascending eigenvalues."""

    units: Complexes
    frequencies: Floats
    snapshots: Floats
    values: Floats
    vectors: Complexes


@dataclass(frozen=True, eq=False)
class SoundRecording(Recording):
    """The diagonals of the covariances add up to each channel's mean square within the band.

    The onsets and the long spectra each take one more pass through the sound, when first needed.

    Attributes:
        frequencies: Of the sound in each bin.
        share: The part of the sound's power that lies within the band.
        is_clipped: Whether a channel is overloaded. `has_copies` if some are identical.
    """

    worth: Floats
    snapshots: int
    sound: Sound
    wave: Wave
    frequencies: Floats
    share: float
    is_clipped: bool = False
    has_copies: bool = False

    @property
    def band(self) -> tuple[float, float]:
        assert self.wave.band
        return self.wave.band

    @property
    def transit(self) -> float:
        """The time that sound takes over one grid step, in seconds."""
        return step_of(self.channels) / self.wave.speed

    @cached_property
    def wavefronts(self) -> Wavefronts:
        frame, working = self.channels.frame, list(self.channels.working)
        sites = sites_of(self.channels.array, frame)
        return Wavefronts(self.transit * (sites - sites.mean(axis=0))[working], frame)

    @cached_property
    def onsets(self) -> Onsets:
        return find_onsets(self.sound, list(self.channels.rows), self.band, self.wavefronts.span)

    @property
    def onset_frame(self) -> float:
        """In seconds."""
        return frame_seconds(self.band[1], self.wavefronts.span)

    @cached_property
    def search(self) -> Search:
        return Search.of(self.wavefronts, self.band[1], self.onsets)

    @cached_property
    def long_spectra(self) -> tuple[Floats, NDArray[Any]]:
        rows = list(self.channels.rows)
        return long_spectra(self.sound, rows, self.band, self.onsets, self.onset_frame)

    @cached_property
    def active(self) -> ActiveBins:
        size = self.covariances.shape[1]
        powers = np.einsum("bii->b", self.covariances).real / size
        units = self.covariances / np.maximum(powers, 1e-300)[:, None, None]
        values, vectors = np.linalg.eigh(units)
        keep = values[:, -1] > [noise_ceiling(size, each) for each in self.worth]
        keep &= powers > _ROUNDING * powers.max()
        frequencies, snapshots = self.frequencies[keep], self.worth[keep]
        return ActiveBins(units[keep], frequencies, snapshots, values[keep], vectors[keep])

    @property
    def is_steady(self) -> bool:
        """Whether most frames hold a share of the sound, as with noise and not with speech."""
        worth = self.active.snapshots
        return bool(len(worth) and np.median(worth) > _STEADY * self.snapshots)

    @property
    def has_only_tones(self) -> bool:
        powers = np.einsum("bii->b", self.covariances).real
        return bool(min(len(self.active.units), (powers > 1e-4 * powers.max()).sum()) < _TONE_BINS)

    def using(self, channels: Channels) -> Self:
        """Onsets that were found already are not sought again."""
        other = super().using(channels)
        if other is not self and "onsets" in vars(self):
            vars(other)["onsets"] = self.onsets.of_channels(self.channels.indices(channels))
        return other


def step_of(channels: Channels) -> float:
    """In metres: the pitch, or off a grid the usual distance between neighbours."""
    step = channels.frame.step or channels.array.pitch
    assert step
    return step


def aliasing_limit(channels: Channels, wave: Wave) -> float:
    """The frequency at which a grid step is half a wavelength.

    An array with no grid has no sharp limit, as a false direction fits at only some frequencies.
    """
    limit = wave.speed / step_of(channels) / 2
    return limit if channels.array.pitch else max(limit, min(_PAST_LIMIT * limit, _SPEECH))

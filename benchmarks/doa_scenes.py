"""Simulated snapshots for `doa_rates.py`, made without the package's own model."""

from dataclasses import dataclass

import numpy as np

BEST_13 = (0, 1, 2, 4, 5, 9, 14, 19, 24, 25, 30, 31, 32)


def gaussian(rng, *shape):
    return rng.standard_normal((*shape, 2)).view(complex)[..., 0] / np.sqrt(2)


@dataclass(frozen=True)
class Scene:
    """Sources at random within ±60°, with sines at least 1.3 / aperture apart: 0.04 on 13 sensors.

    `snr` is that of the strongest, and the others fall evenly to `spread` dB below it. Each sensor
    has errors drawn evenly within ± `errors`, in dB and degrees. An `array` of two lists is a
    radar, whose antennas have the errors. `sources` may be a range to draw from.
    """

    sources: int | range
    snr: float = 10
    snapshots: int = 1000
    spread: float = 0
    errors: tuple[float, float] = (0, 0)
    is_coherent: bool = False
    array: tuple = BEST_13
    angles: tuple | None = None

    @property
    def is_radar(self):
        return isinstance(self.array[0], tuple)

    def draw(self, rng):
        """The true angles, the true powers in dB, the signal at each channel, and its noise."""
        count = self.sources if isinstance(self.sources, int) else int(rng.choice(self.sources))
        if self.is_radar:
            positions = np.add.outer(*self.array).ravel()
            gains = np.outer(*(self._gains(rng, len(side)) for side in self.array)).ravel()
        else:
            positions, gains = np.array(self.array), self._gains(rng, len(self.array))
        gap = 1.28 / np.ptp(positions)
        sines = np.sort(rng.uniform(0, np.sqrt(3) - gap * (count - 1), count))
        sines += gap * np.arange(count) - np.sqrt(3) / 2
        if self.angles:
            sines = np.sin(np.radians(self.angles))
        powers = -rng.permutation(np.linspace(0, self.spread, count))
        waves = np.exp(1j * np.pi * np.outer(positions, sines)) * 10 ** (powers / 20)
        if self.is_coherent or self.snapshots == 1:
            waveform = gaussian(rng, 1, self.snapshots) if self.snapshots > 1 else 1
            signals = np.exp(2j * np.pi * rng.random((count, 1))) * waveform
        else:
            signals = gaussian(rng, count, self.snapshots)
        noise = 10 ** (-self.snr / 20) * gaussian(rng, len(positions), self.snapshots)
        return np.degrees(np.arcsin(sines)), powers, gains[:, None] * (waves @ signals), noise

    def _gains(self, rng, count):
        level, phase = (rng.uniform(-limit, limit, count) for limit in self.errors)
        return 10 ** (level / 20) * np.exp(1j * np.radians(phase))

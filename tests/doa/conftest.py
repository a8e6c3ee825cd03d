import numpy as np
import pytest


def gaussian(rng, *shape):
    return rng.normal(size=(*shape, 2)) @ [1, 1j] / np.sqrt(2)


@pytest.fixture
def record():
    """Snapshots of uncorrelated sources, made without the package's own model."""

    def make(array, angles, count=2000, *, snr=10, spacing=0.5, levels=0, seed=0, errors=None):
        rng = np.random.default_rng(seed)
        a = np.exp(2j * np.pi * spacing * np.outer(array, np.sin(np.radians(angles))))
        signals = a * 10 ** (np.array(levels) / 20) @ gaussian(rng, len(angles), count)
        if errors:  # Up to so many dB and degrees in each sensor.
            level, phase = (rng.uniform(-limit, limit, (len(array), 1)) for limit in errors)
            signals *= 10 ** (level / 20) * np.exp(1j * np.radians(phase))
        return signals + 10 ** (-snr / 20) * gaussian(rng, len(array), count)

    return make

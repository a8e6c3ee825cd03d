"""Sampled sound, which may stay on disk and is read a block at a time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

# What files call their sample rate, in lower case.
RATE_NAMES = (
    *("fs", "sr", "rate", "sample_rate", "samplerate", "sampling_rate", "samplingrate"),
    *("sample_freq", "sampling_frequency"),
)
# A shorter matrix beside a rate is more likely a geometry, or the I and Q of one snapshot.
_FEWEST_SAMPLES = 256


def is_rate(value: Any) -> bool:
    return isinstance(value, int | float) and 0 < value < 1e15


def may_be_sound(matrix: Any, fewest: int = _FEWEST_SAMPLES) -> bool:
    """Whether it is real, with one side, which is time, longer than any other."""
    shape = matrix.shape or ()
    is_oblong = len(shape) == len({*shape}) in (1, 2)
    return matrix.dtype.kind in "iuf" and is_oblong and max(shape) >= fewest


def signed(samples: NDArray[Any]) -> NDArray[Any]:
    """Unsigned samples have silence at the middle of their range."""
    if samples.dtype.kind != "u":
        return samples
    size = samples.dtype.itemsize
    return np.asarray(samples ^ samples.dtype.type(1 << (8 * size - 1))).astype(f"i{size}")


@dataclass(frozen=True)
class Sound:
    """`blocks(n)` yields the real samples, at most n at a time, with a row for each channel."""

    sample_rate: float
    channels: int
    length: int
    blocks: Callable[[int], Iterable[NDArray[Any]]] = field(repr=False)

    @classmethod
    def of(cls, samples: NDArray[Any], sample_rate: float) -> "Sound":
        def blocks(size: int) -> Iterator[NDArray[Any]]:
            return (samples[:, at : at + size] for at in range(0, samples.shape[1], size))

        return cls(sample_rate, len(samples), samples.shape[1], blocks)

    @classmethod
    def stacked(cls, sounds: Sequence["Sound"]) -> "Sound":
        """The channels of several recordings at one rate, as far as the shortest goes."""
        length = min(sound.length for sound in sounds)

        def blocks(size: int) -> Iterator[NDArray[Any]]:
            for parts in zip(*(sound.blocks(size) for sound in sounds), strict=False):
                count = min(part.shape[1] for part in parts)
                yield np.concatenate([part[:, :count] for part in parts])

        return cls(sounds[0].sample_rate, sum(s.channels for s in sounds), length, blocks)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        """All the samples, with a row for each channel."""
        parts = [np.zeros((self.channels, 0), np.float32), *self.blocks(1 << 16)]
        return np.concatenate(parts, axis=1, dtype=dtype)

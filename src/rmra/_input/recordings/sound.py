"""Sound files, which stay on disk and are read a block at a time."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from rmra._base.errors import RmraError
from rmra._base.notices import warn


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


def read_sound(name: str) -> Sound:
    import soundfile

    def damaged(error: Exception) -> RmraError:
        cause = getattr(error, "error_string", error)
        return RmraError(f"{name}: it is a damaged or unsupported sound file: {cause}")

    def blocks(size: int) -> Iterator[NDArray[Any]]:
        try:
            with soundfile.SoundFile(path) as stream:
                while len(block := stream.read(size, dtype="float32", always_2d=True)):
                    yield block.T
        except soundfile.SoundFileError as error:
            raise damaged(error) from None

    path = Path(name).absolute()
    try:
        info = soundfile.info(path)
    except soundfile.SoundFileError as error:
        raise damaged(error) from None
    if any(line.startswith("data") and "should be" in line for line in info.extra_info.split("\n")):
        warn(f"{name} is not as long as its header says; its {info.duration:.3g} s are used")
    return Sound(info.samplerate, info.channels, info.frames, blocks)

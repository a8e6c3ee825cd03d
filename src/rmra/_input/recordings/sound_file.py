"""WAV, AIFF, FLAC and their kin, also where the header misstates the length.

A recorder writes the length last, so after a crash or a full disk the header says too little.
"""

import io
import os
import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import soundfile
from numpy.typing import NDArray

from rmra._base.errors import RmraError
from rmra._base.notices import warn
from rmra._input.decode import FileBytes
from rmra._input.recordings.sound import Sound

_SAMPLE_BYTES = dict.fromkeys(("PCM_U8", "PCM_S8", "ULAW", "ALAW"), 1)
_SAMPLE_BYTES |= {"PCM_16": 2, "PCM_24": 3, "PCM_32": 4, "FLOAT": 4, "DOUBLE": 8}
_UNKNOWN_LENGTH = 2**60
_MOST_CHUNKS = 10_000


class _Container(NamedTuple):
    """How a format lays out its chunks. Sizes are in bytes."""

    first: int  # Where the first chunk starts.
    header: str  # A chunk's name and size, for `struct`.
    align: int
    samples: bytes  # The name of the chunk that holds the samples.
    lead: int = 0  # What precedes them in it.
    counted: int = 0  # How much of the header the size includes.


_CONTAINERS = {
    b"RIFF": _Container(12, "<4sI", 2, b"data"),
    b"RIFX": _Container(12, ">4sI", 2, b"data"),
    b"RF64": _Container(12, "<4sI", 2, b"data"),
    b"BW64": _Container(12, "<4sI", 2, b"data"),
    b"riff": _Container(40, "<4s12xQ", 8, b"data", counted=24),
    b"FORM": _Container(12, ">4sI", 2, b"SSND", lead=8),
    b"caff": _Container(8, ">4sQ", 1, b"data", lead=4),
}


class _Stream(soundfile.SoundFile):  # type: ignore[misc]
    """Seeking, which `read` would do after each block, fails in a FLAC of unknown length."""

    def seekable(self) -> bool:
        return False


def read_sound(name: str, data: FileBytes) -> Sound:
    """`data` is the content of the file `name`."""
    path = Path(name).absolute()
    span = _samples_in(data)
    header = None
    if span and data[:4] == b"caff" and span[1] > span[2]:  # Cut short, it opens only as empty.
        header = data[: span[0] - 12] + struct.pack(">QI", 4, 0)
    if span and data[:4] == b"BW64":  # It is RF64 under a name that libsndfile does not know.
        header = b"RF64" + data[4 : span[0] + 1024]
    with _opened(path, name, header) as stream:
        rate, channels, length = stream.samplerate, stream.channels, stream.frames
        subtype, is_flac = stream.subtype, stream.format == "FLAC"
        endian = stream.endian

    def decoded(size: int) -> Iterator[NDArray[Any]]:
        with _opened(path, name) as stream:
            for start in range(0, length, size):
                yield stream.read(min(size, length - start), "float32", always_2d=True).T

    if is_flac:
        stated, length = length, _flac_length(path, name, length)
        _warn_of_length(name, length < stated < _UNKNOWN_LENGTH, False, length / rate)
    if span is None:
        return Sound(rate, channels, length, decoded)
    start, stated_end, end = span
    if subtype not in _SAMPLE_BYTES:  # Compressed samples can be read only as the header says.
        if end != stated_end:
            warn(f"{name} is not as long as its header says; {length / rate:.3g} s are used")
        return Sound(rate, channels, length, decoded)
    frame = channels * _SAMPLE_BYTES[subtype]
    held, stated = (end - start) // frame, (stated_end - start) // frame
    _warn_of_length(
        name, held < stated, held > stated or (held > length and not header), held / rate
    )
    if held == length and not header:
        return Sound(rate, channels, length, decoded)
    if endian == "FILE":
        endian = "LITTLE" if _CONTAINERS[data[:4]].header[0] == "<" else "BIG"
    layout = {"samplerate": rate, "channels": channels, "subtype": subtype, "endian": endian}

    def raw(size: int) -> Iterator[NDArray[Any]]:
        with path.open("rb") as file:
            file.seek(start)
            for first in range(0, held, size):
                block = io.BytesIO(file.read(min(size, held - first) * frame))
                yield soundfile.read(
                    block, format="RAW", dtype="float32", always_2d=True, **layout
                )[0].T

    return Sound(rate, channels, held, raw)


def _warn_of_length(name: str, is_short: bool, is_long: bool, seconds: float) -> None:
    if is_short:
        warn(
            f"{name} is cut short, or not as long as its header says; its {seconds:.3g} s are used"
        )
    elif is_long:
        warn(f"{name} is longer than its header says; all its {seconds:.3g} s are used")


@contextmanager
def _opened(path: Path, name: str, content: bytes | None = None) -> Iterator[Any]:
    """By its descriptor, since soundfile would judge by the suffix, and needs a name in UTF-8."""
    try:
        with (
            path.open("rb") as file,
            _Stream(io.BytesIO(content) if content else os.dup(file.fileno())) as stream,
        ):
            yield stream
    except soundfile.SoundFileError as error:
        cause = getattr(error, "error_string", error)
        raise RmraError(f"{name}: it is a damaged or unsupported sound file: {cause}") from None


def _flac_length(path: Path, name: str, stated: int) -> int:
    """The stated length if its last sample can be read, and else as much as can be."""
    with _opened(path, name) as stream, suppress(soundfile.SoundFileError):
        if 0 < stated < _UNKNOWN_LENGTH and stream.seek(stated - 1) and len(stream.read(1)):
            return stated
    length = 0
    with _opened(path, name) as stream, suppress(soundfile.SoundFileError):
        while count := len(stream.read(4096, "int16")):
            length += count
    return length


def _samples_in(data: FileBytes) -> tuple[int, int, int] | None:
    """Where the samples start, where the header says that they end, and where they do."""
    container = _CONTAINERS.get(data[:4])
    if container is None:
        return None
    chunks = _chunks(data, container, container.first)
    found = next((c for c in chunks if c[0] == container.samples), None)
    if not found:
        return None
    _, start, stated_end = found
    if data[12:16] == b"ds64":  # RF64 has its sizes in a chunk of their own.
        stated_end = start + int.from_bytes(data[28:36], "little")
    if data[:4] == b"FORM":  # AIFF may pad before the samples.
        start += int.from_bytes(data[start : start + 4], "big")
    start = min(start + container.lead, len(data))
    if data[:4] == b"caff" and stated_end > _UNKNOWN_LENGTH:  # It may say "to the end".
        stated_end = len(data)
    stated_end = max(stated_end, start)
    if stated_end >= len(data):
        return start, stated_end, len(data)
    if _is_trailer(data, container, stated_end + -stated_end % container.align) or _is_trailer(
        data, container, stated_end
    ):
        return start, stated_end, stated_end
    tail = max(stated_end, len(data) - 2**16)
    notes = (tail + m.start() for m in re.finditer(rb"LIST|id3 |ID3 |cue |bext|iXML", data[tail:]))
    return (
        start,
        stated_end,
        next((at for at in notes if _is_trailer(data, container, at)), len(data)),
    )


def _chunks(data: FileBytes, container: _Container, at: int) -> Iterator[tuple[bytes, int, int]]:
    """The name of each chunk from `at` on, and where its content starts and is said to end."""
    size = struct.calcsize(container.header)
    for _ in range(_MOST_CHUNKS):
        if at + size > len(data):
            return
        name, length = struct.unpack(container.header, data[at : at + size])
        end = at + size + max(length - container.counted, 0)
        yield name, at + size, end
        at = end + -end % container.align


def _is_trailer(data: FileBytes, container: _Container, at: int) -> bool:
    """Whether what follows is a tag, a little padding or a further chunk, and so not samples."""
    left, head = len(data) - at, data[at : at + 4]
    if (head[:3] == b"TAG" and left == 128) or re.match(rb"ID3[\2-\4]", head):
        return True
    if left < 4096 and (left < 8 or not any(data[at:])):
        return True
    name, _, end = next(_chunks(data, container, at), (b"", 0, 0))
    is_known = name in (b"LIST", b"id3 ", b"ID3 ")
    return is_known or (bool(re.fullmatch(rb"[\w (]{4}", name)) and end <= len(data) + 1)

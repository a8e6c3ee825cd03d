"""`read_recording`: the files that `doa` takes its data from, told apart by their contents."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rmra._base.atomic import PathLike
from rmra._base.errors import RmraError
from rmra._base.notices import warn
from rmra._base.public import public
from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._input.binary.hdf5 import is_hdf5
from rmra._input.binary.matrices import is_matrix_file
from rmra._input.decode import FileBytes, decode, opened
from rmra._input.recordings.hdf5_sound import hdf5_sound
from rmra._input.recordings.matrix import read_matrix
from rmra._input.recordings.sample_table import parse_samples
from rmra._input.recordings.sigmf import is_sigmf, read_sigmf
from rmra._input.recordings.sound import Sound

Recording: TypeAlias = NDArray[Any] | Sound

MAX_TEXT_BYTES = 2**27
# How sound files start. Text may start with the same letters, but has no zero byte after them.
_SOUND_MARK = re.compile(
    rb"(?s)(RIFF|RIFX|RF64|BW64|riff|fLaC|FORM|caff|OggS|ID3[\2-\4]|\.snd|dns\.).*\0|NIST_1A\n"
)
_WORKING_BYTES = 2**27


@public
def read_recording(
    file: PathLike | Sequence[PathLike], *, data_variable: str | None = None
) -> Recording:
    """Read what `doa` takes as its `data` or `covariance`.

    Sound stays on disk, and `doa` reads it in blocks.

    Args:
        file: The path of a .npy, .npz, .mat, HDF5, SigMF, CSV or sound file. Several paths are
            stacked: their channels follow each other in the order given.
        data_variable: The variable, or the recording of a SigMF archive, to take from a file that
            holds several. Default: the only one.

    Returns:
        A `Sound` if the samples are real and the file states their rate, and else an array.

    Raises:
        RmraError: If a file cannot be read, or it is not clear which of its parts is meant.

    Example:
        >>> import numpy as np
        >>> np.save("snapshots.npy", np.ones((6, 100), complex))
        >>> rmra.read_recording("snapshots.npy").shape
        (6, 100)
    """
    files = [file] if isinstance(file, str | os.PathLike) else list(file)
    if not files or not all(isinstance(each, str | os.PathLike) for each in files):
        raise RmraError(f"{arg('file')} takes a path or a list of paths")
    names = list(map(os.fsdecode, files))
    try:
        # Held while the files load: BLAS ends the process if it finds no memory afterwards.
        reserve = np.empty(_WORKING_BYTES, dtype=np.uint8)
        parts: list[tuple[str, Recording]] = []
        for are_sigmf, group in groupby(
            names, lambda name: is_sigmf(name) and Path(name).is_file()
        ):
            if are_sigmf:  # Together, since they say how they line up.
                parts += read_sigmf(list(group), data_variable)
            else:
                parts += [(name, _read(name, data_variable)) for name in group]
    except MemoryError:
        raise RmraError(
            f"{listing(names, 3, ', ')}: there is not enough memory to read it; give fewer "
            f"snapshots, or their covariance with {arg('covariance')}"
        ) from None
    del reserve
    return parts[0][1] if len(parts) == 1 else _stacked(parts)


def _read(name: str, variable: str | None) -> Recording:
    stream = None
    with suppress(OSError, ValueError):  # The readers below say what is wrong with the path.
        if Path(name).is_file():  # A pipe can be read only once.
            stream = Path(name).open("rb")  # noqa: SIM115
    if stream is None:
        return read_matrix(name, variable)
    with stream:
        data = FileBytes(stream)
        head, is_hdf = data[:4096], is_hdf5(data)
        is_matrix = is_hdf or is_matrix_file(head)
        if variable is not None and not is_matrix:
            raise RmraError(f"{name}: {arg('data_variable')} chooses within a .mat or .npz file")
        if _SOUND_MARK.match(head):
            from rmra._input.recordings.sound_file import read_sound

            return read_sound(name, data)
    if is_hdf and not head.startswith(b"MATLAB") and (sound := hdf5_sound(name, variable)):
        return sound
    return read_matrix(name, variable) if is_matrix else _table(name)


def _table(name: str) -> NDArray[Any]:
    with opened(name, MAX_TEXT_BYTES) as data:
        try:
            return parse_samples(decode(data))
        except RmraError:
            if not _is_raw(data[:4096]):
                raise
        raise RmraError(
            "it is binary, in no known format. Raw samples do not state their type or channels, so "
            "convert them: for interleaved int16, numpy.save('x.npy', numpy.fromfile(FILE, '<i2')"
            f".reshape(-1, CHANNELS).T), and give {arg('sample_rate')}; for I and Q, end with "
            ".reshape(-1, CHANNELS, 2).swapaxes(0, 1) instead"
        )


def _is_raw(head: bytes) -> bool:
    """Text in any encoding has no control characters but its spaces and, if it is wide, zeros."""
    is_packed = head.startswith((b"\x1f\x8b\x08", b"\xd0\xcf\x11\xe0", b"\x80\x04\x95", b"Octave"))
    controls = len(re.findall(rb"[\x01-\x08\x0e-\x1f\xff]", head))
    return bool(head) and not is_packed and (controls > len(head) / 50 + 2 or not any(head))


def _stacked(parts: list[tuple[str, Recording]]) -> Recording:
    """The channels of several files. In a matrix, time runs along the longer side."""
    sounds = [part for _, part in parts if isinstance(part, Sound)]
    if 0 < len(sounds) < len(parts):
        raise RmraError("some of the files are sound and some are not, so they cannot be stacked")
    if len({sound.sample_rate for sound in sounds}) > 1:
        rates = [f"{name} {s.sample_rate:g} Hz" for (name, _), s in zip(parts, sounds, strict=True)]
        raise RmraError(f"the files differ in their sample rate: {listing(rates, 8, ', ')}")
    rows = [_channels(name, part) for name, part in parts if not isinstance(part, Sound)]
    lengths = [sound.length for sound in sounds] or [each.shape[1] for each in rows]
    if min(lengths) < max(lengths):
        warn(
            f"the files differ in length, so the first {min(lengths):,} samples of each are used, "
            f"as many as {parts[lengths.index(min(lengths))][0]} has; the angles are wrong unless "
            "all start at the same instant"
        )
    return Sound.stacked(sounds) if sounds else np.concatenate([r[:, : min(lengths)] for r in rows])


def _channels(name: str, samples: NDArray[Any]) -> NDArray[Any]:
    rows = np.atleast_2d(samples)
    if rows.ndim > 2 or 1 < len(rows) == rows.shape[1]:
        raise RmraError(f"{name}: its shape {rows.shape} does not show which axis is time")
    if min(rows.shape) == 2 and rows.dtype.kind != "c":
        warn(f"{name} is taken as two real channels; if they are I and Q, save them as complex")
    return rows.T if len(rows) > rows.shape[1] else rows

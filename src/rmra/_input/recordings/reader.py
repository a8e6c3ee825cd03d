"""`read_recording`: the files that `doa` takes its data from, told apart by their contents."""

import errno
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rmra._base.atomic import PathLike
from rmra._base.errors import RmraError
from rmra._base.public import public
from rmra._base.spelling import arg
from rmra._input.binary import matrices
from rmra._input.decode import decode, opened
from rmra._input.recordings.sample_table import parse_samples
from rmra._input.recordings.sound import Sound, read_sound

MAX_TEXT_BYTES = 2**27

_SOUND_MARKS = (b"RIFF", b"RIFX", b"RF64", b"riff", b"fLaC", b"FORM", b"caff")
_MAPPED_BYTES = 2**24  # A larger .npy file is mapped, and not copied.
_WORKING_BYTES = 2**27


@public
def read_recording(file: PathLike, *, data_variable: str | None = None) -> NDArray[Any] | Sound:
    """Read what `doa` takes as its `data` or `covariance`.

    Sound stays on disk, and `doa` reads it in blocks.

    Args:
        file: The path of a .npy, .npz, .mat, HDF5, CSV or sound file.
        data_variable: The variable to take from a file that holds several. Default: its only
            matrix.

    Example:
        >>> import numpy as np
        >>> np.save("snapshots.npy", np.ones((6, 100), complex))
        >>> rmra.read_recording("snapshots.npy").shape
        (6, 100)
    """
    name, head = os.fspath(file), None
    with suppress(OSError):  # The readers below say what is wrong with the path.
        if Path(file).is_file():  # A pipe can be read only once.
            with Path(file).open("rb") as stream:
                head = stream.read(4096)
    is_matrix = head is None or matrices.is_matrix_file(head)
    if data_variable is not None and not is_matrix:
        raise RmraError(f"{name}: {arg('data_variable')} chooses within a .mat or .npz file")
    if head and head.startswith(_SOUND_MARKS) and b"\0" in head:
        return read_sound(name)
    try:
        # Held while the file loads: BLAS ends the process if it finds no memory afterwards.
        reserve = np.empty(_WORKING_BYTES, dtype=np.uint8)
        values = _matrix(name, data_variable) if is_matrix else _table(name)
    except MemoryError:
        raise RmraError(
            f"{name}: there is not enough memory to read it; give fewer snapshots, or their "
            f"covariance with {arg('covariance')}"
        ) from None
    del reserve
    return values


def _matrix(name: str, variable: str | None) -> NDArray[Any]:
    try:
        if (
            variable is None
            and _MAPPED_BYTES < Path(name).stat().st_size <= matrices.MAX_DATA_BYTES
        ):
            mapped = np.lib.format.open_memmap(name, mode="r")
            if mapped.dtype.kind in "iufc" and mapped.size <= matrices.MAX_DATA_VALUES:
                return np.asarray(mapped)
    except Exception as error:  # It is another format, or `load_data` names the fault.
        if getattr(error, "errno", None) == errno.ENOMEM:
            raise MemoryError from None
    with opened(name, matrices.MAX_DATA_BYTES) as data:
        return np.asarray(matrices.load_data(data, variable))


def _table(name: str) -> NDArray[Any]:
    with opened(name, MAX_TEXT_BYTES) as data:
        return parse_samples(decode(data))
